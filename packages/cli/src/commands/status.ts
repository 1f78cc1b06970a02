import { describeBlocker } from '@ermine/daemon'
import type { Config, ProjectionStatus, QueueStatus, StoreStatus } from '@ermine/erminedb'
import { hasOneSite } from '@ermine/store'
import { readOnly, withStore } from '../load-config.ts'
import { count, say, sayJson, sayTable, Unsuccessful } from '../output.ts'

/** It only reads: a schema that is behind is reported, never migrated. */
export function status(config: Config, { json, tenant }: { json?: boolean; tenant?: string }): Promise<void> {
  const isAlone = hasOneSite(config.tenancy)
  return withStore(readOnly(config), async (store) => {
    const pendingMigrations = isAlone ? (await store.migrate({ dryRun: true })).changes : []
    const current = pendingMigrations.length === 0 ? await store.status({ tenant }) : undefined
    if (json) {
      sayJson({ ...current, pendingMigrations })
    } else if (current) {
      sayStatus(current, isAlone)
      sayQueues(current.queues, isAlone)
    } else {
      say(
        `The schema ${store.schema} lacks ${count(pendingMigrations.length, 'change')}. Run \`erminedb migrate\` to:`,
      )
      for (const change of pendingMigrations) say(`  ${change}`)
    }
    if (current?.databases.some(({ error }) => error !== null)) throw new Unsuccessful()
  })
}

function sayStatus(
  { position, projections, unlisted, blockers, databases }: StoreStatus,
  isAlone: boolean,
): void {
  const where = (database: string) => (isAlone ? '' : ` in ${database}`)
  say(isAlone ? `The log is at position ${position}.` : `The store has ${count(databases.length, 'log')}.`)
  for (const { name, error } of databases) if (error) say(`Cannot read ${name}: ${error}`)
  for (const blocker of blockers) say(`Held back${where(blocker.database)}: ${describeBlocker(blocker)}.`)
  if (unlisted.length > 0) say(`The database also knows ${unlisted.join(', ')}, which this config lacks.`)
  if (projections.length === 0) {
    if (isAlone) say('The config has no stored projection or subscription.')
    return
  }
  say('')
  const rows = projections.map((each) => [
    each.name,
    each.lifecycle === 'inline' ? 'inline' : each.kind,
    each.state,
    `${each.position}`,
    `${each.lag}`,
    each.owner ?? '-',
    each.database,
  ])
  sayTable(
    [['NAME', 'KIND', 'STATE', 'POSITION', 'LAG', 'OWNER', 'DATABASE'], ...rows].map((row) =>
      isAlone ? row.slice(0, -1) : row,
    ),
  )
  for (const each of projections) sayDetails({ ...each, name: each.name + where(each.database) })
  const unattended = new Set(projections.filter((each) => each.unattended).map(({ name }) => name))
  if (unattended.size > 0) say(`Nobody runs ${[...unattended].join(', ')}. Start \`erminedb daemon\`.`)
}

function sayQueues(queues: readonly QueueStatus[], isAlone: boolean): void {
  if (queues.length === 0) return
  say('')
  const rows = queues.map((each) =>
    [
      each.name,
      each.state,
      each.ready,
      each.running,
      each.retrying,
      each.scheduled,
      each.deadLetters,
      each.database,
    ].map(String),
  )
  const heading = ['QUEUE', 'STATE', 'READY', 'RUNNING', 'RETRYING', 'SCHEDULED', 'DEAD', 'DATABASE']
  sayTable([heading, ...rows].map((row) => (isAlone ? row.slice(0, -1) : row)))
  for (const { name, reason, error } of queues) {
    if (reason) say(`${name} is paused. ${reason}`)
    else if (error) say(`A message on ${name} will be tried again: ${error}`)
  }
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
