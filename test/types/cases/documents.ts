import { createStore, type DocumentType, defineDocument, ErmineError } from 'erminedb'
import type { Transaction } from 'kysely'
import pg from 'pg'
import { expectTypeOf } from 'vitest'
import { z } from 'zod'

type User = {
  id: string
  name: string
  role: 'admin' | 'guest'
  age?: number
  joined: Date
  address?: { city: string }
  orders: { total: number }[]
  labels: Record<string, string>
  'a.b': number
  boss?: User
}
const User = defineDocument<User>('user')
declare const user: User

const Parsed = defineDocument('parsed', { validate: z.object({ id: z.string(), n: z.number() }) })
const store = createStore({ connection: new pg.Pool(), documents: [User, Parsed] })
const session = store.session()

expectTypeOf(await session.load(User, 'a')).toEqualTypeOf<User | null>()
expectTypeOf(await session.loadMany(Parsed, [])).toEqualTypeOf<{ id: string; n: number }[]>()
expectTypeOf(session.store(Parsed, { n: 1 })).toEqualTypeOf<string>()
session.update(User, user, { expectedRevision: 'any' })
// @ts-expect-error a field is missing
session.store(User, { name: 'Ada' })
// @ts-expect-error an update needs the id
session.update(Parsed, { n: 1 })
// @ts-expect-error ids are text
defineDocument<{ id: number }>('numbered')

export const save = <T extends { id: string }>(type: DocumentType<T>, document: T) =>
  session.store(type, document)
const Open = defineDocument<{ id: string; name: string; [key: string]: unknown }>('open')
// @ts-expect-error an index signature hides no field
session.store(Open, { name: 5 })
session.store(defineDocument<{ name: string }>('without id'), { name: 'Ada' })
session.store(defineDocument('untyped', { validate: { type: 'object' } }), { anything: 1 })

const users = session.query(User)
expectTypeOf(await users.where('age', '>=', 18).orderBy('address.city', 'desc').limit(1).all()).toEqualTypeOf<
  User[]
>()
users.where('joined', '<', new Date()).where('orders.0.total', 'in', [1]).where('labels.any', '=', null)
users.where(['a.b'], '=', 1).where('boss.boss.boss.boss.boss.boss.boss.boss.boss.name', '!=', 'Ada')
users.where((f) => f.or([f('role', '=', 'admin'), f.not(f('address.city', '>', 'M'))]))
// @ts-expect-error no such path
users.where('address.town', '=', 'Oslo')
// @ts-expect-error no path leads into text
users.orderBy('name.length')
// @ts-expect-error no such key
users.orderBy(['address', 'town'])
// @ts-expect-error the operand's type is wrong
users.where('age', '>', '18')
// @ts-expect-error no such role
users.where((f) => f('role', '=', 'root'))
// @ts-expect-error undefined is no operand
users.where('age', '=', undefined)
// @ts-expect-error objects have no order
users.where('address', '>', { city: 'a' })
// @ts-expect-error no such operator
users.where('name', 'like', 'a')

declare const trx: Transaction<{ person: { id: number } }>
store.session({ transaction: trx })
store.session({ transaction: new pg.Client() })
store.session({ transaction: await new pg.Pool().connect() })

declare const error: unknown
if (error instanceof ErmineError && error.code === 'VERSION_CONFLICT')
  expectTypeOf(error.actual).toEqualTypeOf<number | undefined>()
