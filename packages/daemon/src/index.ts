export type { Consumer, StartPoint } from './consumers/consumer.ts'
export { parsePoint } from './consumers/start-point.ts'
export {
  defineSubscription,
  mixingTenants,
  START_POINT,
  type Subscription,
  type SubscriptionContext,
  type SubscriptionOptions,
  subscribedEvents,
  subscriptionConsumer,
} from './consumers/subscription.ts'
export { viewConsumer } from './consumers/view-consumer.ts'
export { checkRead } from './control/check-read.ts'
export { type DeadEvent, nextLetterId, readDeadLetters } from './control/dead-letter-rows.ts'
export { discardDeadLetter, retryDeadLetter } from './control/dead-letters.ts'
export {
  describeBlocker,
  type ProjectionStatus,
  readStatus,
  type SiteStatus,
  type WorkStatus,
} from './control/status.ts'
export { forgetConsumer, pauseConsumer, resumeConsumer, rewindConsumer } from './control/steering.ts'
export { type WaitTarget, waitForConsumers } from './control/wait-for-consumers.ts'
export { buildView, type RebuildProgress } from './rebuilds/build-view.ts'
export { InlineUpkeep } from './rebuilds/inline-upkeep.ts'
export { Alarm } from './running/bell.ts'
export type { Chore, ChoreContext, Errand, RunningChore } from './running/chore.ts'
export {
  DAEMON_OPTIONS,
  type Daemon,
  type DaemonOptions,
  DEFAULT_POLL_INTERVAL,
  runDaemon,
} from './running/daemon.ts'
export { FREE_CONFLICTS, isFault } from './running/deliveries.ts'
export { forSite, type Territory } from './running/fleet.ts'
export { inTime } from './running/in-time.ts'
export { retryDelay } from './running/retry-delay.ts'
export { storable, subscriptionPosition } from './state/checkpoints.ts'
export { daemonComponent } from './state/daemon-schema.ts'
export { DEFAULT_LEASE_TIME, isLeaseGood, offeredByAny, type Surroundings } from './state/lease.ts'
export { registerViews } from './state/register-view.ts'
export { Tails } from './tail.ts'
