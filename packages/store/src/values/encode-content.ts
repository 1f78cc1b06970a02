import { encodeValue } from './encode-value.ts'
import type { Limits } from './limits.ts'

/** Data and its metadata in their stored form, with one note of the Dates in `{ data, metadata }`. */
export function encodeContent(
  givenData: unknown,
  givenMetadata: unknown,
  limits: Limits,
  subject: () => string,
) {
  const data = encodeValue(givenData, limits, () => `the data of ${subject()}`)
  const metadata =
    givenMetadata === undefined
      ? undefined
      : encodeValue(givenMetadata, limits, () => `the metadata of ${subject()}`)
  const notes = [
    data.dates && `"data":${data.dates}`,
    metadata?.dates && `"metadata":${metadata.dates}`,
  ].filter(Boolean)
  return {
    data: data.json,
    dataDates: data.dates,
    metadata: metadata && metadata.json !== '{}' ? metadata.json : null,
    dates: notes.length > 0 ? `{${notes.join(',')}}` : null,
  }
}
