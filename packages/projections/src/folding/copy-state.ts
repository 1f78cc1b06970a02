/**
 * A deep copy of the containers in a state. `initial` may return parts of a constant, and a change to those
 * would reach every other view, of every tenant. Instances of the user's own classes are kept as they are.
 */
export function copyState(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (Array.isArray(value)) return value.map(copyState)
  switch (Object.getPrototypeOf(value)) {
    case Object.prototype: {
      const copy: Record<string, unknown> = { ...value }
      for (const key of Object.keys(copy)) copy[key] = copyState(copy[key])
      return copy
    }
    case Date.prototype:
      return new Date(value as Date)
    case Set.prototype:
      return new Set(value as Set<unknown>)
    case Map.prototype:
      return new Map(Array.from(value as Map<unknown, unknown>, ([key, member]) => [key, copyState(member)]))
    default:
      return value
  }
}
