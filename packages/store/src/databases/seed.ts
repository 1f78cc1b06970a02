import { type CommitStep, Stage } from '../commit/commit-step.ts'
import type { Gateway } from '../commit/gateway.ts'
import { UnitOfWork } from '../commit/unit-of-work.ts'
import type { Abortable } from '../time/abort.ts'
import { admitTenants, type Database } from './database.ts'
import { SEEDS_TABLE } from './store-schema.ts'

/** For each tenant, what queues its first data. */
export type Seeds = ReadonlyMap<string, (unit: UnitOfWork) => Promise<void>>

/** The mark commits with the data, so of several processes that seed at once, one succeeds. */
const markStep: CommitStep<string> = {
  stage: Stage.guards,
  run(tenants, { transaction, database }) {
    for (const tenant of tenants)
      transaction.queue({ text: `INSERT INTO ${database.object(SEEDS_TABLE)} VALUES ($1)`, values: [tenant] })
    return () => {}
  },
}

/** Seeds each tenant that lives here and has not been seeded, and names them. `gateway` must not wait for this. */
export async function seedOnce(
  database: Database,
  gateway: Gateway,
  seeds: Seeds,
  hosts: (tenant: string, options: Abortable) => boolean | Promise<boolean>,
  options: Abortable,
): Promise<string[]> {
  const seeded: string[] = []
  for (const [tenant, seed] of seeds) {
    const isSeeded = async () => {
      const statement = {
        text: `SELECT FROM ${database.object(SEEDS_TABLE)} WHERE tenant_id = $1`,
        values: [tenant],
      }
      return (
        (
          await gateway.read([statement], {
            ...options,
            prelude: database.rowSecurity ? admitTenants([tenant]) : undefined,
          })
        )[0].length > 0
      )
    }
    if (!(await hosts(tenant, options)) || (await isSeeded())) continue
    try {
      const unit = new UnitOfWork({ tenant, database }, { gateway })
      await seed(unit)
      unit.enqueue(markStep, tenant)
      await unit.commit(options)
      seeded.push(tenant)
    } catch (error) {
      if (!(await isSeeded())) throw error
    }
  }
  return seeded
}
