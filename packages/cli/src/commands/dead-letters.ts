import type { Config, DeadLetterFilter, Store } from '@ermine/erminedb'
import { messageOf } from '@ermine/store'
import { confirm } from '../confirm.ts'
import { readOnly, withStore } from '../load-config.ts'
import { complain, count, say, sayJson, sayTable, Unsuccessful } from '../output.ts'

interface Options extends Pick<DeadLetterFilter, 'name' | 'tenant' | 'after' | 'limit'> {
  readonly json?: boolean
  readonly yes?: boolean
}

export function listDeadLetters(
  config: Config,
  { json, name, tenant, after, limit = 100 }: Options,
): Promise<void> {
  return withStore(readOnly(config), async (store) => {
    const letters = await store.deadLetters.list({ name, tenant, after, limit })
    if (json) return sayJson(letters)
    if (letters.length === 0) return say('There is no dead letter.')
    sayTable([
      ['ID', 'NAME', 'TENANT', 'FAILED', 'ERROR'],
      ...letters.map((each) => [each.id, each.name, each.tenant, each.failedAt.toISOString(), each.error]),
    ])
    if (letters.length === limit) say(`There may be more. Go on with --after ${letters.at(-1)?.id}.`)
  })
}

/** With no ids, it takes all that the options match. One that fails stops no other. */
export function settleDeadLetters(
  config: Config,
  action: 'retry' | 'discard',
  given: readonly string[],
  options: Options,
): Promise<void> {
  return withStore(config, async (store) => {
    const ids = given.length > 0 ? given : await allIds(store, options)
    if (action === 'discard' && ids.length > 0)
      await confirm(
        `This gives up ${count(ids.length, 'dead letter')}. Their events stay skipped, and their messages are deleted.`,
        options.yes,
      )
    let done = 0
    for (const id of ids)
      await store.deadLetters[action](id).then(
        () => done++,
        (error: unknown) => complain(`${id}: ${messageOf(error)}`),
      )
    say(`${action === 'retry' ? 'Handled' : 'Discarded'} ${done} of ${count(ids.length, 'dead letter')}.`)
    if (done < ids.length) throw new Unsuccessful()
  })
}

async function allIds(store: Store, { name, tenant }: Options): Promise<string[]> {
  const ids: string[] = []
  for (;;) {
    const page = await store.deadLetters.list({ name, tenant, after: ids.at(-1), limit: 1000 })
    if (page.length === 0) return ids
    ids.push(...page.map(({ id }) => id))
  }
}
