import type { DeadLetter } from '@ermine/erminedb'
import { MESSAGE_STATES, noMessaging, readMessages, toMermaid } from '@ermine/messaging'
import { briefly, invalid, PAGE_SIZE, pageOf, type Readers } from './call.ts'

const eventOf = (letter: DeadLetter) =>
  letter.kind === 'event' ? { stream: letter.stream, version: letter.version } : letter.event

export const messageReads: Readers<'messages' | 'schedules' | 'sagas' | 'letters'> = {
  async messages(call) {
    if (!call.internals.messaging) throw noMessaging()
    const state = MESSAGE_STATES.find((each) => each === call.text('state'))
    if (!state) throw invalid(`"state" must be one of ${MESSAGE_STATES.join(', ')}.`)
    const offset = call.number('after') ?? 0
    const selection = {
      tenant: (await call.session()).tenant,
      queue: call.text('queue'),
      state,
      offset,
      limit: PAGE_SIZE + 1,
    }
    const found = await readMessages(await call.site(), selection, { signal: call.signal })
    return pageOf(
      found,
      () => String(offset + PAGE_SIZE),
      ({ id, type, group, due, attempts, error, data }) => ({
        id,
        type,
        group,
        due,
        attempts,
        error,
        data: briefly(data),
      }),
    )
  },

  schedules: async ({ internals }) =>
    (internals.messaging?.config.schedules ?? []).map(({ name, cron, timezone = 'UTC', missed, next }) => {
      const time = next(Date.now())
      return { name, cron, timezone, missed, next: time === Infinity ? null : new Date(time) }
    }),

  async sagas(call) {
    const session = await call.session()
    return Promise.all(
      (call.internals.messaging?.config.sagas ?? []).map(async (saga) => {
        const { states, final = [] } = saga.machine.options
        const counts = await session
          .query(saga)
          .groupBy('state', (g) => ({ count: g.count() }))
          .all({ signal: call.signal })
        return {
          name: saga.name,
          diagram: toMermaid(saga.machine),
          states: Array.from(new Set([...states, ...counts.map(({ state }) => state)]), (name) => ({
            name,
            isFinal: final.includes(name),
            count: counts.find(({ state }) => state === name)?.count ?? 0,
          })),
        }
      }),
    )
  },

  async letters(call) {
    const filter = { name: call.optional('name'), tenant: await call.tenant(), after: call.optional('after') }
    const found = await call.store.deadLetters.list({ ...filter, limit: PAGE_SIZE + 1, signal: call.signal })
    return pageOf(
      found,
      ({ id }) => id,
      (letter) => {
        const { id, name, tenant, type, error, failedAt } = letter
        const data = letter.kind === 'message' ? briefly(letter.message.data) : null
        return { id, name, tenant, type, error, failedAt, event: eventOf(letter), data }
      },
    )
  },
}
