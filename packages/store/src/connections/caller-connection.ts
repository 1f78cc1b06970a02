import { CompiledQuery } from 'kysely'
import type pg from 'pg'
import { ErmineError } from '../errors/ermine-error.ts'
import { isRecord } from '../options/check-options.ts'
import { cancelling } from './cancel.ts'
import { clientConnection } from './client-connection.ts'
import { type Connection, sendInTurn } from './connection.ts'
import { type ConnectionPool, isPool } from './connection-pool.ts'
import type { Statement } from './statement.ts'

/** A pg client on which you have sent BEGIN. */
export interface PgTransaction {
  query(text: string, values: unknown[]): Promise<{ rows: unknown[] }>
}

/** The transaction object of Kysely's `db.transaction()` or `db.startTransaction()`. */
export interface KyselyTransaction {
  readonly isTransaction: boolean
  withoutPlugins(): { executeQuery(query: never): Promise<{ rows: unknown[] }> }
}

/** A transaction that you opened, and will commit or roll back yourself. */
export type CallerTransaction = PgTransaction | KyselyTransaction

/** `pool` is used only to cancel a statement on a connection that Kysely keeps hidden. */
export function callerConnection(transaction: CallerTransaction, pool: ConnectionPool): Connection {
  if (isRecord(transaction) && !isPool(transaction)) {
    if ('withoutPlugins' in transaction) {
      if (transaction.isTransaction) return kyselyConnection(transaction as KyselyTransaction, pool)
    } else if (typeof transaction.query === 'function') {
      return clientConnection(transaction as unknown as pg.Client)
    }
  }
  throw new ErmineError(
    'INVALID_ARGUMENT',
    'The option "transaction" must be a pg client on which BEGIN was sent, or a Kysely transaction. A pool or a Kysely instance is no transaction.',
  )
}

const checked = new WeakSet<KyselyTransaction>()

/** A driver that encodes parameters by their type, as postgres.js does, would store an object as one JSON text. */
async function checkDriver(send: Connection['send']): Promise<void> {
  const [[row]] = (await send([{ text: 'SELECT jsonb_typeof($1::jsonb) AS kind', values: ['1'] }])) as [
    [{ kind: string }],
  ]
  if (row.kind !== 'number')
    throw new ErmineError(
      'INVALID_ARGUMENT',
      "The driver of this Kysely transaction encodes JSON a second time. Nothing was written. Use Kysely's PostgresDialect, with pg.",
    )
}

function kyselyConnection(transaction: KyselyTransaction, pool: ConnectionPool): Connection {
  // Plugins would rename our columns and parse our text.
  const plain = transaction.withoutPlugins()
  const send = (statements: readonly Statement[]) =>
    sendInTurn(statements, ({ text, values = [] }) =>
      plain.executeQuery(CompiledQuery.raw(text, [...values]) as never),
    )
  return {
    async send(statements, signal) {
      if (!checked.has(transaction)) await checkDriver(send).then(() => checked.add(transaction))
      if (!signal) return send(statements)
      const [[backend]] = (await send([{ text: 'SELECT pg_backend_pid()::text AS pid' }])) as [
        [{ pid: string }],
      ]
      return cancelling(send(statements), signal, async () => {
        await pool.use((other) =>
          other.send([{ text: 'SELECT pg_cancel_backend($1)::text', values: [backend.pid] }]),
        )
      })
    },
  }
}
