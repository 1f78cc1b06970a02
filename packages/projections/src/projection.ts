import type { EventCodec, EventDefinition } from '@ermine/events'
import type { FlatTableDefinition } from './flat-table/flat-table.ts'
import { flatTableView } from './flat-table/flat-table-view.ts'
import type { MultiStreamDefinition } from './multi-stream/multi-stream.ts'
import { multiStreamView } from './multi-stream/multi-stream-view.ts'
import type { SingleStreamDefinition } from './single-stream/single-stream.ts'
import { SingleStreamView } from './single-stream/single-stream-view.ts'
import type { View } from './view.ts'

export const PROJECTION_KINDS = ['singleStream', 'multiStream', 'flatTable'] as const

/** The result of `singleStream`, `multiStream` or `flatTable`, whatever its state. */
export interface Projection {
  readonly kind: (typeof PROJECTION_KINDS)[number]
  readonly name: string
  readonly lifecycle: 'inline' | 'async' | 'live'
}

/** Undefined for a live projection, which stores nothing. */
export function createView(projection: Projection, codec: EventCodec): View | undefined {
  if (projection.lifecycle === 'live') return undefined
  switch (projection.kind) {
    case 'singleStream':
      return new SingleStreamView(projection as SingleStreamDefinition, projection.lifecycle, codec)
    case 'multiStream':
      return multiStreamView(projection as MultiStreamDefinition, codec)
    case 'flatTable':
      return flatTableView(projection as FlatTableDefinition, codec)
  }
}

/** The event types that a projection handles. */
export function eventsOf(projection: Projection): readonly EventDefinition[] {
  return (projection as SingleStreamDefinition).events
}
