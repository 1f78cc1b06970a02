import { randomUUID } from 'node:crypto'

let time = 0
let counter = 0
let prefix = ''

/**
 * A UUIDv7 with a counter after its time, so that the ids of one process rise. It takes its random bits from Node's
 * pool, because asking the system for each id would cost more than encoding an event.
 */
export function newId(): string {
  const now = Date.now()
  if (now > time || ++counter > 0xfff) {
    time = Math.max(now, time + 1)
    counter = 0
    const hex = time.toString(16).padStart(12, '0')
    prefix = `${hex.slice(0, 8)}-${hex.slice(8)}-`
  }
  return prefix + (0x7000 + counter).toString(16) + randomUUID().slice(18)
}
