import { checkRead } from '@ermine/daemon'
import { checkFilter, compileMask, FILTER_OPTIONS } from '@ermine/events'
import { queuesAwaiting } from '@ermine/messaging'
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

function contextOf(
  { kit, singleStreams, consumers, messaging }: Composition,
  unit: UnitOfWork,
): RetiringContext {
  return {
    unit,
    ...kit,
    projections: singleStreams,
    async checkRead(stream, outgoing, options) {
      const [{ tenant }, database] = [unit, await unit.database.locate(options)]
      const positions = outgoing.map(({ position }) => position)
      const others = async () =>
        messaging ? queuesAwaiting(database, { tenant, stream, positions }, options) : []
      return checkRead({ tenant, database }, consumers, stream, outgoing, { ...options, others })
    },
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
  const archiver = options.archiver ?? parts.archiver
  if (archiver !== 'cold') refuseBlanks('compact', options, ['version', 'timestamp'])
  return compactStream(contextOf(parts, unit), definition, stream, { ...options, archiver })
}

export function mask(parts: Composition, unit: UnitOfWork, options: MaskOptions): Promise<MaskResult> {
  const filter = checkFilter('mask', options, parts.codec, {
    ...ABORTABLE,
    tenant: rules.anything,
    metadata: rules.object,
  })
  refuseBlanks('mask', options, Object.keys(FILTER_OPTIONS))
  const metadata = options.metadata && compileMask(options.metadata)
  if (!metadata && !parts.codec.types.hasMasks && !parts.singleStreams.some((each) => each.mask)) {
    throw new ErmineError(
      'INVALID_CONFIG',
      'The store knows no masking rule. Give an event type a `mask`, and list it under "events".',
    )
  }
  return maskEvents(contextOf(parts, unit), parts.views, filter, { metadata, signal: options.signal })
}

/** These calls cannot be undone, so a bound that is blank by mistake must not widen them to everything. */
function refuseBlanks(method: string, options: object, bounds: readonly string[]): void {
  for (const [name, value] of Object.entries(options)) {
    if (!bounds.includes(name) || (value !== undefined && !(name === 'tags' && value.length === 0))) continue
    throw new ErmineError(
      'INVALID_ARGUMENT',
      `The option "${name}" of ${method} is ${value ? 'empty' : 'undefined'}, which would mean every event. Give it a value, or leave it out.`,
    )
  }
}
