/** The time of messages is the database's. A test can put one store's ahead of that. */
export class Clock {
  /** Milliseconds. */
  ahead = 0

  /** An SQL expression. */
  get now(): string {
    return this.ahead === 0
      ? 'statement_timestamp()'
      : `(statement_timestamp() + ${interval(String(this.ahead))})`
  }

  /** An SQL expression for the milliseconds from now to a time. */
  until(time: string): string {
    return `((date_part('epoch', ${time}) - date_part('epoch', ${this.now})) * 1000)`
  }
}

export const interval = (milliseconds: string) => `${milliseconds}::float8 * interval '1 millisecond'`
