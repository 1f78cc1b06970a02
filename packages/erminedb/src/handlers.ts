import {
  type DefineBatchHandler,
  type DefineHandler,
  type DefineSaga,
  defineBatchHandler,
  defineHandler,
  defineSaga,
  type HandlerOptions as UnboundHandlerOptions,
  type MessageContext as UnboundMessageContext,
  type Middleware as UnboundMiddleware,
  type Saga as UnboundSaga,
  type SagaContext as UnboundSagaContext,
  type SagaOptions as UnboundSagaOptions,
} from '@ermine/messaging'
import type { HandlerSession } from './session.ts'

export type HandlerOptions = UnboundHandlerOptions<HandlerSession>
export type MessageContext = UnboundMessageContext<HandlerSession>
export type Middleware = UnboundMiddleware<HandlerSession>
export type Saga<Data, State extends string> = UnboundSaga<HandlerSession, Data, State>
export type SagaContext = UnboundSagaContext<HandlerSession>
export type SagaOptions<Data, State extends string> = UnboundSagaOptions<HandlerSession, Data, State>

/**
 * Describes what the daemon does with each message, or event, of one type. List it under `handlers`.
 *
 * @example
 * const OnSendReceipt = handler(SendReceipt, async ({ data }, { session, signal }) => {
 *   await mail(data.order, signal)
 *   session.events.append(data.order, [ReceiptSent()])
 * })
 */
export const handler = defineHandler as DefineHandler<HandlerSession>

/**
 * Like `handler`, for several of one tenant's messages at once.
 *
 * @example
 * const OnViewed = batchHandler(PageViewed, (messages) => upload(messages), { size: 500, wait: 1000 })
 */
export const batchHandler = defineBatchHandler as DefineBatchHandler<HandlerSession>

/**
 * Describes a state machine that messages and events drive, with an instance for each id. List it under `sagas`.
 *
 * @example
 * const Payment = saga('payment', { states: ['open', 'paid', 'expired'], final: ['paid', 'expired'], initial: () => ({}) })
 *   .start(OrderPlaced, { to: 'open' })
 *   .on(PaymentReceived, { from: 'open', to: 'paid' })
 *   .after(3_600_000, { from: 'open', to: 'expired' })
 */
export const saga = defineSaga as DefineSaga<HandlerSession>
