import { setTimeout as sleep } from 'node:timers/promises'
import { startDaemon } from 'erminedb'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { begin, commit, connect, databaseUrl, failureOf, range, sql, testStore } from '../support/database.ts'
import { item, recorder, User, Viewed } from '../support/shop.ts'

async function following({ connection, ...options } = {}) {
  const { seen, subscription } = recorder(options)
  const store = await testStore({
    connection,
    documents: [User],
    subscriptions: [subscription],
    daemon: { pollInterval: 20 },
  })
  await startDaemon(store)
  const append = (stream, transaction) =>
    commit(store, (session) => session.events.append(stream, [item()]), { transaction })
  const delivered = async (field = 'stream') => {
    await store.waitForProjections()
    return seen.map((event) => event[field])
  }
  /** Gives the daemon many polls in which it could go wrong. */
  const heldBack = () => failureOf(store.waitForProjections({ timeout: 300 }))
  const setSequence = (value) => sql(`SELECT setval('${store.schema}.em_positions', $1)`, [value])
  return { store, seen, append, delivered, heldBack, setSequence }
}

async function openUnrelatedTransaction() {
  await (await begin()).query('SELECT pg_current_xact_id(), pg_advisory_xact_lock_shared(1, 1)')
}

test.each(['read committed', 'repeatable read'])(
  'with 16 writers, slow commits, rollbacks and an unrelated open transaction, no event is skipped or out of order (%s by default)',
  async (level) => {
    const connection = databaseUrl({
      ...(level !== 'read committed' && {
        options: `-c default_transaction_isolation=${level.replace(' ', '\\ ')}`,
      }),
    })
    const { store, seen, delivered } = await following({ connection })
    await openUnrelatedTransaction()
    const operation = fc.record({
      ending: fc.constantFrom('own', 'own', 'slow commit', 'rollback'),
      stream: fc.nat(40),
      events: fc.integer({ min: 1, max: 3 }),
      delay: fc.nat(15),
    })
    const acknowledged = []
    const writers = range(16).map(async (writer) => {
      const client = await connect()
      for (const { ending, stream, events, delay } of fc.sample(operation, {
        seed: writer,
        numRuns: 60,
        unbiased: true,
      })) {
        const transaction = ending === 'own' ? undefined : client
        await transaction?.query('BEGIN ISOLATION LEVEL READ COMMITTED')
        // An earlier write gives the transaction its id well before it draws a position.
        await commit(store, (session) => session.store(User, { id: `${writer}` }), { transaction })
        const result = await commit(
          store,
          (session) =>
            session.events.append(
              `s${stream}`,
              range(events).map(() => item()),
            ),
          { transaction },
        )
        if (transaction) await sleep(delay)
        await transaction?.query(ending === 'rollback' ? 'ROLLBACK' : 'COMMIT')
        if (ending !== 'rollback') acknowledged.push(...result.events)
      }
    })
    await Promise.all(writers)

    expect(acknowledged.length).toBeGreaterThan(1000)
    expect(await delivered('id')).toEqual(
      acknowledged.sort((a, b) => a.position - b.position).map((event) => event.id),
    )
    const versions = new Map()
    for (const { stream, version } of seen) {
      expect(version).toBe((versions.get(stream) ?? 0) + 1)
      versions.set(stream, version)
    }
  },
)

test('an event that commits long after a later one is delivered first, and status names what is awaited', async () => {
  const { store, seen, append, delivered, heldBack } = await following()
  const slow = await begin()
  await append('first', slow)
  await append('second')
  const [{ pid }] = (await slow.query('SELECT pg_backend_pid() AS pid')).rows
  expect((await heldBack()).message).toContain(`backend ${pid}`)
  expect((await store.status()).blockers).toEqual([
    { database: expect.any(String), pid, age: expect.any(Number), position: 0 },
  ])
  expect(seen).toEqual([])
  await slow.query('COMMIT')
  expect(await delivered()).toEqual(['first', 'second'])
})

test('a transaction that began earlier but appends later is delivered in version order', async () => {
  const { store, append, delivered } = await following()
  const early = await begin()
  await commit(store, (session) => session.store(User, { id: 'a' }), { transaction: early })
  await append('s')
  expect(await delivered('version')).toEqual([1])
  await append('s', early)
  await early.query('COMMIT')
  expect(await delivered('version')).toEqual([1, 2])
})

