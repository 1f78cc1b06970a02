import { show } from '../errors/describe.ts'
import { invalidQuery } from './query-errors.ts'

/** Stands for a value that a compiled query is given each time it runs. */
export interface QueryParameter<Value> {
  readonly '~parameter': Value
}

/** A value, or in a compiled query a parameter for it. */
export type Given<Value> = Value | QueryParameter<Value>

export type Arguments = Readonly<Record<string, unknown>>

/** A checked value in a query: fixed when the query was built, or read from the arguments of a run. */
export interface Input<Value> {
  read(args: Arguments): Value
  /** All about the value that can change the SQL text. Runs whose shapes are equal share a translation. */
  shape(value: Value): string
}

export class Placeholder {
  readonly name: string
  /** Every input of the compiled query that reads an argument. */
  readonly inputs: Input<unknown>[]

  constructor(name: string, inputs: Input<unknown>[]) {
    this.name = name
    this.inputs = inputs
  }

  toJSON(): never {
    throw invalidQuery(
      `The parameter ${show(this.name)} has no value yet. Pass it as a whole operand, search text, limit or offset.`,
    )
  }

  [Symbol.toPrimitive](): never {
    return this.toJSON()
  }
}

export function inputOf<Value>(
  given: unknown,
  check: (value: unknown) => Value,
  shape: (value: Value) => string = () => '',
): Input<Value> {
  if (!(given instanceof Placeholder)) {
    const value = check(given)
    return { read: () => value, shape }
  }
  const read = (args: Arguments) => {
    const value = args[given.name]
    if (value === undefined)
      throw invalidQuery(`The compiled query needs a value for its parameter ${show(given.name)}.`)
    return check(value)
  }
  const input = { read, shape }
  given.inputs.push(input)
  return input
}
