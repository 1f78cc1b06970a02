import { type Consumer, defineSubscription, mixingTenants, subscriptionConsumer } from '@ermine/daemon'
import type { EventRow } from '@ermine/events'
import { groupBy } from '@ermine/store'
import type { MessageKit } from '../message-kit.ts'

export const feedOf = (queue: string) => `${queue} feed`

/** For each queue that handles events, a subscription that puts them there: once each, and in log order. */
export function eventFeeds({ catalog, codec, outbox }: MessageKit): Consumer[] {
  const groupOf = (queue: string, row: EventRow) => {
    try {
      return catalog.bindingFor(queue, row.type, true)?.handlers[0].groupOf?.(codec.decode(row)) ?? row.stream
    } catch {
      // It will fail the same way on the queue, where that stops nothing else.
      return row.stream
    }
  }
  const ofEvents = catalog.bindings.filter(({ definition }) => definition.kind === 'event')
  return Array.from(
    groupBy(ofEvents, ({ queue }) => queue),
    ([queue, bindings]) => {
      const events = bindings.map(({ definition }) => definition as never)
      const feed = defineSubscription(feedOf(queue.name), { events, from: queue.from, handle() {} })
      return {
        ...subscriptionConsumer(mixingTenants(feed), codec, (unit) => unit),
        // It takes the stored rows, since an event that cannot be upcast must not stop it.
        async consume(rows, { unit }) {
          for (const row of rows) {
            const data = { stream: row.stream, version: Number(row.version), position: Number(row.position) }
            const type = codec.types.currentType(row.type)
            const message = outbox.encode(row.tenant, {
              type,
              queue,
              data,
              group: groupOf(queue.name, row),
              isEvent: true,
            })
            outbox.enqueue(unit.branch(row.tenant), message, { at: new Date(Number(row.timestamp)) })
          }
          return undefined
        },
      }
    },
  )
}
