import { discardDeadLetter, readDeadLetters, retryDeadLetter } from '@ermine/daemon'
import { discardDeadMessage, readDeadMessages, retryDeadMessage } from '@ermine/messaging'
import {
  ABORTABLE,
  type Abortable,
  type Activity,
  checkOptions,
  ErmineError,
  rules,
  type Site,
  show,
} from '@ermine/store'
import type { Composition } from './compose.ts'
import type { DeadLetter, DeadLetters, Named } from './operations.ts'
import { chooseSites } from './schema-operations.ts'

const LIST_OPTIONS = {
  ...ABORTABLE,
  tenant: rules.anything,
  name: rules.anything,
  after: rules.anything,
  limit: rules.integer(0),
}

/** With several logs, an id starts with its site's, and the list goes site by site. */
export function createDeadLetters(
  parts: Composition,
  activity: Activity,
  ownerOf: (name: Named) => { readonly key?: string; readonly queue?: string },
): DeadLetters {
  const { router, consumers, services, messaging } = parts
  const prefixOf = (site: Site) => (router.hasOneSite ? '' : `${site.id}-`)

  function parse(letter: string | DeadLetter): { prefix: string; id: string } {
    const given = typeof letter === 'string' ? letter : letter?.id
    const [, prefix = '', id] =
      /^([\da-f]{12}-)?(\d{1,18})$/.exec(typeof given === 'string' ? given : '') ?? []
    if (id) return { prefix, id }
    throw new ErmineError(
      'INVALID_ARGUMENT',
      `${show(given)} is not the id of a dead letter. Take one from their list.`,
    )
  }

  const act =
    (method: string, work: (site: Site, id: string, options: Abortable) => Promise<void>) =>
    (letter: string | DeadLetter, options: Abortable = {}) =>
      activity.run(async () => {
        checkOptions(`deadLetters.${method}`, options, ABORTABLE)
        const { prefix, id } = parse(letter)
        const site = (await router.allSites(options)).find((each) => prefixOf(each) === prefix)
        if (!site)
          throw new ErmineError(
            'NOT_FOUND',
            `No database of this store has the dead letter ${show(prefix + id)}.`,
          )
        await work(site, id, options)
      })

  return {
    list: (filter = {}) =>
      activity.run(async () => {
        checkOptions('deadLetters.list', filter, LIST_OPTIONS)
        const { name, tenant, limit = 100, signal } = filter
        const { key, queue } = name === undefined ? {} : ownerOf(name)
        const last = filter.after === undefined ? undefined : parse(filter.after)
        const sites = (await chooseSites(parts, { tenant, signal })).sort((a, b) => (a.id < b.id ? -1 : 1))
        const letters: DeadLetter[] = []
        for (const site of sites) {
          const prefix = prefixOf(site)
          if (letters.length >= limit || prefix < (last?.prefix ?? '')) continue
          const after = prefix === last?.prefix ? last.id : undefined
          const selection = { key, queue, tenant, after, limit: limit - letters.length }
          const found = [
            ...(queue === undefined ? await readDeadLetters(site, selection, { signal }) : []),
            ...(messaging && key === undefined ? await readDeadMessages(site, selection, { signal }) : []),
          ]
          for (const letter of found.sort((a, b) => Number(a.id) - Number(b.id)).slice(0, selection.limit))
            letters.push({ ...letter, id: prefix + letter.id })
        }
        return letters
      }),
    retry: act('retry', async (site, id, options) => {
      if (messaging && (await retryDeadMessage(messaging.kit, site, id, options))) return
      await retryDeadLetter(consumers, id, services.of(site).surroundings, options)
    }),
    discard: act('discard', async (site, id, options) => {
      if (!(messaging && (await discardDeadMessage(site, id, options))))
        await discardDeadLetter(site, id, options)
    }),
  }
}
