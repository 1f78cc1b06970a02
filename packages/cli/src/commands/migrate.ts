import type { Config } from '@ermine/erminedb'
import { withStore } from '../load-config.ts'
import { count, say } from '../output.ts'

export function migrate(config: Config): Promise<void> {
  return withStore(config, async (store) => {
    const { changes } = await store.migrate()
    if (changes.length === 0) return say(`The schema ${store.schema} is up to date.`)
    say(`Applied ${count(changes.length, 'change')} to the schema ${store.schema}:`)
    for (const change of changes) say(`  ${change}`)
  })
}
