// What queries mean, in plain JavaScript. Only the order and the lower case of texts come from the database.
import fc from 'fast-check'
import { equal, keyPath, kindOf, memberOf, scalar, text, value } from '../support/random-documents.ts'

const ignoreCase = fc.constantFrom(false, false, true)
const comparison = (path) =>
  fc.oneof(
    fc.record({
      path,
      operator: fc.constantFrom('=', '!=', 'contains'),
      operand: fc.oneof(scalar, value),
      ignoreCase,
    }),
    fc.record({ path, operator: fc.constantFrom('<', '<=', '>', '>='), operand: scalar, ignoreCase }),
    fc.record({
      path,
      operator: fc.constantFrom('in', 'not in'),
      operand: fc.array(value, { maxLength: 4 }),
      ignoreCase,
    }),
    fc.record({
      path,
      operator: fc.constantFrom('startsWith', 'endsWith', 'contains'),
      operand: fc.oneof(text, fc.constantFrom('_', '%', '\\', '20')),
      ignoreCase,
    }),
    fc.record({
      path,
      operator: fc.constant('matches'),
      operand: fc.constantFrom('^a', 'b$', '^[0-9]+$', '0+Z'),
      ignoreCase,
    }),
    fc.record({ path, operator: fc.constant('exists'), operand: fc.boolean() }),
  )

const lengthPath = keyPath.map((keys) => [...keys, '$length'])
const documentPath = fc.oneof({ weight: 10, arbitrary: keyPath }, lengthPath, fc.constant(['id']))

const level = (tie, self, path) =>
  fc.oneof(
    { maxDepth: 3 },
    { weight: 5, arbitrary: comparison(path) },
    fc.record({ group: fc.constantFrom('and', 'or'), parts: fc.array(tie(self), { maxLength: 3 }) }),
    fc.record({ not: tie(self) }),
    {
      weight: 2,
      arbitrary: fc.record({ over: fc.constantFrom('some', 'every'), path: keyPath, part: tie('element') }),
    },
  )

export const { filter } = fc.letrec((tie) => ({
  filter: level(tie, 'filter', documentPath),
  element: level(tie, 'element', fc.oneof(fc.constant('$'), keyPath)),
}))

export const sorts = fc.array(
  fc.record({ path: documentPath, direction: fc.constantFrom('asc', 'desc'), ignoreCase }),
  { maxLength: 2 },
)

/** `operandOf` lets a compiled query put parameters in the operands' places. */
export function build(f, node, operandOf = (leaf) => leaf.operand) {
  if (node.group) return f[node.group](node.parts.map((part) => build(f, part, operandOf)))
  if (node.not) return f.not(build(f, node.not, operandOf))
  if (node.over) return f[node.over](node.path, (element) => build(element, node.part, operandOf))
  return f(node.path, node.operator, operandOf(node), { ignoreCase: node.ignoreCase })
}

export function valueAt(root, path) {
  if (path === '$') return root
  return path.reduce(
    (holder, step) => (step === '$length' && Array.isArray(holder) ? holder.length : memberOf(holder, step)),
    root,
  )
}

/** `ranks` gives each text's place in the database's order, and `lowers` its lower case there. */
export function createModel(ranks, lowers) {
  const lower = (given) => {
    if (typeof given === 'string') return lowers.get(given) ?? given.toLowerCase()
    if (kindOf(given) === 'array') return given.map(lower)
    return kindOf(given) === 'object'
      ? Object.fromEntries(Object.entries(given).map(([name, member]) => [name, lower(member)]))
      : given
  }

  const TYPES = ['null', 'string', 'number', 'boolean', 'array', 'object']
  const typeRank = (given) => TYPES.indexOf(kindOf(given) === 'date' ? 'string' : kindOf(given))

  function compare(a, b, isLowered) {
    if (typeRank(a) !== typeRank(b)) return typeRank(a) - typeRank(b)
    const spell = (given) =>
      given instanceof Date ? (isLowered ? lower(given.toISOString()) : given.toISOString()) : given
    if (typeRank(a) === 1) return ranks.get(spell(a)) - ranks.get(spell(b))
    if (typeRank(a) < 4) return a - b
    const stored = (given) =>
      Array.isArray(given)
        ? given
        : Object.entries(given)
            .sort(([x], [y]) => x.length - y.length || (x < y ? -1 : 1))
            .flat()
    const [left, right] = [stored(a), stored(b)]
    return (
      left.length - right.length ||
      (left.map((member, index) => compare(member, right[index], isLowered)).find(Boolean) ?? 0)
    )
  }

  function holds(node, root) {
    if (node.group) return node.parts[node.group === 'and' ? 'every' : 'some']((part) => holds(part, root))
    if (node.not) return !holds(node.not, root)
    const found = valueAt(root, node.path)
    if (node.over)
      return (Array.isArray(found) ? found : [])[node.over]((element) => holds(node.part, element))

    const [actual, operand] = node.ignoreCase ? [lower(found), lower(node.operand)] : [found, node.operand]
    const isText = typeof actual === 'string'
    const order = () =>
      kindOf(actual) === kindOf(operand) ? compare(actual, operand, node.ignoreCase) : Number.NaN
    return {
      '=': () => equal(actual, operand),
      '!=': () => !equal(actual, operand),
      '<': () => order() < 0,
      '<=': () => order() <= 0,
      '>': () => order() > 0,
      '>=': () => order() >= 0,
      in: () => operand.some((member) => equal(actual, member)),
      'not in': () => !operand.some((member) => equal(actual, member)),
      startsWith: () => isText && actual.startsWith(operand),
      endsWith: () => isText && actual.endsWith(operand),
      contains: () =>
        isText
          ? typeof operand === 'string' && actual.includes(operand)
          : Array.isArray(actual) && actual.some((member) => equal(member, operand)),
      matches: () => isText && new RegExp(node.operand, node.ignoreCase ? 'i' : '').test(found),
      exists: () => (found !== undefined) === operand,
    }[node.operator]()
  }

  function sorted(documents, order) {
    const isEmptyArray = (given) => Array.isArray(given) && given.length === 0
    const by = ({ path, direction, ignoreCase: isLowered }, ...pair) => {
      const [a, b] = pair.map(
        (document) => (isLowered ? lower(valueAt(document, path)) : valueAt(document, path)) ?? null,
      )
      if (a === null || b === null) return (a === null) - (b === null)
      // JSONB puts an empty array before every other value.
      const sign = isEmptyArray(b) - isEmptyArray(a) || compare(a, b, isLowered)
      return direction === 'asc' ? sign : -sign
    }
    return documents.toSorted(
      (a, b) => order.map((sort) => by(sort, a, b)).find(Boolean) ?? compare(a.id, b.id),
    )
  }

  return { holds, sorted }
}
