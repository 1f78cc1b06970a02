import type { Change } from '../wire.ts'
import { briefly } from './call.ts'

const MOST_CHANGES = 200

const isContainer = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null

/** What differs between two states, by path. Null stands for a view that does not exist. */
export function changesBetween(earlier: unknown, later: unknown): Change[] {
  const changes: Change[] = []
  const compare = (before: unknown, after: unknown, path: readonly string[]) => {
    if (before === after || changes.length >= MOST_CHANGES) return
    if (isContainer(before) && isContainer(after) && Array.isArray(before) === Array.isArray(after)) {
      const own = (holder: Record<string, unknown>, key: string) =>
        Object.hasOwn(holder, key) ? holder[key] : undefined
      for (const key of new Set([...Object.keys(before), ...Object.keys(after)]))
        compare(own(before, key), own(after, key), [...path, key])
    } else {
      const side = (value: unknown) => (value === undefined ? null : briefly(value))
      changes.push({ path: path.join('.'), before: side(before), after: side(after) })
    }
  }
  const [before, after] = [earlier, later].map((state) => JSON.parse(JSON.stringify(state ?? {})))
  compare(before, after, [])
  return changes
}
