import { endOfToken } from './json-tokens.ts'

/** Whether parsing this valid JSON into `value` has dropped a key, because a later one had the same name. */
export function hasRepeatedKey(json: string, value: object): boolean {
  let written = 0
  for (let at = 0; at < json.length; at = endOfToken(json, at)) if (json[at] === ':') written++
  return written > keysIn(value)
}

function keysIn(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0
  let count = 0
  if (Array.isArray(value)) for (const item of value) count += keysIn(item)
  else for (const key of Object.keys(value)) count += 1 + keysIn((value as Record<string, unknown>)[key])
  return count
}
