import type { EventCodec, EventRow, RecordedEvent } from '@ermine/events'
import { checkId, groupBy, inLockOrder, type Limits, type RowKey, rowKey } from '@ermine/store'
import { type Evolve, evolveState, handle } from '../handlers.ts'
import type { View } from '../view.ts'
import { ViewDocuments } from '../view-documents.ts'
import type { MultiStreamDefinition } from './multi-stream.ts'

interface Delivery extends RowKey {
  readonly event: RecordedEvent
  readonly evolve: Evolve
}

export function multiStreamView(definition: MultiStreamDefinition, codec: EventCodec): View {
  const { limits } = codec
  const { name, lifecycle, handlers } = definition
  const documents = new ViewDocuments(definition, limits)

  function* deliveries(rows: readonly EventRow[]): Generator<Delivery> {
    for (const row of rows) {
      for (const { identify, evolve } of handlers.get(codec.types.currentType(row.type)) ?? []) {
        const event = codec.decode(row)
        const ids = handle(name, event, () => idsOf(identify(event as RecordedEvent<never>), limits))
        // Each view gets its own copy, since a handler may keep the data and change it later.
        for (const [index, id] of ids.entries()) {
          yield { tenant: row.tenant, id, evolve, event: index === 0 ? event : codec.decode(row) }
        }
      }
    }
  }

  return {
    name,
    lifecycle,
    types: codec.types.storedTypes(handlers.keys()),
    table: documents.collection.table,
    collection: documents.collection,
    prepare(rows, context) {
      const groups = inLockOrder(groupBy(deliveries(rows), ({ tenant, id }) => rowKey(tenant, id)))
      if (groups.length === 0) return () => {}
      const keys = groups.map(([first]) => first)
      if (lifecycle === 'inline') documents.lock(keys, context)
      const read = documents.read(keys, context)
      return () => {
        const views = read().map((view, index) => {
          let { state } = view
          for (const { event, evolve } of groups[index] ?? [])
            state = evolveState(definition, view.id, state, event, evolve)
          return { ...view, state }
        })
        documents.write(views, context)
      }
    },
  }
}

function idsOf(identity: unknown, limits: Limits): string[] {
  if (identity === null) return []
  const ids = Array.isArray(identity) ? [...new Set<unknown>(identity)] : [identity]
  for (const id of ids) checkId('view id', id, limits.idBytes)
  return ids as string[]
}
