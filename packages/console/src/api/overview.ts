import { describeBlocker } from '@ermine/daemon'
import type { DatabaseMigration, ProjectionStatus, QueueStatus } from '@ermine/erminedb'
import { groupBy, messageOf } from '@ermine/store'
import type { Consumer, Queue, Rebuild } from '../wire.ts'
import type { Readers } from './call.ts'
import type { Rebuilds } from './rebuilds.ts'

/** Over several logs, the first of these that any has. */
const STATES = ['paused', 'failing', 'superseded', 'stopped', 'building', 'running']

const worstOf = (same: readonly { state: string }[]) =>
  STATES.find((each) => same.some(({ state }) => state === each)) as string
const sum = <Item>(items: readonly Item[], pick: (item: Item) => number) =>
  items.reduce((total, item) => total + pick(item), 0)

export function overviewReads(rebuilds: Rebuilds): Readers<'setup' | 'overview' | 'tenants' | 'migrations'> {
  return {
    async setup({ store, internals, readOnly }) {
      const { hasTenancy, collections, singleStreams, messaging } = internals
      const isSaga = (name: string) => messaging?.config.sagas.some((saga) => saga.name === name)
      return {
        schema: store.schema,
        readOnly,
        hasTenancy,
        collections: collections.all.map(({ name, kind, readOnly }) => ({
          name,
          kind: isSaga(name) ? 'saga' : kind === 'document' && !readOnly ? 'document' : 'view',
        })),
        views: singleStreams.map(({ name }) => name),
      }
    },

    async overview(call) {
      const tenant = await call.tenant()
      const { databases, projections, queues, blockers } = await call.store.status({
        tenant,
        signal: call.signal,
      })
      const position = sum(databases, (each) => each.position)
      const isAlone = call.internals.router.hasOneSite
      return {
        position,
        consumers: Array.from(
          groupBy(projections, ({ name }) => name),
          ([name, same]) => consumerOf(same, rebuilds.of(name, tenant), databases),
        ),
        queues: Array.from(groupBy(queues, ({ name }) => name).values(), queueOf),
        problems: [
          ...databases.flatMap(({ name, error }) => (error === null ? [] : `Cannot read ${name}: ${error}`)),
          // Under load one is open at almost any moment.
          ...blockers
            .filter(({ age }) => age === null || age >= 1000)
            .map(
              (each) =>
                `The log${isAlone ? '' : ` in ${each.database}`} is held back: ${describeBlocker(each)}.`,
            ),
        ],
        isWhole: databases.every(({ error }) => error === null),
      }
    },

    tenants: ({ store, signal }) => store.tenants.list({ signal }),

    async migrations({ store, signal }) {
      const results: DatabaseMigration[] = []
      await store
        .migrate({ dryRun: true, signal, onResult: (result) => results.push(result) })
        .catch((error: unknown) => {
          if (!results.some((each) => each.error)) throw error
        })
      return results
        .map(({ database, changes, withheld, drift, error }) => ({
          database,
          changes,
          withheld,
          drift: drift.map(({ description }) => description),
          error: error ? messageOf(error) : null,
        }))
        .sort((a, b) => (a.database < b.database ? -1 : 1))
    },
  }
}

function consumerOf(
  same: readonly [ProjectionStatus, ...ProjectionStatus[]],
  own: Rebuild | undefined,
  databases: readonly { name: string; position: number }[],
): Consumer {
  const [{ name, kind, lifecycle }] = same
  const hasEnded = own?.phase === 'done' || own?.phase === 'failed'
  const other = same.find(({ rebuild }) => rebuild)
  const elsewhere: Rebuild | undefined = other?.rebuild
    ? {
        phase: other.rebuild.owner ? 'building' : 'failed',
        position: other.rebuild.position,
        target: databases.find((each) => each.name === other.database)?.position ?? 0,
        ...(!other.rebuild.owner && {
          error: other.rebuild.lastError ?? 'Its process ended. Start it again.',
        }),
      }
    : undefined
  return {
    name,
    kind: kind === 'subscription' ? kind : lifecycle,
    state: worstOf(same),
    position: sum(same, ({ position }) => position),
    lag: sum(same, ({ lag }) => lag),
    owners: [
      ...new Set(
        same.flatMap(({ owner }) => owner?.split(', ').map((each) => each.replace(/\.\d+$/, '')) ?? []),
      ),
    ],
    error: same.find(({ lastError }) => lastError)?.lastError ?? null,
    deadLetters: sum(same, ({ deadLetters }) => deadLetters),
    unattended: same.some(({ unattended }) => unattended),
    rebuild: (hasEnded && elsewhere?.phase === 'building' ? elsewhere : (own ?? elsewhere)) ?? null,
  }
}

function queueOf(same: readonly [QueueStatus, ...QueueStatus[]]): Queue {
  const total = (field: 'ready' | 'running' | 'retrying' | 'scheduled' | 'deadLetters') =>
    sum(same, (each) => each[field])
  return {
    name: same[0].name,
    state: worstOf(same),
    error: same.find(({ reason }) => reason)?.reason ?? same.find(({ error }) => error)?.error ?? null,
    ready: total('ready'),
    running: total('running'),
    retrying: total('retrying'),
    scheduled: total('scheduled'),
    deadLetters: total('deadLetters'),
    lag: Math.max(...same.map(({ lag }) => lag)),
  }
}
