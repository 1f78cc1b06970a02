import type { EventType, RecordedEvent } from '@ermine/events'
import type { DocumentType, IndexOptions } from '@ermine/store'
import type { MessageType } from '../definitions/define-message.ts'
import type { Delivered, HandlerOptions, MessageContext } from '../definitions/handler.ts'
import type { Queue } from '../definitions/queue.ts'
import type { Message } from '../message.ts'

/** One running or completed saga, as it is stored. */
export interface SagaInstance<Data = unknown, State extends string = string> {
  readonly id: string
  readonly state: State
  readonly data: Data
  /** Whether its state is a final one. */
  readonly completed: boolean
  /** The ids of the timeouts of its state. */
  readonly timers: readonly string[]
  /** What has come so far of the messages that its state waits for together. */
  readonly received: readonly Delivered[]
}

/** `retry` fails under the error policies, so that a message which comes early gets more tries. */
export type UnexpectedRule = 'retry' | 'ignore' | 'deadLetter'

export interface SagaOptions<Session, Data, State extends string> extends HandlerOptions<Session> {
  readonly states: readonly State[]
  /** The states in which it is completed, and takes no more messages. */
  readonly final?: readonly NoInfer<State>[] | undefined
  /** The data of a new instance. */
  readonly initial: (id: string) => Data
  /** What becomes of a message that no transition takes. Default `retry`. */
  readonly unexpected?:
    | UnexpectedRule
    | ((message: Delivered, instance: NoInfer<SagaInstance<Data, State>> | null) => UnexpectedRule)
    | undefined
  /** Carries its events and timeouts. By default, a queue with the saga's name. */
  readonly queue?: Queue | undefined
  readonly indexes?: readonly NoInfer<IndexOptions<SagaInstance<Data, State>>>[] | undefined
}

/** A type of message or event. */
export type Trigger = { readonly kind: 'message' | 'event'; readonly type: string }

export type DeliveryOf<Type> =
  Type extends MessageType<infer Data, unknown>
    ? Message<Data>
    : Type extends EventType<infer Data>
      ? RecordedEvent<Data>
      : never

export interface SagaContext<Session> extends MessageContext<Session> {
  /** The instance's id. */
  readonly id: string
}

/** The new data, or nothing to keep it. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function without a return must fit
type Change<Data> = Data | void | Promise<Data | void>

export type SagaAction<Session, Data> = (data: Data, context: SagaContext<Session>) => Change<Data>

export interface Transition<Session, Data, State, Given> {
  readonly from: State | readonly State[]
  /** Without it the instance stays where it is, and its timeouts go on. */
  readonly to?: State | undefined
  /** The first transition whose guard holds is taken. */
  readonly when?: ((data: Data, given: Given) => boolean) | undefined
  readonly run?: ((data: Data, given: Given, context: SagaContext<Session>) => Change<Data>) | undefined
}

/** A state machine. Each method returns a new one. It is also the document type of its instances. */
export interface Saga<Session, Data, State extends string> extends DocumentType<SagaInstance<Data, State>> {
  /** Says which instance a message is for, or null for none. By default that is an event's stream, or a message's group. */
  correlate<Type extends Trigger>(
    type: Type,
    identify: (message: DeliveryOf<Type>) => string | null,
  ): Saga<Session, Data, State>
  /** Creates the instance, if there is none. */
  start<Type extends Trigger>(
    type: Type,
    transition: Omit<Transition<Session, Data, State, DeliveryOf<Type>>, 'from' | 'to'> & {
      readonly to: State
    },
  ): Saga<Session, Data, State>
  on<Type extends Trigger>(
    type: Type,
    transition: Transition<Session, Data, State, DeliveryOf<Type>>,
  ): Saga<Session, Data, State>
  /** Waits until one of each type has come, in any order. */
  onAll<const Types extends readonly Trigger[]>(
    types: Types,
    transition: Omit<
      Transition<Session, Data, State, { -readonly [Index in keyof Types]: DeliveryOf<Types[Index]> }>,
      'when'
    >,
  ): Saga<Session, Data, State>
  /** Taken when the instance has been in one of those states for this many milliseconds. */
  after(
    delay: number | ((data: Data) => number),
    transition: Pick<Transition<Session, Data, State, never>, 'from' | 'to'> & {
      readonly run?: SagaAction<Session, Data> | undefined
    },
  ): Saga<Session, Data, State>
  enter(state: State, action: SagaAction<Session, Data>): Saga<Session, Data, State>
  leave(state: State, action: SagaAction<Session, Data>): Saga<Session, Data, State>
  /** The text of a Mermaid state diagram. */
  toMermaid(): string
}

export type DefineSaga<Session> = <Data, const State extends string>(
  name: string,
  options: SagaOptions<Session, Data, State>,
) => Saga<Session, Data, State>
