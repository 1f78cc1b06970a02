import { arrayOf } from '@ermine/store'

/** Which stored types to read. Undefined reads all. */
export type TypeFilter = readonly string[] | undefined

/** An SQL condition on `e.type`, for a parameter made by `typesParameter`. */
export function typeCondition(parameter: string): string {
  return `(${parameter}::text[] IS NULL OR e.type = ANY (${parameter}::text[]))`
}

export function typesParameter(types: TypeFilter): string | null {
  return types ? arrayOf(types) : null
}

export function passesFilter(types: TypeFilter, type: string): boolean {
  return types?.includes(type) ?? true
}
