import type { QueueStatus } from '@ermine/messaging'
import { GAUGES, type GaugeName, groupBy, pause } from '@ermine/store'
import { type BatchObservableResult, metrics, type ObservableGauge } from '@opentelemetry/api'

/** The part of a store that gauges are read from. */
export interface Gauged {
  readonly schema: string
  status(options: { readonly signal: AbortSignal }): Promise<{
    readonly databases: readonly { readonly position: number; readonly error: string | null }[]
    readonly projections: readonly { name: string; state: string; lag: number; deadLetters: number }[]
    readonly queues: readonly QueueStatus[]
  }>
}

export interface Reading {
  readonly gauge: GaugeName
  readonly value: number
  readonly attributes: { readonly name?: string }
}

const READ_TIME = 5000
const PROVIDER_INTERVAL = 1000

/** Over all logs together, since a database's name may be a tenant's. It never rejects. */
export async function readGauges(store: Gauged): Promise<Reading[]> {
  const status = await store.status({ signal: AbortSignal.timeout(READ_TIME) }).catch(() => undefined)
  if (!status) return [{ gauge: 'ermine.databases.unreachable', value: 1, attributes: {} }]
  const { databases, projections, queues } = status
  const sum = (values: number[]) => values.reduce((a, b) => a + b, 0)
  const highest = (values: number[]) => values.reduce((a, b) => Math.max(a, b), 0)
  const byName = <Item extends { name: string }>(
    gauge: GaugeName,
    items: readonly Item[],
    pick: (item: Item) => number,
    join = sum,
  ) =>
    Array.from(
      groupBy(items, ({ name }) => name),
      ([name, same]) => ({ gauge, value: join(same.map(pick)), attributes: { name } }),
    )
  const steered = [...projections, ...queues]
  return [
    {
      gauge: 'ermine.databases.unreachable',
      value: databases.filter(({ error }) => error !== null).length,
      attributes: {},
    },
    // A sum that lacks a log would look like a burst of appends when that returns.
    ...(databases.some(({ error }) => error !== null)
      ? []
      : [
          {
            gauge: 'ermine.log.position',
            value: sum(databases.map(({ position }) => position)),
            attributes: {},
          } as const,
        ]),
    ...byName('ermine.projection.lag', projections, ({ lag }) => lag),
    ...byName('ermine.paused', steered, ({ state }) => Number(state === 'paused')),
    ...byName('ermine.dead_letters', steered, ({ deadLetters }) => deadLetters),
    ...byName('ermine.queue.ready', queues, ({ ready }) => ready),
    ...byName('ermine.queue.lag', queues, ({ lag }) => lag / 1000, highest),
  ]
}

/** Offers the gauges to whichever OpenTelemetry SDK is registered, until the signal fires. Without one, none is read. */
export async function observeGauges(store: Gauged, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    const provider = metrics.getMeterProvider()
    const meter = provider.getMeter('erminedb')
    const gauges = new Map(
      Object.entries(GAUGES).map(([name, options]) => [name, meter.createObservableGauge(name, options)]),
    )
    const observe = async (result: BatchObservableResult) => {
      for (const { gauge, value, attributes } of await readGauges(store))
        result.observe(gauges.get(gauge) as ObservableGauge, value, { ...attributes, schema: store.schema })
    }
    meter.addBatchObservableCallback(observe, [...gauges.values()])
    while (!signal.aborted && metrics.getMeterProvider() === provider) await pause(PROVIDER_INTERVAL, signal)
    meter.removeBatchObservableCallback(observe, [...gauges.values()])
  }
}
