import { type Constraint, documentConstraints } from '@ermine/store'
import type { CustomDefinition } from '../custom/custom-projection.ts'
import { customView } from '../custom/custom-view.ts'
import type { Projection } from '../definitions/projection.ts'
import type { FlatTableDefinition } from '../flat-table/flat-table.ts'
import { flatTableView } from '../flat-table/flat-table-view.ts'
import type { ProjectionKit } from '../folding/begin-fold.ts'
import type { MultiStreamDefinition } from '../multi-stream/multi-stream.ts'
import { multiStreamView } from '../multi-stream/multi-stream-view.ts'
import type { SingleStreamDefinition } from '../single-stream/single-stream.ts'
import { SingleStreamView } from '../single-stream/single-stream-view.ts'
import type { View } from './view.ts'
import { nextIndexName } from './view-table.ts'

/** Undefined for a live projection, which stores nothing. */
export function createView(projection: Projection, kit: ProjectionKit): View | undefined {
  if (projection.lifecycle === 'live') return undefined
  switch (projection.kind) {
    case 'singleStream':
      return new SingleStreamView(projection as SingleStreamDefinition, kit)
    case 'multiStream':
      return multiStreamView(projection as MultiStreamDefinition, kit)
    case 'flatTable':
      return flatTableView(projection as FlatTableDefinition, kit)
    case 'customProjection':
      return customView(projection as CustomDefinition, kit)
  }
}

/** What each index of these views means, on either side. */
export function viewConstraints(views: readonly View[]): [string, Constraint][] {
  const ofDocuments = documentConstraints(
    views.flatMap(({ collections }) => collections).map((each) => ({ ...each, references: [] })),
  )
  const live = [...ofDocuments, ...views.flatMap(({ constraints = [] }) => [...constraints])]
  return live.flatMap(([name, constraint]): [string, Constraint][] => [
    [name, constraint],
    [nextIndexName(name), constraint],
  ])
}
