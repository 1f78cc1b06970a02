import type { RunSql, SchemaDescription } from './description.ts'
import { recordFacts } from './drift.ts'
import { digest } from './object-name.ts'
import { planMigration } from './plan.ts'
import { TENANTS_SETTING } from './plan-row-security.ts'
import type { Change, Plan, PlanOptions } from './planning.ts'

/** DDL that waits longer than this for a table gives up, because readers queue behind it. */
export const LOCK_TIMEOUT = '5s'

const lockKey = (schema: string) => BigInt(`0x${digest(`ermine migration ${schema}`, 15)}`)

const SETTINGS = `set_config('lock_timeout', '${LOCK_TIMEOUT}', true) AS lock_timeout, set_config('${TENANTS_SETTING}', '*', true) AS tenants`

/**
 * Plans and applies under the schema's lock, inside the caller's READ COMMITTED transaction. A plan with
 * obstacles is returned unapplied. Returns null when another process holds the lock: end the transaction
 * and call again, since a waiter's open transaction would stall the holder's concurrent index builds.
 */
export async function tryMigration(
  run: RunSql,
  schema: string,
  wanted: SchemaDescription,
  options: PlanOptions,
): Promise<Plan | null> {
  const [lock] = await run<{ taken: string }>(
    `SELECT pg_try_advisory_xact_lock(${lockKey(schema)})::text AS taken, ${SETTINGS}`,
  )
  if (lock?.taken !== 'true') return null

  const plan = await planMigration(run, schema, wanted, options)
  if (plan.obstacles.length > 0) return plan
  for (const change of withRecord(schema, plan.changes))
    for (const statement of change.statements) await run(statement)
  return plan
}

/** A plan as a script for psql, which has the same effect as long as the schema is as it was when planned. */
export function scriptOf(schema: string, { changes, afterwards }: Plan): string {
  const blocks: readonly Change[] = [
    ...(changes.length === 0
      ? []
      : [
          {
            description: "take the schema's lock",
            statements: [
              'BEGIN ISOLATION LEVEL READ COMMITTED',
              `SELECT ${SETTINGS}`,
              `SELECT pg_advisory_xact_lock(${lockKey(schema)})`,
            ],
          },
          ...withRecord(schema, changes),
          { description: 'end the transaction', statements: ['COMMIT'] },
        ]),
    ...afterwards,
  ]
  return blocks
    .map(({ description, statements }) => `${sqlComment(description)}\n${statements.join(';\n')};\n`)
    .join('\n')
}

/** A line break in a name would end the comment. */
export const sqlComment = (text: string) => `-- ${text.replace(/\p{Cc}/gu, ' ')}`

function withRecord(schema: string, changes: readonly Change[]): Change[] {
  if (changes.length === 0) return []
  const { before, after } = recordFacts(schema)
  return [
    ...changes.filter(({ preliminary }) => preliminary),
    { description: 'note how the schema is now', statements: [before] },
    ...changes.filter(({ preliminary }) => !preliminary),
    { description: 'record what has changed, so that drift can be told from it', statements: after },
  ]
}
