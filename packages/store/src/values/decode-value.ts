type DateTree = true | { readonly [key: string]: DateTree }

const ISO_TIME = /^(?:\d{4}|[+-]\d{6})-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/

/** The inverse of `encodeValue`. */
export function decodeValue<T>(json: string, dates: string | null): T {
  return reviveDates<T>(JSON.parse(json), dates)
}

/** Turns the texts that a note of Dates points at into Dates, in place. */
export function reviveDates<T>(value: T, dates: string | null): T {
  return dates === null ? value : (revive(value, JSON.parse(dates)) as T)
}

/** Plain SQL may have changed the data since, so a note that no longer points at a time is ignored. */
function revive(value: unknown, tree: DateTree): unknown {
  if (tree === true) {
    const time = typeof value === 'string' && ISO_TIME.test(value) ? Date.parse(value) : Number.NaN
    return Number.isNaN(time) ? value : new Date(time)
  }
  if (typeof value !== 'object' || value === null || typeof tree !== 'object') return value
  const holder = value as Record<string, unknown>
  for (const key in tree) {
    if (Object.hasOwn(holder, key)) holder[key] = revive(holder[key], tree[key] as DateTree)
  }
  return value
}
