import type { Catalog } from './catalog.ts'
import type { RunSql } from './description.ts'
import { qualify } from './sql-text.ts'

export interface Plan {
  /** In the order to apply them, in one transaction. */
  readonly changes: Change[]
  /** Slow changes that block no writer. They follow that transaction, a statement at a time. */
  readonly afterwards: Change[]
  /** What drops or rewrites, and nothing needs. With consent it is among the changes instead. */
  readonly withheld: Change[]
  /** Differences that the changes cannot mend, each with its remedy. */
  readonly obstacles: string[]
  /** The names of scripts that have been edited since they ran. */
  readonly edited: string[]
}

export interface Change {
  readonly description: string
  readonly statements: readonly string[]
  readonly destructive?: boolean
  /** It comes before the schema has its records. */
  readonly preliminary?: boolean
  /** It only makes things faster, so an app need not wait for it. */
  readonly optional?: boolean
  /** Removes what a failure outside a transaction leaves behind. */
  readonly undo?: string
}

export interface PlanOptions {
  /** Consent to changes that drop or rewrite. */
  readonly allowDestructive?: boolean | undefined
}

/** What each part of planning looks at, and the plan that it adds to. */
export interface Planning extends PlanOptions {
  readonly run: RunSql
  readonly schema: string
  readonly catalog: Catalog
  readonly plan: Plan
  /** The tables that the plan creates, and that so are empty. */
  readonly created: Set<string>
}

export async function hasRows({ run, schema, created }: Planning, table: string): Promise<boolean> {
  return !created.has(table) && (await run(`SELECT FROM ${qualify(schema, table)} LIMIT 1`)).length > 0
}

/** Plans a drop that nothing depends on, or lists it. */
export function offerDrop({ plan, allowDestructive }: Planning, change: Change, list = plan.changes): void {
  ;(allowDestructive ? list : plan.withheld).push({ ...change, destructive: true })
}

/** Plans a destructive change that the config cannot do without, or refuses. `fault` says why it is needed. */
export function requireConsent({ plan, allowDestructive }: Planning, fault: string, change: Change): boolean {
  if (allowDestructive) plan.changes.push({ ...change, destructive: true })
  else plan.obstacles.push(`${fault} To ${change.description}, run \`erminedb migrate --allow-destructive\`.`)
  return allowDestructive === true
}
