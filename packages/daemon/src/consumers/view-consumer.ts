import type { EventRow } from '@ermine/events'
import type { Part, Side, View } from '@ermine/projections'
import { keyOf } from '../state/keys.ts'
import type { Consumer } from './consumer.ts'

/** Feeds a view's live tables, or for a build, a part of its next ones. */
export function viewConsumer(view: View, side: Side = 'live', { tenant, stream }: Part = {}): Consumer {
  const { name, settings } = view.definition
  return {
    name,
    key: keyOf(side === 'live' ? 'view' : 'build', name),
    kind: 'projection',
    view,
    scope: { ...view.scope, tenant, stream },
    settings,
    from: 'beginning',
    covers: (database) => view.covers?.(database, side),
    canRunAhead: view.plan !== undefined && !('load' in view.definition && view.definition.load),
    split: (page) => [page],
    async consume(batch, { past, ...rest }) {
      const run = { ...rest, side, hasEffects: side === 'live' && (past?.owesEffects ?? true) }
      await (past && view.applyLate
        ? view.applyLate(batch[0] as EventRow, run, past)
        : view.apply(batch, run))
      return undefined
    },
  }
}
