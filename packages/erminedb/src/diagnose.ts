import { describeBlocker, readStatus, type SiteStatus } from '@ermine/daemon'
import { type QueueStatus, readQueues } from '@ermine/messaging'
import { quoteIdentifier } from '@ermine/migrations'
import {
  type Abortable,
  arrayOf,
  hasCode,
  messageOf,
  PoolGateway,
  type Site,
  type Statement,
  show,
} from '@ermine/store'
import type { Composition } from './compose.ts'

export interface Finding {
  readonly database: string
  readonly check: 'connection' | 'version' | 'durability' | 'rights' | 'schema' | 'drift' | 'stalls'
  readonly level: 'ok' | 'warning' | 'problem'
  readonly message: string
  /** Null where all is well. */
  readonly remedy: string | null
}

type Note = Omit<Finding, 'database'>

interface Facts {
  readonly version: number
  readonly role: string
  readonly encoding: string
  readonly isReplica: boolean
  readonly unsafe: readonly string[]
  readonly passesPolicies: boolean
  readonly mayUseTemp: boolean
  readonly mayCreate: boolean
  /** Null where the schema does not exist. */
  readonly mayUseSchema: boolean | null
  readonly denied: readonly string[]
}

const OLDEST_VERSION = 14
const LONG_TRANSACTION = 5000
const TIMEOUT = 10_000

const FACTS = `
  SELECT json_build_object(
    'version', current_setting('server_version_num')::int / 10000, 'role', current_user,
    'encoding', current_setting('server_encoding'), 'isReplica', pg_is_in_recovery(),
    'unsafe', ARRAY(SELECT name FROM unnest('{fsync,full_page_writes}'::text[]) name WHERE current_setting(name) = 'off'),
    'passesPolicies', (SELECT rolsuper OR rolbypassrls FROM pg_roles WHERE rolname = current_user),
    'mayUseTemp', has_database_privilege(current_database(), 'TEMPORARY'),
    'mayCreate', coalesce(has_schema_privilege(n.oid, 'CREATE'), has_database_privilege(current_database(), 'CREATE')),
    'mayUseSchema', has_schema_privilege(n.oid, 'USAGE'),
    'denied', ARRAY(
      SELECT relname FROM pg_class c WHERE relnamespace = n.oid AND (left(relname, 3) = 'em_' OR relname = ANY ($2::text[]))
        AND CASE relkind
          WHEN 'r' THEN NOT (SELECT bool_and(has_table_privilege(c.oid, each)) FROM unnest('{SELECT,INSERT,UPDATE,DELETE}'::text[]) each)
          WHEN 'v' THEN NOT has_table_privilege(c.oid, 'SELECT')
          WHEN 'S' THEN NOT (has_sequence_privilege(c.oid, 'USAGE') AND has_sequence_privilege(c.oid, 'SELECT')) END
      ORDER BY 1)
  )::text AS facts
  FROM (SELECT) one LEFT JOIN pg_namespace n ON nspname = $1`

const ok = (check: Note['check'], message: string): Note => ({ check, level: 'ok', message, remedy: null })
const warning = (check: Note['check'], message: string, remedy: string): Note => ({
  check,
  level: 'warning',
  message,
  remedy,
})
const problem = (check: Note['check'], message: string, remedy: string): Note => ({
  check,
  level: 'problem',
  message,
  remedy,
})
const orElse = (notes: readonly (Note | false)[], fine: Note) =>
  notes.some(Boolean) ? notes.filter((note) => note !== false) : [fine]

/** A failure's message ends with its own remedy. */
function failureNote(check: Note['check'], error: unknown): Note {
  const [, message, remedy] = /^(.*[.)])\s+([A-Z].*)$/s.exec(messageOf(error)) ?? []
  return problem(check, message ?? messageOf(error), remedy ?? 'Correct that, and look again.')
}

/** It changes nothing, and stops at the first check that the later ones depend on. */
export async function diagnose(
  site: Site,
  { consumers, messaging }: Pick<Composition, 'consumers' | 'messaging'>,
  { signal }: Abortable,
): Promise<Finding[]> {
  const notes: Note[] = []
  let check: Note['check'] = 'connection'
  try {
    const tables = arrayOf(site.description.tables.map(({ name }) => name))
    const statement: Statement<{ facts: string }> = { text: FACTS, values: [site.schema, tables] }
    const [[row]] = await new PoolGateway(site.pool, TIMEOUT).read([statement], { signal })
    const facts: Facts = JSON.parse(row?.facts as string)
    notes.push(...serverNotes(facts), ...rightsNotes(facts, site))

    check = 'schema'
    const { changes, withheld, drift } = await site.migrator.pending({ signal })
    const asOwner = facts.mayCreate ? '' : ', as a role that may change the schema'
    notes.push(
      ...orElse(
        [
          changes.length > 0 &&
            problem(
              'schema',
              `${changes.length} changes are pending.`,
              `Run \`erminedb migrate\`${asOwner}.`,
            ),
          withheld.length > 0 &&
            warning(
              'schema',
              `Waiting for consent: ${withheld.join('; ')}.`,
              'Run `erminedb migrate --allow-destructive`.',
            ),
        ],
        ok('schema', 'It is up to date.'),
      ),
      ...orElse(
        drift.map(({ kind, description }) =>
          kind === 'added'
            ? warning(
                'drift',
                `${description}.`,
                'Ermine leaves it alone. Put it under "migrations" in the config to have it everywhere.',
              )
            : problem(
                'drift',
                `${description}.`,
                'Restore it. `erminedb migrate --sql` on an empty database shows how it was made.',
              ),
        ),
        ok('drift', 'Nothing was changed by hand.'),
      ),
    )

    check = 'stalls'
    if (changes.length === 0 && !site.description.isHome)
      notes.push(
        ...stallNotes(
          await readStatus(site, consumers, { signal }),
          messaging ? await readQueues(messaging.kit, site, { signal }) : [],
        ),
      )
  } catch (error) {
    if (hasCode(error, 'ABORTED')) throw error
    notes.push(failureNote(check, error))
  }
  return notes.map((note) => ({ database: site.name, ...note }))
}

