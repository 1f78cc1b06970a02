import type { AppendObserver } from '@ermine/events'
import { inLockOrder } from '@ermine/store'
import { SingleStreamView } from './single-stream/single-stream-view.ts'
import type { View } from './view.ts'

/**
 * Keeps inline views in the transaction of the append.
 *
 * Single-stream views read in the append's own round trip. The others must see the recorded events first,
 * since a position or a timestamp may decide which rows they touch. Those rows are shared between streams,
 * so they are locked in one order: view documents before flat tables, each by name, and rows by key.
 */
export function inlineViews(views: readonly View[]): AppendObserver {
  const inline = inLockOrder(
    new Map(views.filter((view) => view.lifecycle === 'inline').map((view) => [view.name, view])),
  )
  const single = inline.filter((view) => view instanceof SingleStreamView)
  const others = inline.filter((view) => !(view instanceof SingleStreamView))
  const shared = [...others.filter((view) => view.collection), ...others.filter((view) => !view.collection)]
  const types = new Set(inline.flatMap((view) => view.types))

  return {
    wants: (type) => types.has(type),

    async observe(appended, context) {
      const writes = single.map((view) => view.prepareFromLog(appended.drafts, context))
      await context.transaction.flush()
      if (shared.length > 0) {
        const rows = appended.rows()
        writes.push(...shared.map((view) => view.prepare(rows, context)))
        await context.transaction.flush()
      }
      for (const write of writes) write()
    },

    lockAll({ transaction, database }) {
      // This mode stops other writers of the table, and no reader.
      for (const view of shared)
        transaction.queue({ text: `LOCK TABLE ${database.object(view.table.name)} IN EXCLUSIVE MODE` })
    },
  }
}
