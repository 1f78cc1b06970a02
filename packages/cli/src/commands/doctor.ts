import type { Config } from '@ermine/erminedb'
import { groupBy } from '@ermine/store'
import { readOnly, withStore } from '../load-config.ts'
import { count, say, sayJson, Unsuccessful } from '../output.ts'

/** With more databases than this, what is well is left out. */
const FEW = 3

export function doctor(config: Config, { json, tenant }: { json?: boolean; tenant?: string }): Promise<void> {
  return withStore(readOnly(config), async (store) => {
    const findings = await store.diagnose({ tenant })
    const amount = (level: string) => findings.filter((finding) => finding.level === level).length
    const byDatabase = groupBy(findings, ({ database }) => database)
    if (json) sayJson(findings)
    for (const [database, all] of json ? [] : byDatabase) {
      const shown = all.filter(({ level }) => level !== 'ok' || byDatabase.size <= FEW)
      if (shown.length > 0) say(database)
      for (const { level, check, message, remedy } of shown) {
        say(`  ${level.padEnd(8)} ${check.padEnd(11)} ${message}`)
        if (remedy) say(`${' '.repeat(23)}${remedy}`)
      }
    }
    if (!json)
      say(
        `${count(amount('problem'), 'problem')} and ${count(amount('warning'), 'warning')} in ${count(byDatabase.size, 'database')}.`,
      )
    if (amount('problem') > 0) throw new Unsuccessful()
  })
}
