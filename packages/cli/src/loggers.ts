import type { Logger } from '@ermine/erminedb'
import { ErmineError, messageOf } from '@ermine/store'
import { complain, say } from './output.ts'

export const textLogger: Logger = { info: say, warn: complain, error: complain }

/** An error's own fields may hold values and passwords, so only its code and message are written. */
const describeErrors = (_: string, value: unknown) =>
  value instanceof Error
    ? { code: value instanceof ErmineError ? value.code : undefined, message: messageOf(value) }
    : value

const jsonLine = (level: keyof Logger) => (message: string, fields: Record<string, unknown>) =>
  say(JSON.stringify({ time: new Date(), level, message, ...fields }, describeErrors))

/** One object a line, on standard output. */
export const jsonLogger: Logger = { info: jsonLine('info'), warn: jsonLine('warn'), error: jsonLine('error') }
