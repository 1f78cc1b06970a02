import type { Collection } from '../documents/collection.ts'
import type { DocumentSource } from '../documents/define-document.ts'
import { kindOf } from '../errors/describe.ts'
import { isRecord } from '../options/check-options.ts'
import { type Input, Placeholder, type QueryParameter } from './input.ts'
import type { Query } from './query.ts'
import { QueryBuilder } from './query-builder.ts'
import { invalidQuery } from './query-errors.ts'
import type { QueryState } from './query-state.ts'
import type { QueryResults } from './results/query-results.ts'
import { type Compilation, QueryRunner, type QuerySession } from './results/query-runner.ts'

/** Stand-ins for a compiled query's arguments. */
export type QueryParameters<Args> = { readonly [Name in keyof Args]-?: QueryParameter<Args[Name]> }

/** The result of `compileQuery`. Run it with `session.query(compiled, args)`. */
export interface CompiledQuery<Args, Row> {
  readonly kind: 'compiledQuery'
  /** Carries the types for the compiler. It is never set. */
  readonly '~run'?: (args: Args) => Row
}

export interface CompiledDefinition extends CompiledQuery<never, unknown> {
  readonly source: DocumentSource<unknown>
  bind(
    over: Pick<QueryState, 'collection' | 'collections' | 'limits'>,
    session: QuerySession,
    args: unknown,
  ): QueryRunner
}

/**
 * Describes a query that is built once, and translated once for each mix of argument types. A parameter can
 * stand for a whole operand, a search text, a limit or an offset.
 *
 * @example
 * const inCity = compileQuery(User, (users, p: QueryParameters<{ city: string }>) =>
 *   users.where('address.city', '=', p.city).orderBy('name'),
 * )
 * const users = await session.query(inCity, { city: 'Oslo' }).all()
 */
export function compileQuery<T, Row, Args extends object = Record<string, never>>(
  source: DocumentSource<T>,
  build: (query: Query<T>, parameters: QueryParameters<Args>) => QueryResults<Row>,
): CompiledQuery<Args, Row> {
  if (typeof build !== 'function')
    throw invalidQuery(`compileQuery takes a function that builds the query, not ${kindOf(build)}.`)
  // By collection, since a query's text depends on the indexes that its store knows.
  const built = new WeakMap<Collection, Compilation & { state: QueryState }>()

  const compile = (over: Parameters<CompiledDefinition['bind']>[0]) => {
    const inputs: Input<unknown>[] = []
    const parameters = new Proxy({}, { get: (_, name) => new Placeholder(String(name), inputs) })
    const query: unknown = build(
      QueryBuilder.over(over, noSession) as unknown as Query<T>,
      parameters as QueryParameters<Args>,
    )
    return { inputs, translations: new Map(), state: QueryBuilder.stateOf(query) ?? noSession() }
  }

  const definition: CompiledDefinition = {
    kind: 'compiledQuery',
    source,
    bind(over, session, args = {}) {
      if (!isRecord(args))
        throw invalidQuery(`A compiled query takes an object of arguments, not ${kindOf(args)}.`)
      const compilation = built.get(over.collection) ?? compile(over)
      built.set(over.collection, compilation)
      return new QueryRunner(compilation.state, () => session, compilation, { ...args })
    },
  }
  return Object.freeze(definition) as CompiledQuery<Args, Row>
}

function noSession(): never {
  throw invalidQuery(
    'The function of compileQuery must return the query without running it. Call all() on session.query(compiled).',
  )
}
