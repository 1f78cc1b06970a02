import { DAEMON_OPTIONS, type Subscription } from '@ermine/daemon'
import type { EventDefinition } from '@ermine/events'
import { isSaga, type MessagingConfig, MIDDLEWARE, resolveMessaging } from '@ermine/messaging'
import { MAX_IDENTIFIER_BYTES, type Script } from '@ermine/migrations'
import { ARCHIVER, documentsOf, PROJECTION_KINDS, type Projection } from '@ermine/projections'
import {
  checkName,
  checkOptions,
  checkTenancy,
  DEFAULT_TENANT,
  type DocumentDefinition,
  defaultLogger,
  ErmineError,
  groupBy,
  guardLogger,
  hasOneDatabase,
  isConnection,
  isRecord,
  kindOf,
  type Rule,
  resolveLimits,
  rules,
  show,
  textFault,
} from '@ermine/store'
import type { Config, ModuleConfig, Seed } from './config.ts'

export const HOOKS: Rule = {
  expected: 'an object with beforeCommit or afterCommit, or an array of those',
  test: (value) =>
    [value].flat().every((hooks) => {
      const functions = isRecord(hooks)
        ? [hooks.beforeCommit, hooks.afterCommit].filter((hook) => hook !== undefined)
        : []
      return functions.length > 0 && functions.every(rules.function.test)
    }),
}

const seed: Rule = {
  expected: 'a function, or an object with a function for each tenant',
  test: (value) => (isRecord(value) ? Object.values(value) : [value]).every(rules.function.test),
}

const MODULE_OPTIONS = {
  documents: rules.array,
  events: rules.array,
  projections: rules.array,
  subscriptions: rules.array,
  handlers: rules.array,
  sagas: rules.array,
  messages: rules.array,
  queues: rules.array,
  middleware: MIDDLEWARE,
  schedules: rules.array,
  relays: rules.array,
  inboxes: rules.array,
  hooks: HOOKS,
  seed,
  migrations: rules.array,
  modules: rules.array,
}

const schemaName: Rule = {
  expected: `a name of 1 to ${MAX_IDENTIFIER_BYTES} bytes that does not start with pg_`,
  test: (name) =>
    typeof name === 'string' &&
    name !== '' &&
    Buffer.byteLength(name) <= MAX_IDENTIFIER_BYTES &&
    !name.startsWith('pg_') &&
    !textFault(name),
}

const logger: Rule = {
  expected: 'an object with the methods info, warn and error',
  test: (value) =>
    isRecord(value) && ['info', 'warn', 'error'].every((level) => typeof value[level] === 'function'),
}

const retention = rules.integer(1, 100 * 365 * 24 * 3_600_000)

const CONFIG_OPTIONS = {
  connection: rules.anything,
  schema: schemaName,
  ...MODULE_OPTIONS,
  migrate: rules.oneOf('auto', 'check', 'off'),
  tenancy: rules.object,
  replicas: {
    expected: 'a connection, an array of them, or a function',
    test: (value: unknown) => typeof value === 'function' || [value].flat().every(isConnection),
  },
  maxConnections: rules.integer(1),
  groupCommit: rules.boolean,
  requireStreamType: rules.boolean,
  idempotencyRetention: retention,
  messageIdRetention: retention,
  archiver: ARCHIVER,
  limits: rules.object,
  timeouts: rules.object,
  daemon: rules.object,
  logger,
}

export type ResolvedConfig = ReturnType<typeof resolveConfig>

/** Checks a config, merges its modules and fills in the defaults. */
export function resolveConfig(config: Config) {
  checkOptions('the config', config, CONFIG_OPTIONS, 'INVALID_CONFIG')
  checkOptions('daemon', config.daemon, DAEMON_OPTIONS, 'INVALID_CONFIG')
  const duration = rules.milliseconds(1)
  checkOptions(
    'timeouts',
    config.timeouts,
    { connect: duration, idleTransaction: duration, silence: rules.milliseconds(100) },
    'INVALID_CONFIG',
  )

  const { tenancy, replicas } = config
  if (tenancy) checkTenancy(tenancy)
  if (
    replicas &&
    typeof replicas !== 'function' &&
    !hasOneDatabase(tenancy) &&
    tenancy?.strategy !== 'server'
  )
    throw new ErmineError(
      'INVALID_CONFIG',
      'With several databases, "replicas" must be a function that gives the replicas of each.',
    )

  const modules = withModules(config)
  const events = definitions<EventDefinition>(modules, 'events', ['event'], 'defineEvent()')
  const listed = definitions<DocumentDefinition>(modules, 'documents', ['document'], 'defineDocument()')
  const projections = definitions<Projection>(
    modules,
    'projections',
    PROJECTION_KINDS,
    'singleStream(), multiStream(), flatTable() or customProjection()',
  )
  const limits = resolveLimits(config.limits)
  const ofMessaging = messagingOf(modules)
  const messaging = resolveMessaging(ofMessaging, { limits, hasTenancy: tenancy !== undefined })
  const subscriptions = [
    ...definitions<Subscription>(modules, 'subscriptions', ['subscription'], 'subscription()'),
    ...(messaging?.subscriptions ?? []),
  ]
  // A type that a projection writes is that projection's, whether or not "documents" lists it too.
  const owned = projections.flatMap(documentsOf)
  const documents = [
    ...new Set([...listed, ...(ofMessaging.sagas as unknown as DocumentDefinition[])]),
  ].filter((each) => !owned.includes(each))
  refuseSharedNames([
    ...documents,
    ...owned,
    ...projections.filter(({ kind }) => kind !== 'customProjection'),
  ])
  refuseSharedNames([...projections, ...subscriptions])

  return {
    connection: config.connection ?? process.env.DATABASE_URL,
    schema: config.schema ?? 'ermine',
    migrate: config.migrate ?? (process.env.NODE_ENV === 'production' ? 'check' : 'auto'),
    tenancy,
    replicas,
    maxConnections: config.maxConnections,
    groupCommit: config.groupCommit ?? true,
    scripts: scriptsOf(modules),
    limits,
    connectTimeout: config.timeouts?.connect ?? 10_000,
    silenceTimeout: config.timeouts?.silence ?? 10_000,
    idleTimeout: config.timeouts?.idleTransaction ?? 10_000,
    daemon: config.daemon,
    logger: guardLogger(config.logger ?? defaultLogger),
    requireStreamType: config.requireStreamType ?? false,
    keyRetention: config.idempotencyRetention ?? 7 * 24 * 3_600_000,
    messageIdRetention: config.messageIdRetention ?? 24 * 3_600_000,
    messaging,
    archiver: config.archiver ?? 'cold',
    documents,
    events,
    projections,
    subscriptions,
    hooks: [...new Set(modules.flatMap((module) => module.hooks ?? []))],
    seeds: groupBy(
      modules.flatMap((module) => seedsOf(module, config)),
      ({ tenant }) => tenant,
    ),
  }
}

