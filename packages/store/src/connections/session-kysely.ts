import { sqlBuilder } from '@ermine/migrations'
import {
  type DatabaseConnection,
  Kysely,
  PostgresAdapter,
  PostgresIntrospector,
  PostgresQueryCompiler,
} from 'kysely'
import pg from 'pg'
import type { UnitOfWork } from '../commit/unit-of-work.ts'
import { kindOf, messageOf } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { isRecord } from '../options/check-options.ts'
import type { Abortable } from '../time/abort.ts'
import { textFault } from '../values/check-text.ts'
import type { Statement } from './statement.ts'

/** pg exports this, but its types leave it out. */
const { utils } = pg as unknown as { utils: { prepareValue(value: unknown): string | Buffer | null } }

const NOT_ALLOWED =
  /^(?:abort|begin|commit|copy|end|prepare\s+transaction|release|rollback|savepoint|start)\b/i

const MAX_PARAMETERS = 65_535

/** A user's own statement, with its parameters captured as pg would send them. */
export function userStatement(given: unknown): Statement {
  // A raw `sql` template needs a Kysely instance to compile. A builder ignores it.
  const query: unknown =
    isRecord(given) && typeof given.compile === 'function' ? given.compile(sqlBuilder) : given
  if (!isRecord(query) || typeof query.sql !== 'string' || !Array.isArray(query.parameters)) {
    throw invalid(`Expected a Kysely builder, or { sql, parameters }, but got ${kindOf(given)}.`)
  }
  if (NOT_ALLOWED.test(afterComments(query.sql)))
    throw invalid("A statement may not be COPY, or begin or end a transaction. The session's commit is one.")
  if (query.parameters.length > MAX_PARAMETERS) {
    const message = `A statement may have at most ${MAX_PARAMETERS} parameters. Split it, or pass arrays.`
    throw new ErmineError('LIMIT_EXCEEDED', message, { limit: MAX_PARAMETERS })
  }
  const fault = textFault(query.sql)
  if (fault) throw invalid(`The statement ${fault}.`)
  return { text: query.sql, values: Array.from(query.parameters, capture), typed: true }
}

/** The statement from its first word on. Block comments nest. */
function afterComments(text: string): string {
  let depth = 0
  let at = 0
  while (at < text.length) {
    const pair = text.slice(at, at + 2)
    if (pair === '/*' || (depth > 0 && pair === '*/')) {
      depth += pair === '/*' ? 1 : -1
      at += 2
    } else if (depth === 0 && pair === '--') {
      while (at < text.length && !'\r\n'.includes(text.charAt(at))) at++
    } else if (depth > 0 || /[\s;]/.test(text.charAt(at))) {
      at++
    } else {
      break
    }
  }
  return text.slice(at)
}

function capture(parameter: unknown, index: number): string | Buffer | null {
  try {
    const value = utils.prepareValue(parameter)
    const fault = typeof value === 'string' && textFault(value)
    if (fault) throw new Error(`it ${fault}`)
    return Buffer.isBuffer(value) ? Buffer.from(value) : value
  } catch (cause) {
    throw new ErmineError(
      'UNSTORABLE_VALUE',
      `Cannot send parameter ${index + 1} of the statement: ${messageOf(cause)}.`,
      { cause },
    )
  }
}

/** Kysely whose queries run as the session's reads do. They are read-only, so no write can slip past the commit. */
export function kyselyOn(unit: UnitOfWork, { signal }: Abortable): Kysely<unknown> {
  const connection: DatabaseConnection = {
    async executeQuery<Row>(query: unknown) {
      const [rows] = await unit.read([userStatement(query)], { readOnly: true, signal })
      return { rows: rows as Row[] }
    },
    async *streamQuery<Row>(query: unknown, chunkSize = 100) {
      const cursor = await unit.open(userStatement(query), { signal })
      try {
        for (
          let rows = await cursor.fetch(chunkSize);
          rows.length > 0;
          rows = await cursor.fetch(chunkSize)
        ) {
          yield { rows: rows as Row[] }
        }
      } finally {
        await cursor.close()
      }
    },
  }
  const nothing = async () => {}
  const refuse = () =>
    Promise.reject(
      invalid("The session's commit is the transaction. Add statements to it with session.queue()."),
    )
  return new Kysely({
    dialect: {
      createAdapter: () => new PostgresAdapter(),
      createIntrospector: (db) => new PostgresIntrospector(db),
      createQueryCompiler: () => new PostgresQueryCompiler(),
      createDriver: () => ({
        init: nothing,
        acquireConnection: async () => connection,
        releaseConnection: nothing,
        beginTransaction: refuse,
        commitTransaction: nothing,
        rollbackTransaction: nothing,
        destroy: nothing,
      }),
    },
  })
}

function invalid(message: string): ErmineError {
  return new ErmineError('INVALID_ARGUMENT', message)
}
