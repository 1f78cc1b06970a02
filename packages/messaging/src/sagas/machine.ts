import type { EventDefinition } from '@ermine/events'
import type { MessageDefinition } from '../definitions/define-message.ts'
import type { Delivered } from '../definitions/handler.ts'
import type { SagaAction, SagaContext, SagaOptions } from './saga-types.ts'

/** A saga's definition, without its types. */
export interface Machine {
  readonly name: string
  readonly options: SagaOptions<never, unknown, string>
  readonly steps: readonly Step[]
  readonly correlations: ReadonlyMap<string, (message: Delivered) => string | null>
  readonly actions: readonly {
    readonly moment: 'enter' | 'leave'
    readonly state: string
    readonly action: SagaAction<unknown, unknown>
  }[]
}

export interface Step {
  readonly kind: 'start' | 'on' | 'onAll' | 'after'
  /** Empty for a timeout. */
  readonly types: readonly (MessageDefinition | EventDefinition)[]
  readonly delay?: number | ((data: unknown) => number)
  /** Empty for a start. */
  readonly from: readonly string[]
  readonly to: string | undefined
  readonly when?: ((data: unknown, given: unknown) => boolean) | undefined
  readonly run?: ((data: unknown, given: unknown, context: SagaContext<unknown>) => unknown) | undefined
}
