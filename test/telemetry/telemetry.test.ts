import { context, metrics, propagation, trace } from '@opentelemetry/api'
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics'
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node'
import {
  defineDocument,
  defineEvent,
  defineMessage,
  handler,
  multiStream,
  singleStream,
  startDaemon,
} from 'erminedb'
import { advanceTime } from 'erminedb/testing'
import { expect, onTestFinished, test } from 'vitest'
import { project, startCommand } from '../support/command.ts'
import { commit, databaseUrl, failureOf, range, testStore } from '../support/database.ts'
import { Job, send } from '../support/messages.ts'

const SECRET = 'hunter2'
const [Added, Next, Note] = [defineEvent('Added'), defineMessage('Next'), defineDocument('note')]
const Cart = singleStream('cart', { initial: () => ({}) }).on(Added, (view) => view)
const Total = multiStream('total', { initial: () => ({}) }).on(
  Added,
  () => 'all',
  (view) => view,
)
const append = (store, options) =>
  commit(store, (session) => session.events.append(SECRET, [Added(SECRET)], options))
const inRequest = (work) =>
  trace.getTracer('app').startActiveSpan('request', (span) => work().finally(() => span.end()))

function startTracing() {
  const exporter = new InMemorySpanExporter()
  new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register()
  onTestFinished(() => [trace, context, propagation].map((api) => api.disable()))
  const spans = () => exporter.getFinishedSpans()
  const pathOf = (span) => {
    const parent = spans().find((each) => each.spanContext().spanId === span.parentSpanContext?.spanId)
    return `${parent ? `${pathOf(parent)} > ` : ''}${span.name.replace('ermine ', '')}`
  }
  return { spans, paths: () => spans().map(pathOf) }
}

test('without an SDK nothing is added to an event', async () => {
  const store = await testStore()
  expect((await inRequest(() => append(store))).events[0].metadata).toEqual({})
})

test('a trace goes from a request through its commit to the batches and handlers that it causes, and holds no payload', async () => {
  const store = await testStore({
    documents: [Note],
    projections: [Cart, Total],
    handlers: [
      handler(Added, (_, { session }) => session.send(Job(SECRET))),
      handler(Job, () => Promise.reject(new RangeError(SECRET)), { onError: {} }),
      handler(Next, () => {}),
    ],
  })
  const { spans, paths } = startTracing()
  await inRequest(async () => {
    await store.execute(Cart, SECRET, () => [Added(SECRET)])
    await store.session().query(Note).where('word', '=', SECRET).all()
    await failureOf(append(store, { expectedVersion: 0 }))
    await store.invoke(Next(SECRET))
    await startDaemon(store)
  })
  await advanceTime(store, 0)
  const caused = 'request > execute > commit'
  expect(paths()).toEqual(
    expect.arrayContaining([
      'request > query',
      'request > invoke Next',
      `${caused} > batch total > commit`,
      `${caused} > handle Added > commit > handle Job`,
    ]),
  )
  expect(paths().filter((path) => !path.startsWith('request'))).toEqual([])
  expect(paths().filter((path) => path === 'request > commit')).toHaveLength(1)
  expect(spans().flatMap(({ attributes }) => attributes['error.type'] ?? [])).toEqual([
    'VERSION_CONFLICT',
    'RangeError',
  ])
  expect(
    JSON.stringify(spans().map(({ name, attributes, events, status }) => [name, attributes, events, status])),
  ).not.toContain(SECRET)
})

test('commits that share a transaction keep their own traces, and a batch of several links to each', async () => {
  const store = await testStore({ projections: [Total] })
  const { spans } = startTracing()
  const results = await Promise.all(range(3).map(() => append(store)))
  const commits = spans()
    .map((span) => span.spanContext().spanId)
    .sort()
  expect(results.map(({ events }) => events[0].metadata.traceparent.split('-')[2]).sort()).toEqual(commits)
  await startDaemon(store)
  await store.waitForProjections()
  const batch = spans().find(({ name }) => name === 'ermine batch total')
  expect([batch.parentSpanContext, batch.links.map((link) => link.context.spanId).sort()]).toEqual([
    undefined,
    commits,
  ])
  expect((await append(store, { metadata: { traceparent: 'mine' } })).events[0].metadata).toEqual({
    traceparent: 'mine',
  })
})

test('metrics count appends, conflicts and waits, and show lag and dead letters', async () => {
  const store = await testStore({
    connection: { connectionString: databaseUrl(), max: 2 },
    projections: [Total],
    handlers: [handler(Job, () => Promise.reject(new Error('no')), { onError: {} })],
  })
  await startDaemon(store)
  await store.pause(Total)
  const reader = new (class extends MetricReader {
    async onShutdown() {}
    async onForceFlush() {}
  })()
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }))
  onTestFinished(() => metrics.disable())
  await Promise.all([
    append(store),
    append(store),
    send(store, Job()),
    store.bulkAppend([{ stream: 'b', ...Added() }]),
  ])
  await failureOf(append(store, { expectedVersion: 0 }))
  await Promise.all(range(20).map(() => store.status()))
  const collect = async () => {
    const all = (await reader.collect()).resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics)
    const points = all.flatMap(({ descriptor, dataPoints }) =>
      dataPoints.map(({ attributes, value }) => [
        [descriptor.name, attributes.name ?? attributes.outcome].join(' ').trim(),
        value,
      ]),
    )
    return Object.fromEntries(points)
  }
  await expect.poll(collect).toMatchObject({
    'ermine.events.appended': 3,
    'ermine.conflicts': 1,
    'ermine.messages deadLetter': 1,
    'ermine.projection.lag total': 3,
    'ermine.paused total': 1,
    'ermine.dead_letters default': 1,
    'ermine.pool.wait': { count: expect.toSatisfy((count) => count > 0) },
  })
})

test("the daemon's health port serves them for Prometheus, with no SDK", async () => {
  const store = await testStore({ messages: [Job] })
  await send(store, Job(SECRET))
  const folder = project({
    'erminedb.config.mjs': `
      import { defineMessage, handler, subscription } from 'erminedb'
      const work = (_, { session }) => session.events.append('s', [{ type: 'Done', data: {} }])
      export default { schema: '${store.schema}', handlers: [handler(defineMessage('Job'), work)], subscriptions: [subscription('a"\\nb', { handle() {} })] }`,
  })
  const { output } = startCommand(folder, ['daemon', '--health-port', '0', '--health-host', '127.0.0.1'])
  await expect.poll(() => output.stdout + output.stderr).toContain('The daemon is running')
  const scrape = async () =>
    (await (await fetch(`http://127.0.0.1:${/on port (\d+)/.exec(output.stdout)[1]}/metrics`)).text()).split(
      '\n',
    )
  await expect
    .poll(scrape, { interval: 200 })
    .toEqual(
      expect.arrayContaining([
        'ermine_events_appended_total 1',
        'ermine_messages_total{queue="default",outcome="handled"} 1',
        'ermine_projection_lag{name="a\\"\\nb"} 0',
        'ermine_log_position 1',
        '# TYPE ermine_pool_wait_seconds histogram',
      ]),
    )
})
