import { decodeValue, ErmineError, encodeValue, isRecord, type Limits } from '@ermine/store'

type Fields = Record<string, unknown>

/** What has more is measured before it is copied. */
const FEW_KEYS = 1000

/** The later wins, key by key and header by header. */
export function mergeMetadata(earlier: unknown, later: unknown, limits: Limits): object | undefined {
  if (earlier === undefined && later === undefined) return undefined
  const layers = [earlier, later].filter((layer) => layer !== undefined)
  if (!layers.every(isRecord)) throw noObject()
  if (layers.length === 1) return layers[0]
  const [first, second] = layers.map((layer) => fieldsOf(layer, limits)) as [Fields, Fields]
  const merged: Fields = Object.create(null)
  for (const fields of [first, second]) {
    for (const key of Object.keys(fields)) {
      const value = fields[key]
      if (value !== undefined) merged[key] = value
    }
  }
  if (isRecord(first.headers) && isRecord(second.headers))
    merged.headers = { ...fieldsOf(first.headers, limits), ...fieldsOf(second.headers, limits) }
  return Object.setPrototypeOf(merged, Object.prototype)
}

/** The fields that would be stored. Copying the keys of a Map, or of an object with `toJSON`, would lose its content. */
function fieldsOf(given: Fields, limits: Limits): Fields {
  const isPlain = Object.getPrototypeOf(given) === Object.prototype && typeof given.toJSON !== 'function'
  if (isPlain && Object.keys(given).length <= FEW_KEYS) return given
  const { json, dates } = encodeValue(given, limits, () => 'the metadata')
  if (!json.startsWith('{')) throw noObject('Metadata or headers that are merged')
  return isPlain ? given : decodeValue(json, dates)
}

const noObject = (what = "An event's metadata") =>
  new ErmineError('VALIDATION_FAILED', `${what} must be an object.`)
