import { setTimeout } from 'node:timers/promises'
import { defineEvent, defineMessage, handler, saga, startDaemon } from 'erminedb'
import { advanceTime, trackMessages } from 'erminedb/testing'
import { expect, test } from 'vitest'
import { commit, failureOf, openStore, range, sql, testStore } from '../support/database.ts'
import { dataOf, Job, queueOf, recorder, send } from '../support/messages.ts'

const HOUR = 3_600_000
const Placed = defineEvent('Placed')
const [Paid, Packed, Labelled, Cancel] = ['Paid', 'Packed', 'Labelled', 'Cancel'].map((name) =>
  defineMessage(name, { group: ({ order }) => order }),
)
const say =
  (text) =>
  (_, { session, id }) =>
    void session.send(Job(`${id} ${text}`), { group: id })
const isEnough = ({ owed }, { data }) => data.cents >= owed

const order = (options) =>
  saga('order', {
    states: ['open', 'paid', 'sent', 'given "up"'],
    final: ['sent', 'given "up"'],
    initial: () => ({ owed: 0 }),
    ...options,
  })
    .start(Placed, { to: 'open', run: (_, { data }) => ({ owed: data.cents }) })
    .on(Paid, { from: 'open', when: isEnough, to: 'paid', run: () => ({ owed: 0 }) })
    .on(Paid, { from: 'open', run: ({ owed }, { data }) => ({ owed: owed - data.cents }) })
    .onAll([Packed, Labelled], {
      from: 'paid',
      to: 'sent',
      run: (data, both) => ({ ...data, parcel: dataOf(both) }),
    })
    .on(Cancel, { from: ['open', 'paid'], to: 'given "up"' })
    .after(HOUR, { from: 'open', run: say('reminder') })
    .after(24 * HOUR, { from: 'open', to: 'given "up"' })
    .enter('open', say('enter open'))
    .leave('open', say('leave open'))
    .enter('given "up"', say('given up'))

async function shop(options) {
  const { got, handle } = recorder()
  const Order = order(options)
  const store = await testStore({ sagas: [Order], handlers: [handler(Job, handle)] })
  return {
    store,
    Order,
    said: () => dataOf(got.splice(0)),
    load: (id) => store.session().load(Order, id),
    place: (id) =>
      trackMessages(store, () =>
        commit(store, (session) => session.events.append(id, [Placed({ cents: 10 })])),
      ),
    tell: (...messages) => trackMessages(store, () => send(store, ...messages)),
  }
}

test('a saga starts on an event, takes guarded transitions, waits for several messages, and completes', async () => {
  const { store, Order, said, load, place, tell } = await shop()
  await place('o')
  await tell(Paid({ order: 'o', cents: 4 }))
  expect([await load('o'), said()]).toMatchObject([
    { state: 'open', data: { owed: 6 }, completed: false },
    ['o enter open'],
  ])
  await tell(Paid({ order: 'o', cents: 6 }), Labelled({ order: 'o', at: new Date(1) }))
  expect([await load('o'), said()]).toMatchObject([{ state: 'paid', timers: [] }, ['o leave open']])
  expect((await store.status()).queues.map(({ scheduled }) => scheduled)).toEqual([0, 0])
  await tell(Packed({ order: 'o' }))
  expect(await store.session().query(Order).where('completed', '=', true).all()).toMatchObject([
    {
      id: 'o',
      state: 'sent',
      received: [],
      data: { parcel: [{ order: 'o' }, { order: 'o', at: new Date(1) }] },
    },
  ])
})

test('timeouts count from the entry into a state, and end when it is left', async () => {
  const { store, said, load, place, tell } = await shop()
  await place('slow')
  await place('gone')
  await advanceTime(store, HOUR / 2)
  await tell(Paid({ order: 'slow', cents: 1 }), Cancel({ order: 'gone' }))
  said()
  await advanceTime(store, HOUR / 2)
  expect(said()).toEqual(['slow reminder'])
  await advanceTime(store, 23 * HOUR)
  expect([said(), await load('slow')]).toMatchObject([
    ['slow leave open', 'slow given up'],
    { completed: true },
  ])
})

test.each([
  [undefined, `${'retry,'.repeat(5)}deadLetter`],
  ['deadLetter', 'deadLetter'],
  ['ignore', ''],
  [
    (message, instance) => (message.type === 'Packed' && instance.state === 'open' ? 'deadLetter' : 'ignore'),
    'deadLetter',
  ],
])('a message that its state does not expect follows the rule %s', async (unexpected, outcomes) => {
  const { place, tell, load } = await shop({ unexpected })
  await place('o')
  const { failed } = await tell(Packed({ order: 'o' }))
  expect(failed.map(({ outcome }) => outcome).join()).toBe(outcomes)
  for (const { error } of failed)
    expect(error).toMatchObject({
      code: 'UNEXPECTED_MESSAGE',
      message: expect.stringContaining('in the state "open"'),
    })
  expect(await load('o')).toMatchObject({ state: 'open', received: [] })
})

