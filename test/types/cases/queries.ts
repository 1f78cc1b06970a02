import { compileQuery, createStore, defineDocument, type QueryParameters } from 'erminedb'
import { sql } from 'kysely'
import { expectTypeOf } from 'vitest'
import { z } from 'zod'

type User = {
  id: string
  name: string
  age?: number
  joined: Date
  address?: { city: string }
  tags: string[]
  orders: { total: number; lines: { sku: string }[] }[]
  'a.b': number
  boss?: User
}
const User = defineDocument<User>('user', {
  indexes: [
    { on: ['name'], unique: true, ignoreCase: true },
    {
      on: ['address.city', { path: '$updated', direction: 'desc' }, 'boss.boss.name'],
      where: (f) => f('age', '>', 1),
    },
    { on: ['tags'], using: 'gin' },
    { on: [{ path: 'name', weight: 'A' }], using: 'fullText', language: 'simple' },
  ],
  references: [{ on: 'boss.id', to: 'user' }],
})
// @ts-expect-error no such path
defineDocument<User>('user', { indexes: [{ on: ['address.town'] }] })
// @ts-expect-error only a sorted index can be unique
defineDocument<User>('user', { indexes: [{ on: ['tags'], using: 'gin', unique: true }] })
// @ts-expect-error the paths follow the type that the schema supplies
defineDocument('parsed', { validate: z.object({ id: z.string() }), indexes: [{ on: ['other'] }] })

type Order = { id: string; userId: string; watchers: string[]; total: number }
const Order = defineDocument<Order>('order', {
  references: [{ on: 'userId', to: User }],
  upcasters: [(old: { user: string }) => ({ userId: old.user, watchers: [], total: 0 })],
})
// @ts-expect-error the last upcaster gives the current type
defineDocument<Order>('order', { upcasters: [(old: { user: string }) => old] })

const store = createStore({
  documents: [User, Order],
  hooks: {
    afterCommit: (changes) =>
      expectTypeOf(changes.documentsOf(Order)[0]?.document).toEqualTypeOf<Order | undefined>(),
  },
  seed: (session) => session.store(Order, { userId: 'a', watchers: [], total: 1 }),
})
const session = store.session({ tracking: 'changes' })
const users = session.query(User)

users
  .where('name', 'startsWith', 'a', { ignoreCase: true })
  .where('tags', 'contains', 'a')
  .where('orders.$length', '>', 1)
users.where('$created', '>', new Date()).where('age', 'exists', true).orderBy('$revision')
users.where((f) => f.some('orders', (order) => order.every('lines', (line) => line('sku', '=', 'a'))))
users.where((f) => f.some('tags', (tag) => tag('$', 'endsWith', 'a')))
declare const column: 'name' | 'age' | '$updated'
users.orderBy(column)
// @ts-expect-error a number has no start
users.where('age', 'startsWith', '1')
// @ts-expect-error the array holds text
users.where('tags', 'contains', 1)
// @ts-expect-error it is no array
users.where((f) => f.some('name', (each) => each('$', '=', 'a')))
// @ts-expect-error an order has no name
users.where((f) => f.some('orders', (order) => order('name', '=', 'a')))
// @ts-expect-error an element has no metadata
users.where((f) => f.some('orders', (order) => order('$revision', '=', 1)))
// @ts-expect-error a time is a Date
users.where('$updated', '>', '2026')
// @ts-expect-error one of these is no path
users.orderBy(column as 'name' | 'nope')

expectTypeOf(await users.select('id', 'address.city').all()).toEqualTypeOf<
  { id: string; 'address.city': string | undefined }[]
>()
expectTypeOf(
  await users
    .search('a')
    .select({ user: '$', rank: '$rank', odd: ['a.b'] })
    .first(),
).toEqualTypeOf<{ user: User; rank: number; odd: number } | null>()
// @ts-expect-error no such path
users.select('id', 'nope')
// @ts-expect-error no such path
users.select({ city: 'address.town' })

expectTypeOf(await users.distinct('address.city')).toEqualTypeOf<(string | null)[]>()
expectTypeOf(await users.select('age').distinct().all()).toEqualTypeOf<{ age: number | null }[]>()
expectTypeOf(await users.max('joined')).toEqualTypeOf<Date | null>()
// @ts-expect-error text has no sum
await users.sum('name')
const cities = users.groupBy({ city: 'address.city' }, (g) => ({ users: g.count(), last: g.max('joined') }))
expectTypeOf(await cities.where('users', '>', 1).all()).toEqualTypeOf<
  { city: string | null; users: number; last: Date | null }[]
>()
expectTypeOf(await users.groupBy('name').all()).toEqualTypeOf<{ name: string }[]>()
// @ts-expect-error a group has only its own fields
cities.orderBy('name')

const orders = session
  .query(Order)
  .include('user', User, { from: 'userId' })
  .include('watchers', User, { from: 'watchers' })
expectTypeOf(await orders.all()).toEqualTypeOf<{ document: Order; user: User | null; watchers: User[] }[]>()
expectTypeOf(await users.select('name').include('orders', Order, { by: 'userId' }).all()).toEqualTypeOf<
  { name: string; orders: Order[] }[]
>()
// @ts-expect-error a number is no id
orders.include('other', User, { from: 'total' })

