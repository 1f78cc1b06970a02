import { pause, type Site } from '@ermine/store'

/** The channel on which daemons hear of new events. The payload is the site's id. */
export const WAKE_CHANNEL = 'ermine'

const QUIET_TIME = 10

/**
 * Wakes daemons after a commit. NOTIFY inside the commit would make all commits take turns, so it is sent
 * afterwards, off the caller's path, and once for however many commits came meanwhile. A lost one only
 * leaves the daemon to its next poll.
 */
export class Notifier {
  readonly #due = new Set<Site>()
  readonly #sending = new Map<Site, Promise<void>>()

  notify(database: Site): void {
    this.#due.add(database)
    if (!this.#sending.has(database)) this.#sending.set(database, this.#send(database))
  }

  /** Waits for the notifications that are still due. */
  async drain(): Promise<void> {
    await Promise.all(this.#sending.values())
  }

  async #send(database: Site): Promise<void> {
    while (this.#due.delete(database)) {
      await database.ring(WAKE_CHANNEL)
      await pause(QUIET_TIME)
    }
    this.#sending.delete(database)
  }
}
