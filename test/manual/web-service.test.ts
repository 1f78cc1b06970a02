import { startDaemon } from 'erminedb'
import { expect, test } from 'vitest'
import { createApp } from '../../examples/web-service/app.ts'
import config from '../../examples/web-service/erminedb.config.ts'
import { testStore } from '../support/database.ts'

test('the web service checks versions, reads its own writes, and resumes live updates', async () => {
  const store = await testStore(config)
  const app = createApp(store)
  const add = (etag, body = '{"sku":"tea","qty":2}') =>
    app.request('/carts/c/items', { method: 'POST', body, headers: etag ? { 'if-match': etag } : {} })
  const statuses = async (calls) => (await Promise.all(calls)).map(({ status }) => status)
  expect(
    await statuses([app.request('/carts/c'), add(), add('"1"'), add('"0"', '{"qty":0}'), add('"0"', '{')]),
  ).toEqual([404, 428, 412, 400, 400])
  expect((await statuses([add('"0"'), add('"0"')])).sort()).toEqual([200, 412])

  const cart = await app.request('/carts/c')
  expect([await cart.json(), cart.headers.get('etag')]).toEqual([{ id: 'c', items: 2 }, '"1"'])
  const updates = (
    await app.request('/carts/c/events', { headers: { 'last-event-id': '1' } })
  ).body.getReader()
  const { position } = await (await add('"1"')).json()
  const sales = app.request(`/sales?position=${position}`)
  await startDaemon(store)
  expect(await (await sales).json()).toEqual({ items: [{ id: 'tea', sold: 4 }], next: null })
  expect(new TextDecoder().decode((await updates.read()).value)).toBe(
    `event: ItemAdded\ndata: {"qty":2,"sku":"tea"}\nid: ${position}\n\n`,
  )
  await updates.cancel()
})
