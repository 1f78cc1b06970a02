import type { Statement } from '../connections/statement.ts'
import { type CommitStep, Stage } from './commit-step.ts'

/** Sends statements of Ermine's own that need no answer. Something else in the commit must guard against a repeat. */
export const statementsStep: CommitStep<Statement> = {
  stage: Stage.documents,
  run(statements, { transaction }) {
    for (const statement of statements) transaction.queue(statement)
    return () => {}
  },
}
