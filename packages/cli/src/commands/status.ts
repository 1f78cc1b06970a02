import { describeBlocker } from '@ermine/daemon'
import type { Config, ProjectionStatus, StoreStatus } from '@ermine/erminedb'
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

function sayStatus({ position, projections, unlisted, blockers }: StoreStatus): void {
  say(`The log is at position ${position}.`)
  for (const blocker of blockers) say(`Held back: ${describeBlocker(blocker)}.`)
  if (unlisted.length > 0) say(`The database also knows ${unlisted.join(', ')}, which this config lacks.`)
  if (projections.length === 0) {
    say('The config has no stored projection or subscription.')
    return
  }
  say('')
  sayTable([
    ['NAME', 'KIND', 'STATE', 'POSITION', 'LAG', 'OWNER'],
    ...projections.map((each) => [
      each.name,
      each.lifecycle === 'inline' ? 'inline' : each.kind,
      each.state,
      `${each.position}`,
      `${each.lag}`,
      each.owner ?? '-',
    ]),
  ])
  for (const each of projections) sayDetails(each)
  const unattended = projections.filter((each) => each.unattended).map(({ name }) => name)
  if (unattended.length > 0) say(`Nobody runs ${unattended.join(', ')}. Start \`erminedb daemon\`.`)
}

function sayDetails({ name, lastError, deadLetters, rebuild }: ProjectionStatus): void {
  if (lastError) say(`Last error of ${name}: ${lastError}`)
  if (deadLetters > 0) say(`${name} has ${count(deadLetters, 'dead letter')}.`)
  if (rebuild?.owner)
    say(`${name} is being rebuilt by ${rebuild.owner}, which is at position ${rebuild.position}.`)
  else if (rebuild)
    say(
      `A rebuild of ${name} ended early, at position ${rebuild.position}. ${rebuild.lastError ?? 'Run it again.'}`,
    )
}
