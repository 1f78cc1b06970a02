/** Groups keep the order in which their first items came, and so do the items within them. */
export function groupBy<Item, Key>(
  items: Iterable<Item>,
  keyOf: (item: Item) => Key,
): Map<Key, [Item, ...Item[]]> {
  const groups = new Map<Key, [Item, ...Item[]]>()
  for (const item of items) {
    const key = keyOf(item)
    const group = groups.get(key)
    if (group) group.push(item)
    else groups.set(key, [item])
  }
  return groups
}

/** Cuts a list wherever the key changes. */
export function runsOf<Item>(items: Iterable<Item>, keyOf: (item: Item) => unknown): [Item, ...Item[]][] {
  const runs: [Item, ...Item[]][] = []
  for (const item of items) {
    const run = runs.at(-1)
    if (run && keyOf(run[0]) === keyOf(item)) run.push(item)
    else runs.push([item])
  }
  return runs
}

/** One text for a row's tenant and id. Neither can hold a NUL. */
export function rowKey(tenant: string, id: string): string {
  return `${tenant}\0${id}`
}

/** Only these characters sort otherwise in UTF-16 than in UTF-8. */
const SURROGATE = /[\ud800-\udfff]/

/**
 * A map's values in the order of their keys' bytes, as under `COLLATE "C"`. Every writer locks rows in this order, so
 * none deadlock.
 */
export function inLockOrder<Value>(rows: ReadonlyMap<string, Value>): Value[] {
  const keys = [...rows.keys()]
  if (keys.some((key) => SURROGATE.test(key))) keys.sort((a, b) => Buffer.from(a).compare(Buffer.from(b)))
  else keys.sort()
  return keys.map((key) => rows.get(key) as Value)
}
