import { recordStep } from './bookkeeping.ts'
import type { Component, SchemaDescription } from './description.ts'
import { digest } from './object-name.ts'
import type { Planning } from './planning.ts'
import { quoteBody, quoteIdentifier, quoteLiteral } from './sql-text.ts'

const SCRIPT = 'script '

export function planComponent({ plan, catalog, schema }: Planning, { name, steps }: Component): void {
  const applied = catalog.steps.filter(({ component }) => component === name)
  const unknown = applied.find(({ step, breaking }) => breaking && step > steps.length)
  if (unknown) {
    plan.obstacles.push(
      `A newer Ermine has changed the ${name} tables (to step ${unknown.step}; this version knows ${steps.length}). Upgrade the erminedb package.`,
    )
  }
  for (const [index, { description, statements, compatible }] of steps.entries()) {
    if (applied.some(({ step }) => step === index + 1)) continue
    plan.changes.push({
      description,
      statements: [...statements(schema), recordStep(schema, name, index + 1, !compatible)],
    })
  }
}

export function planScripts(
  { plan, catalog, schema, allowDestructive }: Planning,
  { scripts, isHome }: SchemaDescription,
): void {
  if (isHome) return
  const applied = new Map(
    catalog.steps
      .filter(({ component }) => component.startsWith(SCRIPT))
      .map((step) => [step.component.slice(SCRIPT.length), step]),
  )
  for (const [name, { breaking }] of applied) {
    if (breaking && !scripts.some((script) => script.name === name))
      plan.obstacles.push(
        `The migration ${JSON.stringify(name)} has been applied, and is not safe for code that lacks it. Deploy the newer code.`,
      )
  }
  let list = plan.changes
  for (const { name, sql, destructive = false, breaking = false } of scripts) {
    const text = typeof sql === 'string' ? sql : sql(quoteIdentifier(schema))
    const fingerprint = digest(text.replace(/\s+/g, ' ').trim(), 16)
    const earlier = applied.get(name)
    if (earlier && earlier.fingerprint !== fingerprint) plan.edited.push(name)
    if (earlier) continue
    if (destructive && !allowDestructive) list = plan.withheld
    // A block takes several statements, and cannot end the migration's transaction.
    const block = `DO ${quoteBody(`
DECLARE
  usual text := current_setting('search_path');
BEGIN
  PERFORM set_config('search_path', concat_ws(', ', ${quoteLiteral(quoteIdentifier(schema))}, nullif(usual, '')), true);
  EXECUTE ${quoteLiteral(text)};
  PERFORM set_config('search_path', usual, true);
END`)}`
    list.push({
      description: `run the migration ${JSON.stringify(name)}`,
      statements: [block, recordStep(schema, SCRIPT + name, 1, breaking, fingerprint)],
      destructive,
    })
  }
}
