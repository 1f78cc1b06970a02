import type { ConnectionPool } from '../connections/connection-pool.ts'
import type { Statement } from '../connections/statement.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { abortError, throwIfAborted } from '../time/abort.ts'
import { storeClosed } from '../time/activity.ts'
import { type Cursor, type CursorOptions, cursorStatements, DEFAULT_CURSOR_IDLE_TIME } from './cursor.ts'
import type { Transaction } from './transaction.ts'

/** Runs work in a read-only transaction that may sit idle for this long. */
type Snapshot = (work: (transaction: Transaction) => Promise<void>, idleTimeout: number) => Promise<void>

/** The server's own timeout is only for a frozen process, so it is set a little later than ours. */
const SERVER_MARGIN = 5000

/**
 * A cursor in a transaction of its own. A reader can walk away without closing it, so it also gives its
 * connection back when it has been idle too long, when its signal fires, and when the pool closes.
 */
export function openPoolCursor<Row>(
  pool: ConnectionPool,
  snapshot: Snapshot,
  query: Statement<Row>,
  { signal, idleTimeout = DEFAULT_CURSOR_IDLE_TIME }: CursorOptions,
): Promise<Cursor<Row>> {
  const statements = cursorStatements(query)
  return new Promise((opened, failed) => {
    const done = snapshot(
      async (transaction) => {
        await transaction.query(statements.declare)
        let fetching: Promise<unknown> | undefined
        let timer: NodeJS.Timeout | undefined
        let ending: ErmineError | undefined
        let release = () => {}
        const released = new Promise<void>((resolve) => {
          release = resolve
        })
        const end = (reason: ErmineError) => {
          ending ??= reason
          release()
        }
        const onAbort = () => end(abortError(signal as AbortSignal))
        const waitForFetch = () => {
          const message = `The stream was not read for ${idleTimeout} ms, and gave up its connection. Read faster, or raise idleTimeout.`
          if (!ending) timer = setTimeout(() => end(new ErmineError('TIMEOUT', message)), idleTimeout).unref()
        }
        throwIfAborted(signal)
        signal?.addEventListener('abort', onAbort)
        const forget = pool.whenClosing(() => end(storeClosed()))
        waitForFetch()

        opened({
          async fetch(count) {
            if (ending) throw ending
            clearTimeout(timer)
            const rows = transaction.query(statements.fetch(count)).finally(waitForFetch)
            fetching = rows.catch(() => {})
            return rows
          },
          async close() {
            end(storeClosed())
            await done
          },
        })
        await released
        await fetching
        clearTimeout(timer)
        signal?.removeEventListener('abort', onAbort)
        forget()
      },
      Math.min(idleTimeout + SERVER_MARGIN, 2 ** 31 - 1),
    ).catch(failed)
  })
}
