import type { DocumentIndex } from '../../indexes/document-index.ts'
import { searchMatch } from '../../indexes/full-text.ts'
import { indexHints } from '../../indexes/index-hints.ts'
import { fieldOf, type Scope } from '../paths/field.ts'
import type { Translator } from '../translator.ts'
import { allHold, anyHolds, compileComparison, someElement } from './compile-comparison.ts'
import type { Condition } from './condition.ts'

/**
 * Logic is two-valued. A predicate may be NULL where it does not hold, which keeps it usable by an index,
 * and only `not` has to turn that into a real false.
 */
export function compileFilter(
  sql: Translator,
  condition: Condition,
  scope: Scope,
  indexes: readonly DocumentIndex[] = [],
): string {
  const hinted = (predicate: string) => allHold([...indexHints(sql, condition, scope, indexes), predicate])
  switch (condition.kind) {
    case 'and':
      return allHold(condition.parts.map((part) => compileFilter(sql, part, scope, indexes)))
    case 'or':
      return anyHolds(condition.parts.map((part) => compileFilter(sql, part, scope, indexes)))
    case 'not':
      return `(${compileFilter(sql, condition.part, scope)}) IS NOT TRUE`
    case 'search':
      return searchMatch(sql, condition.search, scope)
    case 'some':
      return hinted(
        someElement(sql, fieldOf(scope, condition.path), (root) =>
          compileFilter(sql, condition.part, { root }),
        ),
      )
    case 'compare':
      return hinted(compileComparison(sql, condition, scope))
  }
}
