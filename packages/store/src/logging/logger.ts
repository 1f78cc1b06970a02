import { printable } from './printable.ts'

/**
 * Where Ermine reports on its background work. `console` fits as it is.
 *
 * @example
 * defineConfig({ logger: console })
 */
export interface Logger {
  info(message: string, fields: Record<string, unknown>): void
  warn(message: string, fields: Record<string, unknown>): void
  error(message: string, fields: Record<string, unknown>): void
}

const toStandardError = (message: string) => console.error(`erminedb: ${printable(message)}`)

export const defaultLogger: Logger = { info: () => {}, warn: toStandardError, error: toStandardError }

/** Wraps a user's logger so that its failure cannot end the work that it reports on. */
export function guardLogger(logger: Logger): Logger {
  const guarded = (level: keyof Logger) => (message: string, fields: Record<string, unknown>) => {
    try {
      logger[level](message, fields)
    } catch {
      toStandardError(message)
    }
  }
  return { info: guarded('info'), warn: guarded('warn'), error: guarded('error') }
}
