import { setTimeout } from 'node:timers/promises'

/** Waits for the time to pass or the signal to fire, whichever is first. It never rejects. */
export async function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  await setTimeout(milliseconds, undefined, { signal }).catch(() => {})
}

/** A delay that doubles with each attempt, counted from 0, and is spread so that rivals fall out of step. */
export function backoff(attempt: number, first: number, longest: number): number {
  return Math.min(longest, first * 2 ** attempt) * (0.5 + Math.random() / 2)
}
