import { setMaxListeners } from 'node:events'
import { ErmineError } from '../errors/ermine-error.ts'
import { rules } from '../options/check-options.ts'

/** Options of every call that waits. */
export interface Abortable {
  /** Ends the wait, and cancels the statement on the server. */
  readonly signal?: AbortSignal | undefined
}

export const ABORTABLE = { signal: rules.signal }

export function abortError(signal: AbortSignal): ErmineError {
  const cause: unknown = signal.reason
  return cause instanceof Error && cause.name === 'TimeoutError'
    ? new ErmineError('TIMEOUT', 'The time that the signal allowed ran out. Nothing was written.', { cause })
    : new ErmineError('ABORTED', 'The call was aborted by its signal. Nothing was written.', { cause })
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortError(signal)
}

/** Stops waiting when the signal fires. The work itself goes on. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work
  return new Promise((resolve, reject) => {
    const abort = () => reject(abortError(signal))
    if (signal.aborted) abort()
    else signal.addEventListener('abort', abort, { once: true })
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort))
  })
}

/** For a signal that any number of calls wait on at once, which Node would take for a leak. */
export function longLivedController(): AbortController {
  const controller = new AbortController()
  setMaxListeners(0, controller.signal)
  return controller
}
