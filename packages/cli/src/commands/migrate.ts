import type { Config, DatabaseMigration, MigrateOptions, Store } from '@ermine/erminedb'
import { hasOneSite, messageOf } from '@ermine/store'
import { canAsk, confirm } from '../confirm.ts'
import { withStore } from '../load-config.ts'
import { complain, count, say, sayJson, Unsuccessful } from '../output.ts'
import { stopSignal } from '../stop-signal.ts'

interface Options
  extends Pick<MigrateOptions, 'tenant' | 'database' | 'allowDestructive' | 'dryRun' | 'concurrency'> {
  readonly sql?: boolean
  readonly check?: boolean
  readonly json?: boolean
  readonly yes?: boolean
}

export function migrate(config: Config, options: Options): Promise<void> {
  const { tenant, database, allowDestructive, concurrency, check, json, yes } = options
  const choice = { tenant, database, allowDestructive, signal: stopSignal() }
  const dryRun = Boolean(options.dryRun || check)
  const isAlone = hasOneSite(config.tenancy)
  return withStore(config, async (store) => {
    if (options.sql) return void process.stdout.write(await store.migrationScript(choice))
    // Without a terminal, the flag itself is the consent.
    if (allowDestructive && !dryRun && !yes && canAsk()) await confirmDestruction(store, choice)

    const results: DatabaseMigration[] = []
    const onResult = (result: DatabaseMigration) => {
      results.push(result)
      if (!json) sayResult(result, dryRun, isAlone)
    }
    await store.migrate({ ...choice, dryRun, concurrency, onResult }).catch((error: unknown) => {
      if (!results.some((result) => 'error' in result)) throw error
    })
    const failed = results.filter((result) => 'error' in result)
    if (json)
      sayJson(
        results.map(({ sql: _, error, ...rest }) => ({
          ...rest,
          error: error === undefined ? null : messageOf(error),
        })),
      )
    else if (results.length === 0) say('There is no tenant to migrate yet.')
    if (!isAlone && failed.length > 0)
      complain(
        `It failed in ${failed.length} of ${count(results.length, 'database')}. Correct that, and run it again.`,
      )
    if (failed.length > 0 || (check && results.some(isPending))) throw new Unsuccessful()
  })
}

function isPending({ changes, withheld, drift }: DatabaseMigration): boolean {
  return changes.length + withheld.length > 0 || drift.some(({ kind }) => kind !== 'added')
}

async function confirmDestruction(store: Store, choice: MigrateOptions): Promise<void> {
  const steps = new Set<string>()
  const onResult = ({ destructive }: DatabaseMigration) => {
    for (const step of destructive) steps.add(step)
  }
  // The real run reports each database that fails.
  await store.migrate({ ...choice, dryRun: true, onResult }).catch(() => {})
  if (steps.size > 0) await confirm(`This cannot be undone: ${[...steps].join('; ')}.`, false)
}

function sayResult(result: DatabaseMigration, dryRun: boolean, isAlone: boolean): void {
  const { database, schema, changes, destructive, withheld, drift } = result
  if ('error' in result) {
    complain(`${isAlone ? '' : `${database}: `}${messageOf(result.error)}`)
    return
  }
  const place = isAlone ? `schema ${schema}` : `database ${database}`
  say(
    changes.length > 0
      ? `${dryRun ? 'Would apply' : 'Applied'} ${count(changes.length, 'change')} to the ${place}:`
      : `The ${place} is up to date.`,
  )
  for (const change of changes) say(`  ${change}${destructive.includes(change) ? ' (destructive)' : ''}`)
  if (withheld.length > 0) say('Left undone, because it needs --allow-destructive:')
  for (const change of withheld) say(`  ${change}`)
  if (drift.length > 0) say('Drift, from changes that no migration made:')
  for (const { description } of drift) say(`  ${description}`)
}
