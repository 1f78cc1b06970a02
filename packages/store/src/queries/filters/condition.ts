import type { Search } from '../../indexes/full-text.ts'
import type { Input } from '../input.ts'
import type { ParsedPath } from '../paths/parse-path.ts'
import type { Operand } from './operand.ts'

/** A filter after checking. Negative operators and `every` have become `not` of something else. */
export type Condition =
  | { readonly kind: 'and' | 'or'; readonly parts: readonly Condition[] }
  | { readonly kind: 'not'; readonly part: Condition }
  | { readonly kind: 'some'; readonly path: ParsedPath; readonly part: Condition }
  | { readonly kind: 'search'; readonly search: Search }
  | Comparison

export interface Comparison {
  readonly kind: 'compare'
  readonly path: ParsedPath
  readonly operator:
    | '='
    | 'in'
    | '<'
    | '<='
    | '>'
    | '>='
    | 'startsWith'
    | 'endsWith'
    | 'contains'
    | 'matches'
    | 'exists'
  readonly operand: Input<Operand>
  readonly ignoreCase: boolean
}
