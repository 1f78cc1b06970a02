// Prepared statements on pg, over the smallest tables that do the work. It has no tenants, no unique event ids
// and no safe position, so a reader of its log could skip an event.
import { randomUUID } from 'node:crypto'
import { pipeline } from 'node:stream/promises'
import pg from 'pg'
import { from as copyFrom } from 'pg-copy-streams'
import { addItem, inChunks, newCart, POOL_SIZE, tally } from '../data.mjs'

const PAGE = 1000

const TABLES = `
  CREATE TABLE streams (id text PRIMARY KEY, version bigint NOT NULL);
  CREATE TABLE events (
    position bigserial UNIQUE, stream text, version bigint, id uuid NOT NULL, type text NOT NULL,
    data jsonb NOT NULL, timestamp timestamptz NOT NULL DEFAULT now(), PRIMARY KEY (stream, version));
  CREATE TABLE users (id text PRIMARY KEY, data jsonb NOT NULL);
  CREATE TABLE carts (id text PRIMARY KEY, data jsonb NOT NULL) WITH (fillfactor = 60);
  CREATE TABLE checkpoint AS SELECT 0::bigint AS position`

const appendAfter = (advance, returning = 'position') => `
  WITH stream AS (${advance} RETURNING version)
  INSERT INTO events (stream, version, id, type, data) SELECT $1, version, $2, $3, $4 FROM stream
  RETURNING ${returning}`

const ADVANCE =
  'INSERT INTO streams VALUES ($1, 1) ON CONFLICT (id) DO UPDATE SET version = streams.version + 1'

const STATEMENTS = {
  start: appendAfter('INSERT INTO streams VALUES ($1, 1)'),
  append: appendAfter(ADVANCE),
  appendAt: appendAfter('UPDATE streams SET version = version + 1 WHERE id = $1 AND version = $5'),
  readStream: 'SELECT version, type, data FROM events WHERE stream = $1 ORDER BY version',
  readLog: `SELECT position, stream, type, data FROM events WHERE position > $1 ORDER BY position LIMIT ${PAGE}`,
  storeUser: 'INSERT INTO users VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET data = excluded.data',
  loadUser: 'SELECT data FROM users WHERE id = $1',
  loadCart: 'SELECT data FROM carts WHERE id = $1',
  storeCart: 'INSERT INTO carts VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET data = excluded.data',
  loadCarts:
    'SELECT data FROM unnest($1::text[]) w (id), LATERAL (SELECT data FROM carts WHERE id = w.id LIMIT 1) c',
  storeCarts: `
    WITH moved AS (UPDATE checkpoint SET position = $2)
    INSERT INTO carts SELECT cart->>'id', cart FROM jsonb_array_elements($1) cart
    ON CONFLICT (id) DO UPDATE SET data = excluded.data`,
  notify: "SELECT pg_notify('appended', '')",
  begin: 'BEGIN',
  commit: 'COMMIT',
}

const COPY_START = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1')

/** The binary forms that COPY takes. A jsonb value is a text that begins with its format's version. */
const bigint = (value) => Buffer.from(value.toString(16).padStart(16, '0'), 'hex')
const uuid = (value) => Buffer.from(value.replaceAll('-', ''), 'hex')
const jsonb = (value) => `\x01${JSON.stringify(value)}`

/** Rows of texts and bytes, in COPY's binary format. */
function binaryRows(rows) {
  let size = 0
  for (const row of rows) for (const field of row) size += 6 + field.length * 3
  const bytes = Buffer.allocUnsafe(size)
  let end = 0
  for (const row of rows) {
    end = bytes.writeInt16BE(row.length, end)
    for (const field of row) {
      const length = typeof field === 'string' ? bytes.write(field, end + 4) : field.copy(bytes, end + 4)
      end = bytes.writeInt32BE(length, end) + length
    }
  }
  return bytes.subarray(0, end)
}

const run = async (on, name, ...values) => (await on.query({ name, text: STATEMENTS[name], values })).rows

