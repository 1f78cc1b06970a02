import type { Socket } from 'node:net'
import { setImmediate } from 'node:timers/promises'
import type pg from 'pg'
import { from as copyFrom } from 'pg-copy-streams'
import { endsConnection, isServerError, READ_ONLY } from '../errors/translate-failure.ts'
import { untilAborted } from '../time/abort.ts'
import { requestCancel } from './cancel.ts'
import { clientConnection } from './client-connection.ts'
import { type Connection, SendFailure } from './connection.ts'
import { COPY_END, COPY_START } from './copy-format.ts'
import type { Request, Watched } from './silence-watch.ts'
import type { Statement } from './statement.ts'

/** How long the server has to answer a cancel request before the connection is given up. */
const CANCEL_GRACE = 2000

/** A COPY is ended and begun again this often, so that a slow source can be told from a frozen process. */
export const COPY_RENEWAL = 1000

/** It is also renewed after this many bytes, because the server holds 1,000 binary rows at a time, whatever their size. */
const COPY_BYTES = 8 * 1024 * 1024

/** A client on loan from a pool. It goes back only when its state is known; otherwise it is destroyed. */
export class PooledConnection implements Connection, Watched {
  request: Request | undefined
  readonly #client: pg.PoolClient
  readonly #inner: Connection
  #broken: { cause: unknown } | undefined
  // Without a listener, an error between two statements would end the process.
  readonly #onError = (cause: unknown) => this.discard(cause)

  constructor(client: pg.PoolClient, prepares: boolean) {
    this.#client = client
    this.#inner = clientConnection(client as unknown as pg.Client, prepares)
    client.on('error', this.#onError)
  }

  get traffic(): number {
    const { bytesRead = 0, bytesWritten = 0, writableLength = 0 } = (this.#socket() ?? {}) as Partial<Socket>
    return bytesRead + bytesWritten - writableLength
  }

  get processId(): number | undefined {
    return (this.#client as { processID?: number }).processID
  }

  giveUp(cause: Error): void {
    this.#socket()?.destroy(cause)
  }

  async send(statements: readonly Statement[], signal?: AbortSignal): Promise<unknown[][]> {
    if (this.#broken) throw new SendFailure(this.#broken.cause, 0, 0)
    let timer: NodeJS.Timeout | undefined
    const giveUpSoon = () => {
      timer = setTimeout(() => this.#socket()?.destroy(), CANCEL_GRACE)
    }
    signal?.addEventListener('abort', giveUpSoon, { once: true })
    this.request = { statements }
    try {
      return await this.#inner.send(statements, signal)
    } catch (failure) {
      const { cause } = failure as SendFailure
      // After a failover the old primary may be back as a replica, and only a new connection finds the new one.
      if (endsConnection(cause) || (isServerError(cause) && cause.code === READ_ONLY)) this.discard(cause)
      throw failure
    } finally {
      this.request = undefined
      signal?.removeEventListener('abort', giveUpSoon)
      clearTimeout(timer)
    }
  }

  async copy(text: string, chunks: AsyncIterable<Buffer>, signal?: AbortSignal): Promise<void> {
    const refusal = new AbortController()
    const stop = signal ? AbortSignal.any([signal, refusal.signal]) : refusal.signal
    const source = chunks[Symbol.asyncIterator]()
    const answer = async (ask: (done: (result?: unknown) => void) => void) => {
      this.request = { statements: [{ text }] }
      await untilAborted(new Promise(ask), stop).finally(() => (this.request = undefined))
    }
    let [next, timer]: [Promise<IteratorResult<Buffer>> | undefined, NodeJS.Timeout | undefined] = [
      undefined,
      undefined,
    ]
    try {
      for (let isDone = false; !isDone; ) {
        const stream = this.#client.query(copyFrom(text))
        stream.on('error', (cause) => refusal.abort(new SendFailure(cause, 0, 1)))
        stream.write(COPY_START)
        const renewal = new Promise<undefined>(
          (due) => (timer = setTimeout(() => due(undefined), COPY_RENEWAL)),
        )
        for (let sent = 0; sent < COPY_BYTES; ) {
          next ??= source.next()
          next.catch(() => {})
          const chunk = await untilAborted(Promise.race([renewal, next]), stop)
          // A source that never waits, into a socket that never fills, would starve the event loop.
          await setImmediate()
          isDone = chunk?.done === true
          if (!chunk || isDone) break
          next = undefined
          sent += chunk.value.length
          await answer((written) => stream.write(chunk.value, written))
        }
        clearTimeout(timer)
        await answer((ended) => stream.end(COPY_END, ended))
      }
    } catch (error) {
      const failure = refusal.signal.aborted ? refusal.signal.reason : error
      source.return?.().catch(() => {})
      // Closing the socket rolls back from any state of the copy, but a wait for a lock would not notice.
      this.discard(error)
      if (failure === error) await requestCancel(this.#client as unknown as pg.Client)
      throw failure
    } finally {
      clearTimeout(timer)
    }
  }

  /** Marks the connection as unfit for another use. */
  discard(cause: unknown): void {
    this.#broken ??= { cause }
  }

  release(): void {
    // A destroyed client keeps the listener, because its socket may still report an error.
    if (!this.#broken) this.#client.off('error', this.#onError)
    this.#client.release(this.#broken !== undefined)
  }

  #socket() {
    return (this.#client as unknown as Partial<pg.Client>).connection?.stream
  }
}
