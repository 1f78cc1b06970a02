import {
  type Collection,
  type Collections,
  type DocumentWrite,
  documentCollections,
  documentStep,
  ErmineError,
  groupBy,
  type Queued,
  show,
} from '@ermine/store'
import type { ProjectionKit } from '../folding/begin-fold.ts'
import type { View } from '../views/view.ts'
import { type Side, viewTable } from '../views/view-table.ts'
import type { CustomDefinition } from './custom-projection.ts'

/** A rebuild hands the same code a session whose document types lead to the next tables, and drops all else that it queues. */
export function customView(definition: CustomDefinition, kit: ProjectionKit): View {
  const { name, events, streamTypes, handle } = definition
  const { codec } = kit
  const owned = documentCollections(definition.writes).map((collection) => ({
    collection,
    tables: viewTable({ ...collection.table, writer: `the projection ${name}` }, 'documents', {
      isQueried: true,
    }),
  }))

  const adapterFor = (side: Side) => {
    let adapted: Collections | undefined
    const adapt = (other: Collection): Collection => {
      const own = owned.find(({ collection }) => collection.name === other.name)
      if (own) return { ...own.collection, table: own.tables[side] }
      const undeclared = `The projection ${show(name)} writes ${show(other.name)}, which it does not declare. Add that type to its "writes".`
      return { ...other, readOnly: other.readOnly ?? undeclared }
    }
    return (collections: Collections) => (adapted ??= collections.map(adapt))
  }
  const adapters = { live: adapterFor('live'), next: adapterFor('next') }

  const admits = ({ step, write, route }: Queued, tenant: string, hasEffects: boolean) => {
    if (step !== documentStep) return hasEffects
    if (route && route.tenant !== tenant)
      throw new ErmineError(
        'INVALID_ARGUMENT',
        `The projection ${show(name)} writes for another tenant than that of its events. Use a multiStream() with rollUpTo.`,
      )
    if ((write as DocumentWrite).kind !== 'sql') return true
    throw new ErmineError(
      'INVALID_ARGUMENT',
      `The projection ${show(name)} queues SQL, which a rebuild could not redirect. Use a flatTable() or a subscription.`,
    )
  }

  return {
    definition,
    scope: {
      types: events.length > 0 ? codec.types.storedTypes(events.map(({ type }) => type)) : undefined,
      streamTypes,
    },
    tables: owned.map(({ tables }) => tables),
    collections: owned.map(({ collection, tables }) => ({
      ...collection,
      table: tables.live,
      readOnly: `Only the projection ${show(name)} writes ${show(collection.name)}, since a rebuild replaces those documents. Append an event instead.`,
    })),
    async apply(rows, { unit, signal, side, hasEffects }) {
      for (const [tenant, batch] of groupBy(rows, (row) => row.tenant)) {
        const session = kit.sessionOn(
          unit.branch(tenant, (queued) => admits(queued, tenant, hasEffects)),
          adapters[side],
        )
        await handle(
          batch.map((row) => codec.decode(row)),
          { session, signal },
        )
      }
    },
  }
}