export async function open(url, { lifecycle = 'live', onEvent } = {}) {
  // A pipelined client sends a transaction's statements together, and cannot COPY.
  const settings = { connectionString: url, max: POOL_SIZE, pipeline: lifecycle === 'inline' }
  const pool = new pg.Pool(settings).on('error', () => {})
  await pool.query(TABLES)
  const numberOf = async (text) => Number((await pool.query({ text, rowMode: 'array' })).rows[0][0])
  const fields = ({ type, data }) => [randomUUID(), type, JSON.stringify(data)]
  let listener

  async function withClient(work) {
    const client = await pool.connect()
    try {
      return await work(client)
    } finally {
      client.release()
    }
  }

  const copy = (table, items, toRow) =>
    withClient((client) =>
      pipeline(
        function* () {
          yield COPY_START
          for (const chunk of inChunks(items, 200)) yield binaryRows(chunk.map(toRow))
        },
        client.query(copyFrom(`COPY ${table} FROM STDIN (FORMAT binary)`)),
      ),
    )

  const appendInline = (stream, event) =>
    withClient(async (client) => {
      const [, , [row]] = await Promise.all([
        run(client, 'begin'),
        run(client, 'append', stream, ...fields(event)),
        run(client, 'loadCart', stream),
      ])
      const cart = addItem(row?.data ?? newCart(stream), event)
      await Promise.all([run(client, 'storeCart', stream, JSON.stringify(cart)), run(client, 'commit')])
    })

  return {
    async append(stream, event, expected) {
      if (lifecycle === 'inline') return appendInline(stream, event)
      await run(pool, expected === 0 ? 'start' : 'append', stream, ...fields(event))
      if (listener) await run(pool, 'notify')
    },
    async command(stream, decide) {
      const events = await run(pool, 'readStream', stream)
      const event = decide(events.reduce(addItem, newCart(stream)))
      const appended = await run(pool, 'appendAt', stream, ...fields(event), events.at(-1).version)
      if (appended.length === 0) throw new Error(`Stream ${stream} has changed`)
    },
    async bulkAppend(events) {
      const versions = new Map()
      await copy('events (stream, version, id, type, data)', events, (event) => {
        versions.set(event.stream, (versions.get(event.stream) ?? 0) + 1)
        return [
          event.stream,
          bigint(versions.get(event.stream)),
          uuid(randomUUID()),
          event.type,
          jsonb(event.data),
        ]
      })
      await copy('streams', versions, ([id, version]) => [id, bigint(version)])
    },
    storeDocument: (document) => run(pool, 'storeUser', document.id, JSON.stringify(document)),
    load: async (id) => (await run(pool, 'loadUser', id))[0].data,
    bulkInsert: (documents) => copy('users', documents, (each) => [each.id, jsonb(each)]),
    async catchUp() {
      for (let events = await run(pool, 'readLog', 0); events.length > 0; ) {
        const stored = await run(pool, 'loadCarts', [...new Set(events.map(({ stream }) => stream))])
        const carts = new Map(stored.map(({ data }) => [data.id, data]))
        for (const event of events)
          carts.set(event.stream, addItem(carts.get(event.stream) ?? newCart(event.stream), event))
        const { position } = events.at(-1)
        await run(pool, 'storeCarts', JSON.stringify([...carts.values()]), position)
        events = await run(pool, 'readLog', position)
      }
    },
    async subscribe() {
      let position = 0
      listener = new pg.Client(url)
      listener.on('notification', async () => {
        for (const event of await run(listener, 'readLog', position)) {
          position = event.position
          onEvent(event)
        }
      })
      await listener.connect()
      await listener.query('LISTEN appended')
    },
    countEvents: () => numberOf('SELECT count(*) FROM events'),
    countDocuments: () => numberOf('SELECT count(*) FROM users'),
    tallyCarts: async () => (await pool.query(tally('carts'))).rows,
    async close() {
      await listener?.end()
      await pool.end()
    },
  }
}
