import { quoteLiteral } from '@ermine/migrations'
import type { Statement } from '../connections/statement.ts'
import type { Arguments, Input } from './input.ts'

/** What differs between two runs of one translation. */
export class Run {
  readonly tenant: string
  limit: number | undefined
  offset: number | undefined
  /** The sort values of the row to continue after, as JSON. */
  after: readonly (string | null)[] | undefined
  readonly #args: Arguments
  readonly #values = new Map<Input<unknown>, unknown>()

  constructor(tenant: string, args: Arguments = {}) {
    this.tenant = tenant
    this.#args = args
  }

  valueOf<Value>(input: Input<Value>): Value {
    if (!this.#values.has(input)) this.#values.set(input, input.read(this.#args))
    return this.#values.get(input) as Value
  }
}

type Slot = (run: Run) => string

/** SQL text, and how to get each of its parameters from a run. */
export interface Translation {
  readonly text: string
  readonly slots: readonly Slot[]
}

/**
 * Collects the parameters of a statement while its text is written. The text may depend on `run` only as
 * far as the shapes of its values go, because other runs will reuse it.
 */
export class Translator {
  readonly run: Run
  readonly #slots: Slot[] = []
  readonly #inline: boolean
  #aliases = 0

  /** `inline` writes values as quoted constants, which DDL needs. */
  constructor(run: Run, inline = false) {
    this.run = run
    this.#inline = inline
  }

  bind(slot: Slot): string {
    return this.#inline ? quoteLiteral(slot(this.run)) : `$${this.#slots.push(slot)}`
  }

  bindInput<Value>(input: Input<Value>, derive: (value: Value) => string): string {
    return this.bind((run) => derive(run.valueOf(input)))
  }

  alias(): string {
    return `e${++this.#aliases}`
  }

  finish(text: string): Translation {
    return { text, slots: this.#slots }
  }
}

export function statementOf<Row>({ text, slots }: Translation, run: Run): Statement<Row> {
  return { text, values: slots.map((slot) => slot(run)) }
}
