import { parsePoint, type StartPoint } from '@ermine/daemon'
import { type Command, InvalidArgumentError } from 'commander'

/** Every command is made by this, so none lacks an example. */
export function command(parent: Command, name: string, description: string, example: string): Command {
  return parent
    .command(name)
    .description(description)
    .addHelpText('after', `\nExample:\n  erminedb ${example}`)
}

export const JSON_FLAG = ['--json', 'print JSON'] as const
export const YES_FLAG = ['-y, --yes', 'do not ask'] as const
export const LOG_FLAG = ['--tenant <name>', 'only the database that holds this tenant'] as const
export const PROGRESS_FLAG = [
  '--progress',
  'show progress on standard error, even if that is no terminal',
] as const

export const repeated = (value: string, earlier: string[] = []) => [...earlier, value]

export const wholeNumber = (min: number, max: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text)
  throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`)
}

export const parsePort = wholeNumber(0, 65_535)

export function pointInLog(text: string): StartPoint {
  const point = parsePoint(text)
  if (point !== null) return point
  throw new InvalidArgumentError('It must be beginning, now, a position, or an ISO 8601 time with a zone.')
}
