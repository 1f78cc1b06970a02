import {
  ABORTABLE,
  checkOptions,
  type DocumentSource,
  ErmineError,
  Permits,
  type Query,
  type QueryResults,
  rules,
  show,
  UnitOfWork,
} from '@ermine/store'
import type { Composition } from './compose.ts'
import { AppSession, type Session } from './session.ts'
import type { QueryTenantsOptions } from './store.ts'

const AT_ONCE = 8

/** Each tenant is read through a session of its own, so the barriers between them stay as they are. */
export async function queryTenants<T, Row>(
  parts: Composition,
  source: DocumentSource<T>,
  build: (query: Query<T>) => QueryResults<Row>,
  options: QueryTenantsOptions,
): Promise<{ tenant: string; value: Row }[]> {
  const { router, collections } = parts
  checkOptions('queryTenants', options, { ...ABORTABLE, tenants: rules.array })
  if (collections.readable(source).table.global || typeof build !== 'function')
    throw new ErmineError(
      'INVALID_ARGUMENT',
      `queryTenants takes a type that is not global, and a function that builds the query on ${show(source.name)}.`,
    )
  const { signal } = options
  const named = options.tenants?.map((tenant) => router.check(tenant))
  const active = new Set(
    named && !router.directory.admit
      ? named
      : (await router.directory.list({ signal })).flatMap(({ tenant, state }) =>
          state === 'active' || (named && state !== 'adding') ? tenant : [],
        ),
  )
  // Where a session would create a tenant, one that does not exist has no results.
  const tenants = [...new Set(named ?? active)].filter((tenant) => active.has(tenant))
  const permits = new Permits(AT_ONCE)
  let isOver = false
  const read = async (tenant: string) => {
    if (isOver) return []
    const session: Session = new AppSession(new UnitOfWork(router.route(tenant)), parts, {})
    return (await build(session.query(source)).all({ signal })).map((value) => ({ tenant, value }))
  }
  const results = await Promise.all(tenants.map((tenant) => permits.during(() => read(tenant)))).finally(
    () => (isOver = true),
  )
  return results.flat()
}
