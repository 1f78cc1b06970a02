import { type Database, pause } from '@ermine/store'

/** The channel on which daemons hear of new events. The payload is the schema's name. */
export const WAKE_CHANNEL = 'ermine'

const QUIET_TIME = 10

/**
 * Wakes daemons after a commit. NOTIFY inside the commit would make all commits take turns, so it is sent
 * afterwards, off the caller's path, and once for however many commits came meanwhile. A lost one only
 * leaves the daemon to its next poll.
 */
export class Notifier {
  readonly #due = new Set<Database>()
  readonly #sending = new Map<Database, Promise<void>>()

  notify(database: Database): void {
    this.#due.add(database)
    if (!this.#sending.has(database)) this.#sending.set(database, this.#send(database))
  }

  /** Waits for the notifications that are still due. */
  async drain(): Promise<void> {
    await Promise.all(this.#sending.values())
  }

  async #send(database: Database): Promise<void> {
    while (this.#due.delete(database)) {
      const statement = { text: 'SELECT pg_notify($1, $2)::text', values: [WAKE_CHANNEL, database.schema] }
      await database.read([statement]).catch(() => {})
      await pause(QUIET_TIME)
    }
    this.#sending.delete(database)
  }
}
