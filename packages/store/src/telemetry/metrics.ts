import { type MeterProvider, metrics } from '@opentelemetry/api'

export const COUNTERS = {
  'ermine.events.appended': { description: 'Events that this process has appended', unit: '{event}' },
  'ermine.conflicts': { description: 'Commits that failed with VERSION_CONFLICT', unit: '{commit}' },
  'ermine.messages': { description: 'Attempts at messages, by queue and outcome', unit: '{message}' },
}

export const POOL_WAIT = {
  name: 'ermine.pool.wait',
  description: 'Waits of a millisecond or more for a connection',
  unit: 's',
  buckets: [0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10],
} as const

/** These are read from the database, and so are the same in every process. */
export const GAUGES = {
  'ermine.log.position': { description: 'The head of the log', unit: '{position}' },
  'ermine.projection.lag': {
    description: 'How far a projection or subscription is behind',
    unit: '{position}',
  },
  'ermine.paused': {
    description: 'In how many databases a projection, subscription or queue is paused',
    unit: '{database}',
  },
  'ermine.dead_letters': {
    description: 'The dead letters of a projection, subscription or queue',
    unit: '{letter}',
  },
  'ermine.queue.ready': { description: 'Messages that are due and waiting', unit: '{message}' },
  'ermine.queue.lag': { description: 'How long the oldest of those has been due', unit: 's' },
  'ermine.databases.unreachable': {
    description: 'Databases whose status cannot be read',
    unit: '{database}',
  },
}

export type GaugeName = keyof typeof GAUGES
export type MeasureName = keyof typeof COUNTERS | typeof POOL_WAIT.name
type Labels = Readonly<Record<string, string>>

/** They hear of every measurement in this process, as the SDK does. */
export const measureListeners = new Set<(name: MeasureName, value: number, labels: Labels) => void>()

let known:
  | { provider: MeterProvider; record: Map<string, (value: number, labels: Labels) => void> }
  | undefined

/** An instrument stays with the provider that made it, and an SDK may be registered at any time. */
function instruments() {
  const provider = metrics.getMeterProvider()
  if (known?.provider === provider) return known.record
  const meter = provider.getMeter('erminedb')
  const { name, buckets, ...described } = POOL_WAIT
  const waits = meter.createHistogram(name, {
    ...described,
    advice: { explicitBucketBoundaries: [...buckets] },
  })
  known = { provider, record: new Map([[name, waits.record.bind(waits)]]) }
  for (const [each, options] of Object.entries(COUNTERS)) {
    const counter = meter.createCounter(each, options)
    known.record.set(each, counter.add.bind(counter))
  }
  return known.record
}

const NONE: Labels = {}

export function measure(name: MeasureName, value: number, labels: Labels = NONE): void {
  instruments().get(name)?.(value, labels)
  for (const listener of measureListeners) listener(name, value, labels)
}
