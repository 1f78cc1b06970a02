export { checkpointsComponent } from './checkpoints.ts'
export type { Consumer } from './consumer.ts'
export { DAEMON_OPTIONS, type Daemon, type DaemonOptions, runDaemon } from './daemon.ts'
export { describeBlocker, type ProjectionStatus, readStatus, type StoreStatus } from './status.ts'
export {
  defineSubscription,
  type Subscription,
  type SubscriptionContext,
  type SubscriptionOptions,
  subscriptionConsumer,
} from './subscription.ts'
export { consumedTable, viewConsumer } from './view-consumer.ts'
export { type WaitTarget, waitForConsumers } from './wait-for-consumers.ts'
