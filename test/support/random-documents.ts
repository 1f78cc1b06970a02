import fc from 'fast-check'

const TIMES = [0, 1_700_000_000_000].map((ms) => new Date(ms))

export const KEYS = ['a', 'b', 'x.y', `'"\\$1`, '0', '__proto__', 'length', '']
export const TEXTS = [
  '',
  'a',
  'A',
  'ab',
  'aB_',
  'Abc',
  'b',
  '50%',
  'é',
  'É',
  '10',
  '2',
  'q"\\\n',
  TIMES[1].toISOString(),
]
export const ALL_TEXTS = [...new Set([...KEYS, ...TEXTS, ...TIMES.map((time) => time.toISOString())])]

// The first keys come most often, so that paths often lead somewhere.
export const key = fc.oneof({ weight: 3, arbitrary: fc.constantFrom('a', 'b') }, fc.constantFrom(...KEYS))
export const text = fc.constantFrom(...TEXTS)
export const scalar = fc.oneof(
  fc.boolean(),
  fc.constantFrom(-1, 0, 2, 9, 10, 0.5),
  text,
  text,
  fc.constantFrom(...TIMES),
)

export const { value, object } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    { weight: 4, arbitrary: scalar },
    fc.constant(null),
    { weight: 2, arbitrary: fc.array(tie('value'), { maxLength: 3 }) },
    { weight: 2, arbitrary: tie('object') },
  ),
  object: fc.array(fc.tuple(key, tie('value')), { maxLength: 4 }).map(Object.fromEntries),
}))

export const keyPath = fc.oneof(
  { weight: 3, arbitrary: key.map((only) => [only]) },
  fc.array(key, { minLength: 2, maxLength: 3 }),
)

export function kindOf(given) {
  if (given === null || given === undefined) return 'null'
  if (given instanceof Date) return 'date'
  return Array.isArray(given) ? 'array' : typeof given
}

export function memberOf(holder, step) {
  if (kindOf(holder) === 'array') return /^\d+$/.test(step) ? holder[step] : undefined
  return kindOf(holder) === 'object' && Object.hasOwn(holder, step) ? holder[step] : undefined
}

export function equal(a, b) {
  if (kindOf(a) !== kindOf(b)) return false
  if (kindOf(a) === 'date') return +a === +b
  if (kindOf(a) !== 'array' && kindOf(a) !== 'object') return (a ?? null) === (b ?? null)
  const keys = Object.keys(a)
  return (
    keys.length === Object.keys(b).length &&
    keys.every((each) => Object.hasOwn(b, each) && equal(a[each], b[each]))
  )
}
