import type { UnitOfWork } from '../../commit/unit-of-work.ts'
import type { Statement } from '../../connections/statement.ts'
import { decodeDocument } from '../../documents/document-row.ts'
import { checkOptions, rules } from '../../options/check-options.ts'
import { ABORTABLE, type Abortable } from '../../time/abort.ts'
import { SelectCompiler } from '../compile-select.ts'
import type { Arguments, Input } from '../input.ts'
import { blameQuery, invalidQuery } from '../query-errors.ts'
import type { QueryState } from '../query-state.ts'
import { Run, statementOf, type Translation, Translator } from '../translator.ts'
import { decodeCursor, encodeCursor } from './page-cursor.ts'
import type { CursorPage, NumberedPage, QueryResults, StreamOptions } from './query-results.ts'
import { type Adopt, type ResultRow, RowShape } from './row-shape.ts'
import { streamRows } from './stream-rows.ts'

/** The session that a query runs in. */
export interface QuerySession {
  readonly unit: UnitOfWork
  readonly adopt: Adopt
  /** Whether global documents are in the same schema. */
  readonly hasGlobals: boolean
  onReplica(): QuerySession
}

/** What a compiled query keeps between runs. */
export interface Compilation {
  readonly inputs: readonly Input<unknown>[]
  readonly translations: Map<string, Translation>
}

type Form = 'rows' | 'rows with sort values' | 'count'
type PageOptions = Abortable & {
  readonly size: number
  readonly number?: number
  readonly after?: string | null | undefined
}

const MAX_TRANSLATIONS = 200
const PAGE_OPTIONS = {
  ...ABORTABLE,
  size: rules.required(rules.integer(1, 100_000)),
  number: rules.integer(1, 2 ** 31),
  after: rules.anything,
}

/** Every read is sent before the first `await`, which is what lets a batch gather them. */
export class QueryRunner implements QueryResults<unknown> {
  readonly #state: QueryState
  readonly #session: () => QuerySession
  readonly #compilation: Compilation | undefined
  readonly #args: Arguments | undefined

  constructor(state: QueryState, session: () => QuerySession, compilation?: Compilation, args?: Arguments) {
    this.#state = state
    this.#session = state.fromReplica ? () => session().onReplica() : session
    this.#compilation = compilation
    this.#args = args
  }

  all(options?: Abortable): Promise<unknown[]> {
    return this.#session().unit.reading(async () => this.#values(await this.#rows(this.#run(), options)))
  }

