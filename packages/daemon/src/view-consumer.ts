import type { EventRow } from '@ermine/events'
import type { Table } from '@ermine/migrations'
import type { View } from '@ermine/projections'
import { type CommitStep, Stage } from '@ermine/store'
import { restartCheckpoint } from './checkpoints.ts'
import type { Consumer } from './consumer.ts'

const keyOf = (view: View) => `view ${view.table.name}`

/** An async view's table, which sends the checkpoint back to the beginning whenever it has to be created. */
export function consumedTable(view: View): Table {
  return {
    ...view.table,
    afterCreate: (schema) => [
      ...(view.table.afterCreate?.(schema) ?? []),
      restartCheckpoint(schema, keyOf(view)),
    ],
  }
}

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
    key: keyOf(view),
    kind: 'projection',
    types: view.types,
    viewTable: view.collection?.kind === 'singleStream' ? view.table.name : undefined,
    from: 'beginning',
    batchSize: 1000,
    split: (page) => [page],
    consume: async (batch, unit) => unit.enqueue(step, batch),
  }
}
