import { ErmineError, hasCode } from '../errors/ermine-error.ts'

export function invalidQuery(message: string, cause?: unknown): ErmineError {
  return new ErmineError('INVALID_QUERY', message, { cause })
}

/** `things` is a plural, such as "conditions in a filter". */
export function checkCount(count: number, limit: number, things: string, remedy: string): void {
  if (count > limit)
    throw new ErmineError('LIMIT_EXCEEDED', `There may be at most ${limit} ${things}. ${remedy}.`, { limit })
}

/** In a read, a data exception can only come from what the caller put into the query. */
export function blameQuery(error: unknown): unknown {
  if (!hasCode(error, 'DATABASE_ERROR') || !/^(22|42704)/.test(error.sqlState ?? '')) return error
  return invalidQuery(
    `PostgreSQL cannot run the query: ${(error.cause as Error).message}. Check its operands, language and cursor.`,
    error.cause,
  )
}
