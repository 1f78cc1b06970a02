import type { AddTenantOptions, Config } from '@ermine/erminedb'
import { show } from '@ermine/store'
import { confirm } from '../confirm.ts'
import { readOnly, withStore } from '../load-config.ts'
import { say, sayJson, sayTable } from '../output.ts'

export function listTenants(config: Config, { json }: { json?: boolean }): Promise<void> {
  return withStore(readOnly(config), async (store) => {
    const tenants = await store.tenants.list()
    if (json) sayJson(tenants)
    else if (tenants.length === 0) say('There is no tenant yet.')
    else
      sayTable([
        ['TENANT', 'STATE', 'DATABASE'],
        ...tenants.map(({ name, state, database }) => [name, state, database]),
      ])
  })
}

export function addTenant(config: Config, name: string, options: AddTenantOptions): Promise<void> {
  return withStore(config, async (store) => {
    say(`The tenant ${show(name)} is active, in ${(await store.tenants.add(name, options)).database}.`)
  })
}

export function switchTenant(config: Config, name: string, action: 'disable' | 'enable'): Promise<void> {
  return withStore(config, async (store) => {
    await store.tenants[action](name)
    say(`The tenant ${show(name)} is ${action}d. Running processes notice within two seconds.`)
  })
}

export function removeTenant(config: Config, name: string, { yes }: { yes?: boolean }): Promise<void> {
  return withStore(config, async (store) => {
    const found = (await store.tenants.list()).find((each) => each.name === name)
    if (!found)
      throw new Error(
        `There is no tenant ${show(name)}. Check its spelling and case with \`erminedb tenants list\`.`,
      )
    await confirm(
      `This deletes all data of the tenant ${show(name)} in ${found.database} for good, with any schema or database that was made for it.`,
      yes,
    )
    await store.tenants.remove(name)
    say(`The data of the tenant ${show(name)} is deleted.`)
  })
}