test('delivery goes on after a rollback, while an unrelated transaction stays open', async () => {
  const { append, delivered } = await following()
  await openUnrelatedTransaction()
  const undone = await begin()
  await append('undone', undone)
  await append('kept')
  await undone.query('ROLLBACK')
  expect(await delivered()).toEqual(['kept'])
})

test('an open append to another store in the database holds nothing back', async () => {
  const [ours, theirs] = [await following(), await following()]
  await theirs.append('open', await begin())
  await ours.append('kept')
  expect(await ours.delivered()).toEqual(['kept'])
})

test.each([
  ['jumps by a million', 0, 1_000_000],
  ['passes 2^31', 2 ** 31 - 2, 2 ** 31 + 1],
  ['passes 2^32', 2 ** 32 - 2, 2 ** 32 + 1],
  ['jumps by nearly 2^32 during an append', 5, 2 ** 32 - 5],
  ['is near the largest safe integer', 2 ** 53 - 20, 2 ** 53 - 10],
])('nothing is skipped when the sequence %s', async (_, before, after) => {
  const { seen, append, delivered, heldBack, setSequence } = await following()
  if (before > 0) await setSequence(before)
  await append('a')
  await delivered()
  const slow = await begin()
  await append('b', slow)
  await setSequence(after)
  await append('c')
  await heldBack()
  expect(seen).toHaveLength(1)
  await slow.query('COMMIT')
  expect(await delivered('position')).toEqual([before + 1, before + 2, after + 1])
})

test('an append after a rollback to a savepoint is announced again', async () => {
  const { seen, append, delivered, heldBack } = await following()
  const caller = await begin()
  await caller.query('SAVEPOINT mine')
  await append('undone', caller)
  await caller.query('ROLLBACK TO mine')
  await append('before')
  expect(await delivered()).toEqual(['before'])
  await append('late', caller)
  await append('after')
  await heldBack()
  expect(seen).toHaveLength(1)
  await caller.query('COMMIT')
  expect(await delivered()).toEqual(['before', 'late', 'after'])
})

test('a transaction announces once, however often it appends', async () => {
  const { append } = await following()
  const caller = await begin()
  for (const n of range(5)) await append(`s${n}`, caller)
  const { rowCount } = await caller.query(
    `SELECT FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid() AND classid::regclass::text NOT LIKE '%em_projections'`,
  )
  expect(rowCount).toBe(2)
})

test('a bulk append that has drawn its positions holds readers back until it commits', async () => {
  const { store, seen, append, delivered, heldBack } = await following()
  const gate = await begin()
  await gate.query(
    `INSERT INTO ${store.schema}.em_events VALUES (-1, 2, now(), gen_random_uuid(), 'default', 'bulk', 'T', '1')`,
  )
  // Its second event waits for that row's transaction, with the first position already drawn.
  const importing = store.bulkAppend(range(2).map(() => ({ stream: 'bulk', ...item() })))
  await expect
    .poll(() => sql(`SELECT last_value::int FROM ${store.schema}.em_positions`))
    .toEqual([{ last_value: 2 }])
  await append('live')
  await heldBack()
  expect(seen).toEqual([])
  await gate.query('ROLLBACK')
  await importing
  expect(await delivered()).toEqual(['bulk', 'bulk', 'live'])
})

test('waiting returns when the last position drawn was rolled back', async () => {
  const { append, delivered } = await following()
  await append('kept')
  const undone = await begin()
  await append('undone', undone)
  await undone.query('ROLLBACK')
  expect(await delivered()).toEqual(['kept'])
})

test('a subscription gets its 3 events among 100,000, and its checkpoint reaches the head', async () => {
  const { store, delivered } = await following({ events: [Viewed] })
  const wanted = [1, 50_000, 99_000]
  await store.bulkAppend(
    range(100_000).map((n) => ({ stream: `s${n % 100}`, ...(wanted.includes(n + 1) ? Viewed() : item()) })),
  )
  expect(await delivered('position')).toEqual(wanted)
  expect((await store.status()).projections).toMatchObject([{ position: 100_000, lag: 0 }])
})
