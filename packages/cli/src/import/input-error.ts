import { ErmineError } from '@ermine/store'

/** A fault in an imported file. The message is one or more sentences, and ends with the remedy. */
export class InputError extends ErmineError {
  readonly line: number

  constructor(line: number, message: string) {
    super('INVALID_ARGUMENT', message)
    this.line = line
  }
}
