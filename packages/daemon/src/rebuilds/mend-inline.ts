import { typesParameter } from '@ermine/events'
import { applyBehindGates, closeGates, type Registered, takeMissed, type View } from '@ermine/projections'
import { type Abortable, messageOf, show } from '@ermine/store'
import { isFault } from '../running/deliveries.ts'
import type { Surroundings } from '../state/lease.ts'
import { widenTypes } from '../state/register-view.ts'
import { steer } from '../state/steer.ts'
import { typesOfBoth } from './switch-view.ts'

const PAGE = 500
/** Appends wait meanwhile, so a long list takes several turns. */
const PAGES_A_TURN = 10

/** Applies the events that writers with other code left out of an inline view. If one fails, a build takes over. */
export async function mendInline(
  view: View,
  live: Registered,
  { database, logger }: Surroundings,
  options: Abortable,
): Promise<void> {
  const { name, version } = view.definition
  const projections = database.object('em_projections')
  const ours = {
    text: 'name = $1 AND version = $2 AND complete AND ($3::text[] IS NULL OR types <@ $3::text[])',
    values: [name, String(version), typesParameter(view.scope.types)],
  }
  try {
    await database.transact(async (transaction) => {
      for (const statement of closeGates(database.schema, typesOfBoth(view, live)))
        transaction.queue(statement)
      const current = await transaction.query({
        ...ours,
        text: `SELECT FROM ${projections} WHERE ${ours.text}`,
      })
      for (let page = 0; current.length > 0 && page < PAGES_A_TURN; page++) {
        const rows = await transaction.query(takeMissed(database, name, PAGE))
        if (rows.some(({ id }) => id === null)) throw new Error('Compaction has removed one of them.')
        await applyBehindGates(view, rows, 'live', { transaction, database })
        if (rows.length < PAGE) break
      }
    }, options)
  } catch (error) {
    if (options.signal?.aborted || !isFault(error)) throw error
    logger.warn(
      `The projection ${show(name)} cannot apply the events that it missed, and will be built again. ${messageOf(error)}`,
      { name, error },
    )
    const statement = { ...ours, text: `UPDATE ${projections} SET complete = false WHERE ${ours.text}` }
    await database.transact((transaction) => transaction.queue(statement), options)
  }
}

export async function noteTypes(view: View, { database }: Surroundings, options: Abortable): Promise<void> {
  await steer(database, view.definition.name, options, (_, transaction) => {
    for (const text of widenTypes(database.schema, view)) transaction.queue({ text })
  })
}
