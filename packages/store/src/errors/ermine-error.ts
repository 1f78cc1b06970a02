/** Why an operation failed. Codes are stable; later releases may add more. */
export type ErrorCode =
  | 'ABORTED'
  | 'ALREADY_EXISTS'
  | 'COMMIT_UNKNOWN'
  | 'CONNECTION_FAILED'
  | 'CROSS_DATABASE'
  | 'DATABASE_ERROR'
  | 'DUPLICATE_COMMIT'
  | 'EVENTS_REMOVED'
  | 'EVENTS_UNREAD'
  | 'HANDLER_FAILED'
  | 'INVALID_ARGUMENT'
  | 'INVALID_CONFIG'
  | 'INVALID_QUERY'
  | 'LEASE_LOST'
  | 'LIMIT_EXCEEDED'
  | 'MESSAGE_REFUSED'
  | 'NOT_FOUND'
  | 'PATCH_FAILED'
  | 'PROJECTION_FAILED'
  | 'REFERENCE_VIOLATED'
  | 'SCHEMA_OUT_OF_DATE'
  | 'STORE_CLOSED'
  | 'STREAM_ARCHIVED'
  | 'TIMEOUT'
  | 'TRANSACTION_CONFLICT'
  | 'UNEXPECTED_MESSAGE'
  | 'UNKNOWN_MESSAGE'
  | 'UNKNOWN_TENANT'
  | 'UNSTORABLE_VALUE'
  | 'UPCAST_FAILED'
  | 'VALIDATION_FAILED'
  | 'VERSION_CONFLICT'
  | 'WRONG_STREAM_TYPE'

/** One way in which a value fails its validator. */
export interface ValidationIssue {
  /** Dotted, such as `orders.0.total`. Empty for the value as a whole. */
  readonly path: string
  readonly message: string
}

/** The facts that an error may carry. Which are set depends on its code. */
export interface ErrorFacts {
  readonly tenant?: string
  /** Where a store has several, the database that failed. */
  readonly database?: string
  readonly stream?: string
  /** The tags of the condition that an event broke. */
  readonly tags?: readonly string[]
  /** The name of the document type. */
  readonly document?: string
  readonly id?: string
  /** The version or revision that the write required. */
  readonly expected?: number
  /** The version or revision that it met; 0 when there was no such stream or document. */
  readonly actual?: number
  /** Where in a value the fault is, such as `orders.0.total`. */
  readonly path?: string
  /** The name of the index or reference, and the paths that it covers. */
  readonly index?: string
  readonly paths?: readonly string[]
  readonly issues?: readonly ValidationIssue[]
  /** The limit that was exceeded. */
  readonly limit?: number
  /** The name of the projection or subscription. */
  readonly projection?: string
  /** The position of the event at fault. */
  readonly position?: number
  /** The projections and subscriptions that had not caught up. */
  readonly behind?: readonly string[]
  /** PostgreSQL's own error code. */
  readonly sqlState?: string
}

const FactualError = Error as new (message: string, options?: ErrorOptions) => Error & ErrorFacts

/**
 * Every error of Ermine's own. Tell them apart by `code`, never by the message.
 *
 * @example
 * try {
 *   await session.commit()
 * } catch (error) {
 *   if (error instanceof ErmineError && error.code === 'VERSION_CONFLICT') console.log(error.actual)
 * }
 */
export class ErmineError extends FactualError {
  override readonly name = 'ErmineError'
  readonly code: ErrorCode

  constructor(code: ErrorCode, message: string, details: ErrorFacts & { readonly cause?: unknown } = {}) {
    const { cause, ...facts } = details
    super(message, cause === undefined ? undefined : { cause })
    this.code = code
    Object.assign(this, facts)
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is ErmineError {
  return error instanceof ErmineError && codes.includes(error.code)
}
