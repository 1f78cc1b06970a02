import { digest } from '@ermine/migrations'
import { textFault } from '../../values/check-text.ts'
import { invalidQuery } from '../query-errors.ts'
import type { QueryState } from '../query-state.ts'
import { sortsOf } from '../sort-terms.ts'

type SortValues = readonly (string | null)[]

const CHECK_LENGTH = 12

/**
 * A cursor holds the sort values of a page's last row, behind a checksum that ties them to the type and the
 * order. It is no secret and grants nothing: the query's own tenant and filters still apply.
 */
export function encodeCursor(state: QueryState, values: SortValues): string {
  const body = Buffer.from(JSON.stringify(values)).toString('base64url')
  return checksum(state, body) + body
}

export function decodeCursor(state: QueryState, cursor: unknown): SortValues {
  if (typeof cursor === 'string') {
    const body = cursor.slice(CHECK_LENGTH)
    const values = cursor.startsWith(checksum(state, body)) && parse(body)
    const terms = sortsOf(state).length + (state.grouping ? 1 : 0)
    if (Array.isArray(values) && values.length === terms && values.every(isSortValue)) return values
  }
  throw invalidQuery(
    'The cursor does not belong to this query. Pass the `next` of an earlier page with the same order, unchanged.',
  )
}

function checksum(state: QueryState, body: string): string {
  return digest(JSON.stringify([state.collection.name, sortsOf(state), body]), CHECK_LENGTH)
}

function parse(body: string): unknown {
  try {
    return JSON.parse(Buffer.from(body, 'base64url').toString())
  } catch {
    return undefined
  }
}

function isSortValue(value: unknown): boolean {
  return value === null || (typeof value === 'string' && !textFault(value))
}