function messagingOf(modules: readonly ModuleConfig[]): MessagingConfig {
  const of = <Option extends Exclude<keyof MessagingConfig, 'middleware'>>(
    option: Option,
    kind: string,
    makers: string,
  ) => definitions<MessagingConfig[Option][number]>(modules, option, [kind], makers)
  const config = {
    handlers: of('handlers', 'handler', 'handler() or batchHandler()'),
    sagas: of('sagas', 'document', 'saga()'),
    messages: of('messages', 'message', 'defineMessage()'),
    queues: of('queues', 'queue', 'queue()'),
    schedules: of('schedules', 'schedule', 'recurring()'),
    relays: of('relays', 'relay', 'relay()'),
    inboxes: of('inboxes', 'inbox', 'inbox()'),
    middleware: [
      ...new Set(modules.flatMap(({ middleware = [] }) => middleware)),
    ] as MessagingConfig['middleware'],
  }
  if (!config.sagas.every(isSaga))
    throw new ErmineError(
      'INVALID_CONFIG',
      'The option "sagas" lists a document. It takes the results of saga().',
    )
  for (const named of [config.schedules, config.relays, config.inboxes]) refuseSharedNames(named)
  return config
}

const SCRIPT_OPTIONS = {
  name: rules.anything,
  sql: rules.required({
    expected: 'text, or a function that gives it',
    test: (value) => ['string', 'function'].includes(typeof value),
  }),
  destructive: rules.boolean,
  breaking: rules.boolean,
}

/** A module's come before those of the config that lists it, which may build on them. */
function scriptsOf([root]: readonly ModuleConfig[]): Script[] {
  const [seen, scripts] = [new Set<ModuleConfig>(), new Set<Script>()]
  const visit = (module: ModuleConfig) => {
    if (seen.has(module)) return
    seen.add(module)
    for (const inner of module.modules ?? []) visit(inner)
    for (const script of module.migrations ?? []) scripts.add(script)
  }
  visit(root as ModuleConfig)
  for (const script of scripts) {
    checkOptions('a migration', script ?? null, SCRIPT_OPTIONS, 'INVALID_CONFIG')
    checkName('A migration', script.name)
  }
  refuseSharedNames([...scripts])
  return [...scripts]
}

function seedsOf({ seed = {} }: ModuleConfig, { tenancy }: Config): { tenant: string; seed: Seed }[] {
  if (typeof seed !== 'function')
    return Object.entries(seed).map(([tenant, each]) => ({ tenant, seed: each }))
  if (!tenancy) return [{ tenant: DEFAULT_TENANT, seed }]
  throw new ErmineError(
    'INVALID_CONFIG',
    'With tenancy, a seed must name its tenant: seed: { acme: (session) => ... }.',
  )
}

function withModules(root: ModuleConfig): ModuleConfig[] {
  const found = new Set([root])
  for (const parent of found) {
    for (const module of parent.modules ?? []) {
      checkOptions('a module', module ?? null, MODULE_OPTIONS, 'INVALID_CONFIG')
      found.add(module)
    }
  }
  return [...found]
}

/** A definition that several modules list counts once. */
function definitions<Definition>(
  modules: readonly ModuleConfig[],
  option: Exclude<keyof ModuleConfig, 'middleware' | 'hooks' | 'seed' | 'migrations' | 'modules'>,
  kinds: readonly string[],
  makers: string,
): Definition[] {
  const listed = new Set(modules.flatMap((module): readonly { kind: string }[] => module[option] ?? []))
  for (const entry of listed) {
    if (!kinds.includes(entry?.kind)) {
      const found = typeof entry?.kind === 'string' ? `a ${entry.kind}` : kindOf(entry)
      throw new ErmineError(
        'INVALID_CONFIG',
        `The option "${option}" lists ${found}. It takes the results of ${makers}.`,
      )
    }
  }
  return [...listed] as Definition[]
}

export function refuseSharedNames(named: readonly { readonly name: string }[]): void {
  const seen = new Set<string>()
  for (const { name } of named) {
    if (seen.has(name)) {
      throw new ErmineError(
        'INVALID_CONFIG',
        `Two definitions in the config are named ${show(name)}. Rename one.`,
      )
    }
    seen.add(name)
  }
}
