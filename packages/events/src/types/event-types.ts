import { ErmineError, show } from '@ermine/store'
import type { EventDefinition, EventRules } from './define-event.ts'

/** One step from a stored type towards the current one. */
export interface Succession {
  readonly type: string
  readonly upcast?: ((data: never) => unknown) | undefined
}

/** What a store knows of its event types: their rules, and which name succeeds which. */
export class EventTypes {
  readonly #rules = new Map<string, EventRules>()
  readonly #successors = new Map<string, Succession>()

  /** A type brings its predecessors with it. */
  constructor(definitions: Iterable<EventDefinition>) {
    const all = new Set(definitions)
    for (const { type, rules } of all) {
      if (!rules || this.#rules.get(type) === rules) continue
      if (this.#rules.has(type))
        throw invalid(
          `The event type ${show(type)} is defined twice, with different rules. Keep one definition.`,
        )
      this.#rules.set(type, rules)
      for (const { older, upcast } of rules.predecessors) {
        if (this.#successors.has(older.type))
          throw invalid(`The event type ${show(older.type)} has two successors. Chain them instead.`)
        if (this.currentType(type) === older.type)
          throw invalid(`The event type ${show(older.type)} succeeds itself. Give each version its own name.`)
        this.#successors.set(older.type, { type, upcast })
        all.add(older)
      }
    }
  }

  get hasMasks(): boolean {
    return [...this.#rules.values()].some(({ mask }) => mask)
  }

  rulesOf(type: string): EventRules | undefined {
    return this.#rules.get(type)
  }

  successorOf(type: string): Succession | undefined {
    return this.#successors.get(type)
  }

  /** The type under which readers get an event that is stored under this one. */
  currentType(stored: string): string {
    const next = this.#successors.get(stored)
    return next ? this.currentType(next.type) : stored
  }

  /** Every name under which the log may hold events of these types. */
  storedTypes(types: Iterable<string>): string[] {
    const current = new Set(Array.from(types, (type) => this.currentType(type)))
    return [
      ...current,
      ...[...this.#successors.keys()].filter((older) => current.has(this.currentType(older))),
    ]
  }

  /** Refuses a type whose rules this store would silently ignore. */
  checkKnown({ type, rules }: EventDefinition): void {
    if (rules && !this.#rules.has(type))
      throw invalid(
        `The event type ${show(type)} has rules that the store does not know. Add it to "events" in the config.`,
      )
  }

  /** Also refuses a type that `owner` would wait for in vain, because its events are upcast. */
  checkHandled(owner: string, definitions: readonly EventDefinition[]): void {
    for (const definition of definitions) {
      this.checkKnown(definition)
      if (!this.#successors.has(definition.type)) continue
      throw invalid(
        `${show(owner)} handles ${show(definition.type)}, but those events are read as ${show(this.currentType(definition.type))}. Handle that type.`,
      )
    }
  }
}

function invalid(message: string): ErmineError {
  return new ErmineError('INVALID_CONFIG', message)
}
