import { open } from 'node:fs/promises'
import { messageOf } from '@ermine/store'

export interface Input {
  /** What messages call it. */
  readonly name: string
  readonly chunks: AsyncIterable<Buffer>
  /** How much of it has been read, from 0 to 1. Undefined where its size is unknown. */
  fraction(): number | undefined
}

/** Opens the file now, so that a wrong path is reported before the database is touched. `-` is standard input. */
export async function openInput(file: string): Promise<Input> {
  if (file === '-') return { name: 'standard input', chunks: process.stdin, fraction: () => undefined }
  try {
    const handle = await open(file)
    const stats = await handle.stat()
    if (stats.isDirectory()) {
      await handle.close()
      throw new Error('it is a folder')
    }
    const stream = handle.createReadStream()
    return {
      name: file,
      chunks: stream,
      fraction: () => (stats.size > 0 ? stream.bytesRead / stats.size : undefined),
    }
  } catch (error) {
    const reason =
      (error as NodeJS.ErrnoException).code === 'ENOENT' ? 'there is no such file' : messageOf(error)
    throw new Error(`Cannot read ${file}: ${reason}. Check the path.`, { cause: error })
  }
}
