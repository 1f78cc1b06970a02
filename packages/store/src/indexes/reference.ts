import {
  type Column,
  type ForeignKey,
  fingerprintedName,
  objectName,
  quoteIdentifier,
} from '@ermine/migrations'
import { show } from '../errors/describe.ts'
import { ErmineError } from '../errors/ermine-error.ts'
import { checkOptions, isRecord, type Rule, rules } from '../options/check-options.ts'
import { fieldOf, textOf } from '../queries/paths/field.ts'
import { parsePath, pathText } from '../queries/paths/parse-path.ts'
import { type DocumentIndex, INDEX_SCOPE } from './document-index.ts'
import type { ReferenceOptions } from './index-options.ts'

/** A foreign key needs a real column, so one is generated from the path, and indexed for the key's checks. */
export interface Reference {
  /** The name of the document type that is referred to. */
  readonly target: string
  readonly column: Column
  readonly index: DocumentIndex
  readonly foreignKey: ForeignKey
}

const documentType: Rule = {
  expected: 'a document type, or its name',
  test: (value) => typeof value === 'string' || (isRecord(value) && value.kind === 'document'),
}
const OPTIONS = {
  on: rules.required(rules.anything),
  to: rules.required(documentType),
  onDelete: rules.oneOf('restrict', 'cascade'),
}

export function defineReference(document: string, options: ReferenceOptions<unknown>): Reference {
  const owner = `a reference of ${show(document)}`
  checkOptions(owner, options ?? null, OPTIONS, 'INVALID_CONFIG')
  const path = parsePath(options.on, 'INVALID_CONFIG')
  const label = pathText(path)
  if (path.keys.length === 0)
    throw new ErmineError('INVALID_CONFIG', `The path of ${owner} must name a key, not ${label}.`)
  const target = typeof options.to === 'string' ? options.to : options.to.name
  const cascade = options.onDelete === 'cascade'

  const name = fingerprintedName('ref', label, path.keys)
  const column = quoteIdentifier(name)
  const indexName = fingerprintedName('index', `${document}_${label}`, [document, name])
  return {
    target,
    column: { name, type: 'text', generated: textOf(fieldOf(INDEX_SCOPE, path)) },
    index: {
      label,
      using: 'reference',
      keys: [{ path }],
      column,
      definition: { name: indexName, method: 'btree', keys: ['tenant_id', column] },
    },
    foreignKey: {
      name: fingerprintedName('ref', `${document}_${label}`, [document, name, target, cascade]),
      columns: ['tenant_id', name],
      target: { name: objectName('doc', target), primaryKey: ['tenant_id', 'id'] },
      cascade,
    },
  }
}
