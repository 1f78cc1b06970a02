import { defineEvent, multiStream, singleStream, startDaemon } from 'erminedb'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { commit, openStore, testStore } from '../support/database.ts'
import { catchUp } from '../support/shop.ts'

const Noted = defineEvent('Noted', { renamedFrom: ['Jotted'] })
const Cleared = defineEvent('Cleared')
const STREAMS = ['x', 'y']

// A list of all that was seen shows any event that is missed, repeated or out of order.
const note = (state, event) => ({ seen: [...state.seen, event.data.n] })
const initial = () => ({ seen: [] })
const notes = (lifecycle, name = lifecycle) =>
  singleStream(name, { lifecycle, initial })
    .on(Noted, note)
    .on(Cleared, () => null)
const everything = (name) => multiStream(name, { initial }).on(Noted, () => 'all', note)
const fold = (events) =>
  events.reduce(
    (state, event) =>
      event.type === 'Noted' ? note(state ?? initial(), event) : event.type === 'Cleared' ? null : state,
    null,
  )

const stream = fc.constantFrom(...STREAMS)
const draft = fc.record({
  type: fc.constantFrom('Noted', 'Noted', 'Noted', 'Jotted', 'Cleared', 'Ignored'),
  tagged: fc.boolean(),
})
const step = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.record({
      op: fc.constantFrom('append', 'bulk'),
      stream,
      drafts: fc.array(draft, { minLength: 1, maxLength: 4 }),
    }),
  },
  fc.record({ op: fc.constantFrom('archive', 'restore', 'restore'), stream }),
  {
    weight: 3,
    arbitrary: fc.record({
      op: fc.constant('compact'),
      stream,
      version: fc.nat(14),
      view: fc.nat(2),
      archiver: fc.constantFrom('cold', 'cold', 'discard'),
    }),
  },
)

async function collect(iterator, count = Number.POSITIVE_INFINITY) {
  const events = []
  if (count > 0) for await (const event of iterator) if (events.push(event) === count) break
  return events
}

