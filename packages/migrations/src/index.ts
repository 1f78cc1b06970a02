export { tryMigration } from './apply.ts'
export { clearData } from './clear-data.ts'
export type {
  Column,
  Component,
  Entry,
  ForeignKey,
  Index,
  RunSql,
  SchemaDescription,
  Table,
} from './description.ts'
export {
  digest,
  fingerprintedName,
  MAX_IDENTIFIER_BYTES,
  objectName,
  RESERVED_PREFIX,
} from './object-name.ts'
export { type Plan, type Planning, type PlanOptions, planMigration } from './plan.ts'
export { qualify, quoteBody, quoteIdentifier, quoteLiteral, sqlBuilder } from './sql-text.ts'
