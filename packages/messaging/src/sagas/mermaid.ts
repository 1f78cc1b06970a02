import type { Machine, Step } from './machine.ts'

const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
] as const

/** Mermaid reads `#35;` as that character, so no name can become syntax. */
const escaped = (text: string) => text.replace(/[^\p{L}\p{N} ._-]/gu, (each) => `#${each.codePointAt(0)};`)

export function toMermaid({ options: { states, final = [] }, steps }: Machine): string {
  const node = (state: string) => `s${states.indexOf(state)}`
  const arrows = steps.flatMap((step) =>
    (step.kind === 'start' ? ['[*]'] : step.from.map(node)).map(
      (from) => `${from} --> ${step.to === undefined ? from : node(step.to)}: ${labelOf(step)}`,
    ),
  )
  return [
    'stateDiagram-v2',
    ...states.map((state) => `state "${escaped(state)}" as ${node(state)}`),
    ...arrows,
    ...final.map((state) => `${node(state)} --> [*]`),
  ].join('\n  ')
}

function labelOf({ types, delay, when }: Step): string {
  if (typeof delay === 'function') return 'timeout'
  if (delay !== undefined) {
    const [unit, size] = UNITS.find(([, each]) => delay >= each && delay % each === 0) ?? ['ms', 1]
    return `after ${delay / size} ${unit}`
  }
  // A function that is written in place is named after its option.
  const guard = when && ` [${when.name === 'when' || when.name === '' ? 'guard' : escaped(when.name)}]`
  return types.map(({ type }) => escaped(type)).join(' and ') + (guard ?? '')
}
