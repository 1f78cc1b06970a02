import {
  compileValidator,
  type DocumentIndex,
  defineIndexes,
  type IndexOptions,
  type JsonSchema,
  rules,
  show,
  type Validator,
} from '@ermine/store'
import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { ProjectionOptions } from './projection.ts'

/** The options of a projection whose views are documents. */
export interface ViewOptions<State> extends ProjectionOptions {
  readonly indexes?: readonly NoInfer<IndexOptions<State>>[]
  /** Checked whenever a view is stored. A view that fails counts as an error of the handler. */
  readonly validate?: StandardSchemaV1<unknown, NoInfer<State>> | JsonSchema
}

export interface ViewRules {
  readonly indexes: readonly DocumentIndex[]
  readonly validator: Validator | undefined
}

export const VIEW_OPTIONS = { indexes: rules.array, validate: rules.anything }

export function viewRules<State>(name: string, { indexes, validate }: ViewOptions<State>): ViewRules {
  const owner = `the projection ${show(name)}`
  return {
    indexes: defineIndexes(owner, name, indexes),
    validator: validate === undefined ? undefined : compileValidator(owner, validate),
  }
}
