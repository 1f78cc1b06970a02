import type { StandardSchemaV1 } from '@standard-schema/spec'
import { Ajv, type ErrorObject } from 'ajv'
import { Ajv2019 } from 'ajv/dist/2019.js'
import { Ajv2020 } from 'ajv/dist/2020.js'
import formats from 'ajv-formats'
import { kindOf, messageOf } from '../errors/describe.ts'
import { ErmineError, type ErrorFacts, type ValidationIssue } from '../errors/ermine-error.ts'
import { isRecord } from '../options/check-options.ts'
import { decodeValue } from './decode-value.ts'
import type { EncodedValue } from './encode-value.ts'

/** A JSON Schema, draft 7 unless `$schema` names 2019-09 or 2020-12. It sees a Date as ISO text. */
export type JsonSchema = { readonly [keyword: string]: unknown } & { readonly '~standard'?: never }

/** Finds what is wrong with a value in its stored form. It never changes the value. */
export type Validator = (
  value: EncodedValue,
) => readonly ValidationIssue[] | Promise<readonly ValidationIssue[]>

export function compileValidator(owner: string, schema: unknown): Validator {
  if ((isRecord(schema) || typeof schema === 'function') && '~standard' in schema) {
    return standardValidator(schema as unknown as StandardSchemaV1)
  }
  try {
    if (!isRecord(schema)) throw new Error(`it is ${kindOf(schema)}`)
    return jsonSchemaValidator(schema)
  } catch (cause) {
    throw new ErmineError(
      'INVALID_CONFIG',
      `The option "validate" of ${owner} must be a JSON Schema or a Standard Schema: ${messageOf(cause)}.`,
      { cause },
    )
  }
}

/** Throws when the value fails. Returns a promise only where the validator is asynchronous. */
export function validate(
  validator: Validator,
  value: EncodedValue,
  subject: () => string,
  facts: ErrorFacts,
): Promise<void> | undefined {
  const judge = (issues: readonly ValidationIssue[]): undefined => {
    if (issues.length === 0) return
    const listed = issues.slice(0, 10).map((issue) => `${issue.path || 'the value'}: ${issue.message}`)
    if (issues.length > listed.length) listed.push(`and ${issues.length - listed.length} more`)
    throw new ErmineError(
      'VALIDATION_FAILED',
      `Cannot store ${subject()} until it is valid. ${listed.join('; ')}.`,
      {
        ...facts,
        issues,
      },
    )
  }
  const outcome = validator(value)
  return 'then' in outcome ? outcome.then(judge) : judge(outcome)
}

function standardValidator(schema: StandardSchemaV1): Validator {
  const issuesOf = (result: StandardSchemaV1.Result<unknown>) =>
    (result.issues ?? []).map((issue) => ({
      path: Array.from(issue.path ?? [], (step) => String(typeof step === 'object' ? step.key : step)).join(
        '.',
      ),
      message: issue.message,
    }))
  return ({ json, dates }) => {
    const result = schema['~standard'].validate(decodeValue(json, dates))
    return 'then' in result ? result.then(issuesOf) : issuesOf(result)
  }
}

function jsonSchemaValidator(schema: Record<string, unknown>): Validator {
  if (schema.$async) throw new Error('"$async" schemas are not supported')
  const draft = String(schema.$schema)
  const Dialect = draft.includes('2020-12') ? Ajv2020 : draft.includes('2019-09') ? Ajv2019 : Ajv
  // An instance for each schema, because ajv keeps all that it compiles and refuses a repeated $id.
  const ajv = new Dialect({ allErrors: true, ownProperties: true, strictTypes: false, strictTuples: false })
  formats.default(ajv)
  // Any other unknown keyword is refused, since a misspelt one would silently check nothing.
  const extensions = JSON.stringify(schema).match(/(?<=")x-[\w-]+(?=":)/g) ?? []
  ajv.addVocabulary([...new Set(['example', 'externalDocs', 'xml', ...extensions])])
  const check = ajv.compile(schema)
  return ({ json }) => (check(JSON.parse(json)) ? [] : (check.errors ?? []).map(ajvIssue))
}

function ajvIssue(error: ErrorObject): ValidationIssue {
  const keys = error.instancePath
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'))
  const named: unknown = error.params.missingProperty ?? error.params.additionalProperty
  if (typeof named === 'string') keys.push(named)
  return { path: keys.join('.'), message: error.message ?? `fails "${error.keyword}"` }
}
