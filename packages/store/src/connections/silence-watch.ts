/**
 * Tells a dead socket from a slow statement. TCP cannot: a proxy may keep it alive, and unanswered data is sent again for
 * a quarter of an hour.
 *
 * - A request that has moved no byte between two looks is suspect. The server is then asked, on a new connection, whether
 *   it is working on that request. While it is, the request may take as long as it likes.
 * - If it is not, or cannot be reached, twice in a row, the socket is destroyed, and the call fails as for any lost connection.
 * - A server that is there but does not say, as a full one or a busy pooler, gets the benefit of the doubt for a while.
 * - What it is working on may be a wait for a stalled transaction, and such waits can fill the pool. So those are ended here too.
 * - Behind a pooler a backend cannot be known by its process id, so one that has been running the same text counts.
 */
import pg from 'pg'
import { isServerError } from '../errors/translate-failure.ts'
import { clientConnection } from './client-connection.ts'
import { OWN_ROLE, type StalledTransactions } from './stalled-transactions.ts'
import type { Statement } from './statement.ts'

export interface Request {
  readonly statements: readonly Pick<Statement, 'text'>[]
}

export interface Watched {
  /** What it is waiting for, if anything. */
  readonly request: Request | undefined
  /** Grows with each write that has gone out in full, and each byte that is received. */
  readonly traffic: number
  readonly processId: number | undefined
  giveUp(cause: Error): void
}

interface Sighting {
  readonly request: Request | undefined
  readonly traffic: number
  strikes: number
}

const STRIKES = 2

/** What a question without an answer counts for. The dead connections may be the very ones that fill the server. */
const UNANSWERED = 1 / 8
const LEAST_TIME_TO_ASK = 1500

/** The least that the server shows of a statement. */
const SHOWN_LENGTH = 100

// A backend that waits for its client is as dead as the socket. It may hold locks, and no timeout of the server's ends it.
const ASK = `
  WITH ours AS (
    SELECT *, wait_event_type IS DISTINCT FROM 'Client' AS is_busy FROM pg_stat_activity
    WHERE datname = current_database() AND usename = session_user AND backend_type = 'client backend' AND pid <> pg_backend_pid()
  )
  SELECT (
    SELECT count(*) FROM ours
    WHERE is_busy AND (pid = $1::bigint OR ($1::bigint NOT IN (SELECT pid FROM ours) AND (state = 'disabled' OR (
      least(xact_start, query_start) < now() - $3 * interval '1 millisecond'
      AND EXISTS (SELECT FROM json_array_elements_text($2) text WHERE starts_with(query, text))))))
  )::text AS working, (
    SELECT count(pg_terminate_backend(pid)) FROM ours
    WHERE $4 AND pid = $1::bigint AND NOT is_busy AND xact_start < now() - $3 * interval '1 millisecond'
  )::text AS ended`

export class SilenceWatch {
  readonly #settings: () => pg.ClientConfig
  readonly #interval: number
  readonly #stalled: StalledTransactions
  readonly #lent = new Map<Watched, Sighting | undefined>()
  #timer: NodeJS.Timeout | undefined

  /** A dead socket is given up after one to three times `timeout`, or about nine if the server does not say. */
  constructor(settings: () => pg.ClientConfig, timeout: number, stalled: StalledTransactions) {
    this.#stalled = stalled
    this.#settings = settings
    this.#interval = Math.ceil(timeout / 2)
  }

  add(connection: Watched): void {
    this.#lent.set(connection, undefined)
    this.#timer ??= this.#later()
  }

  delete(connection: Watched): void {
    this.#lent.delete(connection)
  }

  #later(): NodeJS.Timeout {
    return setTimeout(() => void this.#look(), this.#interval).unref()
  }

  async #look(): Promise<void> {
    const suspects: [Watched, Sighting][] = []
    for (const [connection, last] of this.#lent) {
      if (last && isUnchanged(connection, last)) suspects.push([connection, last])
      else
        this.#lent.set(connection, { request: connection.request, traffic: connection.traffic, strikes: 0 })
    }
    if (suspects.length > 0) {
      const working = await this.#ask(suspects)
      for (const [index, [connection, last]] of suspects.entries()) {
        last.strikes = working?.[index] ? 0 : last.strikes + (working ? 1 : UNANSWERED)
        if (last.strikes >= STRIKES && isUnchanged(connection, last))
          connection.giveUp(
            new Error(
              'the server was silent for longer than timeouts.silence, and does not show that it is working on the request',
            ),
          )
      }
    }
    this.#timer = this.#lent.size > 0 ? this.#later() : undefined
  }

  /** It never rejects. Undefined where the server is there but does not say. */
  async #ask(suspects: readonly [Watched, Sighting][]): Promise<boolean[] | undefined> {
    const statements = suspects.map(([{ processId = 0 }, { request, strikes }]) => {
      const texts = request?.statements.map(({ text }) =>
        Array.from(text.slice(0, SHOWN_LENGTH)).slice(0, -1).join(''),
      )
      const values = [
        processId,
        JSON.stringify([...new Set(texts)]),
        this.#interval / 2,
        strikes + 1 >= STRIKES,
      ]
      return { text: ASK, values: values.map(String) }
    })
    let client: pg.Client | undefined
    let isThere = false
    const hangUp = () => client?.connection.stream.destroy()
    const timer = setTimeout(hangUp, Math.max(this.#interval, LEAST_TIME_TO_ASK))
    try {
      client = new pg.Client(this.#settings()).on('error', () => {})
      await client.connect()
      isThere = true
      const { send } = clientConnection(client)
      const [, ...results] = await send([OWN_ROLE, ...statements])
      const working = (results as [{ working: string }][]).map(([{ working }]) => working !== '0')
      if (working.includes(true)) await this.#stalled.look(send)
      await client.end()
      return working
    } catch (error) {
      isThere ||= isServerError(error) && !/^(08|57P)/.test(error.code)
      return isThere ? undefined : suspects.map(() => false)
    } finally {
      clearTimeout(timer)
      hangUp()
    }
  }
}

const isUnchanged = ({ request, traffic }: Watched, last: Sighting) =>
  request !== undefined && request === last.request && traffic === last.traffic
