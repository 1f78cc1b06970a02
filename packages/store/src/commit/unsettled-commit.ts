import { hasCode } from '../errors/ermine-error.ts'
import { isOutage } from '../errors/outage.ts'
import { commitUnknown } from '../errors/translate-failure.ts'
import { isRepeat } from './commit-keys.ts'
import { needsReceipt, type Receipt, receiptOf } from './receipts.ts'
import type { Queued, StepOutcomes } from './run-steps.ts'
import { recoverCommit, type Sender, sendCommit } from './send-commit.ts'

export interface Settlement {
  readonly outcomes: StepOutcomes
  /** False where somebody else has used the caller's key. */
  readonly isOurs: boolean
}

/**
 * A commit that lost its connection, and whose writes must be sent again exactly as they were, or not at all.
 *
 * - It is in doubt from a lost answer to COMMIT until its receipt, or a refusal of its writes, shows that it did not commit.
 * - While it is in doubt, every failure is `COMMIT_UNKNOWN`.
 */
export class UnsettledCommit {
  readonly written: readonly Queued[]
  #isInDoubt = false
  #receipt: Receipt | undefined

  constructor(written: readonly Queued[], failure: unknown) {
    this.written = written
    this.#note(failure)
  }

  get isInDoubt(): boolean {
    return this.#isInDoubt
  }

  /** What the caller must be told of a failure that kept this commit from being settled. */
  explain(failure: unknown): unknown {
    return this.#isInDoubt && !hasCode(failure, 'COMMIT_UNKNOWN') ? commitUnknown(failure) : failure
  }

  /** Finds out what became of the writes, and sends them if they were not committed. */
  async retry(sender: Sender): Promise<Settlement> {
    try {
      return await this.#retry(sender)
    } catch (failure) {
      this.#note(failure)
      throw this.explain(failure)
    }
  }

  #note(failure: unknown): void {
    if (!hasCode(failure, 'COMMIT_UNKNOWN')) return
    this.#isInDoubt = true
    if (needsReceipt(this.written)) this.#receipt ??= receiptOf(failure)
  }

  async #retry(sender: Sender): Promise<Settlement> {
    const recover = () => recoverCommit(this.written, sender)
    if (this.#receipt) {
      if (await this.#receipt(sender.options))
        return { outcomes: (await recover()) ?? new Map(), isOurs: true }
      this.#receipt = undefined
      this.#isInDoubt = false
    }
    const afterRefusal = async (error: unknown) => {
      if (!this.#isInDoubt || !isRefusal(error)) throw error
      const recovered = await recover()
      if (recovered) return recovered
      this.#isInDoubt = false
      throw error
    }
    // It looks first, because an event that has been compacted would not refuse its twin.
    const outcomes =
      (this.#isInDoubt && (await recover())) || (await sendCommit(this.written, sender).catch(afterRefusal))
    return { outcomes, isOurs: !isRepeat(outcomes) }
  }
}

/** Whether a retry got an answer about its writes, rather than being cut short. */
function isRefusal(error: unknown): boolean {
  return !isOutage(error) && !hasCode(error, 'TIMEOUT', 'ABORTED', 'TRANSACTION_CONFLICT', 'STORE_CLOSED')
}
