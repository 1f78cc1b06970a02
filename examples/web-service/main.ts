// Serves the app on an embedded PostgreSQL, until Ctrl-C.
import { serve } from '@hono/node-server'
import { createStore, startDaemon } from 'erminedb'
import { startPostgres } from 'erminedb/testing'
import { createApp } from './app.ts'
import config from './erminedb.config.ts'

const postgres = await startPostgres()
const store = createStore({ ...config, connection: postgres.url })
await startDaemon(store)
serve(
  { fetch: createApp(store).fetch, hostname: '127.0.0.1', port: Number(process.env.PORT ?? 3000) },
  ({ port }) => console.log(`Listening on http://127.0.0.1:${port}`),
)
