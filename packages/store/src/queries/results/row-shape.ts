import { qualify } from '@ermine/migrations'
import type { Collection } from '../../documents/collection.ts'
import {
  type DocumentRow,
  decodeDocument,
  documentColumns,
  documentJson,
  documentSelectList,
  isOutdated,
} from '../../documents/document-row.ts'
import { decodeValue } from '../../values/decode-value.ts'
import type { SelectCompiler } from '../compile-select.ts'
import { comparable, documentScope, fieldOf } from '../paths/field.ts'
import { memberOf, type ParsedPath, samePath } from '../paths/parse-path.ts'
import type { Include, QueryState, Selection } from '../query-state.ts'

export type ResultRow = DocumentRow & Readonly<Record<string, string | null>>

/** Turns a document's row into the object that the session wants its caller to have. */
export type Adopt = (collection: Collection, row: DocumentRow) => unknown

/** One field of a result, in both of the forms in which results are handed out. Undefined leaves it out. */
interface Cell {
  value(adopt: Adopt): unknown
  json(): string | undefined
}

const WHOLE: ParsedPath = { keys: [] }

/** Which columns a query selects, and how a row of them becomes a result. */
export class RowShape {
  readonly #state: QueryState
  /** Undefined where a result is the whole row. */
  readonly #fields: Selection | undefined

  constructor(state: QueryState) {
    this.#state = state
    this.#fields = state.selection ?? (state.includes.length > 0 ? new Map([['document', WHOLE]]) : undefined)
  }

  columns(compiler: SelectCompiler): Record<string, string> {
    const { collection, grouping, includes } = this.#state
    const paths = [...(this.#fields?.values() ?? [WHOLE])]
    const columns: Record<string, string> = {}
    if (grouping) {
      Object.assign(columns, { data: 'd.data::text', dates: 'd.dates::text' })
    } else if (paths.some(isWhole)) {
      Object.assign(columns, documentColumns('d'))
    } else {
      // A path of the current version may not be in an older document, so that one is fetched whole.
      const ifOutdated = (column: string) =>
        `CASE WHEN d.schema_version <> ${collection.version} THEN d.${column}::text END`
      Object.assign(columns, {
        id: 'd.id',
        version: 'd.schema_version::text',
        data: ifOutdated('data'),
        dates: ifOutdated('dates'),
      })
    }
    for (const [index, path] of paths.entries()) {
      if (isWhole(path)) continue
      const field = fieldOf(compiler.scope, path)
      columns[`json${index}`] = `${field.json}::text`
      columns[`dates${index}`] = `${field.dates}::text`
    }
    for (const [index, include] of includes.entries()) {
      if (include.link === 'from')
        columns[`ids${index}`] = `${fieldOf(compiler.scope, include.path).json}::text`
      columns[`included${index}`] = includedRows(compiler, include)
    }
    return columns
  }

  value(row: ResultRow, adopt: Adopt): unknown {
    if (!this.#fields) return this.#whole(row).value(adopt)
    const entries = this.#cells(row).map(([name, cell]) => [name, cell.value(adopt)])
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined))
  }

  /** Joins the texts that the server sent. Only a document that has to be upcast is parsed. */
  json(row: ResultRow): string {
    if (!this.#fields) return this.#whole(row).json() as string
    const members = this.#cells(row).flatMap(([name, cell]) => {
      const json = cell.json()
      return json === undefined ? [] : `${JSON.stringify(name)}:${json}`
    })
    return `{${members.join(',')}}`
  }

  #cells(row: ResultRow): [string, Cell][] {
    return [
      ...Array.from(this.#fields ?? [], ([name, path], index): [string, Cell] => [
        name,
        this.#field(row, path, index),
      ]),
      ...this.#state.includes.map((include, index): [string, Cell] => [
        include.name,
        includedCell(include, row, index),
      ]),
    ]
  }

  #whole(row: ResultRow): Cell {
    return this.#state.grouping ? storedCell(row.data, row.dates) : documentCell(this.#state.collection, row)
  }

  #field(row: ResultRow, path: ParsedPath, index: number): Cell {
    const { collection, grouping } = this.#state
    if (isWhole(path)) return this.#whole(row)
    if (grouping || path.metadata || !isOutdated(collection, row)) {
      return storedCell(row[`json${index}`] ?? null, row[`dates${index}`] ?? null)
    }
    const value = path.keys.reduce(
      (holder, key) => (key === '$length' && Array.isArray(holder) ? holder.length : memberOf(holder, key)),
      decodeDocument(collection, row),
    )
    return { value: () => value, json: () => JSON.stringify(value) }
  }
}

function isWhole(path: ParsedPath): boolean {
  return samePath(path, WHOLE)
}

function storedCell(json: string | null, dates: string | null): Cell {
  return {
    value: () => (json === null ? undefined : decodeValue(json, dates)),
    json: () => json ?? undefined,
  }
}

function documentCell(collection: Collection, row: DocumentRow): Cell {
  return { value: (adopt) => adopt(collection, row), json: () => documentJson(collection, row) }
}

/** A subquery for the related documents of each row, as a JSON array of their rows. */
function includedRows({ schema, scope }: SelectCompiler, { collection, link, path }: Include): string {
  let related: string
  if (link === 'from') {
    const { json } = fieldOf(scope, path)
    const ids = `CASE jsonb_typeof(${json}) WHEN 'array' THEN ${json} ELSE jsonb_build_array(${json}) END`
    related = `r.id = ANY (ARRAY(SELECT jsonb_array_elements_text(${ids})))`
  } else {
    const column = collection.indexes.find(
      (index) => index.column && index.keys.some((key) => samePath(key.path, path)),
    )?.column
    const field = fieldOf(documentScope('r.', false), path)
    related = column
      ? `r.${column} = d.id`
      : `${comparable(field)} = ${field.column ? 'd.id' : 'to_jsonb(d.id)'}`
  }
  return `(
    SELECT json_agg(included ORDER BY included.id)::text FROM (
      SELECT ${documentSelectList('r')} FROM ${qualify(schema, collection.table.name)} r
      WHERE r.tenant_id = ${collection.table.global ? "''" : 'd.tenant_id'} AND r.deleted_at IS NULL AND ${related}
    ) included)`
}

function includedCell({ collection, link }: Include, row: ResultRow, index: number): Cell {
  let rows: DocumentRow[] = JSON.parse(row[`included${index}`] ?? '[]')
  if (link === 'from') {
    const ids: unknown = JSON.parse(row[`ids${index}`] ?? 'null')
    const byId = new Map<unknown, DocumentRow>(rows.map((each) => [each.id, each]))
    if (!Array.isArray(ids)) {
      const found = byId.get(ids)
      return found ? documentCell(collection, found) : storedCell('null', null)
    }
    rows = ids.flatMap((id) => byId.get(id) ?? [])
  }
  const cells = rows.map((each) => documentCell(collection, each))
  return {
    value: (adopt) => cells.map((cell) => cell.value(adopt)),
    json: () => `[${cells.map((cell) => cell.json()).join(',')}]`,
  }
}
