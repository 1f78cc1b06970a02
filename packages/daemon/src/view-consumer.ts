import type { EventRow } from '@ermine/events'
import type { View } from '@ermine/projections'
import { type CommitStep, Stage } from '@ermine/store'
import type { Consumer } from './consumer.ts'

export function viewConsumer(view: View): Consumer {
  const step: CommitStep<readonly EventRow[]> = {
    stage: Stage.documents,
    async run(batches, context) {
      const write = view.prepare(batches.flat(), context)
      await context.transaction.flush()
      write()
      return () => {}
    },
  }
  return {
    name: view.name,
    kind: 'projection',
    types: view.types,
    from: 'beginning',
    batchSize: 1000,
    split: (page) => [page],
    consume: async (batch, unit) => unit.enqueue(step, batch),
  }
}
