import {
  ABORTABLE,
  type Abortable,
  type Activity,
  type AddTenantOptions,
  checkOptions,
  deleteTenant,
  ErmineError,
  exportTenant,
  type Placement,
  rules,
  type StreamOptions,
  type TenantRouter,
} from '@ermine/store'

export interface TenantInfo {
  readonly name: string
  /** `adding` and `removing` are under way, or were cut off. The same call finishes them. */
  readonly state: 'active' | 'disabled' | 'adding' | 'removing'
  /** Where its data is, as `status` and `migrate` name it. */
  readonly database: string
  readonly schema: string
  /** Its name in `tenancy.servers`. */
  readonly server: string | null
}

/** `add`, `disable` and `enable` need the strategy `registry`, `schema` or `server`. Other processes notice within two seconds. */
export interface Tenants {
  /** With `shared`, those that have data. */
  list(options?: Abortable): Promise<TenantInfo[]>
  /** Gives a tenant its place, and creates and migrates what is needed there. */
  add(tenant: string, options?: AddTenantOptions): Promise<TenantInfo>
  /** Its sessions then fail with `UNKNOWN_TENANT`. Its data stays. */
  disable(tenant: string, options?: Abortable): Promise<void>
  enable(tenant: string, options?: Abortable): Promise<void>
  /** Deletes all its data for good, with any schema or database that Ermine made for it, and takes it off the list. */
  remove(tenant: string, options?: Abortable): Promise<void>
  /** Deletes all its documents, events and views for good. The tenant itself stays. */
  deleteData(tenant: string, options?: Abortable): Promise<{ readonly rows: number }>
  /** Every row that Ermine holds for it, from one snapshot, each as the JSON text of `{ table, row }`. */
  export(tenant: string, options?: StreamOptions): AsyncGenerator<string, void, undefined>
}

const ADD_OPTIONS = { ...ABORTABLE, server: rules.text, connection: rules.text, dedicated: rules.boolean }

const infoOf = ({ tenant, state, site, server }: Placement): TenantInfo => ({
  name: tenant,
  state,
  database: site.name,
  schema: site.schema,
  server: server ?? null,
})

export function createTenants(router: TenantRouter, activity: Activity): Tenants {
  const registry = () => {
    if (router.registry) return router.registry
    throw new ErmineError(
      'INVALID_CONFIG',
      "This store keeps no list of tenants to change. That needs the tenancy strategy 'registry', 'schema' or 'server'.",
    )
  }
  const change = <T>(method: string, tenant: string, options: object, call: (tenant: string) => Promise<T>) =>
    activity.run(async () => {
      checkOptions(`tenants.${method}`, options, method === 'add' ? ADD_OPTIONS : ABORTABLE)
      // Without tenancy a missing name would pass for the default tenant, and so for all data.
      if (tenant === undefined)
        throw new ErmineError('UNKNOWN_TENANT', `tenants.${method} takes the name of a tenant.`)
      return call(router.check(tenant)).finally(() => router.forget(tenant))
    })
  const deleteData = async (tenant: string, options: Abortable) => ({
    rows: await deleteTenant(await router.siteOf(tenant, options), tenant, options),
  })

  return {
    list: (options = {}) =>
      activity.run(async () => {
        checkOptions('tenants.list', options, ABORTABLE)
        return (await router.directory.list(options)).map(infoOf)
      }),
    add: (tenant, options = {}) =>
      change('add', tenant, options, async (name) => infoOf(await registry().add(name, options))),
    disable: (tenant, options = {}) =>
      change('disable', tenant, options, async (name) => registry().setState(name, 'disabled', options)),
    enable: (tenant, options = {}) =>
      change('enable', tenant, options, async (name) => registry().setState(name, 'active', options)),
    deleteData: (tenant, options = {}) =>
      change('deleteData', tenant, options, (name) => deleteData(name, options)),
    remove: (tenant, options = {}) =>
      change('remove', tenant, options, async (name) => {
        if (!router.registry) return void (await deleteData(name, options))
        await router.registry.remove(name, options)
      }),
    async *export(tenant, options = {}) {
      checkOptions('tenants.export', options, { ...ABORTABLE, idleTimeout: rules.milliseconds(1) })
      yield* exportTenant(
        await activity.run(() => router.siteOf(tenant, options)),
        router.check(tenant),
        options,
      )
    },
  }
}
