import assert from 'node:assert/strict'
import {
  draftRow,
  EventCodec,
  EventTypes,
  eventTypeOf,
  type NewEvent,
  type RecordedEvent,
} from '@ermine/events'
import {
  type Decide,
  Fold,
  foldEvents,
  type SingleStreamDefinition,
  type SingleStreamSource,
  singleStreamOf,
  visibleState,
} from '@ermine/projections'
import { ErmineError, kindOf, resolveLimits } from '@ermine/store'

export interface Scenario<State> {
  /** Runs a decision on the state that the given events lead to. */
  when(decide: Decide<State>): Outcome<State>
  /** Asserts the state that the given events lead to. */
  thenState(expected: State | null): Promise<void>
}

/** Each assertion returns a promise, which the test must await. */
export interface Outcome<State> {
  /** Asserts the types and the data of the decided events, in order. */
  thenEvents(expected: readonly NewEvent[]): Promise<void>
  /** Asserts the state after the decided events. */
  thenState(expected: State | null): Promise<void>
  /** Asserts that the decision throws: anything, or what `assert.rejects` would match. */
  thenThrows(expected?: RegExp | object): Promise<void>
}

/**
 * Tests a projection and its decisions with no database. Events are validated, normalised and upcast as a store
 * would do it. The stream's id is `stream`, unless you name another. `loaded` stands in for the result of `enrich`.
 *
 * @example
 * await given(Cart, [ItemAdded({ sku: 'tea', qty: 1 })]).when(checkOut).thenEvents([CheckedOut({ items: 1 })])
 */
export function given<State>(
  projection: SingleStreamSource<State>,
  history: readonly NewEvent[] = [],
  {
    stream = 'stream',
    loaded,
    includeDeleted,
  }: { readonly stream?: string; readonly loaded?: unknown; readonly includeDeleted?: boolean } = {},
): Scenario<State> {
  const definition = projection as unknown as SingleStreamDefinition

  async function record(events: readonly NewEvent[]): Promise<RecordedEvent[]> {
    if (!Array.isArray(events))
      throw new ErmineError('INVALID_ARGUMENT', `Expected an array of events, not ${kindOf(events)}.`)
    const types = new EventTypes([
      ...(definition?.events ?? []),
      ...events.flatMap((event) => eventTypeOf(event) ?? []),
    ])
    const codec = new EventCodec(types, resolveLimits())
    singleStreamOf(projection, codec)
    const checks: Promise<void>[] = []
    const rows = events.map((event, index) =>
      draftRow(codec.encode(event, stream, checks), 'default', stream, index + 1),
    )
    await Promise.all(checks)
    return rows.map((row) => codec.decode({ ...row, position: row.version }))
  }
  const stateAfter = async (events: readonly NewEvent[]) => {
    const view = { id: stream, state: null, deletedAt: null }
    foldEvents(definition, view, await record(events), new Fold(definition, () => loaded))
    return visibleState<State>(view, { includeDeleted })
  }
  const contentOf = async (events: readonly NewEvent[]) =>
    (await record(events)).map(({ type, data }) => ({ type, data }))

  return {
    thenState: async (expected) => assert.deepEqual(await stateAfter(history), expected),
    when(decide) {
      const decided = async () => decide(await stateAfter(history))
      return {
        thenEvents: async (expected) =>
          assert.deepEqual(await contentOf(await decided()), await contentOf(expected)),
        thenState: async (expected) =>
          assert.deepEqual(await stateAfter([...history, ...(await decided())]), expected),
        async thenThrows(expected) {
          // Outside the assertion, so that a faulty history is not taken for the refusal.
          const state = await stateAfter(history)
          await assert.rejects(async () => {
            const events = await decide(state)
            // An event that fails its validator is a refusal too. A result that is no list is not.
            if (Array.isArray(events)) await contentOf(events)
          }, expected as RegExp)
        },
      }
    },
  }
}
