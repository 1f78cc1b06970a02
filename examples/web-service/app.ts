import { ErmineError, type ErrorCode, type Store } from 'erminedb'
import { Hono } from 'hono'
import { HTTPException } from 'hono/http-exception'
import { streamSSE } from 'hono/streaming'
import { Cart, ItemAdded, Sales } from './erminedb.config.ts'

const STATUSES: Partial<Record<ErrorCode, 400 | 412 | 503>> = {
  VALIDATION_FAILED: 400,
  UNSTORABLE_VALUE: 400,
  LIMIT_EXCEEDED: 400,
  INVALID_QUERY: 400,
  VERSION_CONFLICT: 412,
  TIMEOUT: 503,
  CONNECTION_FAILED: 503,
}

function wholeNumber(name: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined
  if (/^\d{1,15}$/.test(text)) return Number(text)
  throw new HTTPException(400, { message: `${name} must be a whole number.` })
}

export function createApp(store: Store): Hono {
  const app = new Hono()

  // The stream's version is the ETag.
  app.get('/carts/:id', async (c) => {
    const { state, version } = await store.session().events.fetchForWriting(Cart, c.req.param('id'))
    return state ? c.json(state, 200, { etag: `"${version}"` }) : c.notFound()
  })

  // A command. It takes effect only on the version that the client saw, which for a new cart is "0".
  app.post('/carts/:id/items', async (c) => {
    const expected = wholeNumber('If-Match', c.req.header('if-match')?.replace(/^(W\/)?"|"$/g, ''))
    if (expected === undefined) throw new HTTPException(428, { message: 'Send If-Match.' })
    const item = await c.req.json().catch(() => null)
    const session = store.session()
    const cart = await session.events.fetchForWriting(Cart, c.req.param('id'))
    if (cart.version !== expected) throw new HTTPException(412, { message: 'The cart has changed.' })
    if ((cart.state?.items ?? 0) >= 100) throw new HTTPException(409, { message: 'The cart is full.' })
    cart.append(ItemAdded(item))
    const { position } = await session.commit()
    return c.json({ position }, 200, { etag: `"${expected + 1}"` })
  })

  // A query on an async view. With the position of its own write, a client is sure to see that.
  app.get('/sales', async (c) => {
    const { signal } = c.req.raw
    const position = wholeNumber('position', c.req.query('position'))
    if (position) await store.waitForProjections({ position, projections: [Sales], timeout: 5000, signal })
    const bestFirst = store.session().query(Sales).orderBy('sold', 'desc')
    return c.json(await bestFirst.page({ size: 20, after: c.req.query('after'), signal }))
  })

  // Live updates. A browser that connects again sends the last id that it got, and misses nothing.
  app.get('/carts/:id/events', (c) => {
    const after = wholeNumber('Last-Event-ID', c.req.header('last-event-id')) ?? 0
    return streamSSE(c, async (client) => {
      const gone = new AbortController()
      client.onAbort(() => gone.abort())
      try {
        for await (const event of store.tail({ stream: c.req.param('id'), after, signal: gone.signal }))
          await client.writeSSE({
            id: String(event.position),
            event: event.type,
            data: JSON.stringify(event.data),
          })
      } catch (error) {
        if (!gone.signal.aborted) throw error
      }
    })
  })

  app.onError((error, c) => {
    if (error instanceof HTTPException) return error.getResponse()
    const status = error instanceof ErmineError ? STATUSES[error.code] : undefined
    if (status === 400 || status === 412) return c.text(error.message, status)
    console.error(error)
    return c.text('That did not work.', status ?? 500)
  })
  return app
}
