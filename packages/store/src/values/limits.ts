import { checkOptions, rules } from '../options/check-options.ts'

/** How large a stored value may be. Past a limit, the call fails with `LIMIT_EXCEEDED`. */
export interface Limits {
  /** Bytes of JSON in one document or event. Default 16 MiB. */
  readonly valueBytes: number
  /** Levels of nested objects and arrays. Default 200. */
  readonly depth: number
  /** Bytes in a document id, stream id, event type or tenant name. Default 512. */
  readonly idBytes: number
}

export function resolveLimits(given: Partial<Limits> = {}): Limits {
  checkOptions(
    'limits',
    given,
    // The upper bounds keep within a JSONB value, the stack, and an index entry of a tenant and an id.
    {
      valueBytes: rules.integer(1, 2 ** 27),
      depth: rules.integer(1, 1000),
      idBytes: rules.integer(36, 1024),
    },
    'INVALID_CONFIG',
  )
  return {
    valueBytes: given.valueBytes ?? 16 * 2 ** 20,
    depth: given.depth ?? 200,
    idBytes: given.idBytes ?? 512,
  }
}