  first(options?: Abortable): Promise<unknown> {
    return this.#session().unit.reading(
      async () => this.#values(await this.#rows(this.#runOfOne(), options))[0] ?? null,
    )
  }

  json(options?: Abortable): Promise<string> {
    return this.#session().unit.reading(
      async () => `[${this.#texts(await this.#rows(this.#run(), options)).join(',')}]`,
    )
  }

  firstJson(options?: Abortable): Promise<string | null> {
    return this.#session().unit.reading(
      async () => this.#texts(await this.#rows(this.#runOfOne(), options))[0] ?? null,
    )
  }

  count(options?: Abortable): Promise<number> {
    return this.#session().unit.reading(async () =>
      Number((await this.#rows(this.#run(), options, 'count'))[0]?.count),
    )
  }

  exists(options?: Abortable): Promise<boolean> {
    return this.#session().unit.reading(
      async () => (await this.#rows(this.#runOfOne(), options, 'count'))[0]?.count === '1',
    )
  }

  page(options: PageOptions & { readonly number: number }): Promise<NumberedPage<unknown>>
  page(options: PageOptions): Promise<CursorPage<unknown>>
  page(options: PageOptions): Promise<NumberedPage<unknown> | CursorPage<unknown>> {
    return this.#session().unit.reading(async () => {
      checkOptions('page', options, PAGE_OPTIONS, 'INVALID_QUERY')
      const { size, number, after, signal } = options
      if (this.#state.limit || this.#state.offset)
        throw invalidQuery('page() sets its own limit and offset. Remove the others.')
      const run = this.#run()
      if (number !== undefined) {
        if (after !== undefined) throw invalidQuery('page() takes a number or a cursor in `after`, not both.')
        const counting = this.#statement(run, 'count')
        Object.assign(run, { limit: size, offset: (number - 1) * size })
        const [rows = [], [counted] = []] = await this.#read([this.#statement(run, 'rows'), counting], {
          signal,
        })
        const total = Number(counted?.count)
        return { items: this.#values(rows), total, pages: Math.ceil(total / size) }
      }
      run.limit = size + 1
      run.after = after === undefined || after === null ? undefined : decodeCursor(this.#state, after)
      const rows = await this.#rows(run, { signal }, 'rows with sort values')
      const last = rows.length > size ? rows[size - 1] : undefined
      return {
        items: this.#values(rows.slice(0, size)),
        next: last ? encodeCursor(this.#state, JSON.parse(last.sort as string)) : null,
      }
    })
  }

  async *stream(options: StreamOptions = {}): AsyncGenerator<unknown, void, undefined> {
    checkOptions('stream', options, { ...ABORTABLE, idleTimeout: rules.milliseconds(1) }, 'INVALID_QUERY')
    const shape = new RowShape(this.#state)
    try {
      // No session keeps what is streamed, or its memory would grow with the result.
      for await (const rows of streamRows(
        this.#session().unit,
        this.#statement(this.#run(), 'rows'),
        options,
      )) {
        for (const row of rows) yield shape.value(row, decodeDocument)
      }
    } catch (error) {
      throw blameQuery(error)
    }
  }

  explain(options: Abortable & { readonly analyze?: boolean | undefined } = {}): Promise<string> {
    return this.#session().unit.reading(async () => {
      checkOptions('explain', options, { ...ABORTABLE, analyze: rules.boolean }, 'INVALID_QUERY')
      const statement = this.#statement(this.#run(), 'rows')
      const text = `EXPLAIN ${options.analyze ? '(ANALYZE, BUFFERS) ' : ''}${statement.text}`
      const [rows = []] = await this.#read([{ ...statement, text }], options)
      return rows.map((row) => row['QUERY PLAN']).join('\n')
    })
  }

  toSQL(): { sql: string; parameters: string[] } {
    const { text, values } = this.#statement(this.#run(), 'rows')
    return { sql: text, parameters: values as string[] }
  }

  #run(): Run {
    const { limit, offset } = this.#state
    const run = new Run(this.#session().unit.tenant, this.#args)
    return Object.assign(run, { limit: limit && run.valueOf(limit), offset: offset && run.valueOf(offset) })
  }

  #runOfOne(): Run {
    const run = this.#run()
    run.limit = Math.min(1, run.limit ?? 1)
    return run
  }

  async #rows(run: Run, options: Abortable | undefined, form: Form = 'rows'): Promise<ResultRow[]> {
    checkOptions('a query', options, ABORTABLE, 'INVALID_QUERY')
    return (await this.#read([this.#statement(run, form)], options))[0] ?? []
  }

  #read(statements: Statement<ResultRow>[], options: Abortable | undefined): Promise<ResultRow[][]> {
    return this.#session()
      .unit.read(statements, { signal: options?.signal })
      .catch((error: unknown) => Promise.reject(blameQuery(error)))
  }

  #values(rows: readonly ResultRow[]): unknown[] {
    const shape = new RowShape(this.#state)
    const { adopt } = this.#session()
    return rows.map((row) => shape.value(row, adopt))
  }

  #texts(rows: readonly ResultRow[]): string[] {
    const shape = new RowShape(this.#state)
    return rows.map((row) => shape.json(row))
  }

  #statement(run: Run, form: Form): Statement<ResultRow> {
    const { unit, hasGlobals } = this.#session()
    const { schema } = unit.database
    if (!hasGlobals && this.#state.includes.some(({ collection }) => collection.table.global))
      throw invalidQuery(
        "Global documents are not in this tenant's schema, so include() cannot join them. Use loadMany().",
      )
    if (!this.#compilation) return statementOf(this.#translate(run, form, schema), run)

    const { inputs, translations } = this.#compilation
    const shapes = inputs.map((input) => input.shape(run.valueOf(input)))
    const key = JSON.stringify([
      schema,
      form,
      run.limit === undefined,
      run.offset === undefined,
      run.after?.map((value) => value === null),
      shapes,
    ])
    const translation = translations.get(key) ?? this.#translate(run, form, schema)
    if (translations.size < MAX_TRANSLATIONS) translations.set(key, translation)
    return statementOf(translation, run)
  }

  #translate(run: Run, form: Form, schema: string): Translation {
    const sql = new Translator(run)
    const compiler = new SelectCompiler(sql, schema, this.#state)
    if (form === 'count') return sql.finish(compiler.count())
    const columns = new RowShape(this.#state).columns(compiler)
    if (form === 'rows with sort values') {
      // As texts, so that no number passes through a double.
      const values = compiler.terms().map(({ field }) => `nullif(${field.json}, 'null')::text`)
      columns.sort = `to_json(ARRAY[${values.join(', ')}])::text`
    }
    return sql.finish(compiler.rows(columns))
  }
}
