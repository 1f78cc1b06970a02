import type { DocumentSource, Query } from '@ermine/erminedb'
import { show } from '@ermine/store'
import { briefly, type Call, inFull, notFound, PAGE_SIZE, type Readers } from './call.ts'

type Anything = Record<string, unknown>

const FIELDS = {
  id: '$id',
  data: '$',
  revision: '$revision',
  updated: '$updated',
  deleted: '$deleted',
} as const
const TEXT_OPERATORS = ['startsWith', 'endsWith', 'matches']
const ISO_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)$/

async function queryOf(call: Call): Promise<Query<Anything>> {
  const name = call.text('type')
  const collection = call.internals.collections.all.find((each) => each.name === name)
  if (!collection) throw notFound(`The config has no document type or stored view ${show(name)}.`)
  return (await call.session()).query<Anything>(collection as DocumentSource<Anything>)
}

/** JSON, a time with its zone, or else the text as it is. */
function operandOf(operator: string, text: string): unknown {
  if (TEXT_OPERATORS.includes(operator)) return text
  if (operator === 'exists') return text !== 'false'
  try {
    return JSON.parse(text)
  } catch {
    return ISO_TIME.test(text) ? new Date(text) : text
  }
}

interface Row {
  readonly id: string
  readonly data: unknown
  readonly revision: number
  readonly updated: Date
  readonly deleted?: Date | null | undefined
}

const documentOf = ({ id, data, revision, updated, deleted }: Row, present: typeof briefly) => ({
  id,
  revision,
  updated,
  isDeleted: Boolean(deleted),
  data: present(data),
})

export const documentReads: Readers<'documents' | 'document'> = {
  async documents(call) {
    const [path, operator = '=', value = ''] = ['path', 'operator', 'value'].map((name) =>
      call.optional(name),
    )
    let query = await queryOf(call)
    if (call.optional('deleted')) query = query.includeDeleted()
    // An id is text, even where it looks like a number.
    const operand =
      (path === '$id' || path === 'id') && !['exists', 'in', 'not in'].includes(operator)
        ? value
        : operandOf(operator, value)
    if (path) query = query.where(path, operator as '=', operand as string)
    const { items, next } = await query
      .select(FIELDS)
      .page({ size: PAGE_SIZE, after: call.optional('after'), signal: call.signal })
    return { items: items.map((row) => documentOf(row, briefly)), next }
  },

  async document(call) {
    const id = call.text('id')
    const row = await (await queryOf(call))
      .includeDeleted()
      .where('$id', '=', id)
      .select(FIELDS)
      .first({ signal: call.signal })
    if (!row) throw notFound(`There is no ${show(call.text('type'))} document ${show(id)}.`)
    return documentOf(row, inFull)
  },
}
