import { encodeValue, type Limits, rules, textFault, timeParameter } from '@ermine/store'

/** What a flat table's column takes, by its type. */
export interface ColumnValues {
  text: string
  integer: number
  bigint: number | bigint
  /** Exact. Text such as `'19.99'` keeps digits that a number cannot. */
  numeric: number | bigint | string
  'double precision': number
  boolean: boolean
  /** `'2026-12-18'`, or a Date for its day in UTC. */
  date: string | Date
  timestamptz: Date
  uuid: string
  jsonb: unknown
}

/** What pg gives for a column, with its default parsers. */
export interface ReadValues extends Omit<ColumnValues, 'bigint' | 'numeric' | 'date'> {
  bigint: string
  numeric: string
  /** Midnight in the process's time zone. */
  date: Date
}

export type ColumnType = keyof ColumnValues
export type KeyType = Exclude<ColumnType, 'numeric' | 'double precision' | 'jsonb'>
export type NumberType = 'integer' | 'bigint' | 'numeric' | 'double precision'

interface ColumnCodec {
  /** As PostgreSQL's catalog spells it. */
  readonly sql: string
  readonly expected: string
  readonly key?: true
  readonly number?: true
  /** The value as a parameter, or undefined if it is of another type. Equal keys give equal text. */
  encode(value: unknown, limits: Limits): string | undefined
}

const finite = (value: unknown) => (Number.isFinite(value) ? String(value) : undefined)
const matching = (pattern: RegExp, value: unknown) =>
  typeof value === 'string' && pattern.test(value) ? value : undefined
const whole = (bits: number) => (value: unknown) => {
  const integer =
    typeof value === 'bigint' || Number.isSafeInteger(value) ? BigInt(value as number) : undefined
  return integer !== undefined && BigInt.asIntN(bits, integer) === integer ? String(integer) : undefined
}

function day(value: unknown): string | undefined {
  const text = matching(
    /^(?!0000)\d{4}-\d\d-\d\d$/,
    rules.date.test(value) ? (value as Date).toISOString().slice(0, 10) : value,
  )
  // A day such as 30 February parses as one in March.
  return text && new Date(text).getUTCDate() === Number(text.slice(8)) ? text : undefined
}

export const COLUMN_TYPES: Readonly<Record<ColumnType, ColumnCodec>> = {
  text: {
    sql: 'text',
    expected: 'text of whole characters, without NUL',
    key: true,
    encode: (value) => (typeof value === 'string' && !textFault(value) ? value : undefined),
  },
  integer: {
    sql: 'integer',
    expected: 'a whole number of 32 bits',
    key: true,
    number: true,
    encode: whole(32),
  },
  bigint: {
    sql: 'bigint',
    expected: 'a safe integer, or a bigint of 64 bits',
    key: true,
    number: true,
    encode: whole(64),
  },
  numeric: {
    sql: 'numeric',
    expected: "a finite number, or text such as '19.99'",
    number: true,
    encode: (value) =>
      typeof value === 'bigint' ? String(value) : (finite(value) ?? matching(/^-?\d+(\.\d+)?$/, value)),
  },
  'double precision': { sql: 'double precision', expected: 'a finite number', number: true, encode: finite },
  boolean: {
    sql: 'boolean',
    expected: 'true or false',
    key: true,
    encode: (value) => (typeof value === 'boolean' ? String(value) : undefined),
  },
  date: { sql: 'date', expected: "a day such as '2026-12-18', or a Date", key: true, encode: day },
  timestamptz: {
    sql: 'timestamp with time zone',
    expected: 'a valid Date',
    key: true,
    encode: (value) => (rules.date.test(value) ? timeParameter(value as Date) : undefined),
  },
  uuid: {
    sql: 'uuid',
    expected: 'a UUID',
    key: true,
    encode: (value) => matching(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i, value)?.toLowerCase(),
  },
  jsonb: {
    sql: 'jsonb',
    expected: 'JSON',
    encode: (value, limits) => encodeValue(value, limits, () => 'a jsonb column').json,
  },
}