expectTypeOf((await users.page({ size: 1, number: 1 })).total).toEqualTypeOf<number>()
expectTypeOf((await users.page({ size: 1, after: null })).next).toEqualTypeOf<string | null>()
for await (const user of users.stream()) expectTypeOf(user).toEqualTypeOf<User>()

type Cat = { id: string; kind: 'cat'; lives: number }
type Dog = { id: string; kind: 'dog'; breed: string }
type Fish = { id: string; kind: 'fish' }
const Pet = defineDocument<Cat | Dog | Fish>('pet', { indexes: [{ on: ['breed'] }] })
const pets = session.query(Pet)
session.store(Pet, { kind: 'dog', breed: 'pug' })
expectTypeOf(await pets.where('kind', '=', 'cat').where('lives', '>', 1).all()).toEqualTypeOf<Cat[]>()
expectTypeOf(await pets.where('kind', 'in', ['cat', 'dog']).all()).toEqualTypeOf<(Cat | Dog)[]>()
expectTypeOf(await pets.where('kind', '!=', 'cat').all()).toEqualTypeOf<(Dog | Fish)[]>()
expectTypeOf(await pets.where('kind', 'not in', ['cat', 'dog']).all()).toEqualTypeOf<Fish[]>()
expectTypeOf(await pets.where('kind', '!=', 'cat' as 'cat' | 'dog').all()).toEqualTypeOf<
  (Cat | Dog | Fish)[]
>()
expectTypeOf(
  await pets
    .where('kind', '=', 'CAT' as 'cat', { ignoreCase: true })
    .where('id', '=', 'a')
    .all(),
).toEqualTypeOf<Cat[]>()
// @ts-expect-error a cat has no breed
pets.where('kind', '=', 'cat').where('breed', '=', 'pug')
// @ts-expect-error a dog has a breed
session.store(Pet, { kind: 'dog' })

const inCity = compileQuery(User, (all, p: QueryParameters<{ city: string; take: number }>) =>
  all.where('address.city', '=', p.city).limit(p.take).select('name'),
)
expectTypeOf(await session.query(inCity, { city: 'Oslo', take: 1 }).all()).toEqualTypeOf<{ name: string }[]>()
expectTypeOf(
  await session.query(compileQuery(User, (all) => all.limit(1))).first(),
).toEqualTypeOf<User | null>()
// @ts-expect-error an argument is missing
session.query(inCity, { city: 'Oslo' })
// @ts-expect-error the arguments are missing
session.query(inCity)
// @ts-expect-error the parameter's type does not fit the path
compileQuery(User, (all, p: QueryParameters<{ city: string }>) => all.where('age', '=', p.city))

expectTypeOf(
  await session.batch((s) => [
    s.load(User, 'a'),
    s.query(Order).count(),
    s.events.read('a').then((all) => all.length),
  ]),
).toEqualTypeOf<[User | null, number, number]>()
expectTypeOf(await session.batch(() => ({ user: session.load(User, 'a') }))).toEqualTypeOf<{
  user: User | null
}>()

session.patch(User, 'a', (p) =>
  p
    .set('address.city', 'Oslo')
    .increment('age')
    .append('tags', 'a', 'b')
    .rename('old', 'name')
    .unset('orders.0')
    .set(['a.b'], 1),
)
session.patch(User, 'a', [{ op: 'move', from: '/a', path: '/b' }])
session.patchWhere(
  User,
  (f) => f('age', '<', 1),
  (p) => p.insert('tags', 0, 'a').remove('tags', 'b'),
)
// @ts-expect-error the value's type is wrong
session.patch(User, 'a', (p) => p.set('joined', '2026'))
// @ts-expect-error text cannot be incremented
session.patch(User, 'a', (p) => p.increment('name'))
// @ts-expect-error the id cannot change
session.patch(User, 'a', (p) => p.set('id', 'b'))
// @ts-expect-error the array holds text
session.patch(User, 'a', (p) => p.append('tags', 1))
// @ts-expect-error a move needs its source
session.patch(User, 'a', [{ op: 'move', path: '/b' }])
// @ts-expect-error a field is missing
await store.bulkInsert(Order, [{ userId: 'a' }])

const db = session.kysely<{ audit: { who: string } }>()
expectTypeOf(await db.selectFrom('audit').selectAll().execute()).toEqualTypeOf<{ who: string }[]>()
session.queue(db.insertInto('audit').values({ who: 'a' }))
session.queue(sql`DELETE FROM audit`)

type Wide = { id: string } & {
  [Key in `link${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9}${0 | 1 | 2 | 3 | 4}`]?: Wide
}
const Wide = defineDocument<Wide>('wide', { indexes: [{ on: ['link00.link11.id'] }] })
session.query(Wide).where('link00.link11.link22.link33.link44.link50.id', '=', 'a')

const Point = defineDocument<{ id: string; at: [number, string]; note?: string }>('point')
session.patch(Point, 'a', (p) => p.set('at.1', 'a').unset('note'))
// @ts-expect-error a tuple's places have their own types
session.patch(Point, 'a', (p) => p.set('at.0', 'a'))
// @ts-expect-error the key is required
session.patch(Point, 'a', (p) => p.unset('at'))
