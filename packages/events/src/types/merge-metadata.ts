import { ErmineError, encodeValue, exoticKind, isRecord, jsonForm, type Limits } from '@ermine/store'

type Fields = Record<string, unknown>

/** What has more is measured before it is copied. */
const FEW_KEYS = 1000

/** The later wins, key by key and header by header. */
export function mergeMetadata(earlier: unknown, later: unknown, limits: Limits): object | undefined {
  if (earlier === undefined && later === undefined) return undefined
  const layers = [earlier, later].filter((layer) => layer !== undefined)
  if (!layers.every(isRecord))
    throw new ErmineError('VALIDATION_FAILED', "An event's metadata must be an object.")
  if (layers.length === 1) return layers[0]
  const [first, second] = layers.map((layer) => fieldsOf(layer, limits, 'the metadata')) as [Fields, Fields]
  const merged: Fields = Object.create(null)
  for (const fields of [first, second]) {
    for (const key of Object.keys(fields)) {
      const value = fields[key]
      if (value !== undefined) merged[key] = value
    }
  }
  if (isRecord(first.headers) && isRecord(second.headers))
    merged.headers = {
      ...fieldsOf(first.headers, limits, 'the headers'),
      ...fieldsOf(second.headers, limits, 'the headers'),
    }
  return Object.setPrototypeOf(merged, Object.prototype)
}

/** The fields that would be stored. Copying the keys of a Map, or of an object with `toJSON`, would lose its content. */
function fieldsOf(given: Fields, limits: Limits, subject: string): Fields {
  const fields = jsonForm(given)
  const isExotic =
    isRecord(fields) && Object.getPrototypeOf(fields) !== Object.prototype && exoticKind(fields)
  // The encoder refuses with the reason. Of the exotic it lets only a Date through.
  if (isExotic || (isRecord(fields) && Object.keys(fields).length > FEW_KEYS))
    encodeValue(fields, limits, () => subject)
  if (isExotic || !isRecord(fields))
    throw new ErmineError('VALIDATION_FAILED', `Cannot store ${subject}: it must be an object.`)
  return fields
}
