import { describeBlocker } from '@ermine/daemon'
import type { Config, StoreStatus } from '@ermine/erminedb'
import { withStore } from '../load-config.ts'
import { count, say, sayTable } from '../output.ts'

/** It only reads: a schema that is behind is reported, never migrated. */
export function status(config: Config, options: { json?: boolean }): Promise<void> {
  return withStore(config, async (store) => {
    const { changes: pendingMigrations } = await store.migrate({ dryRun: true })
    const current = pendingMigrations.length === 0 ? await store.status() : undefined
    if (options.json) return say(JSON.stringify({ ...current, pendingMigrations }))
    if (current) return sayStatus(current)
    say(
      `The schema ${store.schema} lacks ${count(pendingMigrations.length, 'change')}. Run \`erminedb migrate\` to:`,
    )
    for (const change of pendingMigrations) say(`  ${change}`)
  })
}

function sayStatus({ position, projections, blockers }: StoreStatus): void {
  say(`The log is at position ${position}.`)
  for (const blocker of blockers) say(`Held back: ${describeBlocker(blocker)}.`)
  if (projections.length === 0) {
    say('The config has no async projection or subscription.')
    return
  }
  say('')
  sayTable([
    ['NAME', 'KIND', 'STATE', 'POSITION', 'LAG', 'OWNER'],
    ...projections.map((each) => [
      each.name,
      each.kind,
      each.state,
      `${each.position}`,
      `${each.lag}`,
      each.owner ?? '-',
    ]),
  ])
  for (const { name, lastError } of projections) if (lastError) say(`Last error of ${name}: ${lastError}`)
  if (projections.some(({ state }) => state === 'stopped'))
    say('Run `erminedb daemon` to start what is stopped.')
}
