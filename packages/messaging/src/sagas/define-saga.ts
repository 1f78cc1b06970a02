import {
  checkName,
  checkOptions,
  defineDocument,
  ErmineError,
  type Rule,
  rules,
  show,
  textFault,
} from '@ermine/store'
import { DURATION } from '../definitions/error-policy.ts'
import { checkType, HANDLER_OPTIONS } from '../definitions/handler.ts'
import { QUEUE } from '../definitions/queue.ts'
import type { Machine, Step } from './machine.ts'
import { toMermaid } from './mermaid.ts'
import type { SagaAction, SagaContext } from './saga-types.ts'

const names: Rule = {
  expected: 'an array of one or more names',
  test: (value) =>
    Array.isArray(value) &&
    value.length > 0 &&
    Array.from(value).every((name) => typeof name === 'string' && name !== '' && !textFault(name)),
}

const OPTIONS = {
  states: rules.required(names),
  final: rules.array,
  initial: rules.required(rules.function),
  unexpected: rules.either(rules.oneOf('retry', 'ignore', 'deadLetter'), rules.function),
  queue: QUEUE,
  indexes: rules.array,
  ...HANDLER_OPTIONS,
}

type Given = Pick<Step, 'to' | 'when' | 'run'> & { readonly from?: string | readonly string[] }

export function defineSaga(name: string, options: Machine['options']): object {
  checkName('saga', name)
  const owner = `the saga ${show(name)}`
  checkOptions(owner, options, OPTIONS, 'INVALID_CONFIG')
  const { states, final = [], indexes = [] } = options
  const document = defineDocument(name, { indexes: indexes as [] })
  const state = rules.oneOf(...states)
  const open = rules.oneOf(...states.filter((each) => !final.includes(each)))
  for (const each of final)
    checkOptions(owner, { final: each }, { final: rules.required(state) }, 'INVALID_CONFIG')
  const from = rules.required({
    expected: `${open.expected}, or an array of those`,
    test: (value) => [value].flat().length > 0 && [value].flat().every(open.test),
  })
  const check = (method: string, given: unknown, known: Record<string, Rule>) =>
    checkOptions(`${method}() of ${owner}`, given, known, 'INVALID_CONFIG')
  const typeOf = (method: string, type: unknown) => checkType(`${method}() of ${owner}`, type)
  const needed = rules.required(rules.function)

  function build(machine: Machine): object {
    const withStep = (
      kind: Step['kind'],
      given: Given,
      known: Record<string, Rule>,
      rest: Pick<Step, 'types' | 'delay' | 'run'>,
    ) => {
      check(kind, given, { to: state, run: rules.function, ...known })
      const step = {
        kind,
        from: [given.from ?? []].flat(),
        to: given.to,
        when: given.when,
        run: given.run,
        ...rest,
      }
      return build({ ...machine, steps: [...machine.steps, step] })
    }
    const withAction = (moment: 'enter' | 'leave') => (at: string, action: SagaAction<unknown, unknown>) => {
      check(
        moment,
        { state: at, action },
        { state: rules.required(moment === 'enter' ? state : open), action: needed },
      )
      return build({ ...machine, actions: [...machine.actions, { moment, state: at, action }] })
    }
    return Object.freeze({
      ...document,
      machine,
      correlate(type: unknown, identify: () => string | null) {
        check('correlate', { identify }, { identify: needed })
        const correlations = new Map(machine.correlations).set(typeOf('correlate', type).type, identify)
        return build({ ...machine, correlations })
      },
      start: (type: unknown, given: Given) =>
        withStep(
          'start',
          given,
          { to: rules.required(state), when: rules.function },
          { types: [typeOf('start', type)] },
        ),
      on: (type: unknown, given: Given) =>
        withStep('on', given, { from, when: rules.function }, { types: [typeOf('on', type)] }),
      onAll(given: readonly unknown[], transition: Given) {
        const types = Array.isArray(given) ? Array.from(given, (type) => typeOf('onAll', type)) : []
        if (types.length === 0 || new Set(types.map(({ type }) => type)).size < types.length)
          throw new ErmineError('INVALID_CONFIG', `onAll() of ${owner} takes an array of different types.`)
        return withStep('onAll', transition, { from }, { types })
      },
      after(delay: number, given: Omit<Given, 'run'> & { readonly run?: SagaAction<unknown, unknown> }) {
        check('after', { delay }, { delay: rules.required(rules.either(DURATION, rules.function)) })
        const run = (data: unknown, _: unknown, context: SagaContext<unknown>) => given.run?.(data, context)
        return withStep('after', given as Given, { from }, { types: [], delay, run })
      },
      enter: withAction('enter'),
      leave: withAction('leave'),
      toMermaid: () => toMermaid(machine),
    })
  }
  return build({ name, options, steps: [], correlations: new Map(), actions: [] })
}

export const isSaga = (given: unknown): given is { readonly machine: Machine } =>
  typeof given === 'object' && given !== null && 'machine' in given
