import type { Statement } from '../connections/statement.ts'
import type { Abortable } from '../time/abort.ts'

/** A query that is open on the server. Its rows all come from one snapshot. */
export interface Cursor<Row> {
  fetch(count: number): Promise<Row[]>
  /** It never rejects, and is safe to call twice. */
  close(): Promise<void>
}

export interface CursorOptions extends Abortable {
  /** Milliseconds between two fetches after which a cursor gives up the connection that it holds. */
  readonly idleTimeout?: number | undefined
}

export const DEFAULT_CURSOR_IDLE_TIME = 300_000

let cursors = 0

export function cursorStatements<Row>(query: Statement<Row>) {
  const name = `em_cursor_${++cursors}`
  return {
    declare: { ...query, text: `DECLARE ${name} NO SCROLL CURSOR FOR ${query.text}` },
    fetch: (count: number): Statement<Row> => ({
      ...query,
      text: `FETCH ${Math.max(1, Math.floor(count))} FROM ${name}`,
      values: [],
    }),
    close: { text: `CLOSE ${name}` },
  }
}
