import type { RecordedEvent } from '@ermine/events'
import type { Evolve, EvolveContext, HandlerContext } from '../definitions/handler-context.ts'
import { handle } from '../definitions/handlers.ts'
import type { Projection } from '../definitions/projection.ts'
import { copyState } from './copy-state.ts'

/** A view in the course of a fold. */
export interface Folding {
  readonly id: string
  /** Null before its first event, and after a delete. */
  state: unknown
  /** The time of the event that soft-deleted it. */
  deletedAt: Date | null
}

/** How a handler meets a view that does not exist: with the initial state, by making one, or with null. */
export interface Step {
  readonly evolve: Evolve
  readonly takes: 'initial' | 'nothing' | 'null'
}

/** What a handler can do about an event, beside changing its view. Undefined where that is to be dropped. */
export type Effects = (cause: RecordedEvent) => Pick<HandlerContext, 'append' | 'send'> | undefined

type Context = EvolveContext<never, never>

type Folder = Pick<Projection, 'name' | 'lifecycle'> & {
  readonly initial?: ((id: string) => unknown) | undefined
}

/** Runs one projection's handlers over a batch. It is the one fold behind every lifecycle and every rebuild. */
export class Fold {
  readonly #projection: Folder
  readonly #loaded: (tenant: string) => unknown
  /** It has no getters: the engine puts a literal's in its old space, from where they would keep each fold alive. */
  readonly #context: { -readonly [Key in keyof Context]: Context[Key] }
  #event: RecordedEvent | undefined
  #deletedAt: Date | null = null

  /** `loaded` gives a tenant's reference data. Without `effects`, what handlers append or send is dropped. */
  constructor(projection: Folder, loaded: (tenant: string) => unknown = () => undefined, effects?: Effects) {
    const event = () => this.#event as RecordedEvent
    const effectsFor = (verb: string) => {
      if (projection.lifecycle === 'async') return effects?.(event())
      throw new Error(`only an async projection can ${verb}. Give it lifecycle: 'async'`)
    }
    this.#projection = projection
    this.#loaded = loaded
    this.#context = {
      loaded: undefined as never,
      deleted: false,
      append: (...given) => effectsFor('append')?.append(...given),
      send: (...given) => effectsFor('send')?.send(...given),
      softDelete: (state) => {
        this.#setDeleted(this.#deletedAt ?? new Date(event().timestamp))
        return state
      },
      revive: (state) => {
        this.#setDeleted(null)
        return state
      },
    }
  }

  /** Runs a user's code for one event. */
  run<Result>(event: RecordedEvent, code: (event: RecordedEvent<never>, context: Context) => Result): Result {
    this.#event = event
    this.#context.loaded = this.#loaded(event.tenant) as never
    return handle(this.#projection.name, event, () => code(event as RecordedEvent<never>, this.#context))
  }

  evolve(view: Folding, event: RecordedEvent, { evolve, takes }: Step): void {
    const { initial } = this.#projection
    const isMissing = view.state === null
    if (takes === 'nothing' ? !isMissing : takes === 'initial' && isMissing && !initial) return
    this.#setDeleted(view.deletedAt)
    view.state = this.run(event, (given, context) => {
      const start = isMissing && takes === 'initial' ? copyState(initial?.(view.id)) : view.state
      const next = evolve(start as never, given, context)
      if (next === undefined)
        throw new Error('the handler returned nothing. It must return the state, or null to delete it')
      // What a handler makes from nothing may be part of a constant, as an initial state may.
      return start === null ? copyState(next) : next
    })
    view.deletedAt = view.state === null ? null : this.#deletedAt
  }

  #setDeleted(at: Date | null): void {
    this.#deletedAt = at
    this.#context.deleted = at !== null
  }
}
