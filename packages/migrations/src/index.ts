export { scriptOf, sqlComment, tryMigration } from './apply.ts'
export { STEPS_TABLE } from './bookkeeping.ts'
export { clearData, readTenantTables } from './data-tables.ts'
export type {
  Column,
  Component,
  Entry,
  ForeignKey,
  Index,
  RunSql,
  SchemaDescription,
  Script,
  Table,
} from './description.ts'
export { type Drift, readDrift } from './drift.ts'
export { claimIndexLease, endIndexLease } from './index-lease.ts'
export {
  digest,
  fingerprintedName,
  MAX_IDENTIFIER_BYTES,
  objectName,
  RESERVED_PREFIX,
} from './object-name.ts'
export { planMigration } from './plan.ts'
export { isConcurrent } from './plan-indexes.ts'
export { TENANTS_SETTING } from './plan-row-security.ts'
export { GLOBAL_WRITER } from './plan-table.ts'
export type { Change, Plan, PlanOptions } from './planning.ts'
export { qualify, quoteBody, quoteIdentifier, quoteLiteral, sqlBuilder } from './sql-text.ts'
