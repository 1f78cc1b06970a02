/**
 * Spans through OpenTelemetry's API, which does nothing until an SDK is registered. They hold names, counts and error codes.
 * They hold no value, SQL text or error message, since each of those can carry a payload.
 */
import {
  type Attributes,
  context,
  isSpanContextValid,
  ROOT_CONTEXT,
  type SpanContext,
  SpanKind,
  SpanStatusCode,
  TraceFlags,
  trace,
} from '@opentelemetry/api'
import { ErmineError } from '../errors/ermine-error.ts'

const MOST_LINKS = 128
const TRACEPARENT = /^00-([\da-f]{32})-([\da-f]{16})-([\da-f]{2})$/

export const onDatabase = ({
  tenant,
  database,
}: {
  tenant: string
  database: { schema: string }
}): Attributes => ({
  'db.system.name': 'postgresql',
  'ermine.schema': database.schema,
  'ermine.tenant': tenant,
})

/** Runs work in a child of the active span. `describe` is called only if that is recorded. */
export function traced<T>(name: string, describe: () => Attributes, work: () => Promise<T>): Promise<T> {
  return inSpan(name, SpanKind.CLIENT, context.active(), describe, work)
}

/**
 * Runs work that earlier commits have caused. Where all of those share a trace it joins that one, and otherwise it starts a
 * trace of its own, and links to them. `causes` gives their `traceparent`s, and is called only if an SDK is registered.
 */
export function tracedAfter<T>(
  name: string,
  causes: () => readonly unknown[],
  describe: () => Attributes,
  work: () => Promise<T>,
  joins = true,
): Promise<T> {
  if (!hasSdk()) return work()
  const parents = [...new Set(causes())].map(parseTraceparent)
  const [first] = parents
  const isOneTrace = joins && first && parents.every((each) => each?.traceId === first.traceId)
  const links = parents.flatMap((each) => (each && !(isOneTrace && each === first) ? { context: each } : []))
  const parent = isOneTrace ? trace.setSpanContext(ROOT_CONTEXT, first) : ROOT_CONTEXT
  return inSpan(name, SpanKind.CONSUMER, parent, describe, work, links.slice(0, MOST_LINKS))
}

/** For background work, which must not become part of the request that happened to start it. */
export const untraced = <T>(work: () => T): T => context.with(ROOT_CONTEXT, work)

const UNSAMPLED = {
  traceId: '1'.repeat(32),
  spanId: '1'.repeat(16),
  traceFlags: TraceFlags.NONE,
  isRemote: true,
}

/** For work that would fill a tracing backend with noise. A sampler that follows the parent records none of it. */
export const unsampled = <T>(work: () => T): T =>
  context.with(trace.setSpanContext(ROOT_CONTEXT, UNSAMPLED), work)

/** Returns a function that runs later work under the span that is active now. */
export function keepTrace(): <T>(work: () => T) => T {
  const kept = context.active()
  return (work) => context.with(kept, work)
}

export const isInTrace = () => trace.getActiveSpan() !== undefined

/** The active span in the W3C form, if it is sampled. */
export function activeTraceparent(): string | undefined {
  const active = trace.getActiveSpan()?.spanContext()
  if (!active || !(active.traceFlags & TraceFlags.SAMPLED) || !isSpanContextValid(active)) return undefined
  return `00-${active.traceId}-${active.spanId}-01`
}

/** Adds it to the JSON text of some metadata. Of two equal keys the later counts, so the user's own stays. */
export const withTraceparent = (metadata: string | null, traceparent: string) =>
  `{"traceparent":"${traceparent}"${metadata === null ? '}' : `,${metadata.slice(1)}`}`

function parseTraceparent(text: unknown): SpanContext | undefined {
  const [, traceId = '', spanId = '', flags = ''] = (typeof text === 'string' && TRACEPARENT.exec(text)) || []
  const parsed = { traceId, spanId, traceFlags: Number.parseInt(flags, 16), isRemote: true }
  return isSpanContextValid(parsed) ? parsed : undefined
}

/** Until a provider is registered, the API hands out a proxy that has nothing to pass on to. */
function hasSdk(): boolean {
  const provider = trace.getTracerProvider() as { getDelegateTracer?(name: string): unknown }
  return !provider.getDelegateTracer || provider.getDelegateTracer('erminedb') !== undefined
}

function inSpan<T>(
  name: string,
  kind: SpanKind,
  parent: typeof ROOT_CONTEXT,
  describe: () => Attributes,
  work: () => Promise<T>,
  links: { context: SpanContext }[] = [],
): Promise<T> {
  if (!hasSdk()) return work()
  const span = trace.getTracer('erminedb').startSpan(name, { kind, links }, parent)
  if (span.isRecording()) span.setAttributes(describe())
  return context.with(trace.setSpan(parent, span), async () => {
    try {
      return await work()
    } catch (error) {
      const type = error instanceof ErmineError ? error.code : error instanceof Error ? error.name : '_OTHER'
      span.setAttribute('error.type', type).setStatus({ code: SpanStatusCode.ERROR })
      throw error
    } finally {
      span.end()
    }
  })
}
