import { conflictCodeOf, conflictError } from './conflicts.ts'
import { type Constraints, constraintError } from './constraints.ts'
import { messageOf } from './describe.ts'
import { ErmineError } from './ermine-error.ts'

/** An error that PostgreSQL sent. Recognised by shape, since the caller's pg may be another copy. */
export interface ServerError extends Error {
  readonly code: string
  readonly severity: string
  readonly detail?: string
  readonly constraint?: string
}

export function isServerError(error: unknown): error is ServerError {
  return error instanceof Error && 'severity' in error && 'code' in error && typeof error.code === 'string'
}

export const READ_ONLY = '25006'

/** Whether the connection that gave this error is gone, or in a state that nobody knows. */
export function endsConnection(error: unknown): boolean {
  return !isServerError(error) || /^(08|57P|25P03|25P04)/.test(error.code)
}

/** Whether an error in answer to COMMIT itself proves a rollback, as a deferred constraint's does. */
export function provesRollback(error: unknown): boolean {
  return isServerError(error) && !endsConnection(error) && !/^(40003|53|58|XX)/.test(error.code)
}

/** The one place where an error of a running statement becomes an ErmineError. */
export function translateFailure(cause: unknown, constraints: Constraints): ErmineError {
  const reason = messageOf(cause)
  if (!isServerError(cause) || endsConnection(cause)) {
    return new ErmineError(
      'CONNECTION_FAILED',
      `The connection to PostgreSQL was lost (${reason}). Nothing was written, and it is safe to try again.`,
      { cause, ...(isServerError(cause) && { sqlState: cause.code }) },
    )
  }
  const conflict = conflictCodeOf(cause.code)
  if (conflict) return conflictError(conflict, JSON.parse(cause.detail ?? '{}'), cause)

  if (cause.code === '23505' && cause.constraint === 'em_events_id')
    return conflictError(
      'ALREADY_EXISTS',
      { sqlState: cause.code, id: cause.detail?.match(/[\da-f-]{36}/)?.[0] },
      cause,
    )
  const violation = constraintError(cause, constraints)
  if (violation) return violation

  const details = { cause, sqlState: cause.code }
  const explained = (code: ErmineError['code'], remedy: string) =>
    new ErmineError(code, `PostgreSQL refused: ${reason}. ${remedy}`, details)
  switch (cause.code) {
    case '40001':
    case '40P01':
      return explained(
        'TRANSACTION_CONFLICT',
        'Another transaction was in the way. Run the whole transaction again.',
      )
    case '55P03':
    case '57014':
      return explained(
        'TIMEOUT',
        'Nothing was written. Look for a long transaction that holds a lock, and try again.',
      )
    case '3F000':
    case '42P01':
    case '42703':
    case '42883':
      return explained(
        'SCHEMA_OUT_OF_DATE',
        'Run `erminedb migrate`, or if the statement is your own, check its names.',
      )
    case '2201B':
      return explained('INVALID_QUERY', "Correct the operand of 'matches'.")
    case '25P01':
      return explained('INVALID_ARGUMENT', 'Send BEGIN on the client before you pass it as `transaction`.')
    case '25P02':
      return explained('INVALID_ARGUMENT', 'An earlier statement failed in your transaction. Roll it back.')
    case READ_ONLY:
      return explained(
        'DATABASE_ERROR',
        'Pass a statement of your own to session.queue(), and write only to the primary server.',
      )
    case '42501':
      return explained('DATABASE_ERROR', 'Grant that right to the role, or connect as a role that has it.')
    case '54000':
    case '54001':
      return explained('LIMIT_EXCEEDED', 'Nothing was written. Send a smaller value, or less at a time.')
    default:
      return explained('DATABASE_ERROR', `Nothing was written. Its code for this is ${cause.code}.`)
  }
}

/** A transaction that Ermine began for writing is read-only only on such a server, as in the middle of a failover. */
export function asWriteFailure(error: unknown): unknown {
  if (!(error instanceof ErmineError) || error.sqlState !== READ_ONLY) return error
  return new ErmineError(
    'CONNECTION_FAILED',
    `The server is read-only (${messageOf(error.cause)}). Nothing was written. Try again after a failover, or connect to the primary.`,
    { cause: error.cause, sqlState: READ_ONLY },
  )
}

export function commitUnknown(cause: unknown): ErmineError {
  return new ErmineError(
    'COMMIT_UNKNOWN',
    `PostgreSQL did not confirm the commit (${messageOf(cause)}). Either all of it was written or none. Call commit() on the same session again, or repeat the work with the same idempotencyKey.`,
    { cause },
  )
}

/** Explains why no connection could be opened. `address` holds no password. */
export function connectFailure(cause: unknown, address: string): ErmineError {
  const sqlState = isServerError(cause) ? cause.code : undefined
  const remedy = sqlState?.startsWith('28')
    ? 'Check the user name and password in the connection settings.'
    : sqlState === '3D000'
      ? 'Create the database, or correct its name in the connection settings.'
      : 'Check that the server is running, or `erminedb dev` if you use that, and the connection settings.'
  return new ErmineError(
    'CONNECTION_FAILED',
    `Cannot connect to PostgreSQL at ${address}: ${messageOf(cause)}. ${remedy}`,
    { cause, ...(sqlState && { sqlState }) },
  )
}
