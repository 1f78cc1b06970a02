import { type AppendObserver, type EventRow, passesFilter } from '@ermine/events'
import { type CommitContext, inLockOrder, readAll } from '@ermine/store'
import { Fold } from '../folding/fold.ts'
import { SingleStreamView } from '../single-stream/single-stream-view.ts'
import { NO_PLAN, type Plan, type View } from '../views/view.ts'
import { hasUniqueIndex, type Side } from '../views/view-table.ts'
import { enterGates } from './gates.ts'
import { settleInline } from './missed-events.ts'

type Context = Pick<CommitContext, 'transaction' | 'database'>

/**
 * Keeps inline views in the transaction of the append. `onBehind` is called when one had to be left for later.
 *
 * Single-stream views read in the append's own round trip. The others must see the recorded events first,
 * since a position or a timestamp may decide which rows they touch. Those rows are shared between streams,
 * so they are locked in one order: view documents before flat tables, each by name, and rows by key.
 */
export function inlineViews(
  views: readonly View[],
  onBehind: (database: Context['database']) => void,
): AppendObserver {
  const rank = ({ definition: { kind, name } }: View) => `${kind === 'flatTable' ? 1 : 0}${name}`
  const inline = inLockOrder(
    new Map(views.filter((view) => view.definition.lifecycle === 'inline').map((view) => [rank(view), view])),
  )
  const concernedBy = (types: readonly string[]) =>
    inline.filter(({ scope }) => types.some((type) => passesFilter(scope.types, type)))
  const applying = (known: View[], rows: readonly { name: string; applies: string }[]) =>
    known.filter(({ definition }) =>
      rows.some((row) => row.name === definition.name && row.applies === 'true'),
    )

  const strict = inline.filter(
    ({ collections, tables }) =>
      collections.some(({ validator }) => validator) || tables.some(({ live }) => hasUniqueIndex(live)),
  )

  return {
    judges: (events) =>
      strict.some(({ scope }) => events.some(({ type }) => passesFilter(scope.types, type))),

    enter: (types, { transaction, database }) => void transaction.queue(enterGates(database.schema, types)),

    async observe({ drafts, rows }, context) {
      const { transaction, database } = context
      const types = [...new Set(drafts.map(({ type }) => type))]
      const known = concernedBy(types)
      const settled = transaction.queue(settleInline(database, known, types, drafts))
      if (known.length === 0) return
      const early = new Map(
        known.flatMap((view) =>
          view instanceof SingleStreamView
            ? [[view as View, queuePlan(view.planFromLog(drafts, database), context)]]
            : [],
        ),
      )
      await transaction.flush()
      const due = applying(known, settled.rows)
      if (due.length < known.length) context.committed.push(() => onBehind(database))
      if (due.some(({ rollUpTo }) => rollUpTo !== undefined)) context.admitAllTenants()
      const finishers = due.map(
        (view) => early.get(view) ?? queuePlan(planRows(view, rows(), 'live', true, context), context),
      )
      await transaction.flush()
      for (const finish of finishers) await finish()
    },

    async beginBulk(types, { transaction, database }) {
      const known = concernedBy(types)
      const settled = await transaction.query(settleInline(database, known, types, []))
      // This mode stops other writers of the table, and no reader.
      for (const view of applying(known, settled).filter((each) => !(each instanceof SingleStreamView))) {
        for (const { live } of view.tables)
          transaction.queue({ text: `LOCK TABLE ${database.object(live.name)} IN EXCLUSIVE MODE` })
      }
      return settled.length > 0 || known.length > 0
    },
  }
}

/** Applies committed events to one side of an inline view, in a transaction that has closed its gates. */
export async function applyBehindGates(
  view: View,
  rows: readonly EventRow[],
  side: Side,
  context: Context,
): Promise<void> {
  const { reads, writes } =
    side === 'live' && view instanceof SingleStreamView
      ? view.planFromLog(
          rows.map((row) => ({ ...row, version: '0' })),
          context.database,
        )
      : planRows(view, rows, side, false, context)
  for (const statement of await writes(await readAll(context.transaction, reads)))
    context.transaction.queue(statement)
}

function planRows(
  view: View,
  rows: readonly EventRow[],
  side: Side,
  locks: boolean,
  { database }: Context,
): Plan {
  return view.plan?.(rows, { database, side, locks, fold: new Fold(view.definition) }) ?? NO_PLAN
}

/** Queues the reads. After a flush, the returned function queues the writes. */
function queuePlan({ reads, writes }: Plan, { transaction }: Context): () => Promise<void> {
  const pending = reads.map((statement) => transaction.queue(statement))
  return async () => {
    for (const statement of await writes(pending.map(({ rows }) => rows))) transaction.queue(statement)
  }
}
