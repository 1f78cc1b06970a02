import { setMaxListeners } from 'node:events'
import {
  buildView,
  type Consumer,
  forgetConsumer,
  pauseConsumer,
  readStatus,
  resumeConsumer,
  rewindConsumer,
  START_POINT,
  type StartPoint,
  waitForConsumers,
} from '@ermine/daemon'
import { pauseQueue, readQueues, resumeQueue } from '@ermine/messaging'
import {
  ABORTABLE,
  type Abortable,
  type Activity,
  checkId,
  checkName,
  checkOptions,
  ErmineError,
  hasCode,
  messageOf,
  onEachSite,
  rules,
  type Site,
  show,
  storeClosed,
  valuesOf,
} from '@ermine/store'
import type { Composition } from './compose.ts'
import { createDeadLetters } from './dead-letters.ts'
import { diagnose, type Finding } from './diagnose.ts'
import type {
  DeadLetters,
  LogChoice,
  Named,
  Operations,
  RebuildOptions,
  StoreStatus,
  WaitOptions,
} from './operations.ts'
import { chooseSites } from './schema-operations.ts'

const FOR_TENANT = { ...ABORTABLE, tenant: rules.anything }
const WAIT_OPTIONS = {
  ...FOR_TENANT,
  timeout: rules.milliseconds(0),
  position: rules.integer(0),
  projections: rules.array,
}
const REBUILD_OPTIONS = {
  ...FOR_TENANT,
  stream: rules.anything,
  resume: rules.boolean,
  onProgress: rules.function,
}

const nameOf = (named: Named) => (typeof named === 'string' ? named : named?.name)

export class StoreOperations implements Operations {
  readonly #parts: Composition
  readonly #activity: Activity
  readonly #closing: AbortSignal

  readonly deadLetters: DeadLetters

  /** `closing` ends the calls that could otherwise take hours. */
  constructor(parts: Composition, activity: Activity, closing: AbortSignal) {
    this.#parts = parts
    this.#activity = activity
    this.#closing = closing
    this.deadLetters = createDeadLetters(parts, activity, (name) =>
      this.#kitForQueue(name) ? { queue: nameOf(name) } : { key: this.#consumer(name).key },
    )
  }

  async waitForProjections(options: WaitOptions = {}): Promise<void> {
    checkOptions('waitForProjections', options, WAIT_OPTIONS)
    const startedAt = performance.now()
    const { consumers, singleStreams, services } = this.#parts
    this.#checkPosition(options.position, options)
    const isLive = (named: Named) =>
      singleStreams.some(({ name, lifecycle }) => lifecycle === 'live' && name === nameOf(named))
    const wanted =
      options.projections?.filter((each) => !isLive(each)).map((each) => this.#consumer(each)) ?? consumers
    await this.#onSites(options, (site) => {
      const hurry = (behind: readonly Consumer[]) => {
        if (behind.some(({ view }) => view?.definition.lifecycle === 'inline'))
          services.of(site).upkeep.nudge()
        // A daemon may be resting there, and a caller's own transaction wakes none.
        if (!this.#parts.router.hasOneSite) this.#parts.notifier.notify(site)
      }
      return waitForConsumers(site, wanted, options, hurry, startedAt)
    })
  }

