import { startDaemon, subscription } from 'erminedb'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { assign } from '../../packages/daemon/src/running/assignment.ts'
import { offerOf } from '../../packages/daemon/src/state/keys.ts'
import { deferred, openStore, range, testStore } from '../support/database.ts'
import { append, cart, catchUp, item, recorder, sales, statusOf, totals, User } from '../support/shop.ts'

const LONG = { leaseTime: 600_000 }
const fill = (store, count) =>
  store.bulkAppend(range(count).map((n) => ({ stream: `c${n % 40}`, ...item() })))

test('work spreads evenly as daemons join, and moves at once when one stops', async () => {
  const { seen, subscription } = recorder({ partitions: 3 })
  const views = [cart('async', 'cart', { partitions: 2 }), sales('async')]
  const store = await testStore({ projections: views, subscriptions: [subscription] })
  const shares = async () => {
    const owners = (await store.status()).projections.flatMap(({ partitions }) =>
      partitions.map(({ owner }) => owner),
    )
    return daemons.map(({ id }) => owners.filter((owner) => owner === id).length)
  }
  const daemons = []
  for (const expected of [[6], [3, 3], [2, 2, 2]]) {
    await fill(store, 200)
    daemons.push(await startDaemon(store, LONG))
    await expect.poll(shares).toEqual(expected)
  }
  await Promise.all([fill(store, 200), daemons[0].stop()])
  await expect.poll(shares).toEqual([0, 3, 3])
  await store.waitForProjections()
  expect(await totals(store, views)).toEqual([800, 800])
  for (const n of range(40))
    expect(seen.filter(({ stream }) => stream === `c${n}`).map(({ version }) => version)).toEqual(
      range(20).map((v) => v + 1),
    )
})

test('any sharing is even, moves no more than it must, and is stable', () => {
  const world = fc.integer({ min: 1, max: 5 }).chain((daemons) =>
    fc.tuple(
      fc.constant(daemons),
      fc.array(fc.array(fc.option(fc.nat(daemons - 1)), { minLength: 1, maxLength: 6 }), {
        minLength: 1,
        maxLength: 5,
      }),
    ),
  )
  const property = fc.property(world, ([count, consumers]) => {
    const keys = consumers.map((_, n) => `subscription s${n}`)
    const checkpoints = new Map(
      keys.map((key, n) => [
        key,
        consumers[n].map((owner) => ({ key, owner: owner === null ? null : `d${owner}` })),
      ]),
    )
    const progress = {
      checkpoints,
      views: new Map(),
      offers: new Map(range(count).map((n) => [`d${n}`, keys.map((key) => offerOf(key))])),
    }
    const shares = assign(progress)
    const sizes = range(count).map((n) => shares.get(`d${n}`)?.length ?? 0)
    expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1)
    expect([...shares.values()].flat()).toHaveLength(consumers.flat().length)
    for (const [owner, share] of shares) {
      const had = [...checkpoints.values()].flat().filter((each) => each.owner === owner)
      expect(share.filter((each) => had.includes(each))).toHaveLength(Math.min(had.length, share.length))
    }
    for (const [owner, share] of shares) for (const each of share) each.owner = owner
    for (const [owner, share] of assign(progress)) expect(share).toEqual(shares.get(owner))
  })
  fc.assert(property, { seed: 5, numRuns: 300 })
})

test('a daemon gets only what its config has', async () => {
  const store = await testStore({ projections: [sales('async'), cart('async')] })
  const other = openStore({ schema: store.schema, subscriptions: [recorder().subscription] })
  const [narrow, wide] = [await startDaemon(other), await startDaemon(store)]
  expect(
    [await statusOf(other, 'recorder'), await statusOf(store, 'sales'), await statusOf(store, 'cart')].map(
      ({ owner }) => owner,
    ),
  ).toEqual([narrow.id, wide.id, wide.id])
})

test('the number of partitions changes while they stand apart, and each event takes effect once', async () => {
  const copier = (partitions, limit) =>
    subscription('copier', {
      partitions,
      retries: 0,
      handle(events, { session }) {
        for (const { stream, position } of events) {
          if (stream === 'c1' && position > limit) throw new Error('stuck')
          session.insert(User, { position })
        }
      },
    })
  const first = await testStore({ documents: [User] })
  for (const [round, partitions] of [4, 3, 5].entries()) {
    await fill(first, 100)
    const store = openStore({
      schema: first.schema,
      documents: [User],
      subscriptions: [copier(partitions, 10 + round * 40)],
    })
    const daemon = await startDaemon(store)
    const settled = async () =>
      (await statusOf(store, 'copier')).partitions.filter(
        ({ position, owner }) => position === 100 * (round + 1) || !owner,
      ).length
    await expect.poll(settled).toBe(partitions)
    await daemon.stop()
  }
  await catchUp(openStore({ schema: first.schema, documents: [User], subscriptions: [copier(1, 300)] }))
  const positions = (await first.session().query(User).orderBy('position').all()).map(
    ({ position }) => position,
  )
  expect(positions).toEqual(range(300).map((n) => n + 1))
})

test('a slow consumer holds back no other', async () => {
  const finish = deferred()
  const store = await testStore({
    projections: [sales('async')],
    subscriptions: [subscription('slow', { handle: () => finish.promise })],
  })
  await startDaemon(store)
  for (const _ of range(3)) {
    await append(store, 'c')
    await store.waitForProjections({ projections: ['sales'] })
  }
  expect(await statusOf(store, 'slow')).toMatchObject({ state: 'running', lag: 3 })
  finish.resolve()
})

test('a stopping daemon hands over what is idle, while a batch is still in hand', async () => {
  const [entered, finish] = [deferred(), deferred()]
  const Slow = subscription('slow', { handle: () => entered.resolve() ?? finish.promise })
  const store = await testStore({ subscriptions: [Slow, recorder().subscription] })
  await append(store, 'c')
  const first = await startDaemon(store, { ...LONG, stopTimeout: 600_000 })
  await entered.promise
  const stopping = first.stop()
  const second = await startDaemon(store)
  await expect
    .poll(async () => (await store.status()).projections.map(({ owner }) => owner))
    .toEqual([first.id, second.id])
  finish.resolve()
  await stopping
})
