import { ErmineError, longLivedController, throwIfAborted, untilAborted } from '@ermine/store'
import type { BatchRun } from '../consumers/consumer.ts'

/** Gives up on the code when its time is over, and tells it so by its signal. */
export async function inTime<T>(
  timeout: number,
  remedy: string,
  abandoned: AbortSignal | undefined,
  code: (signal: AbortSignal, untimed: BatchRun['untimed']) => Promise<T>,
): Promise<T> {
  const controller = longLivedController()
  const abandon = () => controller.abort(abandoned?.reason)
  let overdue: ErmineError | undefined
  const expire = () => {
    overdue = new ErmineError('TIMEOUT', `it did not finish within ${timeout} ms. ${remedy}`, {
      limit: timeout,
    })
    controller.abort(overdue)
  }
  let timer = setTimeout(expire, timeout)
  const untimed: BatchRun['untimed'] = (work) => {
    clearTimeout(timer)
    return work().finally(() => {
      if (!controller.signal.aborted) timer = setTimeout(expire, timeout)
    })
  }
  abandoned?.addEventListener('abort', abandon)
  try {
    throwIfAborted(abandoned)
    return await untilAborted(code(controller.signal, untimed), controller.signal)
  } catch (error) {
    throw overdue ?? error
  } finally {
    clearTimeout(timer)
    abandoned?.removeEventListener('abort', abandon)
  }
}
