import type { NewEvent } from '@ermine/events'
import { type Abortable, backoff, hasCode, pause } from '@ermine/store'
import type { EventSession, FetchOptions } from './event-session.ts'
import type { SingleStreamSource } from './single-stream/single-stream.ts'

/** Turns a stream's state into new events. It may run several times, so keep it free of side effects. */
export type Decide<State> = (state: State | null) => readonly NewEvent[] | Promise<readonly NewEvent[]>

interface CommandSession<Result> {
  readonly events: EventSession
  /** Whether this very command has been carried out before. */
  isRepeat(): Promise<boolean>
  commit(): Promise<Result>
}

/** Fetch, decide, append, commit; and again when another writer came between. */
export async function executeCommand<State, Result>(
  session: CommandSession<Result>,
  projection: SingleStreamSource<State>,
  stream: string,
  decide: Decide<State>,
  {
    retries = 10,
    signal,
    exclusive,
    timeout,
    includeDeleted,
    streamType,
  }: FetchOptions & Abortable & { readonly retries?: number | undefined },
): Promise<Result> {
  for (let attempt = 0; ; attempt++) {
    const { state, version } = await session.events.fetchForWriting(projection, stream, {
      signal,
      exclusive,
      timeout,
      includeDeleted,
    })
    // Asked after the fetch: a repeat must not decide on a state that holds its own first outcome.
    const events = (await session.isRepeat()) ? [] : await decide(state)
    if (events?.length !== 0) session.events.append(stream, events, { expectedVersion: version, streamType })
    try {
      return await session.commit()
    } catch (error) {
      if (attempt >= retries || !hasCode(error, 'VERSION_CONFLICT')) throw error
      await pause(backoff(attempt, 5, 1000), signal)
    }
  }
}