test('a timeout does not overtake an answer that was committed in time', async () => {
  const [Event, Loose] = [defineEvent('Event'), defineMessage('Loose')]
  const Race = saga('race', { states: ['open', 'won', 'lost'], final: ['won', 'lost'], initial: () => ({}) })
    .correlate(Loose, ({ data }) => data)
    .start(Placed, { to: 'open' })
    .on(Paid, { from: 'open', to: 'won' })
    .on(Event, { from: 'open', to: 'won' })
    .on(Loose, { from: 'open', to: 'won' })
    .after(HOUR, { from: 'open', to: 'lost' })
  const store = await testStore({ sagas: [Race] })
  const ids = ['event', 'grouped', 'loose', 'none']
  await trackMessages(store, () =>
    commit(store, (session) => ids.map((id) => session.events.append(id, [Placed()]))),
  )
  await Promise.all([store.pause('default'), store.pause('race feed')])
  await commit(store, (session) => {
    session.events.append('event', [Event()])
    for (const message of [Paid({ order: 'grouped' }), Loose('loose')]) session.send(message)
  })
  await sql(`UPDATE ${store.schema}.em_messages SET due_at = now() WHERE type = 'race.timeout'`)
  await startDaemon(store)
  const states = async () => (await store.session().query(Race).all()).map(({ state }) => state).join()
  await expect.poll(() => queueOf(store, 'race')).toMatchObject({ retrying: 4 })
  await store.resume('race feed')
  await expect.poll(states).toMatch(/^won/)
  // A timeout that is being looked at again does not count as retrying, so the count alone shows nothing.
  await expect.poll(() => queueOf(store, 'race')).toMatchObject({ retrying: 3, ready: 0, running: 0 })
  expect(await states()).toBe('won,open,open,open')
  await trackMessages(store, () => store.resume('default'))
  expect(await states()).toBe('won,won,won,lost')
})

test('a message that comes before a slow start lets it pass, and joins can share a type', async () => {
  const Join = saga('join', { states: ['open', 'sent', 'dropped'], initial: () => ({}) })
    .start(Paid, { to: 'open', run: () => setTimeout(300) })
    .onAll([Packed, Labelled], { from: 'open', to: 'sent' })
    .onAll([Packed, Cancel], { from: 'open', to: 'dropped' })
  const store = await testStore({ sagas: [Join] })
  await trackMessages(store, () => send(store, Cancel({ order: 'o' }), Paid({ order: 'o' })))
  await trackMessages(store, () => send(store, Packed({ order: 'o' })))
  expect(await store.session().load(Join, 'o')).toMatchObject({ state: 'dropped' })
})

test('racing messages lose no update, the racing starts included', async () => {
  const count = (data) => ({ count: data.count + 1 })
  const Tally = saga('tally', { states: ['on'], initial: () => ({ count: 0 }), onError: {} })
    .correlate(Job, ({ data }) => (data < 0 ? null : 'all'))
    .start(Job, { to: 'on', run: count })
    .on(Job, { from: 'on', run: count })
  const store = await testStore({ sagas: [Tally] })
  await send(store, Job(-1), ...range(40).map(Job))
  await startDaemon(openStore({ schema: store.schema, sagas: [Tally] }))
  await advanceTime(store, 0)
  expect(await store.session().query(Tally).all()).toMatchObject([{ id: 'all', data: { count: 40 } }])
  expect(await store.deadLetters.list()).toEqual([])
})

test('the definition renders as a Mermaid diagram', () => {
  expect(order().toMermaid().split('\n  ')).toEqual([
    'stateDiagram-v2',
    'state "open" as s0',
    'state "paid" as s1',
    'state "sent" as s2',
    'state "given #34;up#34;" as s3',
    '[*] --> s0: Placed',
    's0 --> s1: Paid [isEnough]',
    's0 --> s0: Paid',
    's1 --> s2: Packed and Labelled',
    's0 --> s3: Cancel',
    's1 --> s3: Cancel',
    's0 --> s0: after 1 h',
    's0 --> s3: after 1 d',
    's2 --> [*]',
    's3 --> [*]',
  ])
})

test.each([
  ['an unknown state', () => order().on(Job, { from: 'open', to: 'payed' }), /"to".*'paid'/],
  ['a way out of a final state', () => order().on(Job, { from: 'sent' }), /"from"/],
  ['no start', () => saga('s', { states: ['a'], initial: () => ({}) }), /no start/],
  ['a type twice', () => order().onAll([Job, Job], { from: 'open' }), /different types/],
])('a saga with %s is refused', async (_, define, message) => {
  expect(await failureOf(() => openStore({ sagas: [define()] }))).toMatchObject({
    code: 'INVALID_CONFIG',
    message: expect.stringMatching(message),
  })
})
