import { longLivedController, pause, type Site } from '@ermine/store'

/** The channel on which daemons hear of new events. The payload is the site's id. */
export const WAKE_CHANNEL = 'ermine'

/** The pause after a notification. It doubles while commits keep coming, since a daemon then looks often by itself. */
const [SHORTEST_PAUSE, LONGEST_PAUSE] = [10, 160]

/**
 * Wakes daemons after a commit. NOTIFY inside the commit would make all commits take turns, so it is sent
 * afterwards, off the caller's path, and once for however many commits came meanwhile. A lost one only
 * leaves the daemon to its next poll.
 */
export class Notifier {
  readonly #draining = longLivedController()
  readonly #due = new Set<Site>()
  readonly #sending = new Map<Site, Promise<void>>()

  notify(database: Site): void {
    this.#due.add(database)
    if (!this.#sending.has(database)) this.#sending.set(database, this.#send(database))
  }

  /** Waits for the notifications that are still due. */
  async drain(): Promise<void> {
    this.#draining.abort()
    await Promise.all(this.#sending.values())
  }

  async #send(database: Site): Promise<void> {
    const { signal } = this.#draining
    for (let quiet = SHORTEST_PAUSE; this.#due.delete(database); quiet = Math.min(LONGEST_PAUSE, quiet * 2)) {
      await database.ring(WAKE_CHANNEL)
      await pause(quiet, signal)
    }
    this.#sending.delete(database)
  }
}
