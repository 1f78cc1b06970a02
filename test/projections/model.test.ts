import { flatTable, multiStream, singleStream } from 'erminedb'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { openStore, sql, testStore } from '../support/database.ts'
import { Abandoned, catchUp, ItemAdded, Viewed } from '../support/shop.ts'

function projections(lifecycle, { batchSize, partitions } = {}) {
  const remember = (state, { data, stream, version, position, timestamp, id }) => ({
    ...state,
    count: state.count + 1,
    last: { data, stream, version, position, timestamp, id },
  })
  const toggle = (state, _, { deleted, softDelete, revive }) => (deleted ? revive(state) : softDelete(state))
  const options = { lifecycle, batchSize, initial: (id) => ({ id, count: 0 }) }
  const single = singleStream(`single_${lifecycle}`, {
    ...options,
    ...(lifecycle === 'async' && { partitions }),
  })
    .on(ItemAdded, remember)
    .on(Viewed, toggle)
    .on(Abandoned, () => null)
  if (lifecycle === 'live') return [single]
  const sku = ({ data }) => data.sku
  return [
    single,
    multiStream(`multi_${lifecycle}`, options)
      .on(ItemAdded, ({ data }) => (data.qty === 0 ? null : [data.sku, 'all', 'all']), remember)
      .on(Viewed, sku, toggle)
      .on(Abandoned, sku, () => null),
    flatTable(`flat_${lifecycle}`, {
      lifecycle,
      batchSize,
      key: { sku: 'text' },
      columns: { float: 'double precision', exact: 'numeric', last: 'bigint' },
    })
      .on(ItemAdded, ({ data }) => ({
        key: { sku: data.sku },
        increment: { float: data.qty / 10, exact: data.qty / 10 },
      }))
      .on(Viewed, ({ data, position }) => [
        { key: { sku: data.sku }, set: { last: position, float: data.qty > 2 ? 0.7 : undefined } },
      ])
      .on(Abandoned, ({ data }) => ({ key: { sku: data.sku }, delete: true })),
  ]
}

const event = fc.record({
  type: fc.constantFrom('ItemAdded', 'ItemAdded', 'ItemAdded', 'Viewed', 'Abandoned', 'Unknown'),
  data: fc.record({
    sku: fc.constantFrom('a', 'b', 'c'),
    qty: fc.nat(4),
    at: fc.date({ noInvalidDate: true }),
  }),
})
const step = fc.record({
  stream: fc.constantFrom('x', 'y', 'z'),
  events: fc.array(event, { maxLength: 4 }),
  byOlderCode: fc.nat(5).map((n) => n === 0),
  catchesUp: fc.nat(6).map((n) => n === 0),
})
const settings = fc.record({
  batchSize: fc.constantFrom(1, 2, 3, 7, 1000),
  partitions: fc.integer({ min: 1, max: 3 }),
})

test('live, inline, async and rebuilt forms give the same state, over random logs and batch sizes', async () => {
  const tenancy = { strategy: 'shared' }
  const older = await testStore({ tenancy })
  const { schema } = older
  let runs = 0

  const property = fc.asyncProperty(
    fc.array(step, { minLength: 5, maxLength: 20 }),
    settings,
    async (steps, chosen) => {
      const [[Live], inline, async] = ['live', 'inline', 'async'].map((lifecycle) =>
        projections(lifecycle, chosen),
      )
      await using store = openStore({ schema, tenancy, projections: [Live, ...inline, ...async] })
      const tenant = `run ${runs++}`
      for (const { stream, events, byOlderCode, catchesUp } of steps) {
        const session = (byOlderCode ? older : store).session({ tenant })
        session.events.append(stream, events)
        await session.commit()
        if (catchesUp) await catchUp(store)
      }
      const session = store.session({ tenant })
      const all = { includeDeleted: true }
      const folded = await Promise.all(
        ['x', 'y', 'z'].map((stream) => session.events.aggregate(Live, stream, all)),
      )
      for (const [view] of [inline, async])
        expect(
          await Promise.all(['x', 'y', 'z'].map((stream) => session.events.fetchLatest(view, stream, all))),
        ).toEqual(folded)

      const contents = async ([single, multi, flat]) => ({
        single: await session.query(single).includeDeleted().all(),
        hidden: await Promise.all(
          [single, multi].map((view) =>
            session.query(view).includeDeleted().select({ id: 'id', at: '$deleted' }).all(),
          ),
        ),
        multi: await session.query(multi).includeDeleted().all(),
        flat: await sql(`SELECT * FROM ${schema}.${flat.name} WHERE tenant_id = $1 ORDER BY sku`, [tenant]),
      })
      await catchUp(store)
      const expected = await contents(inline)
      expect(expected.single).toEqual(folded.filter((state) => state !== null))
      expect(await contents(async)).toEqual(expected)
      for (const { kind, name } of [...inline, ...async]) {
        await sql(
          `DELETE FROM ${schema}.${kind === 'flatTable' ? name : `em_view_${name}`} WHERE tenant_id = $1`,
          [tenant],
        )
        await store.rebuild(name, chosen.batchSize === 1000 ? {} : { tenant })
      }
      expect([await contents(inline), await contents(async)]).toEqual([expected, expected])
    },
  )
  await fc.assert(property, {
    seed: Number(process.env.TEST_SEED ?? 2),
    numRuns: Math.ceil(Number(process.env.TEST_RUNS ?? 150) / 30),
  })
})
