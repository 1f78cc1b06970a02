/**
 * A build fills a view's next tables from the log, and then switches.
 *
 * - A view has at most one build, which is a checkpoint like any other. So a killed build harms nothing.
 * - It has no side effects, and never passes an async view's live checkpoints. It chases them, seizes them when it
 *   is close, and switches at exactly their positions. So readers never see the view go backwards.
 * - It chases the safe position for an inline view, and folds the last events behind closed gates.
 */
import { readLogPosition } from '@ermine/events'
import type { View } from '@ermine/projections'
import { ErmineError, hasCode, isOutage, messageOf, pause, show, throwIfAborted } from '@ermine/store'
import { type Consumer, standingOf } from '../consumers/consumer.ts'
import { viewConsumer } from '../consumers/view-consumer.ts'
import { retryDelay } from '../running/retry-delay.ts'
import type { BatchContext } from '../running/run-batch.ts'
import { type Goal, Worker } from '../running/worker.ts'
import { recordError } from '../state/checkpoints.ts'
import { CHECKPOINTS } from '../state/daemon-schema.ts'
import { Lease, type Surroundings } from '../state/lease.ts'
import { lowestOf, type Marks, marksOf, withinMarks } from '../state/partitions.ts'
import { type Checkpoint, readProgress } from '../state/progress.ts'
import { type BuildRequest, beginBuild } from './begin-build.ts'
import { leaveInline, switchView } from './switch-view.ts'

export interface RebuildProgress {
  /** After the switch, an async view catches up with the events that it had not reached before. */
  readonly phase: 'waiting' | 'building' | 'switching' | 'catching up'
  readonly position: number
  /** The head of the log, which moves while writers go on. */
  readonly target: number
}

export interface BuildOptions {
  /** Absent for a build that a new projection or version calls for. */
  readonly request?: BuildRequest
  readonly signal: AbortSignal
  readonly onProgress?: ((progress: RebuildProgress) => void) | undefined
}

/** A build that is this many positions behind is close enough to switch. */
const CLOSE = 1000
const WAIT_INTERVAL = 200

/** Resolves to the position that the view has reached, or to undefined if no build was due. */
export function buildView(
  view: View,
  surroundings: Surroundings,
  options: BuildOptions,
): Promise<number | undefined> {
  return Lease.during(surroundings, options, (lease) =>
    new ViewBuild(view, { ...surroundings, lease }, options).run(),
  )
}

class ViewBuild {
  readonly #view: View
  readonly #context: BatchContext
  readonly #options: BuildOptions
  readonly #live: Consumer
  readonly #next: Consumer
  #head = 0
  #gap = Number.POSITIVE_INFINITY

  constructor(view: View, context: BatchContext, options: BuildOptions) {
    this.#view = view
    this.#context = context
    this.#options = options
    this.#live = viewConsumer(view)
    this.#next = viewConsumer(view, 'next', options.request)
  }

