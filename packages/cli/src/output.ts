import { printable } from '@ermine/store'

/** Prints one line. Control characters in it are spelled out. */
export function say(line: string): void {
  process.stdout.write(`${printable(line)}\n`)
}

/** Prints a failure as one line. */
export function complain(message: string): void {
  process.stderr.write(`erminedb: ${printable(message.trim().replace(/\s*\n\s*/g, ' '))}\n`)
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en-US')} ${noun}${amount === 1 ? '' : 's'}`
}

export function sayTable(rows: readonly (readonly string[])[]): void {
  const cells = rows.map((row) => row.map(printable))
  const width = (column: number) => Math.max(...cells.map((row) => row[column]?.length ?? 0))
  for (const row of cells)
    say(
      row
        .map((cell, column) => cell.padEnd(width(column)))
        .join('  ')
        .trimEnd(),
    )
}

export function sayJson(value: unknown): void {
  say(JSON.stringify(value))
}

/** Ends a command that has said what is wrong itself, with the exit status 1. */
export class Unsuccessful extends Error {}
