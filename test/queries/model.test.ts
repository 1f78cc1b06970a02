import { compileQuery, defineDocument } from 'erminedb'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { connect, databaseUrl, englishDatabaseUrl, testStore } from '../support/database.ts'
import {
  ALL_TEXTS,
  equal,
  KEYS,
  keyPath,
  kindOf,
  object,
  scalar,
  value,
} from '../support/random-documents.ts'
import { build, createModel, filter, sorts, valueAt } from './query-model.ts'

const SEED = Number(process.env.TEST_SEED ?? 3)
const RUNS = Number(process.env.TEST_RUNS ?? 150)

const Plain = defineDocument('plain')
const Indexed = defineDocument('indexed', {
  indexes: [
    ...KEYS.map((key) => ({ on: [[key]] })),
    { on: ['a'], ignoreCase: true, name: 'lower a' },
    { on: [{ path: 'b', direction: 'desc' }, 'a.b'] },
    { on: ['a.$length'], where: (f) => f('b', '!=', null) },
    { using: 'gin' },
    { using: 'gin', on: ['a', 'b.a'] },
    { using: 'trigram', on: ['a', 'b'] },
  ],
})

const documents = fc
  .sample(fc.tuple(object, object), { seed: SEED, numRuns: 300, unbiased: true })
  .map(([one, other], n) => ({ ...one, ...other, id: `${'aB'[n % 2]}${n}` }))

async function populated(connection) {
  const store = await testStore({ connection, documents: [Plain, Indexed] })
  for (const type of [Plain, Indexed]) await store.bulkInsert(type, documents)
  const { rows } = await (await connect({ connectionString: connection })).query(
    'SELECT DISTINCT text, lower(text) FROM unnest($1::text[]) given, LATERAL (VALUES (given), (lower(given))) each (text) ORDER BY 1',
    [[...ALL_TEXTS, ...documents.map(({ id }) => id)]],
  )
  const model = createModel(
    new Map(rows.map((row, rank) => [row.text, rank])),
    new Map(rows.map((row) => [row.text, row.lower])),
  )
  return { session: store.session(), model }
}

const ids = (rows) => rows.map(({ id }) => id)
// Without this the planner would rather read such a small table whole.
const USE_INDEXES = { options: '-c enable_seqscan=off -c enable_sort=off -c jit=off' }

test.each([
  ['the default', databaseUrl],
  ['an English', englishDatabaseUrl],
])(
  'random filters, sorts and pages agree with the model, with and without indexes, in %s collation',
  async (_, url) => {
    const { session, model } = await populated(await url(USE_INDEXES))
    let telling = 0
    const property = fc.asyncProperty(
      filter,
      sorts,
      fc.integer({ min: 1, max: 150 }),
      async (node, order, size) => {
        const expected = ids(
          model.sorted(
            documents.filter((document) => model.holds(node, document)),
            order,
          ),
        )
        if (expected.length > 0 && expected.length < documents.length) telling++
        for (const type of [Plain, Indexed]) {
          const query = order.reduce(
            (sofar, { path, direction, ignoreCase }) => sofar.orderBy(path, direction, { ignoreCase }),
            session
              .query(type)
              .where((f) => build(f, node))
              .select('id'),
          )
          const [all, numbered, first] = await session.batch(() => [
            query.all(),
            query.page({ size, number: 2 }),
            query.page({ size }),
          ])
          expect(ids(all)).toEqual(expected)
          expect([ids(numbered.items), numbered.total]).toEqual([
            expected.slice(size, 2 * size),
            expected.length,
          ])
          const second = first.next ? (await query.page({ size: 300, after: first.next })).items : []
          expect(ids([...first.items, ...second])).toEqual(expected)
        }
      },
    )
    await fc.assert(property, { seed: SEED, numRuns: RUNS, unbiased: true })
    expect(telling).toBeGreaterThan(RUNS / 2)
  },
  600_000,
)

