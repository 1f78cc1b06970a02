/**
 * Runs a saga as a handler: load the instance, take one transition, write it back. That write is guarded by the revision
 * that was loaded, so of two racing messages one is run again on the other's result.
 *
 * A transition runs the leave actions, its own, and the enter actions. Leaving a state cancels its timeouts.
 */
import {
  checkId,
  type DocumentSession,
  type DocumentType,
  ErmineError,
  hasCode,
  type Limits,
  show,
} from '@ermine/store'
import { defineMessage, type MessageDefinition } from '../definitions/define-message.ts'
import {
  type Delivered,
  type HandlerDefinition,
  handlerSettings,
  type MessageContext,
} from '../definitions/handler.ts'
import { impliedQueue, type QueueDefinition } from '../definitions/queue.ts'
import type { MessageSession } from '../message.ts'
import { hasEarlierInput } from './earlier-input.ts'
import type { Machine, Step } from './machine.ts'
import type { SagaInstance } from './saga-types.ts'

type Context = MessageContext<DocumentSession & MessageSession>

/** `place` counts among the timeouts of that state, so that changes to other transitions leave waiting ones valid. */
interface Timeout {
  readonly id: string
  readonly place: number
  readonly delay: number
}

/** Its own class, so that a policy can tell it from the unexpected messages that are retried. */
class Refusal extends ErmineError {}

export function sagaHandler(
  saga: DocumentType<SagaInstance> & { readonly machine: Machine },
  limits: Limits,
): HandlerDefinition {
  const { name, options, steps, correlations, actions } = saga.machine
  const { initial, final = [], unexpected = 'retry' } = options
  if (!steps.some(({ kind }) => kind === 'start'))
    throw new ErmineError(
      'INVALID_CONFIG',
      `The saga ${show(name)} has no start(). List the result of its last method.`,
    )
  const queue = (options.queue as QueueDefinition | undefined) ?? impliedQueue(name)
  const TimedOut = defineMessage<Timeout>(`${name}.timeout`, { queue, group: ({ id }) => id })
  const settings = handlerSettings(`the saga ${show(name)}`, options)
  const timeoutsOf = (state: string) =>
    steps.filter(({ kind, from }) => kind === 'after' && from.includes(state))

  function identify(message: Delivered): string | null {
    if (TimedOut.is(message)) return message.data.id
    const correlate = correlations.get(message.type)
    const id = correlate ? correlate(message) : 'stream' in message ? message.stream : message.group
    if (id === null && !correlate)
      throw new Refusal(
        'UNEXPECTED_MESSAGE',
        `The saga ${show(name)} cannot tell which instance this ${show(message.type)} is for. Add a correlate(), or send it with a group.`,
      )
    if (id !== null) checkId('saga id', id, limits.idBytes)
    return id
  }

  async function take(
    step: Step,
    before: SagaInstance,
    given: unknown,
    context: Context,
  ): Promise<SagaInstance> {
    const { session } = context
    const { id } = before
    const own = { ...context, id }
    let { data } = before
    const change = (result: unknown) => {
      if (result !== undefined) data = result
    }
    const act = async (moment: 'enter' | 'leave', state: string) => {
      for (const each of actions)
        if (each.moment === moment && each.state === state) change(await each.action(data, own))
    }
    if (step.to !== undefined && step.kind !== 'start') await act('leave', before.state)
    change(await step.run?.(data, given, own))
    if (step.to === undefined) return { ...before, data }
    await act('enter', step.to)
    for (const timer of before.timers) session.cancel(timer)
    const timers = timeoutsOf(step.to).map(({ delay: given = 0 }, place) => {
      const delay = typeof given === 'function' ? Math.max(0, given(data)) : given
      return session.send(TimedOut({ id, place, delay }), { delay })
    })
    return { id, state: step.to, data, completed: final.includes(step.to), timers, received: [] }
  }

  /** Undefined where no transition takes the message. */
  async function advance(found: SagaInstance | null, id: string, message: Delivered, context: Context) {
    const instance = found ?? { id, state: '', data: initial(id), completed: false, timers: [], received: [] }
    const fitting = steps.filter(
      ({ kind, from, types }) =>
        (found ? from.includes(found.state) : kind === 'start') &&
        types.some(({ type }) => type === message.type),
    )
    const step = fitting.find(({ when }) => !when || when(instance.data, message))
    if (step?.kind !== 'onAll') return step && take(step, instance, message, context)
    const received = [...instance.received.filter(({ type }) => type !== message.type), message]
    for (const each of fitting.filter(({ kind }) => kind === 'onAll')) {
      const all = each.types.map(({ type }) => received.find((one) => one.type === type))
      if (!all.includes(undefined))
        return take(
          each,
          { ...instance, received: received.filter((one) => !all.includes(one)) },
          all,
          context,
        )
    }
    return { ...instance, received }
  }

  async function handle(message: Delivered, context: Context): Promise<void> {
    const { session, signal } = context
    const id = identify(message)
    if (id === null) return
    const found = await session.load(saga, id, { signal })
    // The loaded object carries its revision, even if an action has loaded the instance again.
    const save = (after: SagaInstance) =>
      void (found ? session.update(saga, Object.assign(found, after)) : session.insert(saga, after))
    if (TimedOut.is(message)) {
      const step = found?.timers.includes(message.id) && timeoutsOf(found.state)[message.data.place]
      if (found && step) save(await take(step, found, undefined, context))
      return
    }
    const after = await advance(found, id, message, context)
    if (after) return save(after)
    const rule = typeof unexpected === 'function' ? unexpected(message, found) : unexpected
    if (rule === 'ignore') return
    const where = found ? `in the state ${show(found.state)}` : 'before it has started'
    throw new (rule === 'retry' ? ErmineError : Refusal)(
      'UNEXPECTED_MESSAGE',
      `The ${show(name)} saga ${show(id)} takes no such ${show(message.type)} ${where}. Add a transition, or set its "unexpected".`,
      { document: name, id },
    )
  }

  const hasTimeouts = steps.some(({ kind }) => kind === 'after')
  const types = new Map(steps.flatMap((step) => step.types).map((each) => [each.type, each]))
  const definition: HandlerDefinition = {
    ...settings,
    types: [...types.values(), ...(hasTimeouts ? [TimedOut as unknown as MessageDefinition] : [])],
    queue,
    policies: [{ when: Refusal }, ...settings.policies],
    run: ([message], context) => handle(message as Delivered, context as Context),
    groupOf: identify,
    isRace: (error, message) =>
      hasCode(error, 'VERSION_CONFLICT', 'ALREADY_EXISTS') &&
      error.cause !== undefined &&
      error.document === name &&
      error.id === identify(message),
    async waitsFor(row, kit, database, abortable) {
      if (row.type !== TimedOut.type) return undefined
      const { id: instance, delay } = JSON.parse(row.data) as Timeout
      const deadline = {
        tenant: row.tenant,
        instance,
        type: row.type,
        time: new Date(Number(row.timestamp) + delay),
      }
      const isEarly = await hasEarlierInput(kit, database, definition, deadline, abortable)
      return isEarly ? 'It waits for what came before its time.' : undefined
    },
  }
  return definition
}