function serverNotes({ version, role, encoding, isReplica, unsafe }: Facts): Note[] {
  return [
    ...orElse(
      [
        isReplica &&
          problem(
            'connection',
            'This server is a read-only replica.',
            'Connect to the primary, and list this one under "replicas".',
          ),
        encoding !== 'UTF8' &&
          problem(
            'connection',
            `The database's encoding is ${encoding}.`,
            'Use a database that was created with UTF8.',
          ),
      ],
      ok('connection', `Connected as ${role}.`),
    ),
    version < OLDEST_VERSION
      ? problem('version', `PostgreSQL ${version} is too old.`, `Upgrade to ${OLDEST_VERSION} or later.`)
      : ok('version', `PostgreSQL ${version}.`),
    unsafe.length > 0
      ? warning(
          'durability',
          `The server has ${unsafe.join(' and ')} off, so a power cut can ruin it.`,
          'Turn that on, unless the data is for tests.',
        )
      : ok('durability', 'Commits are flushed to disk.'),
  ]
}

function rightsNotes({ role, denied, mayUseSchema, mayUseTemp, passesPolicies }: Facts, site: Site): Note[] {
  const [schema, who] = [quoteIdentifier(site.schema), quoteIdentifier(role)]
  const grants = `GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA ${schema} TO ${who}; GRANT USAGE, SELECT ON ALL SEQUENCES IN SCHEMA ${schema} TO ${who}`
  return orElse(
    [
      mayUseSchema === false &&
        problem('rights', 'The role may not use the schema.', `GRANT USAGE ON SCHEMA ${schema} TO ${who}`),
      denied.length > 0 &&
        problem('rights', `The role lacks rights on ${denied.length} objects, such as ${denied[0]}.`, grants),
      !mayUseTemp &&
        warning(
          'rights',
          'The role may not create temporary tables, which imports need.',
          `GRANT TEMPORARY ON DATABASE ${quoteIdentifier(site.pool.address.database)} TO ${who}`,
        ),
      site.rowSecurity &&
        passesPolicies &&
        warning(
          'rights',
          'Row-level security does not bind this role.',
          'Run the app as a role with neither SUPERUSER nor BYPASSRLS.',
        ),
    ],
    ok('rights', 'The role has all that the app needs.'),
  )
}

function stallNotes({ projections, blockers }: SiteStatus, queues: readonly QueueStatus[]): Note[] {
  const held = blockers
    .filter(({ age }) => (age ?? LONG_TRANSACTION) >= LONG_TRANSACTION)
    .map((blocker) =>
      problem(
        'stalls',
        `${describeBlocker(blocker)}.`,
        blocker.pid === null
          ? 'Commit it or roll it back.'
          : `End it, or run SELECT pg_terminate_backend(${blocker.pid}).`,
      ),
    )
  const stalled = projections.flatMap(({ name, state, lag, lastError, unattended, deadLetters }) => [
    state === 'paused' &&
      (lastError ? problem : warning)(
        'stalls',
        `${show(name)} is paused. ${lastError ?? ''}`.trim(),
        'Correct any cause, and run `erminedb projections resume`.',
      ),
    state === 'failing' &&
      problem('stalls', `${show(name)} is failing. ${lastError}`, 'Correct the cause. It is being retried.'),
    state === 'superseded' &&
      warning(
        'stalls',
        `${show(name)} has a later version in the database, or handles more event types there.`,
        'Run that code, or if you have removed a handler, raise the version.',
      ),
    unattended &&
      state !== 'paused' &&
      warning('stalls', `No daemon runs ${show(name)}, which is ${lag} behind.`, 'Run `erminedb daemon`.'),
    deadLetters > 0 &&
      warning(
        'stalls',
        `${show(name)} has ${deadLetters} dead letters.`,
        'See `erminedb dead-letters list`.',
      ),
  ])
  const waiting = queues.flatMap(({ name, state, reason, ready, deadLetters }) => [
    state === 'paused' &&
      warning(
        'stalls',
        `The queue ${show(name)} is paused. ${reason}`,
        'Correct any cause, and run `erminedb queues resume`.',
      ),
    state === 'stopped' &&
      ready > 0 &&
      warning(
        'stalls',
        `No daemon has a handler on the queue ${show(name)}, where ${ready} messages wait.`,
        'Run `erminedb daemon` with a config that has one.',
      ),
    deadLetters > 0 &&
      warning(
        'stalls',
        `The queue ${show(name)} has ${deadLetters} dead letters.`,
        'See `erminedb dead-letters list`.',
      ),
  ])
  return orElse([...held, ...stalled, ...waiting], ok('stalls', 'Nothing is held back.'))
}