test('a compiled query agrees with the model for every argument, whichever it was first translated for', async () => {
  const { session, model } = await populated(databaseUrl(USE_INDEXES))
  const operands = { '=': value, contains: value, '>': scalar, in: fc.array(value, { maxLength: 3 }) }
  for (const [operator, arbitrary] of Object.entries(operands)) {
    for (const path of [['a'], ['b', 'a'], ['id']]) {
      const leaf = { path, operator }
      const shapes = [
        leaf,
        { over: 'some', path: ['a'], part: { ...leaf, path: '$', ignoreCase: path[0] === 'id' } },
      ]
      const node = { group: 'or', parts: shapes }
      const compiled = compileQuery(Indexed, (query, p) =>
        query.where((f) => build(f, node, () => p.operand)),
      )
      for (const operand of fc.sample(arbitrary, { seed: SEED, numRuns: 60, unbiased: true })) {
        const filled = {
          group: 'or',
          parts: [
            { ...leaf, operand },
            { ...shapes[1], part: { ...shapes[1].part, operand } },
          ],
        }
        const expected = model.sorted(
          documents.filter((document) => model.holds(filled, document)),
          [],
        )
        expect(ids(await session.query(compiled, { operand }).all()), JSON.stringify(filled)).toEqual(
          ids(expected),
        )
      }
    }
  }
})

test('selections, figures and groups agree with the model', async () => {
  const { session, model } = await populated(databaseUrl())
  const query = session.query(Plain)
  const inOrder = model.sorted(documents, [])
  const figures = (members, path) => {
    const values = members.map((document) => valueAt(document, path))
    const numbers = values.filter((each) => typeof each === 'number')
    const sum = numbers.reduce((total, each) => total + each, 0)
    const scalars = members.filter((document) =>
      ['string', 'date', 'number', 'boolean'].includes(kindOf(valueAt(document, path))),
    )
    const extreme = (direction) =>
      JSON.stringify(valueAt(model.sorted(scalars, [{ path, direction }])[0], path) ?? null)
    return [
      members.length,
      sum,
      numbers.length > 0 ? expect.closeTo(sum / numbers.length, 10) : null,
      extreme('asc'),
      extreme('desc'),
    ]
  }
  const property = fc.asyncProperty(keyPath, keyPath, async (by, path) => {
    const selected = query.select({ v: path })
    expect((await selected.all()).map(({ v }) => v)).toEqual(
      inOrder.map((document) => valueAt(document, path)),
    )
    expect(JSON.parse(await selected.json())).toEqual(JSON.parse(JSON.stringify(await selected.all())))
    const whole = await session.batch(() => [
      query.count(),
      query.sum(path),
      query.avg(path),
      query.min(path),
      query.max(path),
    ])
    expect([...whole.slice(0, 3), ...whole.slice(3).map((each) => JSON.stringify(each))]).toEqual(
      figures(documents, path),
    )

    const grouped = query.groupBy({ by }, (g) => ({
      n: g.count(),
      sum: g.sum(path),
      avg: g.avg(path),
      min: g.min(path),
      max: g.max(path),
    }))
    const groups = await grouped.all()
    for (const { by: key, n, sum, avg, min, max } of groups) {
      const members = documents.filter((document) => equal(valueAt(document, by), key))
      expect([n, sum, avg, JSON.stringify(min), JSON.stringify(max)]).toEqual(figures(members, path))
    }
    expect(groups.reduce((total, { n }) => total + n, 0)).toBe(documents.length)
    expect(await query.distinct(by)).toEqual(groups.map((group) => group.by))
    const paged = []
    for (let page = {}; page.next !== null; paged.push(...page.items))
      page = await grouped.page({ size: 9, after: page.next })
    expect(paged).toEqual(groups)
  })
  await fc.assert(property, { seed: SEED, numRuns: 25, unbiased: true })
})
