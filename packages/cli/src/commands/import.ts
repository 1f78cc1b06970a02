import type { BulkInsertOptions, Config, Store } from '@ermine/erminedb'
import { hasCode, messageOf, resolveLimits } from '@ermine/store'
import { documentFromRecord, eventFromRecord } from '../formats.ts'
import { InputError } from '../import/input-error.ts'
import { openInput } from '../import/open-input.ts'
import { type RawRecord, readRecords } from '../import/read-records.ts'
import { documentTypeOf, withStore } from '../load-config.ts'
import { count, say } from '../output.ts'
import { withProgress } from '../progress.ts'
import { stopSignal } from '../stop-signal.ts'

export interface TransferOptions {
  readonly tenant?: string
  readonly progress?: boolean
}

export function importEvents(config: Config, file: string, options: TransferOptions): Promise<void> {
  return importRecords(config, file, 'event', options, eventFromRecord, async (store, events, signal) => {
    const result = await store.bulkAppend(events, { tenant: options.tenant, signal })
    const where = result.events > 0 ? `, up to position ${result.position}` : ''
    return `Imported ${count(result.events, 'event')} into ${count(result.streams, 'stream')}${where}.`
  })
}

export function importDocuments(
  config: Config,
  name: string,
  file: string,
  options: TransferOptions & Pick<BulkInsertOptions, 'onDuplicate'>,
): Promise<void> {
  return importRecords(
    config,
    file,
    'document',
    options,
    documentFromRecord,
    async (store, records, signal) => {
      const { tenant, onDuplicate } = options
      const type = documentTypeOf(config, name)
      const { inserted, overwritten, skipped } = await store.bulkInsert(type, records, {
        tenant,
        onDuplicate,
        signal,
        withMetadata: true,
      })
      return `Imported ${count(inserted + overwritten, 'document')}: ${inserted} new, ${overwritten} overwritten, ${skipped} skipped.`
    },
  )
}

function importRecords<Item>(
  config: Config,
  file: string,
  noun: string,
  { progress }: TransferOptions,
  parse: (record: RawRecord, valueBytes: number) => Item,
  send: (store: Store, items: AsyncIterable<Item>, signal: AbortSignal) => Promise<string>,
): Promise<void> {
  return withStore(config, async (store) => {
    const input = await openInput(file)
    // Escapes and white space make a record longer than the value that it holds.
    const { valueBytes, depth } = resolveLimits(config.limits)
    const limits = { bytes: 2 * valueBytes + 65_536, depth }
    // The store checks each item as it takes it, so its own refusal is about the record that was read last.
    let current: RawRecord | undefined
    async function* items(step: () => void): AsyncGenerator<Item> {
      for await (const record of readRecords(input.chunks, limits)) {
        current = record
        yield parse(record, valueBytes)
        current = undefined
        step()
      }
    }
    try {
      say(
        await withProgress(noun, progress, (step) => send(store, items(step), stopSignal()), input.fraction),
      )
    } catch (error) {
      if (hasCode(error, 'ABORTED')) throw new Error('Interrupted. Nothing was imported.')
      const refused =
        hasCode(error, 'VALIDATION_FAILED', 'UNSTORABLE_VALUE', 'LIMIT_EXCEEDED', 'UPCAST_FAILED') &&
        !error.sqlState
      const line = error instanceof InputError ? error.line : refused ? current?.line : undefined
      if (line === undefined) throw error
      throw new Error(
        `${input.name}, line ${line}${current?.place ? `, record ${current.place}` : ''}: ${messageOf(error)} Nothing was imported.`,
        {
          cause: error,
        },
      )
    }
  })
}
