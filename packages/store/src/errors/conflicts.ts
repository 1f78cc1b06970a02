import { qualify, quoteBody } from '@ermine/migrations'
import { show } from './describe.ts'
import { ErmineError, type ErrorFacts } from './ermine-error.ts'

/**
 * A conflict has to abort its transaction on the server, because COMMIT travels in the same round trip.
 * Statements raise one of these SQLSTATEs, with the facts as JSON in the error's detail.
 */
const SQL_STATES = {
  VERSION_CONFLICT: 'EM001',
  ALREADY_EXISTS: 'EM002',
  NOT_FOUND: 'EM003',
  LEASE_LOST: 'EM004',
  PATCH_FAILED: 'EM005',
  LIMIT_EXCEEDED: 'EM006',
  SCHEMA_OUT_OF_DATE: 'EM007',
  DUPLICATE_COMMIT: 'EM008',
  STREAM_ARCHIVED: 'EM009',
  WRONG_STREAM_TYPE: 'EM010',
  UNKNOWN_TENANT: 'EM011',
} as const

export type ConflictCode = keyof typeof SQL_STATES

/** `reason` goes only into the message. */
type ConflictFacts = ErrorFacts & { readonly reason?: string }

export function createRaiseFunction(schema: string): string {
  return `CREATE FUNCTION ${qualify(schema, 'em_raise')}(state text, facts jsonb) RETURNS text
LANGUAGE plpgsql AS ${quoteBody(`
BEGIN
  RAISE EXCEPTION USING ERRCODE = state, MESSAGE = 'Ermine refused a conflicting write', DETAIL = facts::text;
END`)}`
}

/** An SQL expression that aborts the transaction. Each fact is an SQL expression, and `more` one for an object. */
export function raiseConflict(
  schema: string,
  code: ConflictCode,
  facts: { readonly [Fact in keyof ConflictFacts]?: string },
  more?: string,
): string {
  const pairs = Object.entries(facts).map(([name, expression]) => `'${name}', ${expression}`)
  const object = `${more ? `${more} || ` : ''}jsonb_build_object(${pairs.join(', ')})`
  return `${qualify(schema, 'em_raise')}('${SQL_STATES[code]}', ${object})`
}

export function conflictCodeOf(sqlState: string): ConflictCode | undefined {
  return (Object.keys(SQL_STATES) as ConflictCode[]).find((code) => SQL_STATES[code] === sqlState)
}

export function conflictError(
  code: ConflictCode,
  { reason, ...facts }: ConflictFacts,
  cause?: unknown,
): ErmineError {
  return new ErmineError(code, explain(code, facts, reason), { ...facts, cause })
}

function explain(code: ConflictCode, facts: ErrorFacts, reason: string | undefined): string {
  const document = `The ${show(facts.document)} document ${show(facts.id)}`
  switch (code) {
    case 'ALREADY_EXISTS':
      if (facts.document === undefined)
        return `The event id ${show(facts.id)} is in the log already, or comes twice in the input. Nothing was written. Remove the repeated events, or their ids.`
      return `${document} already exists, or is soft-deleted. Nothing was written. Use store() to replace it, or choose another id.`
    case 'UNKNOWN_TENANT':
      return `The tenant ${show(facts.tenant)} has been removed from this database. Nothing was written. If it has been added again, try once more.`
    case 'DUPLICATE_COMMIT':
      return 'A commit with this key has succeeded before, so nothing was written.'
    case 'STREAM_ARCHIVED':
      return `Stream ${show(facts.stream)} is archived, and takes no events. Nothing was written. Restore it first, with session.events.restore().`
    case 'WRONG_STREAM_TYPE':
      return reason
        ? `Stream ${show(facts.stream)} has the type ${show(reason)}, but the write names another. Nothing was written. Check the stream's id.`
        : `Stream ${show(facts.stream)} is new, and the config requires a type for it. Nothing was written. Pass { streamType }.`
    case 'NOT_FOUND':
      if (facts.stream !== undefined)
        return `Stream ${show(facts.stream)} does not exist. Nothing was written. Start it first.`
      return `${document} does not exist. Nothing was written. Use store() to create it.`
    case 'PATCH_FAILED':
      return `${document} cannot be patched at ${show(facts.path)}: ${reason}. Nothing was written. Correct the patch, or set that value first.`
    case 'LIMIT_EXCEEDED':
      return `${document} would be over the limit of ${facts.limit} ${reason} after the patch. Nothing was written. Split it, or raise the limit.`
    case 'SCHEMA_OUT_OF_DATE':
      return `${document} has version ${facts.actual}, and this code knows only up to ${facts.expected}. Deploy the code that has its upcasters.`
    case 'LEASE_LOST':
      if (facts.id !== undefined)
        return `The message ${show(facts.id)} was cancelled or taken over, so this run wrote nothing. No action is needed.`
      return `Another daemon took over ${show(facts.projection)}, so this batch was not written. No action is needed.`
    case 'VERSION_CONFLICT': {
      if (facts.tags) {
        return `An event with the tags ${facts.tags.map(show).join(', ')} was appended to stream ${show(facts.stream)} since the fetch. Nothing was written. Fetch again and decide anew.`
      }
      if (reason !== undefined) {
        return `Event ${reason} of the input has the version ${Number(facts.expected) + 1}, but would be version ${Number(facts.actual) + 1} of stream ${show(facts.stream)}. Nothing was written. Supply the events that are missing, or remove the versions.`
      }
      if (facts.stream !== undefined) {
        return `Stream ${show(facts.stream)} is at version ${facts.actual}, but the append expected ${facts.expected}. Nothing was written. Read the stream again and decide anew, or let store.execute() retry for you.`
      }
      const found = facts.actual === 0 ? 'no longer exists' : `is at revision ${facts.actual}`
      const change = facts.actual === facts.expected ? 'was deleted and created again' : found
      return `${document} ${change}, but the write expected revision ${facts.expected}. Nothing was written. Load it again and repeat the change, or pass { expectedRevision: 'any' }.`
    }
  }
}
