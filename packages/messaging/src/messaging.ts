import type { Chore, Consumer, Errand } from '@ermine/daemon'
import type { Notifier } from '@ermine/events'
import { type Abortable, ErmineError, type Route, untilAborted } from '@ermine/store'
import { keepInbox } from './brokers/keep-inbox.ts'
import type { Line } from './brokers/line.ts'
import { Catalog } from './definitions/catalog.ts'
import { eventFeeds } from './handling/event-feeds.ts'
import { unknownMessage } from './handling/open-message.ts'
import { runHandlers } from './handling/run-handlers.ts'
import type { NewMessage } from './message.ts'
import type { Host, MessageKit, Watcher } from './message-kit.ts'
import type { ResolvedMessaging } from './resolve-messaging.ts'
import { fireSchedule } from './schedules/fire-schedule.ts'
import { keepSchedule, tenantsOf } from './schedules/keep-schedule.ts'
import { Clock } from './storage/clock.ts'
import { decodeMessage } from './storage/message-row.ts'
import { createMessageStep } from './storage/message-step.ts'
import { Outbox } from './storage/outbox.ts'
import { queueChore } from './working/dispatcher.ts'

/** One store's messaging. */
export class Messaging {
  readonly kit: MessageKit
  /** What a daemon runs: beside the log's other readers, on each site, and once. */
  readonly consumers: readonly Consumer[]
  readonly chores: readonly Chore[]
  readonly errands: readonly Errand[]
  readonly config: ResolvedMessaging

  constructor(
    config: ResolvedMessaging,
    host: Host,
    { notifier, retention }: { notifier: Notifier; retention: number },
  ) {
    const [catalog, clock, watchers] = [
      new Catalog(config, host.codec.types),
      new Clock(),
      new Set<Watcher>(),
    ]
    const step = createMessageStep({
      clock,
      notifier,
      retention,
      onSent(rows) {
        for (const watcher of watchers) for (const row of rows()) watcher.sent(row)
      },
    })
    const outbox = new Outbox(catalog, step, host.codec.limits)
    const kit = { ...host, catalog, clock, step, outbox, watchers, middleware: config.middleware }
    this.kit = kit
    this.config = config
    this.consumers = eventFeeds(kit)
    this.chores = catalog.bindings.length > 0 ? [queueChore(kit)] : []
    this.errands = [
      ...config.schedules.map((each) => (signal: AbortSignal) => keepSchedule(kit, each, signal)),
      ...config.inboxes.map(
        (each) => (signal: AbortSignal) => keepInbox(kit, each, config.lines.get(each) as Line, signal),
      ),
    ]
  }

  async invoke(
    route: Route,
    message: NewMessage,
    { metadata, signal }: Abortable & { readonly metadata?: object | undefined },
  ): Promise<unknown> {
    const { row, check } = this.kit.outbox.prepare('invoke', route.tenant, message, { metadata })
    if (check) await untilAborted(check, signal)
    const binding = this.kit.catalog.bindingFor(undefined, row.type, false)
    if (!binding) throw unknownMessage(row)
    const opened = { row, binding, decode: () => decodeMessage(row) }
    return runHandlers(this.kit, [opened], { route, signal, cancelsCommit: true })
  }

  /** Sends what any schedule has due, and returns the milliseconds until the next run. */
  async fireSchedules(options: Abortable): Promise<number> {
    let wait = Infinity
    for (const schedule of this.config.schedules)
      for (const tenant of await tenantsOf(schedule))
        wait = Math.min(wait, await fireSchedule(this.kit, schedule, tenant, options))
    return wait
  }

  async close(): Promise<void> {
    await Promise.all(Array.from(this.config.lines.values(), (line) => line.close()))
  }
}

export function noMessaging(): ErmineError {
  return new ErmineError(
    'INVALID_CONFIG',
    'This store has no messaging. List a handler under "handlers" in the config, or a type that it only sends under "messages".',
  )
}
