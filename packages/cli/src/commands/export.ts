import { createWriteStream } from 'node:fs'
import { open, rename, rm, stat } from 'node:fs/promises'
import { pipeline } from 'node:stream/promises'
import { createGzip } from 'node:zlib'
import type { Config, Store } from '@ermine/erminedb'
import { ErmineError, messageOf } from '@ermine/store'
import { documentToLine, eventToLine } from '../formats.ts'
import { documentTypeOf, readOnly, withStore } from '../load-config.ts'
import { count, say } from '../output.ts'
import { withProgress } from '../progress.ts'
import { stopSignal } from '../stop-signal.ts'
import type { TransferOptions } from './import.ts'

const CHUNK_LENGTH = 64 * 1024

export function exportEvents(
  config: Config,
  file: string,
  options: TransferOptions & { stream?: string[] },
): Promise<void> {
  const { tenant, stream } = options
  return exportLines(config, file, 'event', options, async function* (store, signal) {
    for await (const event of store.exportEvents({ tenant, signal, ...(stream && { stream }) }))
      yield eventToLine(event)
  })
}

export function exportDocuments(
  config: Config,
  name: string,
  file: string,
  options: TransferOptions,
): Promise<void> {
  return exportLines(config, file, 'document', options, async function* (store, signal) {
    const fields = {
      document: '$',
      revision: '$revision',
      created: '$created',
      updated: '$updated',
      deleted: '$deleted',
    } as const
    const query = store
      .session({ tenant: options.tenant })
      .query(documentTypeOf(config, name))
      .includeDeleted()
      .select(fields)
    for await (const { document, revision, created, updated, deleted = null } of query.stream({ signal })) {
      yield documentToLine({ document, metadata: { revision, created, updated, deleted } })
    }
  })
}

export function exportTenant(
  config: Config,
  tenant: string,
  file: string,
  options: TransferOptions,
): Promise<void> {
  return exportLines(config, file, 'row', options, (store, signal) =>
    store.tenants.export(tenant, { signal }),
  )
}

function exportLines(
  config: Config,
  file: string,
  noun: string,
  { progress }: TransferOptions,
  lines: (store: Store, signal: AbortSignal) => AsyncIterable<string>,
): Promise<void> {
  return withStore(readOnly(config), async (store) => {
    let total = 0
    async function* chunks(step: () => void): AsyncGenerator<string> {
      let chunk = ''
      for await (const line of lines(store, stopSignal())) {
        total++
        step()
        chunk += `${line}\n`
        if (chunk.length < CHUNK_LENGTH) continue
        yield chunk
        chunk = ''
      }
      yield chunk
    }
    await withProgress(noun, progress, (step) =>
      file === '-' ? toStandardOutput(chunks(step)) : toFile(chunks(step), file),
    )
    if (file !== '-') say(`Exported ${count(total, noun)} to ${file}.`)
  })
}

async function toStandardOutput(chunks: AsyncIterable<string>): Promise<void> {
  await pipeline(chunks, process.stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error
  })
}

/** The file gets its name only when it is whole and on disk, so a failed export never replaces a good one. */
async function toFile(chunks: AsyncIterable<string>, file: string): Promise<void> {
  const existing = await stat(file).catch(() => undefined)
  const isDevice = existing?.isFile() === false
  const draft = isDevice ? file : `${file}.${process.pid}.partial`
  try {
    const output = createWriteStream(draft, { mode: existing && existing.mode & 0o777 })
    await (file.endsWith('.gz') ? pipeline(chunks, createGzip(), output) : pipeline(chunks, output))
    if (isDevice) return
    const handle = await open(draft, 'r+')
    await handle.sync().finally(() => handle.close())
    await rename(draft, file)
  } catch (error) {
    if (!isDevice) await rm(draft, { force: true })
    throw error instanceof ErmineError
      ? error
      : new Error(`Cannot write ${file}: ${messageOf(error)}. Check the path and the free space.`)
  }
}
