import { type Rule, rules, textFault } from '@ermine/store'

/** How the daemon feeds an async projection or a subscription. */
export interface ConsumerOptions {
  /** The most events in one batch. Default 1,000, or 500 for a subscription. */
  readonly batchSize?: number | undefined
  /** What an event that keeps failing leads to: a pause, which is the default, or a dead letter. */
  readonly onError?: 'pause' | 'skip' | undefined
  /** How often a failing event is tried again before that. Default 5. */
  readonly retries?: number | undefined
  /** Milliseconds that your code may take over one batch. Default 60,000. */
  readonly timeout?: number | undefined
}

export interface PartitionOption {
  /** Splits the work by stream, so that several daemons can share it. Each stream keeps its order. Default 1. */
  readonly partitions?: number | undefined
}

export interface ConsumerSettings {
  readonly batchSize: number
  readonly onError: 'pause' | 'skip'
  readonly retries: number
  readonly timeout: number
  readonly partitions: number
}

export const CONSUMER_OPTIONS = {
  batchSize: rules.integer(1, 100_000),
  onError: rules.oneOf('pause', 'skip'),
  retries: rules.integer(0),
  timeout: rules.milliseconds(1),
}

export const PARTITIONS = rules.integer(1, 256)

export const STREAM_TYPES: Rule = {
  expected: 'an array of one or more stream types',
  test: (value) => Array.isArray(value) && value.length > 0 && Array.from(value).every(isName),
}

const isName = (value: unknown) => typeof value === 'string' && value !== '' && !textFault(value)

export function consumerSettings(
  options: ConsumerOptions & PartitionOption,
  usualBatch = 1000,
): ConsumerSettings {
  const { batchSize = usualBatch, onError = 'pause', retries = 5, timeout = 60_000, partitions = 1 } = options
  return { batchSize, onError, retries, timeout, partitions }
}
