import {
  buildView,
  type Consumer,
  type DeadLetter,
  discardDeadLetter,
  forgetConsumer,
  pauseConsumer,
  readDeadLetters,
  readStatus,
  resumeConsumer,
  retryDeadLetter,
  rewindConsumer,
  START_POINT,
  type StartPoint,
  type StoreStatus,
  waitForConsumers,
} from '@ermine/daemon'
import {
  ABORTABLE,
  type Abortable,
  type Activity,
  checkId,
  checkName,
  checkOptions,
  ErmineError,
  rules,
  show,
  storeClosed,
} from '@ermine/store'
import type { Composition } from './compose.ts'
import type { DeadLetters, Named, Operations, RebuildOptions, WaitOptions } from './operations.ts'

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
const LIST_OPTIONS = { ...FOR_TENANT, name: rules.anything, after: rules.anything, limit: rules.integer(0) }

const nameOf = (named: Named) => (typeof named === 'string' ? named : named?.name)

export class StoreOperations implements Operations {
  readonly #parts: Composition
  readonly #activity: Activity
  readonly #closing: AbortSignal

  readonly deadLetters: DeadLetters = {
    list: (filter = {}) =>
      this.#call('deadLetters.list', filter, LIST_OPTIONS, () => {
        const { name, tenant, after, limit = 100, signal } = filter
        if (tenant !== undefined) this.#parts.router.route(tenant)
        const key = name === undefined ? undefined : this.#consumer(name).key
        return readDeadLetters(
          this.#parts.database,
          { key, tenant, limit, after: after === undefined ? after : letterId(after) },
          { signal },
        )
      }),
    retry: (letter, options = {}) =>
      this.#call('deadLetters.retry', options, ABORTABLE, () =>
        retryDeadLetter(this.#parts.consumers, letterId(letter), this.#parts.surroundings, options),
      ),
    discard: (letter, options = {}) =>
      this.#call('deadLetters.discard', options, ABORTABLE, () =>
        discardDeadLetter(this.#parts.database, letterId(letter), options),
      ),
  }

  /** `closing` ends the calls that could otherwise take hours. */
  constructor(parts: Composition, activity: Activity, closing: AbortSignal) {
    this.#parts = parts
    this.#activity = activity
    this.#closing = closing
  }

  async waitForProjections(options: WaitOptions = {}): Promise<void> {
    checkOptions('waitForProjections', options, WAIT_OPTIONS)
    const { router, consumers, singleStreams, upkeep } = this.#parts
    const { database } = options.tenant === undefined ? this.#parts : router.route(options.tenant)
    const isLive = (named: Named) =>
      singleStreams.some(({ name, lifecycle }) => lifecycle === 'live' && name === nameOf(named))
    const wanted =
      options.projections?.filter((each) => !isLive(each)).map((each) => this.#consumer(each)) ?? consumers
    await waitForConsumers(database, wanted, options, () => upkeep.nudge())
  }

  status(options: Abortable = {}): Promise<StoreStatus> {
    return this.#call('status', options, ABORTABLE, () =>
      readStatus(this.#parts.database, this.#parts.consumers, options),
    )
  }

  rebuild(projection: Named, options: RebuildOptions = {}): Promise<{ position: number }> {
    return this.#call('rebuild', options, REBUILD_OPTIONS, async () => {
      const { router, limits, surroundings } = this.#parts
      const { stream, resume, onProgress } = options
      const { view, name } = this.#consumer(projection)
      if (!view)
        throw invalid(`${show(name)} is a subscription, and has no view to rebuild. Rewind it instead.`)
      const tenant =
        options.tenant === undefined && stream === undefined ? undefined : router.route(options.tenant).tenant
      if (stream !== undefined) checkId('stream id', stream, limits.idBytes)
      if (stream !== undefined && view.definition.kind !== 'singleStream')
        throw invalid(`The views of ${show(name)} mix several streams. Rebuild a whole tenant, or all of it.`)
      if (tenant !== undefined && view.rollUpTo !== undefined)
        throw invalid(`The views of ${show(name)} mix all tenants. Rebuild all of it.`)
      const signal = AbortSignal.any([this.#closing, ...(options.signal ? [options.signal] : [])])
      const position = await buildView(view, surroundings, {
        request: { tenant, stream, resume },
        signal,
        onProgress,
      }).catch((error: unknown) => {
        throw this.#closing.aborted ? storeClosed() : error
      })
      return { position: position ?? 0 }
    })
  }

  pause(name: Named, options: Abortable = {}): Promise<void> {
    return this.#call('pause', options, ABORTABLE, () =>
      pauseConsumer(this.#parts.database, this.#consumer(name), options),
    )
  }

  resume(name: Named, options: Abortable = {}): Promise<void> {
    return this.#call('resume', options, ABORTABLE, async () => {
      const consumer = this.#consumer(name)
      await resumeConsumer(this.#parts.database, consumer, options)
      if (consumer.view?.definition.lifecycle === 'inline') this.#parts.upkeep.nudge()
    })
  }

  rewind(subscription: Named, to: StartPoint, options: Abortable = {}): Promise<{ position: number }> {
    return this.#call('rewind', options, ABORTABLE, async () => {
      if (!START_POINT.test(to))
        throw invalid(`A subscription is rewound to ${START_POINT.expected}, not ${show(to)}.`)
      return {
        position: await rewindConsumer(this.#parts.database, this.#consumer(subscription), to, options),
      }
    })
  }

  forget(name: string, options: Abortable = {}): Promise<void> {
    return this.#call('forget', options, ABORTABLE, () => {
      checkName('forget', name)
      if (this.#parts.consumers.some((consumer) => consumer.name === name))
        throw invalid(`${show(name)} is still in the config. Remove it from every process first.`)
      return forgetConsumer(this.#parts.database, name, options)
    })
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

  #consumer(named: Named): Consumer {
    const { consumers } = this.#parts
    const found = consumers.find(({ name }) => name === nameOf(named))
    if (found) return found
    const known = consumers.map(({ name }) => show(name)).join(', ') || 'none'
    throw invalid(
      `The config has no stored projection or subscription ${show(nameOf(named))}. It has: ${known}.`,
    )
  }
}

function letterId(letter: string | DeadLetter): string {
  const id = typeof letter === 'string' ? letter : letter?.id
  if (typeof id === 'string' && /^\d{1,18}$/.test(id)) return id
  throw invalid(`${show(id)} is not the id of a dead letter. Take one from deadLetters.list().`)
}

function invalid(message: string): ErmineError {
  return new ErmineError('INVALID_ARGUMENT', message)
}