test('after random appends, archives and compactions, every way of reading equals the model', async () => {
  const views = ['live', 'inline', 'async'].map((lifecycle) => notes(lifecycle))
  const config = { tenancy: { strategy: 'shared' }, daemon: { pollInterval: 20 } }
  const counts = { cold: 0, discarded: 0, refused: 0 }

  const property = fc.asyncProperty(
    fc.array(step, { minLength: 8, maxLength: 20 }),
    fc.nat(8),
    fc.nat(8),
    async (steps, from, to) => {
      const store = await testStore({ ...config, projections: [...views, everything('early')] })
      await startDaemon(store)
      const tenant = 'one'
      await store.bulkAppend(
        STREAMS.map((id) => ({ stream: id, ...Noted({ n: -1 }, { tags: ['t'] }) })),
        { tenant: 'other' },
      )
      const log = []
      const model = Object.fromEntries(STREAMS.map((id) => [id, { archived: false, compacted: 0, gone: 0 }]))
      const eventsOf = (id) => log.filter((event) => event.stream === id)

      for (const { op, stream: id, drafts, version, view, archiver } of steps) {
        const state = model[id]
        const length = eventsOf(id).length
        let call = () => commit(store, (session) => session.events[op](id), { tenant })
        let refusal = length === 0 ? 'NOT_FOUND' : undefined
        let apply = () => Object.assign(state, { archived: op === 'archive' })
        if (drafts) {
          // Only x gets tags, so that y's events can be removed for good.
          const events = drafts.map(({ type, tagged }, index) => ({
            type,
            data: { n: log.length + index },
            tags: tagged && id === 'x' ? ['t'] : [],
          }))
          call = () =>
            op === 'bulk'
              ? store.bulkAppend(
                  events.map((event) => ({ ...event, stream: id })),
                  { tenant },
                )
              : commit(store, (session) => session.events.append(id, events, { expectedVersion: length }), {
                  tenant,
                })
          refusal = state.archived ? 'STREAM_ARCHIVED' : undefined
          apply = () =>
            log.push(
              ...events.map((event, index) => ({
                ...event,
                type: event.type.replace('Jotted', 'Noted'),
                stream: id,
                version: length + index + 1,
              })),
            )
        } else if (op === 'compact') {
          const through = Math.max(state.compacted, Math.min(version, length))
          const discards = archiver === 'discard' && id === 'y'
          await store.waitForProjections()
          call = () =>
            store.compact(views[view], id, {
              tenant,
              version: through,
              archiver: discards ? 'discard' : 'cold',
            })
          apply = () => Object.assign(state, { compacted: through, gone: discards ? through : state.gone })
        }
        expect(
          await call().then(
            () => undefined,
            (error) => error.code ?? error,
          ),
        ).toBe(refusal)
        if (refusal) counts.refused++
        else apply()
      }

      await store.waitForProjections()
      const session = store.session({ tenant })
      const { events } = session
      const kept = log.filter((event) => event.version > model[event.stream].gone)
      const hot = log.filter((event) => event.version > model[event.stream].compacted)
      counts.cold += kept.length - hot.length
      counts.discarded += log.length - kept.length
      for (const id of STREAMS) {
        const own = (list) => list.filter((event) => event.stream === id)
        const { archived, compacted, gone } = model[id]
        expect(await events.read(id)).toMatchObject(own(hot))
        expect(
          await events.read(id, { includeCompacted: true, from, to, backwards: true, limit: 3 }),
        ).toMatchObject(
          own(kept)
            .filter(({ version }) => version >= from && version <= to)
            .reverse()
            .slice(0, 3),
        )
        expect(await events.streamInfo(id)).toEqual(
          own(log).length > 0
            ? expect.objectContaining({ version: own(log).length, archived, compactedThrough: compacted })
            : null,
        )
        for (const view of views) {
          expect(await events.fetchForWriting(view, id)).toMatchObject({
            state: fold(own(log)),
            version: own(log).length,
            archived,
          })
          expect(await events.aggregate(view, id)).toEqual(fold(own(log)))
          if (view !== views[0]) expect(await session.load(view, id)).toEqual(fold(own(log)))
          // An earlier state may be out of reach once events are gone, but is never wrong.
          const earlier = await events.aggregate(view, id, { version: to }).catch((error) => error.code)
          if (gone === 0 || earlier !== 'EVENTS_REMOVED') expect(earlier).toEqual(fold(own(log).slice(0, to)))
        }
      }
      expect(await events.query({ types: [Noted] }).all()).toMatchObject(
        hot.filter(({ type }) => type === 'Noted'),
      )
      expect(await collect(events.query({ includeCompacted: true }).stream())).toMatchObject(kept)
      expect((await events.fetchByTags({ tags: ['t'] })).events).toMatchObject(
        log.filter(({ tags }) => tags.length > 0),
      )
      const all = fold(log.filter(({ type }) => type === 'Noted'))
      expect(await session.load(everything('early'), 'all')).toEqual(all)

      if (kept.length === log.length) {
        expect(await collect(store.tail({ tenant }), log.length)).toMatchObject(log)
        const late = [everything('late'), notes('async', 'late notes')]
        const later = openStore({ ...config, schema: store.schema, projections: late })
        await catchUp(later)
        const loads = [[late[0], 'all'], ...STREAMS.map((id) => [late[1], id])].map(([view, id]) =>
          later.session({ tenant }).load(view, id),
        )
        expect(await Promise.all(loads)).toEqual([all, ...STREAMS.map((id) => fold(eventsOf(id)))])
        await later.close()
      }
      await store.close()
    },
  )
  await fc.assert(property, {
    seed: Number(process.env.TEST_SEED ?? 5),
    numRuns: Math.ceil(Number(process.env.TEST_RUNS ?? 160) / 20),
    unbiased: true,
  })
  expect(Math.min(...Object.values(counts))).toBeGreaterThan(0)
}, 600_000)
