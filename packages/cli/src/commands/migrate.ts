import type { Config } from '@ermine/erminedb'
import { withStore } from '../load-config.ts'
import { count, say } from '../output.ts'

export function migrate(config: Config, { allowDestructive }: { allowDestructive?: boolean }): Promise<void> {
  return withStore(config, async (store) => {
    const { changes, withheld } = await store.migrate({ allowDestructive })
    const applied = `Applied ${count(changes.length, 'change')} to the schema ${store.schema}:`
    say(changes.length > 0 ? applied : `The schema ${store.schema} is up to date.`)
    for (const change of changes) say(`  ${change}`)
    if (withheld.length > 0) say('Left undone, because it needs --allow-destructive:')
    for (const change of withheld) say(`  ${change}`)
  })
}
