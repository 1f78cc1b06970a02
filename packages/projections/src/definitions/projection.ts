import type { EventDefinition } from '@ermine/events'
import { checkName, checkOptions, ErmineError, type Rule, rules, show } from '@ermine/store'
import {
  CONSUMER_OPTIONS,
  type ConsumerOptions,
  type ConsumerSettings,
  consumerSettings,
  type PartitionOption,
} from './consumer-options.ts'

export const PROJECTION_KINDS = ['singleStream', 'multiStream', 'flatTable', 'customProjection'] as const

/** The result of `singleStream`, `multiStream`, `flatTable` or `customProjection`, whatever its state. */
export interface Projection {
  readonly kind: (typeof PROJECTION_KINDS)[number]
  readonly name: string
  readonly lifecycle: 'inline' | 'async' | 'live'
}

export interface ProjectionOptions extends ConsumerOptions {
  /** Raise it when a change makes the stored view wrong. The view is then rebuilt by itself. Default 1. */
  readonly version?: number | undefined
}

/** What every kind of projection has, beyond what users see. */
export interface ProjectionDefinition extends Projection {
  readonly version: number
  readonly settings: ConsumerSettings
  /** The event types that it names, which bring their rules to the store. */
  readonly events: readonly EventDefinition[]
}

export const VERSION = rules.integer(1, 2 ** 31 - 1)

/** Checks the options of a projection, and takes those that all kinds share. `lifecycles` starts with the default. */
export function defineProjection<Kind extends Projection['kind'], Lifecycle extends Projection['lifecycle']>(
  kind: Kind,
  name: string,
  options: ProjectionOptions & PartitionOption & { readonly lifecycle?: Lifecycle | undefined },
  lifecycles: readonly [Lifecycle, ...Lifecycle[]],
  own: Readonly<Record<string, Rule>>,
) {
  checkName(kind, name)
  const known = { ...own, lifecycle: rules.oneOf(...lifecycles), version: VERSION, ...CONSUMER_OPTIONS }
  checkOptions(`the projection ${show(name)}`, options, known, 'INVALID_CONFIG')
  const { lifecycle = lifecycles[0], version = 1 } = options
  for (const option of ['onError', 'partitions'] as const) {
    if (options[option] !== undefined) requireAsync({ name, lifecycle }, `The option "${option}"`)
  }
  return { kind, name, lifecycle, version, settings: consumerSettings(options) }
}

export function requireAsync(
  { name, lifecycle }: Pick<Projection, 'name' | 'lifecycle'>,
  feature: string,
): void {
  if (lifecycle === 'async') return
  throw new ErmineError(
    'INVALID_CONFIG',
    `${feature} needs the daemon, but the projection ${show(name)} is ${lifecycle}. Give it lifecycle: 'async'.`,
  )
}

/** The event types that a projection handles. */
export function eventsOf(projection: Projection): readonly EventDefinition[] {
  return (projection as ProjectionDefinition).events
}
