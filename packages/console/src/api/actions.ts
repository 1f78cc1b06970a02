import { parsePoint, type StartPoint } from '@ermine/daemon'
import { show } from '@ermine/store'
import type { Action } from '../wire.ts'
import { type Call, invalid, notFound } from './call.ts'
import type { Rebuilds } from './rebuilds.ts'

export function actions(rebuilds: Rebuilds): Record<Action, (call: Call) => Promise<unknown>> {
  return {
    pause: async (call) => call.store.pause(call.text('name'), { tenant: await call.tenant() }),
    resume: async (call) => call.store.resume(call.text('name'), { tenant: await call.tenant() }),
    rewind: async (call) =>
      call.store.rewind(call.text('name'), pointOf(call.text('to')), { tenant: await call.tenant() }),
    rebuild: async (call) => rebuilds.start(call.text('name'), await call.tenant()),
    retry: (call) => call.store.deadLetters.retry(call.text('id')),
    discard: (call) => call.store.deadLetters.discard(call.text('id')),
    async cancel(call) {
      const session = await call.session()
      const cancelled = session.cancel(call.text('id'))
      await session.commit()
      if (cancelled.count === 0) throw notFound('That message has been handled or cancelled meanwhile.')
    },
  }
}

function pointOf(text: string): StartPoint {
  const point = parsePoint(text)
  if (point !== null) return point
  throw invalid(
    `${show(text)} is no point in the log. Give beginning, now, a position, or a time like 2026-12-01T00:00Z.`,
  )
}
