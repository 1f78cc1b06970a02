import { type Gauged, readGauges } from '@ermine/internals'
import { COUNTERS, GAUGES, measureListeners, POOL_WAIT } from '@ermine/store'
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client'

/** The port is open to all, so however often it is asked, the database is not. */
const FRESH_FOR = 1000

const nameOf = (name: string, unit: string) => name.replaceAll('.', '_') + (unit === 's' ? '_seconds' : '')

/** Starts counting, and returns a function that gives the metrics in Prometheus's text format. */
export function prometheus(): (store: Gauged | undefined) => Promise<string> {
  const registry = new Registry()
  const registers = [registry]
  collectDefaultMetrics({ register: registry })
  const counters = new Map(
    Object.entries(COUNTERS).map(([name, { description: help, unit }]) => {
      const labelNames = name === 'ermine.messages' ? ['queue', 'outcome'] : []
      return [name, new Counter({ name: `${nameOf(name, unit)}_total`, help, labelNames, registers })]
    }),
  )
  const { name, description: help, unit, buckets } = POOL_WAIT
  const waits = new Histogram({ name: nameOf(name, unit), help, buckets: [...buckets], registers })
  measureListeners.add((measured, value, labels) =>
    measured === name ? waits.observe(value) : counters.get(measured)?.inc(labels, value),
  )
  const gauges = new Map(
    Object.entries(GAUGES).map(([each, options]) => [
      each,
      new Gauge({
        name: nameOf(each, options.unit),
        help: options.description,
        labelNames: ['name'],
        registers,
      }),
    ]),
  )

  let reading: Promise<void> | undefined
  const read = async (store: Gauged) => {
    const readings = await readGauges(store)
    for (const gauge of gauges.values()) gauge.reset()
    for (const { gauge, value, attributes } of readings) gauges.get(gauge)?.set(attributes, value)
    setTimeout(() => (reading = undefined), FRESH_FOR).unref()
  }
  return async (store) => {
    reading ??= store && read(store)
    await reading
    return registry.metrics()
  }
}
