import { show } from './describe.ts'
import { ErmineError } from './ermine-error.ts'
import type { ServerError } from './translate-failure.ts'

/** An index or a key in the config's own terms. */
export interface Constraint {
  readonly document: string
  /** What its table holds, if not documents. */
  readonly holds?: 'rows'
  readonly paths: readonly string[]
  /** Undefined for the primary key. */
  readonly index?: string
  /** For a foreign key, the type that it refers to. */
  readonly target?: string
}

export type Constraints = ReadonlyMap<string, Constraint>

/** The values at fault stay out of the message, since they may be personal. The cause's `detail` has them. */
export function constraintError(cause: ServerError, constraints: Constraints): ErmineError | undefined {
  const constraint = constraints.get(cause.constraint ?? '')
  const { target, holds = 'documents', ...facts } = constraint ?? {}
  const details = { ...facts, cause, sqlState: cause.code }
  if (!constraint) {
    if (!/^em_(index|ref)_/.test(cause.constraint ?? '') || !/^2350[35]/.test(cause.code)) return undefined
    return new ErmineError(
      cause.code === '23505' ? 'ALREADY_EXISTS' : 'REFERENCE_VIOLATED',
      `The write breaks ${show(cause.constraint)}, which this config does not list. Nothing was written. If it is no longer wanted, drop it with \`erminedb migrate --allow-destructive\`.`,
      details,
    )
  }
  const [document, paths] = [show(constraint.document), constraint.paths.map(show).join(', ')]
  switch (cause.code) {
    case '23505': {
      const rule =
        constraint.index === undefined ? '' : `, which the unique index ${show(constraint.index)} forbids`
      const remedy =
        constraint.index === undefined
          ? 'Remove the duplicate, or choose to skip or overwrite duplicates'
          : 'Change one of them'
      return new ErmineError(
        'ALREADY_EXISTS',
        `Two ${document} ${holds} would have the same ${paths}${rule}. Nothing was written. ${remedy}.`,
        details,
      )
    }
    case '23503':
      return new ErmineError(
        'REFERENCE_VIOLATED',
        `The ${paths} of a ${document} document would refer to a ${show(target)} document that does not exist. Nothing was written. Store or keep that document, or change the reference in the same commit.`,
        details,
      )
    case '54000':
      return new ErmineError(
        'LIMIT_EXCEEDED',
        `The ${paths} of a ${document} document is too large for the index ${show(constraint.index)}, whose entries hold about 2,700 bytes. Nothing was written. Shorten it, or index a hash of it.`,
        details,
      )
    default:
      return undefined
  }
}
