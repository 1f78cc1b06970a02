// The names that the manual's samples take for granted. The exports of erminedb are added to these.
import type * as E from 'erminedb'
import type { Hono } from 'hono'
import type { Kysely } from 'kysely'
import type * as vitest from 'vitest'
import type * as zod from 'zod'

type Line = { sku: string; qty: number }
type Is<Shape> = E.DocumentType<{ id: string } & Shape>
type Does = (...given: unknown[]) => Promise<void>

declare global {
  type User = {
    id: string
    name: string
    joined: Date
    email?: string
    age?: number
    bio?: string
    role?: string
    state?: string
    ticket?: string
    teamId?: string
    logins: number
    tags: string[]
    address: { city: string }
    orders: { total: number }[]
  }
  type Registration = { name: string; birthday?: Date; phones: string[] }
  type Tables = {
    'ermine.daily_sales': { tenant_id: string }
    audit: { who: string }
    invoice: { number: number }
  }

  const User: E.DocumentType<User>
  const Order: Is<{ customerId: string; paid: boolean; total: number }>
  const Customer: Is<{ region: string }>
  const Team: Is<object>
  const Article: Is<{ text: string }>
  const Invoice: Is<{ due: Date }>
  const Receipt: Is<{ total?: number; sent?: Date }>
  const AuditEntry: Is<{ kind: string; user: string | null }>

  const ItemAdded: E.EventType<Line>
  const OrderPlaced: E.EventType<{ customer: string; lines: Line[]; total: number; cents: number }>
  const CheckedOut: E.EventType<{ items: number }>
  const RunningLow: E.EventType<{ item: string }>
  const Invoiced: E.EventType<{ number: number }>
  const OrderReceived: E.EventType<{ from: string }>
  const Opened: E.EventType,
    Parked: E.EventType,
    Resumed: E.EventType,
    Abandoned: E.EventType,
    ItemTaken: E.EventType,
    ReceiptSent: E.EventType

  const Cart: E.SingleStreamProjection<{ id: string; items: number }>
  const Account: typeof Cart, Seats: typeof Cart
  const Sales: E.MultiStreamProjection<{ id: string; sold: number }>
  const Daily: ReturnType<typeof E.flatTable<{ day: 'date' }, { sold: 'integer' }>>
  const Mailer: E.Subscription

  const ShipOrder: E.MessageType<{ order: string }>
  const PaymentReceived: E.MessageType<{ order: string; cents: number }>
  const PageViewed: E.MessageType<{ site: string }>
  const CloseTheDay: E.MessageType, ParcelDelivered: E.MessageType
  const OnCloseTheDay: E.Handler, OnParcelDelivered: E.Handler
  const Payment: E.Saga<{ owed: number }, 'awaiting' | 'paid' | 'expired'>
  class RateLimited extends Error {}

  const config: E.Config
  const store: E.Store
  const session: E.Session
  const query: E.Query<User>
  const db: Kysely<Tables>
  const app: Hono
  const signal: AbortSignal
  const user: User, users: User[]
  const order: { customerId: string; paid: boolean; total: number }
  const item: Line, invoice: { number: number }, request: { id: string }, cause: E.RecordedEvent
  const id: string, ip: string, tenant: string, tenants: string[], cursor: string, after: string
  const limit: number, lastSeen: number
  const now: Date, since: Date, startOfYear: Date

  const send: Does, sendReceipt: Does, mail: Does, upload: Does, placeOrder: Does
  const cache: { drop: Does }
  const pino: Record<'info' | 'warn' | 'error', (fields: object, message: string) => void>
  function allowed(state: unknown): boolean
  function isQuotaError(error: unknown): boolean
  function roleOf(request: Request): Promise<string>
  function checkOut(cart: { items: number } | null): E.NewEvent[]

  const z: typeof zod.z
  const test: typeof vitest.test,
    expect: typeof vitest.expect,
    afterAll: typeof vitest.afterAll,
    beforeEach: typeof vitest.beforeEach
}
