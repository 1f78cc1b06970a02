import { inTime } from '@ermine/daemon'
import { EVENT_COLUMNS, type EventRow, removedError } from '@ermine/events'
import { type Abortable, type Database, ErmineError, hasCode, type Statement, show } from '@ermine/store'
import type { Binding } from '../definitions/catalog.ts'
import type { Delivered } from '../definitions/handler.ts'
import type { MessageKit } from '../message-kit.ts'
import { decodeMessage, type MessageRow } from '../storage/message-row.ts'
import { validateMessage } from '../storage/outbox.ts'

/** A message that is known and valid. */
export interface Opened<Row extends MessageRow = MessageRow> {
  readonly row: Row
  readonly binding: Binding
  /** Each call gives new objects. */
  decode(): Delivered
}

/** Rejects for a message that no retry would help. */
export async function openMessage<Row extends MessageRow>(
  { catalog, codec }: MessageKit,
  database: Database,
  row: Row,
  { signal }: Abortable,
): Promise<Opened<Row>> {
  const binding = catalog.bindingFor(row.queue, row.type, row.event !== null)
  if (!binding) throw unknownMessage(row)
  const { definition } = binding
  if (definition.kind === 'message') {
    try {
      const check = validateMessage(definition, row)
      if (check) await inTime(binding.handlers[0].timeout, 'Correct its validator', signal, () => check)
    } catch (cause) {
      if (!hasCode(cause, 'VALIDATION_FAILED')) throw cause
      const { id, issues } = cause
      throw new ErmineError('VALIDATION_FAILED', cause.message.replace('Cannot store', 'Cannot handle'), {
        id,
        issues,
      })
    }
    return { row, binding, decode: () => decodeMessage(row) }
  }
  const { stream, version } = JSON.parse(row.data)
  const statement: Statement<EventRow> = {
    text: `SELECT ${EVENT_COLUMNS} FROM ${database.object('em_history')} e WHERE (e.tenant_id, e.stream_id, e.version) = ($1, $2, $3)`,
    values: [row.tenant, stream, String(version)],
    prepared: true,
  }
  const [[event]] = await database.read([statement], { signal })
  if (!event)
    throw removedError(
      `The queue ${show(row.queue)}`,
      { tenant: row.tenant, stream, version },
      'Discard the dead letter.',
    )
  codec.decode(event)
  return { row, binding, decode: () => codec.decode(event) }
}

export function unknownMessage({ type, id }: Pick<MessageRow, 'type' | 'id'>): ErmineError {
  return new ErmineError(
    'UNKNOWN_MESSAGE',
    `There is no handler for ${show(type)}. List one under "handlers" in the config.`,
    { id },
  )
}
