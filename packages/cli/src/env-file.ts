import { existsSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { parseEnv } from 'node:util'

export function readEnvFile(folder: string): string {
  const path = join(folder, '.env')
  if (!existsSync(path) || !statSync(path).isFile()) return ''
  const bytes = readFileSync(path)
  // Windows PowerShell saves UTF-16, and its editors a byte-order mark.
  return bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8').replace(/^\ufeff/, '')
}

/** What is set already stays, so the real environment wins, and then the earlier folder. */
export function loadEnvFiles(folders: readonly string[]): void {
  for (const folder of new Set(folders))
    for (const [name, value] of Object.entries(parseEnv(readEnvFile(folder))))
      process.env[name] ??= value as string
}
