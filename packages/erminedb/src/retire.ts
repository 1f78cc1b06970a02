import { checkRead } from '@ermine/daemon'
import { checkFilter, compileMask } from '@ermine/events'
import {
  ARCHIVER,
  AS_OF_OPTIONS,
  type CompactionResult,
  compactStream,
  type MaskResult,
  maskEvents,
  type RetiringContext,
  singleStreamOf,
} from '@ermine/projections'
import { ABORTABLE, checkId, checkOptions, ErmineError, rules, type UnitOfWork } from '@ermine/store'
import type { Composition } from './compose.ts'
import type { CompactOptions, MaskOptions } from './store.ts'

function contextOf({ codec, singleStreams, consumers }: Composition, unit: UnitOfWork): RetiringContext {
  return {
    unit,
    codec,
    projections: singleStreams,
    checkRead: (...args) => checkRead(unit.database, consumers, ...args),
  }
}

export function compact(
  parts: Composition,
  unit: UnitOfWork,
  projection: unknown,
  stream: string,
  options: CompactOptions,
): Promise<CompactionResult> {
  const definition = singleStreamOf(projection, parts.codec)
  checkId('stream id', stream, parts.limits.idBytes)
  checkOptions('compact', options, { ...AS_OF_OPTIONS, tenant: rules.anything, archiver: ARCHIVER })
  return compactStream(contextOf(parts, unit), definition, stream, {
    ...options,
    archiver: options.archiver ?? parts.archiver,
  })
}

export function mask(parts: Composition, unit: UnitOfWork, options: MaskOptions): Promise<MaskResult> {
  const filter = checkFilter('mask', options, parts.codec, {
    ...ABORTABLE,
    tenant: rules.anything,
    metadata: rules.object,
  })
  const metadata = options.metadata && compileMask(options.metadata)
  if (!metadata && !parts.codec.types.hasMasks) {
    throw new ErmineError(
      'INVALID_CONFIG',
      'The store knows no masking rule. Give an event type a `mask`, and list it under "events".',
    )
  }
  return maskEvents(contextOf(parts, unit), parts.views, filter, { metadata, signal: options.signal })
}
