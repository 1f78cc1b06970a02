import type { BulkEvent, Config } from '@ermine/erminedb'
import { hasCode, messageOf, resolveLimits } from '@ermine/store'
import { InputError } from '../import/input-error.ts'
import { parseEventLine } from '../import/parse-event-line.ts'
import { openInput, readLines } from '../import/read-lines.ts'
import { withStore } from '../load-config.ts'
import { count, say } from '../output.ts'
import { stopSignal } from '../stop-signal.ts'

export function importEvents(config: Config, file: string, { tenant }: { tenant?: string }): Promise<void> {
  return withStore(config, async (store) => {
    const input = await openInput(file)
    // Escapes and white space make a line longer than the event that it holds.
    const maxLineBytes = 2 * resolveLimits(config.limits).valueBytes + 65_536
    // The store checks each event as it takes it, so a refusal is about the line that was read last.
    let current: number | undefined
    async function* events(): AsyncGenerator<BulkEvent> {
      for await (const { number, text } of readLines(input, maxLineBytes)) {
        const event = parseEventLine(text, number)
        current = number
        yield event
        current = undefined
      }
    }
    try {
      const result = await store.bulkAppend(events(), { tenant, signal: stopSignal() })
      const where = result.events > 0 ? `, up to position ${result.position}` : ''
      say(`Imported ${count(result.events, 'event')} into ${count(result.streams, 'stream')}${where}.`)
    } catch (error) {
      if (hasCode(error, 'ABORTED')) throw new Error('Interrupted. Nothing was imported.')
      const refused = hasCode(error, 'VALIDATION_FAILED', 'UNSTORABLE_VALUE', 'LIMIT_EXCEEDED')
      const line = error instanceof InputError ? error.line : refused ? current : undefined
      if (line === undefined) throw error
      throw new Error(`${file}, line ${line}: ${messageOf(error)} Nothing was imported.`, { cause: error })
    }
  })
}
