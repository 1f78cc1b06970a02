import { FREE_CONFLICTS, inTime } from '@ermine/daemon'
import {
  backoff,
  hasCode,
  measure,
  pause,
  type Route,
  throwIfAborted,
  traced,
  tracedAfter,
  UnitOfWork,
} from '@ermine/store'
import type { Delivered, HandlerDefinition, MessageContext } from '../definitions/handler.ts'
import { causedBy } from '../message.ts'
import type { MessageKit } from '../message-kit.ts'
import type { HeldRow, MessageRow } from '../storage/message-row.ts'
import type { Opened } from './open-message.ts'

export type Batch<Row extends MessageRow = MessageRow> = readonly [Opened<Row>, ...Opened<Row>[]]

export interface Run {
  readonly route: Route
  readonly signal: AbortSignal | undefined
  /** Whether the signal cancels the commit too, which keeps that from sharing a transaction. */
  readonly cancelsCommit?: boolean
  /** Hears when a handler starts, and undefined when the commit does. */
  onTurn?(handler: HandlerDefinition | undefined): void
}

/**
 * The one way in which messages are handled: by a daemon, by `invoke`, and on a retry. The handlers run while nothing is
 * locked. Then their writes, their sends and the acknowledgement of each held row commit together.
 */
export async function runHandlers(kit: MessageKit, batch: Batch, run: Run): Promise<unknown> {
  const { handlers } = batch[0].binding
  for (let races = 0; ; races++) {
    try {
      return await inSpan(batch, run, () => runOnce(kit, batch, run))
    } catch (error) {
      const isFree = races < FREE_CONFLICTS && hasCode(error, 'VERSION_CONFLICT')
      if (!isFree && !handlers.some((handler) => handler.isRace?.(error, batch[0].decode()))) throw error
      await pause(backoff(races, 5, 200), run.signal)
    }
  }
}

/** A stored message joins the trace of its sender, and an invoked one that of its caller. */
function inSpan<T>(batch: Batch, { route }: Run, work: () => Promise<T>): Promise<T> {
  const { type, queue, claim, attempts = 0 } = batch[0].row as MessageRow & Partial<HeldRow>
  const describe = () => ({
    'messaging.system': 'erminedb',
    'messaging.destination.name': queue,
    'messaging.batch.message_count': batch.length,
    'ermine.tenant': route.tenant,
    'ermine.attempt': Number(attempts) + 1,
  })
  if (!claim) return traced(`ermine invoke ${type}`, describe, work)
  return tracedAfter(
    `ermine handle ${type}`,
    () => batch.map((each) => each.decode().metadata.traceparent),
    describe,
    work,
  )
}

async function runOnce(kit: MessageKit, batch: Batch, { route, signal, cancelsCommit, onTurn }: Run) {
  const [first] = batch
  const unit = new UnitOfWork(route)
  const attempt = Number((first.row as Partial<HeldRow>).attempts ?? 0) + 1
  const results: unknown[] = []
  let session: unknown
  try {
    for (const handler of first.binding.handlers) {
      const messages = batch.map((each) => each.decode())
      session ??= kit.sessionOn(unit, handler.batch ? undefined : causedBy(messages[0] as Delivered))
      onTurn?.(handler)
      results.push(
        await inTime(handler.timeout, 'Raise its timeout', signal, (own) =>
          withMiddleware(kit, handler, messages, { session, signal: own, attempt }),
        ),
      )
    }
    throwIfAborted(signal)
    onTurn?.(undefined)
    for (const { row } of batch) {
      const { tenant, id, claim } = row as HeldRow
      if (claim) unit.enqueue(kit.step, { kind: 'acknowledge', tenant, id, claim })
    }
    await unit.commit({ signal: cancelsCommit ? signal : undefined })
  } catch (error) {
    await unit.discard()
    throw error
  }
  measure('ermine.messages', batch.length, { queue: first.row.queue, outcome: 'handled' })
  for (const watcher of kit.watchers) for (const { row } of batch) watcher.handled(row)
  return results.find((result) => result !== undefined)
}

function withMiddleware(
  kit: MessageKit,
  handler: HandlerDefinition,
  messages: readonly Delivered[],
  context: MessageContext<unknown>,
): Promise<unknown> {
  const layers = [...kit.middleware, ...handler.middleware]
  const from = async (index: number): Promise<unknown> => {
    const layer = layers[index]
    if (!layer) return handler.run(messages, context)
    return layer({ ...context, message: messages[0] as Delivered, messages }, () => from(index + 1))
  }
  return from(0)
}
