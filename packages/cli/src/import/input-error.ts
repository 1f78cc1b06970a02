/** A fault in an imported file. The message is one or more sentences, and ends with the remedy. */
export class InputError extends Error {
  readonly line: number

  constructor(line: number, message: string) {
    super(message)
    this.line = line
  }
}