  status(options: LogChoice = {}): Promise<StoreStatus> {
    return this.#call('status', options, FOR_TENANT, async () => {
      const { consumers, messaging } = this.#parts
      const outcomes = await onEachSite(await chooseSites(this.#parts, options), async (site) => ({
        ...(await readStatus(site, consumers, options)),
        queues: messaging ? await readQueues(messaging.kit, site, options) : [],
      }))
      if (this.#parts.router.hasOneSite || options.tenant !== undefined || options.signal?.aborted)
        valuesOf(outcomes)
      const read = outcomes.flatMap((outcome) => ('value' in outcome ? outcome.value : []))
      return {
        position: highest(read.map(({ position }) => position)),
        projections: read.flatMap(({ projections }) => projections),
        queues: read.flatMap(({ queues }) => queues),
        unlisted: [...new Set(read.flatMap(({ unlisted }) => unlisted))],
        blockers: read.flatMap(({ blockers }) => blockers),
        databases: outcomes.map((outcome) => ({
          name: outcome.site.name,
          position: 'value' in outcome ? outcome.value.position : 0,
          error: 'error' in outcome ? messageOf(outcome.error) : null,
        })),
      }
    })
  }

  diagnose(options: LogChoice = {}): Promise<Finding[]> {
    return this.#call('diagnose', options, FOR_TENANT, async () => {
      const { router } = this.#parts
      let unlisted: { error: unknown } | undefined
      const sites = await chooseSites(this.#parts, options, { withHome: true }).catch((error: unknown) => {
        if (!router.registry || hasCode(error, 'UNKNOWN_TENANT')) throw error
        unlisted = { error }
        return [router.sites.home]
      })
      const findings = valuesOf(
        await onEachSite(sites, (site) => diagnose(site, this.#parts, options)),
      ).flat()
      // The home's findings should say why the list of tenants cannot be read.
      if (unlisted && findings.every(({ level }) => level !== 'problem')) throw unlisted.error
      return findings
    })
  }

  rebuild(projection: Named, options: RebuildOptions = {}): Promise<{ position: number }> {
    return this.#call('rebuild', options, REBUILD_OPTIONS, async () => {
      const { router, limits, services } = this.#parts
      const { stream, resume, onProgress } = options
      const { view, name } = this.#consumer(projection)
      if (!view)
        throw invalid(`${show(name)} is a subscription, and has no view to rebuild. Rewind it instead.`)
      const tenant =
        options.tenant === undefined && stream === undefined ? undefined : router.check(options.tenant)
      if (stream !== undefined) checkId('stream id', stream, limits.idBytes)
      if (stream !== undefined && view.definition.kind !== 'singleStream')
        throw invalid(`The views of ${show(name)} mix several streams. Rebuild a whole tenant, or all of it.`)
      if (tenant !== undefined && view.rollUpTo !== undefined)
        throw invalid(`The views of ${show(name)} mix all tenants. Rebuild all of it.`)
      const signal = AbortSignal.any([this.#closing, ...(options.signal ? [options.signal] : [])])
      setMaxListeners(0, signal)
      const build = (site: Site) =>
        buildView(view, services.of(site).surroundings, {
          request: { tenant, stream, resume },
          signal,
          onProgress: onProgress && ((progress) => onProgress({ ...progress, database: site.name })),
        })
      const positions = await this.#onSites({ tenant, signal }, build, 1).catch((error: unknown) => {
        throw this.#closing.aborted ? storeClosed() : error
      })
      return { position: highest(positions.map((position) => position ?? 0)) }
    })
  }

  pause(name: Named, options: LogChoice = {}): Promise<void> {
    return this.#call('pause', options, FOR_TENANT, async () => {
      const kit = this.#kitForQueue(name)
      if (kit)
        return void (await this.#onSites(options, (site) =>
          pauseQueue(kit.clock, site, nameOf(name), options),
        ))
      const consumer = this.#consumer(name)
      await this.#onSites(options, (site) => pauseConsumer(site, consumer, options))
    })
  }

  resume(name: Named, options: LogChoice = {}): Promise<void> {
    return this.#call('resume', options, FOR_TENANT, async () => {
      if (this.#kitForQueue(name))
        return void (await this.#onSites(options, (site) => resumeQueue(site, nameOf(name), options)))
      const consumer = this.#consumer(name)
      await this.#onSites(options, async (site) => {
        await resumeConsumer(site, consumer, options)
        if (consumer.view?.definition.lifecycle === 'inline') this.#parts.services.of(site).upkeep.nudge()
      })
    })
  }

  rewind(subscription: Named, to: StartPoint, options: LogChoice = {}): Promise<{ position: number }> {
    return this.#call('rewind', options, FOR_TENANT, async () => {
      if (!START_POINT.test(to))
        throw invalid(`A subscription is rewound to ${START_POINT.expected}, not ${show(to)}.`)
      this.#checkPosition(to, options)
      const consumer = this.#consumer(subscription)
      return {
        position: highest(
          await this.#onSites(options, (site) => rewindConsumer(site, consumer, to, options)),
        ),
      }
    })
  }

  forget(name: string, options: Abortable = {}): Promise<void> {
    return this.#call('forget', options, ABORTABLE, async () => {
      checkName('forget', name)
      if (this.#parts.consumers.some((consumer) => consumer.name === name))
        throw invalid(`${show(name)} is still in the config. Remove it from every process first.`)
      if (!(await this.#onSites(options, (site) => forgetConsumer(site, name, options))).includes(true))
        throw new ErmineError(
          'NOT_FOUND',
          `No database has a record of a projection or subscription ${show(name)}.`,
          { projection: name },
        )
    })
  }

  async #onSites<T>(
    { tenant, signal }: LogChoice,
    work: (site: Site) => Promise<T>,
    concurrency?: number,
  ): Promise<T[]> {
    return valuesOf(await onEachSite(await chooseSites(this.#parts, { tenant, signal }), work, concurrency))
  }

  #checkPosition(position: unknown, { tenant }: LogChoice): void {
    if (typeof position !== 'number' || tenant !== undefined || this.#parts.router.hasOneSite) return
    throw new ErmineError(
      'UNKNOWN_TENANT',
      'A position belongs to one log, and this store has several. Pass the tenant whose position it is.',
    )
  }

  #call<T>(
    method: string,
    options: object,
    known: Parameters<typeof checkOptions>[2],
    call: () => Promise<T>,
  ): Promise<T> {
    return this.#activity.run(() => {
      checkOptions(method, options, known)
      return call()
    })
  }

  #kitForQueue(named: Named) {
    const kit = this.#parts.messaging?.kit
    return kit?.catalog.queues.has(nameOf(named)) ? kit : undefined
  }

  #consumer(named: Named): Consumer {
    const { consumers, messaging } = this.#parts
    const found = consumers.find(({ name }) => name === nameOf(named))
    if (found) return found
    const known = consumers.map(({ name }) => show(name)).join(', ') || 'none'
    const queues = messaging
      ? ` Its queues are: ${Array.from(messaging.kit.catalog.queues.keys(), show).join(', ')}.`
      : ''
    throw invalid(
      `The config has no stored projection or subscription ${show(nameOf(named))}. It has: ${known}.${queues}`,
    )
  }
}

const highest = (positions: readonly number[]) => positions.reduce((a, b) => Math.max(a, b), 0)

function invalid(message: string): ErmineError {
  return new ErmineError('INVALID_ARGUMENT', message)
}
