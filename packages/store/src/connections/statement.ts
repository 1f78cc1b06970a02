import { escapeInSlices } from '../values/text-builder.ts'

/**
 * One SQL statement with its parameters already serialised, so that sending it cannot fail half way.
 *
 * Every selected column is cast to text and has its own name. That is what makes results immune to a
 * host's type parsers on every kind of connection.
 */
export interface Statement<Row = unknown> {
  readonly text: string
  readonly values?: readonly (string | Buffer | JsonArray | null)[]
  /** Set for a user's own statement, whose columns are parsed as pg would parse them. */
  readonly typed?: boolean
  /** It runs often, and one plan serves all its values. So it is prepared where the connection allows that. */
  readonly prepared?: boolean
  readonly '~row'?: Row
}

export type RowsOf<Statements extends readonly Statement[]> = {
  -readonly [Index in keyof Statements]: Statements[Index] extends Statement<infer Row> ? Row[] : never
}

export type ArrayItem = string | number | boolean | null

const SPECIAL = /["\\]/
const MOST_SCHEMAS = 1000

/** One parameter that holds a whole column of values. */
export function arrayOf<Item>(
  items: readonly Item[],
  pick?: (item: Item, index: number) => ArrayItem,
): string {
  let text = ''
  for (let index = 0; index < items.length; index++) {
    const value = pick ? pick(items[index] as Item, index) : (items[index] as ArrayItem)
    if (index > 0) text += ','
    text += typeof value === 'string' ? `"${escaped(value)}"` : (value ?? 'NULL')
  }
  return `{${text}}`
}

/** For a column that is mostly null. A shorter array counts as filled with nulls, in `unnest` and under a subscript. */
export function sparseArrayOf<Item>(items: readonly Item[], pick: (item: Item) => ArrayItem): string {
  return items.some((item) => pick(item) !== null) ? arrayOf(items, pick) : '{}'
}

/**
 * A query that reads SQL arrays side by side and in order, as the columns named. In a select list `unnest` hands on its
 * items, where in FROM it first copies them into a store of its own.
 */
export const rowsOf = (arrays: Readonly<Record<string, string>>) =>
  `SELECT ${Object.entries(arrays)
    .map(([name, array]) => `unnest(${array}) AS ${name}`)
    .join(', ')}`

const TYPE_IDS = { text: 25, jsonb: 3802 }

/** The first byte of a jsonb value in binary form. Its text follows. */
export const JSONB_VERSION = 1

/**
 * An array parameter that holds JSON. Its binary form spares both sides the escaping of every quote. For a `jsonb[]` the
 * server parses all items before it takes any lock. A `text[]` whose rows each cast their own needs less time and memory.
 */
export class JsonArray {
  readonly #texts: readonly string[]
  readonly #type: keyof typeof TYPE_IDS

  constructor(type: keyof typeof TYPE_IDS, texts: readonly string[]) {
    this.#type = type
    this.#texts = texts
  }

  /** pg calls this wherever it sends the statement itself. A native client can send only text. */
  toPostgres(): string {
    return arrayOf(this.#texts)
  }

  toBinary(): Buffer {
    const texts = this.#texts
    const lead = this.#type === 'jsonb' ? 1 : 0
    const bytes = Buffer.allocUnsafe(
      texts.reduce((sum, text) => sum + 4 + lead + Buffer.byteLength(text), 20),
    )
    let end = 0
    // One dimension, no nulls, the type of the items, their count, and the first subscript.
    for (const field of [1, 0, TYPE_IDS[this.#type], texts.length, 1]) end = bytes.writeInt32BE(field, end)
    for (const text of texts) {
      const length = lead + bytes.write(text, end + 4 + lead)
      end = bytes.writeInt32BE(length, end)
      if (lead) bytes[end] = JSONB_VERSION
      end += length
    }
    return bytes
  }
}

const escapeItem = (text: string) => text.replaceAll('\\', '\\\\').replaceAll('"', '\\"')

const escaped = (text: string) => (SPECIAL.test(text) ? escapeInSlices(text, escapeItem) : text)

/** A time as PostgreSQL reads it in any DateStyle. JavaScript's year 0 is its 1 BC. */
export function timeParameter(date: Date): string {
  const year = date.getUTCFullYear()
  const rest = date.toISOString().slice(-20)
  return year > 0
    ? `${String(year).padStart(4, '0')}${rest}`
    : `${String(1 - year).padStart(4, '0')}${rest} BC`
}

/** An SQL expression that gives a timestamptz as milliseconds since 1970, in text. */
export function epochMilliseconds(expression: string): string {
  return `(date_part('epoch', ${expression}) * 1000)::bigint::text`
}

/**
 * An array parameter whose length the planner cannot see. Where it can, it plans a prepared statement anew for each
 * short array.
 */
export const unsized = (parameter: string) => `(SELECT ${parameter})`

/** Builds the text of a frequent statement once for each schema. */
export function perSchema(build: (schema: string) => string): (schema: string) => string {
  const texts = new Map<string, string>()
  return (schema) => {
    let text = texts.get(schema)
    if (text === undefined) {
      if (texts.size >= MOST_SCHEMAS) texts.clear()
      text = build(schema)
      texts.set(schema, text)
    }
    return text
  }
}
