import { type Consumer, defineSubscription, mixingTenants, subscriptionConsumer } from '@ermine/daemon'
import type { RecordedEvent } from '@ermine/events'
import { checkId, groupBy, type UnitOfWork } from '@ermine/store'
import type { Binding } from '../definitions/catalog.ts'
import { causedBy } from '../message.ts'
import type { MessageKit } from '../message-kit.ts'

/** For each queue that handles events, a subscription that puts them there: once each, and in log order. */
export function eventFeeds({ catalog, codec, outbox }: MessageKit): Consumer[] {
  const groupOf = ({ handlers: [first] }: Binding, event: RecordedEvent) => {
    try {
      const group = first.groupOf?.(event) ?? event.stream
      checkId('message group', group, codec.limits.idBytes)
      return group
    } catch {
      // Its handler will fail the same way, under the queue's policies. Here it would stop the feed.
      return event.stream
    }
  }
  const ofEvents = catalog.bindings.filter(({ definition }) => definition.kind === 'event')
  return Array.from(
    groupBy(ofEvents, ({ queue }) => queue),
    ([queue, bindings]) => {
      const feed = defineSubscription<UnitOfWork, never>(`${queue.name} feed`, {
        events: bindings.map(({ definition }) => definition as never),
        from: queue.from,
        handle(events, { session: unit }) {
          for (const event of events as RecordedEvent[]) {
            const { type, stream, version, position } = event
            const group = groupOf(catalog.bindingFor(queue.name, type, true) as Binding, event)
            const data = { stream, version, position }
            const draft = { type, queue, data, group, metadata: causedBy(event), isEvent: true }
            outbox.enqueue(unit.branch(event.tenant), outbox.encode(event.tenant, draft))
          }
        },
      })
      return subscriptionConsumer(mixingTenants(feed), codec, (unit) => unit)
    },
  )
}
