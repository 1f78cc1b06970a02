/** An object's keys in the order in which they are stored. */
export interface Shape {
  readonly keys: readonly string[]
  /** For each key that needs no escape, `"key":`. Only a shape that has been met twice has them. */
  labels: readonly (string | undefined)[] | undefined
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that JSON escapes
export const NEEDS_CARE = /["\\\0-\x1f\ud800-\udfff]/

const MOST_SHAPES = 200

/** Many shapes begin with `id`, and one value often holds several of them. */
const MOST_ALIKE = 8

interface KnownShape extends Shape {
  readonly given: readonly string[]
}

/** The last shapes that began with each key. Most objects have the keys of an earlier one, and sorting is slow. */
const shapes = new Map<string | undefined, KnownShape[]>()
let remembered = 0

export function shapeOf(value: object): Shape {
  const given = Object.keys(value)
  const alike = shapes.get(given[0]) ?? []
  for (const known of alike) {
    if (known.given.length !== given.length || known.given.some((key, index) => key !== given[index]))
      continue
    known.labels ??= known.keys.map((key) => (NEEDS_CARE.test(key) ? undefined : `"${key}":`))
    return known
  }
  const keys = given.toSorted(given.every(isAscii) ? asJsonbSortsAscii : asJsonbSorts)
  const shape = { given, keys, labels: undefined }
  if (keys.length <= 100 && (keys.at(-1)?.length ?? 0) <= 100) {
    if (alike.unshift(shape) > MOST_ALIKE) alike.pop()
    shapes.set(given[0], alike)
    if (++remembered % MOST_SHAPES === 0) shapes.clear()
  }
  return shape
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
