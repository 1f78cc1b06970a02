import { ErmineError, hasCode } from './ermine-error.ts'

/** Rollbacks, exhausted resources, a lock or statement timeout, a shutdown, I/O errors, and a read-only server. */
const PASSING_STATES = /^(40|53|55P03|57|58|25006)/

/** Whether an error, or one that caused it, says only that the database cannot do the work just now. */
export function isOutage(error: unknown): boolean {
  for (let depth = 0, cause = error; cause instanceof Error && depth < 10; depth++, cause = cause.cause) {
    if (hasCode(cause, 'CONNECTION_FAILED', 'COMMIT_UNKNOWN')) return true
    if (cause instanceof ErmineError && PASSING_STATES.test(cause.sqlState ?? '')) return true
  }
  return false
}
