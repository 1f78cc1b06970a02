import { createHash } from 'node:crypto'

/** Starts the name of every object that Ermine names itself. Users' flat tables may not use it. */
export const RESERVED_PREFIX = 'em_'

/** PostgreSQL silently cuts longer identifiers. */
export const MAX_IDENTIFIER_BYTES = 63

export function digest(text: string, length: number): string {
  return createHash('sha256').update(text).digest('hex').slice(0, length)
}

/**
 * The identifier for something a user named. A short, plain name stays readable (`em_doc_user`); any
 * other gets `$` and a hash, which no plain name can hold, so different names never share an object.
 */
export function objectName(kind: string, name: string): string {
  const whole = `${RESERVED_PREFIX}${kind}_${name}`
  if (/^[\w-]+$/.test(whole) && whole.length <= MAX_IDENTIFIER_BYTES) return whole
  return fingerprintedName(kind, name, name)
}

/** An identifier that starts readably, and changes whenever the definition does. */
export function fingerprintedName(kind: string, label: string, definition: unknown): string {
  const suffix = `$${digest(JSON.stringify(definition), 12)}`
  const readable = `${RESERVED_PREFIX}${kind}_${label}`.replace(/\W+/g, '_')
  return readable.slice(0, MAX_IDENTIFIER_BYTES - suffix.length) + suffix
}
