import { ErmineError } from '../errors/ermine-error.ts'

export function invalidQuery(message: string, cause?: unknown): ErmineError {
  return new ErmineError('INVALID_QUERY', message, { cause })
}

/** `things` is a plural, such as "conditions in a filter". */
export function checkCount(count: number, limit: number, things: string, remedy: string): void {
  if (count > limit)
    throw new ErmineError('LIMIT_EXCEEDED', `There may be at most ${limit} ${things}. ${remedy}.`, { limit })
}
