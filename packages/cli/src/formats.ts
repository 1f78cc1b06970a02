/**
 * The records of export files, which import reads back. JSON has no Dates, so each record notes where its own are.
 *
 * No object here begins with a spread and then adds a key. Node 20 gives each of those a hidden class of its own, and
 * that garbage adds 50 MB to a long run's peak.
 */
import type { BulkEvent, DocumentMetadata } from '@ermine/erminedb'
import { encodeValue, isRecord, type Limits, reviveDates, show } from '@ermine/store'
import { checkSize, type Share } from './import/check-size.ts'
import { InputError } from './import/input-error.ts'
import { parseRecord, parseTimeField } from './import/parse-record.ts'
import type { RawRecord } from './import/read-records.ts'
import { weighFields } from './import/weigh-fields.ts'

const REQUIRED = ['stream', 'type', 'data']
const OPTIONAL = [
  'timestamp',
  'metadata',
  'tags',
  'id',
  'version',
  'streamType',
  'archived',
  'dates',
  'exported',
]
const EVENT_SHAPE = 'one JSON object: { "stream", "type", "data" }'

/** What was stored once can be written out, whatever the limits are today. */
const NO_LIMITS: Limits = {
  valueBytes: Number.POSITIVE_INFINITY,
  depth: Number.POSITIVE_INFINITY,
  idBytes: 0,
}

function datesOf(value: unknown): unknown {
  return JSON.parse(encodeValue(value, NO_LIMITS, () => 'a record').dates ?? 'null') ?? undefined
}

function isNoteOfDates(note: unknown): boolean {
  const members = isRecord(note) ? Object.values(note) : []
  return members.length > 0 && members.every((member) => member === true || isNoteOfDates(member))
}

function withDates<T>(value: T, dates: unknown): T {
  return isRecord(dates) ? reviveDates(value, JSON.stringify(dates)) : value
}

export function eventToLine(event: BulkEvent): string {
  const dates = datesOf({ data: event.data, metadata: event.metadata })
  return JSON.stringify(dates ? Object.assign({}, event, { dates }) : event)
}

function* sharesOfEvent(text: string): Generator<Share> {
  for (const { name, bytes, wholeBytes, members } of weighFields(text)) {
    if (name === 'data' || name === 'metadata') yield [name, bytes, members]
    else yield [name === 'dates' ? 'notes' : 'rest', wholeBytes, members]
  }
}

export function eventFromRecord(record: RawRecord, valueBytes: number): BulkEvent {
  const { line } = record
  checkSize(record, valueBytes, sharesOfEvent)
  const value = parseRecord(record, EVENT_SHAPE)
  for (const field of REQUIRED)
    if (!Object.hasOwn(value, field))
      throw new InputError(line, `It has no "${field}". Each record must be ${EVENT_SHAPE}.`)
  for (const [field, member] of Object.entries(value)) {
    if (OPTIONAL.includes(field)) value[field] = member ?? undefined
    else if (!REQUIRED.includes(field))
      throw new InputError(
        line,
        `The field ${show(field)} would be lost. Remove it, or move it into "data" or "metadata".`,
      )
  }
  const { dates, data, metadata, timestamp, ...rest } = value
  if (dates !== undefined && !isNoteOfDates(dates))
    throw new InputError(line, 'The field "dates" must be as export wrote it. Move your own into "data".')
  const values = withDates({ data, metadata }, dates)
  return { timestamp: parseTimeField('timestamp', timestamp, line), ...values, ...rest } as BulkEvent
}

export interface DocumentRecord {
  readonly document: Record<string, unknown>
  readonly metadata?: DocumentMetadata | undefined
}

const OWN_KEY = '$ermine'

/** The document itself, with one more key. A key of that name in the document moves inside it. */
export function documentToLine({ document, metadata }: DocumentRecord): string {
  const { [OWN_KEY]: own, ...record } = document
  record[OWN_KEY] = Object.assign({}, metadata, { dates: datesOf(document), own })
  return JSON.stringify(record)
}

function* sharesOfDocument(text: string): Generator<Share> {
  yield ['document', '{'.length, 0]
  for (const field of weighFields(text)) {
    if (field.name !== OWN_KEY) {
      yield ['document', field.wholeBytes, field.members]
      continue
    }
    let { members } = field
    for (const inner of weighFields(field.text)) {
      if (inner.name !== 'own') continue
      yield ['document', field.wholeBytes - field.bytes + inner.bytes, inner.members]
      members -= inner.members
    }
    yield ['notes', 0, members]
  }
}

export function documentFromRecord(record: RawRecord, valueBytes: number): DocumentRecord {
  checkSize(record, valueBytes, sharesOfDocument)
  const whole = parseRecord(record, 'one JSON object: the document')
  if (whole[OWN_KEY] === undefined) return { document: whole }
  const { [OWN_KEY]: notes, ...document } = whole
  if (!isRecord(notes))
    throw new InputError(record.line, `The key "${OWN_KEY}" must be as export wrote it. Rename your own.`)
  const { dates, own, created, updated, deleted, ...rest } = notes
  const time = (name: string, value: unknown) => parseTimeField(`time "${name}"`, value, record.line)
  if (own !== undefined) document[OWN_KEY] = own
  return {
    document: withDates(document, dates),
    metadata: {
      created: time('created', created),
      updated: time('updated', updated),
      deleted: time('deleted', deleted) ?? null,
      ...rest,
    } as DocumentMetadata,
  }
}
