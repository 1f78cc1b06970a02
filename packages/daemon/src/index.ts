export { checkRead } from './check-read.ts'
export { checkpointsComponent } from './checkpoints.ts'
export type { Consumer } from './consumer.ts'
export {
  DAEMON_OPTIONS,
  type Daemon,
  type DaemonOptions,
  DEFAULT_POLL_INTERVAL,
  runDaemon,
} from './daemon.ts'
export { describeBlocker, type ProjectionStatus, readStatus, type StoreStatus } from './status.ts'
export {
  defineSubscription,
  type Subscription,
  type SubscriptionContext,
  type SubscriptionOptions,
  subscribedEvents,
  subscriptionConsumer,
} from './subscription.ts'
export { Tails } from './tail.ts'
export { consumedTable, viewConsumer } from './view-consumer.ts'
export { type WaitTarget, waitForConsumers } from './wait-for-consumers.ts'