  async run(): Promise<number | undefined> {
    const { logger, lease } = this.#context
    const { request, signal } = this.#options
    const { name, version, lifecycle } = this.#view.definition
    for (let outcome: 'switched' | 'lost' = 'lost'; outcome === 'lost'; ) {
      if ((await this.#until(() => this.#begin())) === 'needless') return undefined
      logger.info(`Building version ${version} of the projection ${show(name)}`, {
        name,
        version,
        ...request,
      })
      outcome = await this.#until(() => this.#round())
      if (outcome === 'lost') await this.#until(() => lease.release('all', { signal }).then(() => true))
    }
    logger.info(`Switched to the new build of the projection ${show(name)}`, { name, version, ...request })
    return request && lifecycle === 'async' ? (await this.#until(() => this.#catchUp())).position : this.#head
  }

  /** Repeats a step until it gives an answer, through any outage. */
  async #until<T>(step: () => Promise<T | undefined>): Promise<T> {
    const { signal } = this.#options
    const { name } = this.#view.definition
    for (let failures = 0; ; ) {
      try {
        await this.#context.database.endStalled({ signal })
        throwIfAborted(signal)
        const answer = await step()
        if (answer !== undefined) return answer
      } catch (error) {
        if (signal.aborted || !isOutage(error)) throw error
        if (Number.isInteger(Math.log2(++failures)))
          this.#context.logger.warn(
            `The build of ${show(name)} is held up, and will keep trying. ${messageOf(error)}`,
            { name, attempt: failures, error },
          )
        await pause(retryDelay(failures), signal)
      }
    }
  }

  async #begin(): Promise<'begun' | 'needless' | undefined> {
    const { request, signal } = this.#options
    const outcome = await beginBuild(this.#view, request, this.#context, { signal })
    this.#gap = Number.POSITIVE_INFINITY
    if (outcome !== 'busy') return outcome
    this.#report('waiting', 0)
    await pause(WAIT_INTERVAL, signal)
    return undefined
  }

  /** Follows the log for a stretch, and switches if that was short, or no shorter than the last. */
  async #round(): Promise<'switched' | 'lost' | undefined> {
    const { database, lease } = this.#context
    const { signal } = this.#options
    const { name, lifecycle } = this.#view.definition
    const { checkpoints, views, head } = await readProgress(database, { signal })
    const [build] = checkpoints.get(this.#next.key) ?? []
    if (build?.owner !== lease.owner) return 'lost'
    const { safe } = await readLogPosition(database, { signal })
    const isLiveAsync = views.get(name)?.lifecycle === 'async'
    const target =
      lifecycle === 'async' && isLiveAsync ? Math.min(safe, lowestOf(checkpoints.get(this.#live.key))) : safe
    this.#head = head
    if (!(await this.#drive(this.#next, build, { safe: target }, 'building'))) return 'lost'
    const [gap, lastGap] = [target - build.position, this.#gap]
    this.#gap = gap
    if (gap > CLOSE && gap < lastGap) return undefined

    this.#report('switching', target)
    try {
      if (lifecycle === 'inline')
        return (await switchView(database, this.#view, build, [], { signal })) ? 'switched' : 'lost'
      return isLiveAsync
        ? await this.#switchAsync(build)
        : void (await leaveInline(database, this.#view, { signal }))
    } catch (error) {
      // The next round meets the same event outside the switch, where it is retried and named.
      if (lifecycle === 'inline' && hasCode(error, 'PROJECTION_FAILED'))
        return void (await pause(WAIT_INTERVAL, signal))
      if (!signal.aborted)
        await recordError(database, build, messageOf(error), { signal, pauses: !isOutage(error) })
      throw error
    }
  }

  async #switchAsync(build: Checkpoint): Promise<'switched' | 'lost' | undefined> {
    const { database, lease } = this.#context
    const { signal } = this.#options
    const seized = await lease.seize(this.#live.key, { signal })
    const marks = marksOf(seized)
    const highest = Math.max(...marks.flat())
    const { ceiling } = build.build ?? {}
    if (ceiling && JSON.stringify(ceiling) !== JSON.stringify(marks)) return 'lost'
    // Only checkpoints that took over from inline writers can be above the safe position.
    if ((await readLogPosition(database, { signal })).safe < highest && highest <= this.#head)
      return void (await pause(WAIT_INTERVAL, signal))
    const isEven = highest === lowestOf(seized)
    if (!isEven) await this.#noteCeiling(build, marks)
    const goal = { safe: highest, conditions: isEven ? [] : [withinMarks(marks)] }
    if (!(await this.#drive(this.#next, build, goal, 'switching'))) return 'lost'
    return (await switchView(database, this.#view, build, seized, { signal })) ? 'switched' : undefined
  }

  /** From here on it passes over events, and so is of no use to a later build. */
  async #noteCeiling({ epoch }: Checkpoint, marks: Marks): Promise<void> {
    const { database } = this.#context
    const statement = {
      text: `UPDATE ${database.object(CHECKPOINTS)} SET build = jsonb_set(build, '{ceiling}', $2) WHERE epoch = $1`,
      values: [String(epoch), JSON.stringify(marks)],
    }
    await database.transact((transaction) => transaction.queue(statement), { signal: this.#options.signal })
  }

  /** Does a daemon's work for a moment, so that the view is current even if none is running. */
  async #catchUp(): Promise<{ position: number } | undefined> {
    const { database, lease } = this.#context
    const { signal } = this.#options
    const { safe, head } = await readLogPosition(database, { signal })
    const before = (await readProgress(database, { signal })).checkpoints.get(this.#live.key) ?? []
    const position = lowestOf(before)
    if (position >= safe || before.some(({ paused }) => paused === 'operator')) return { position }
    const seized = await lease.seize(this.#live.key, { signal })
    const isOurs = standingOf(this.#live, await readProgress(database, { signal })) === 'current'
    if (!isOurs || seized.some(({ paused }) => paused === 'operator')) return { position }
    this.#head = head
    const outcomes = await Promise.allSettled(
      seized.map((each) => this.#drive(this.#live, each, { safe }, 'catching up')),
    )
    const failure = outcomes.find((outcome) => outcome.status === 'rejected')
    if (failure && hasCode(failure.reason, 'PROJECTION_FAILED')) {
      const { name: _, code, ...facts } = failure.reason
      const { tenant = facts.tenant, stream = facts.stream } = this.#options.request ?? {}
      // The part that was asked for is rebuilt, and the log and the status tell of the rest.
      if (tenant !== facts.tenant || stream !== facts.stream) return { position }
      throw new ErmineError(code, `The view was rebuilt, but cannot catch up. ${messageOf(failure.reason)}`, {
        ...facts,
        cause: failure.reason,
      })
    }
    if (failure) throw failure.reason
    return outcomes.every((outcome) => outcome.status === 'fulfilled' && outcome.value)
      ? { position: safe }
      : undefined
  }

  async #drive(
    consumer: Consumer,
    checkpoint: Checkpoint,
    goal: Goal,
    phase: RebuildProgress['phase'],
  ): Promise<boolean> {
    const { signal } = this.#options
    const onProgress = (position: number) => checkpoint.partition === 0 && this.#report(phase, position)
    const signals = { stopping: signal, abandoned: signal }
    const isReached = await new Worker(
      consumer,
      checkpoint,
      this.#context,
      { ...goal, onProgress },
      signals,
    ).run()
    throwIfAborted(signal)
    return isReached
  }

  #report(phase: RebuildProgress['phase'], position: number): void {
    this.#options.onProgress?.({ phase, position, target: Math.max(position, this.#head) })
  }
}
