/** The last keys that began with each key. Most objects have the keys of an earlier one, and sorting is slow. */
const orders = new Map<string | undefined, { readonly given: string[]; readonly sorted: string[] }>()

export function sortedKeys(value: object): readonly string[] {
  const keys = Object.keys(value)
  const known = orders.get(keys[0])
  if (known?.given.length === keys.length && known.given.every((key, index) => key === keys[index]))
    return known.sorted
  const sorted = keys.toSorted(keys.every(isAscii) ? asJsonbSortsAscii : asJsonbSorts)
  if (orders.size >= 200) orders.clear()
  if (keys.length <= 100 && (sorted.at(-1)?.length ?? 0) <= 100) orders.set(keys[0], { given: keys, sorted })
  return sorted
}

/** Shorter keys first, then by bytes. So a value decodes the same whether or not it has been to the server. */
function asJsonbSorts(a: string, b: string): number {
  const [bytesA, bytesB] = [Buffer.byteLength(a), Buffer.byteLength(b)]
  if (bytesA !== bytesB) return bytesA - bytesB
  if (bytesA === a.length) return a < b ? -1 : 1
  return Buffer.compare(Buffer.from(a), Buffer.from(b))
}

const isAscii = (key: string) => Buffer.byteLength(key) === key.length

const asJsonbSortsAscii = (a: string, b: string) => a.length - b.length || (a < b ? -1 : 1)
