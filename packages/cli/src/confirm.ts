import { createInterface } from 'node:readline/promises'
import { printable } from '@ermine/store'

export const canAsk = () => process.stdin.isTTY === true

/** Returns only if the user agrees, now or by `--yes`. `what` is a sentence. */
export async function confirm(what: string, yes: boolean | undefined): Promise<void> {
  if (yes) return
  if (!canAsk())
    throw new Error(`${what} There is no terminal to ask on, so nothing was changed. Pass --yes to go ahead.`)
  const terminal = createInterface({ input: process.stdin, output: process.stderr })
  const closed = new Promise<string>((resolve) => terminal.once('close', () => resolve('')))
  const answer = await Promise.race([
    terminal.question(`${printable(what)} Go ahead? [y/N] `).catch(() => ''),
    closed,
  ])
  terminal.close()
  if (!/^y(es)?$/i.test(answer.trim())) throw new Error('Nothing was changed.')
}
