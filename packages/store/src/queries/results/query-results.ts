import type { Abortable } from '../../time/abort.ts'

export interface NumberedPage<Row> {
  readonly items: Row[]
  /** How many results there are on all pages, in the same snapshot as the items. */
  readonly total: number
  readonly pages: number
}

export interface CursorPage<Row> {
  readonly items: Row[]
  /** Pass it as `after` to get the next page. Null on the last one. */
  readonly next: string | null
}

export interface StreamOptions extends Abortable {
  /** Milliseconds that the loop may take over one batch before the stream gives up its connection. Default 300,000. */
  readonly idleTimeout?: number | undefined
}

/** The ways to run a query. */
export interface QueryResults<Row> {
  all(options?: Abortable): Promise<Row[]>
  /** The first result, or null. */
  first(options?: Abortable): Promise<Row | null>
  /** How many results `all()` would return. */
  count(options?: Abortable): Promise<number>
  exists(options?: Abortable): Promise<boolean>

  /**
   * A page by its number, from 1, with the total.
   *
   * @example
   * const { items, total } = await query.orderBy('name').page({ size: 20, number: 3 })
   */
  page(options: Abortable & { readonly size: number; readonly number: number }): Promise<NumberedPage<Row>>
  /**
   * The first page, or the one after a cursor. Its cost does not grow with its depth, and writes between two
   * pages make it neither skip nor repeat a row that they left alone.
   *
   * @example
   * const { items, next } = await query.orderBy('name').page({ size: 20, after: cursor })
   */
  page(
    options: Abortable & { readonly size: number; readonly after?: string | null | undefined },
  ): Promise<CursorPage<Row>>

  /**
   * Every result from one snapshot, in constant memory. It holds a connection until the loop ends.
   *
   * @example
   * for await (const user of query.stream()) console.log(user.name)
   */
  stream(options?: StreamOptions): AsyncGenerator<Row, void, undefined>

  /** What `all()` would return, as the text of a JSON array that was never parsed. Dates are ISO text. */
  json(options?: Abortable): Promise<string>
  /** What `first()` would return, as JSON text, or null. */
  firstJson(options?: Abortable): Promise<string | null>

  /** PostgreSQL's plan for `all()`. With `analyze` the query is run, and the plan has real times. */
  explain(options?: Abortable & { readonly analyze?: boolean | undefined }): Promise<string>
  /** The statement that `all()` would send. */
  toSQL(): { sql: string; parameters: string[] }
}
