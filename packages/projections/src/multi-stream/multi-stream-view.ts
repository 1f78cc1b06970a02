import type { EventRow, RecordedEvent } from '@ermine/events'
import { checkId, inLockOrder, type Limits, type RowKey } from '@ermine/store'
import { handledTypes, handlersFor } from '../definitions/handlers.ts'
import type { ProjectionKit } from '../folding/begin-fold.ts'
import { copyState } from '../folding/copy-state.ts'
import type { Fold, Step } from '../folding/fold.ts'
import { applyPlan, NO_PLAN, type Pass, type Plan, type View } from '../views/view.ts'
import { ViewDocuments } from '../views/view-documents.ts'
import { type BatchView, viewAmong } from '../views/view-state.ts'
import type { MultiStreamDefinition } from './multi-stream.ts'

interface Delivery extends RowKey, Step {
  readonly event: RecordedEvent
}

export function multiStreamView(definition: MultiStreamDefinition, kit: ProjectionKit): View {
  const { codec } = kit
  const { rollUpTo } = definition
  const documents = new ViewDocuments(definition, codec.limits)

  function* deliveries(row: EventRow, fold: Fold): Generator<Delivery> {
    const tenant = rollUpTo ?? row.tenant
    for (const { children, identify, evolve } of handlersFor(definition, codec.types.currentType(row.type))) {
      const event = codec.decode(row)
      for (const child of children ? fold.run(event, (given) => [...children(given)]) : [undefined]) {
        const ids = fold.run(event, (given, context) => idsOf(identify(child, given, context), codec.limits))
        // Each view gets its own copy, since a handler may keep the data and change it later. The children of an
        // event share that event, or a large one would be copied as often as it has children.
        for (const [index, id] of ids.entries()) {
          const own = index === 0 ? child : copyState(child)
          yield {
            tenant,
            id,
            takes: 'initial',
            event: index === 0 || children ? event : codec.decode(row),
            evolve: (state, given, context) => evolve(state, own, given, context),
          }
        }
      }
    }
  }

  function plan(rows: readonly EventRow[], pass: Pass): Plan {
    const due = rows.flatMap((row) => [...deliveries(row, pass.fold)])
    if (due.length === 0) return NO_PLAN
    const views = new Map<string, BatchView>()
    const viewOfDue = due.map(({ tenant, id }) => viewAmong(views, tenant, id))
    const ordered = inLockOrder(views)
    const { reads, fill } = documents.load(new Map(ordered.map((view) => [view.key, view])), pass)
    return {
      reads,
      writes(results) {
        fill(results)
        for (const [index, each] of due.entries())
          pass.fold.evolve(viewOfDue[index] as BatchView, each.event, each)
        return documents.write(ordered, pass)
      },
    }
  }

  return {
    definition,
    scope: { types: handledTypes(definition, codec) },
    tables: [documents.table],
    collections: [documents.collection],
    rollUpTo,
    plan,
    apply: (rows, run) => applyPlan(definition, kit, plan, rows, run),
  }
}

function idsOf(identity: unknown, limits: Limits): string[] {
  if (identity === null) return []
  const ids = Array.isArray(identity) ? [...new Set<unknown>(identity)] : [identity]
  for (const id of ids) checkId('view id', id, limits.idBytes)
  return ids as string[]
}
