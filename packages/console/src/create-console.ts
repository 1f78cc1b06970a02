import { inTime } from '@ermine/daemon'
import type { Store } from '@ermine/erminedb'
import { internalsOf } from '@ermine/internals'
import { checkOptions, ErmineError, hasCode, isOutage, messageOf, rules, unsampled } from '@ermine/store'
import { Hono } from 'hono'
import { bodyLimit } from 'hono/body-limit'
import { actions } from './api/actions.ts'
import { Call } from './api/call.ts'
import { documentReads } from './api/documents.ts'
import { messageReads } from './api/messages.ts'
import { overviewReads } from './api/overview.ts'
import { Rebuilds } from './api/rebuilds.ts'
import { streamReads } from './api/streams.ts'
import { HEADERS, PAGE } from './page.ts'

export interface ConsoleOptions {
  /**
   * Decides on every request. `true` admits it to all tenants' data, and `'read-only'` without the right to change anything.
   * A Response, such as a redirect to your sign-in, is sent as it is. Anything else refuses.
   */
  authorize(request: Request): Admission | Promise<Admission>
  /** Lets nobody change anything. */
  readonly readOnly?: boolean | undefined
}

type Admission = boolean | 'read-only' | Response

const OPTIONS = { authorize: rules.required(rules.function), readOnly: rules.boolean }
/** A slow filter must not keep a connection of the app's for long. */
const LONGEST_READ = 30_000
const LARGEST_BODY = 64 * 1024

/**
 * Returns the console as a fetch handler. It answers on whatever single path you give it.
 *
 * @example
 * const page = createConsole(store, { authorize: (request) => isAdmin(request) })
 * app.all('/admin/ermine', (context) => page(context.req.raw))
 */
export function createConsole(
  store: Store,
  options: ConsoleOptions,
): (request: Request) => Promise<Response> {
  const internals = internalsOf('createConsole', store)
  checkOptions('createConsole', options, OPTIONS, 'INVALID_CONFIG')
  const rebuilds = new Rebuilds(store)
  const app = new Hono<{ Variables: { readOnly: boolean; isAnsweredByApp: boolean } }>({
    // The query names the route, so that the page needs to know nothing of where it is mounted.
    getPath: (request) => `/${new URL(request.url).searchParams.get('api') ?? ''}`,
  })
  const refuse = (status: number, message: string, code = 'REFUSED') =>
    Response.json({ code, message }, { status })

  app.use(async (context, next) => {
    await next()
    if (!context.get('isAnsweredByApp'))
      for (const [name, value] of Object.entries(HEADERS)) context.header(name, value)
  })
  app.use(async (context, next) => {
    if (isForeign(context.req.raw, context.req.path === '/'))
      return refuse(403, 'The console takes requests only from its own page.')
    let admission: Admission
    try {
      admission = await options.authorize(context.req.raw)
    } catch (error) {
      // A stranger must not read the error.
      internals.logger.error(`The console's authorize function failed. ${messageOf(error)}`, { error })
      return refuse(500, 'The check of your rights has failed. The log says why.')
    }
    if (typeof admission === 'object' && admission && 'status' in admission && 'headers' in admission) {
      context.set('isAnsweredByApp', true)
      return admission
    }
    if (admission !== true && admission !== 'read-only') return refuse(403, 'You may not use this console.')
    context.set('readOnly', options.readOnly === true || admission === 'read-only')
    return next()
  })

  app.get('/', (context) => context.html(PAGE))
  const reads = { ...overviewReads(rebuilds), ...streamReads, ...documentReads, ...messageReads }
  for (const [name, read] of Object.entries(reads)) {
    app.get(`/${name}`, async ({ req, var: { readOnly } }) => {
      const reading = (signal: AbortSignal) =>
        read(new Call(store, internals, req.query(), { readOnly, signal }))
      return Response.json(
        await inTime<unknown>(LONGEST_READ, 'Narrow it, or add an index', req.raw.signal, reading),
      )
    })
  }
  const limit = bodyLimit({ maxSize: LARGEST_BODY, onError: () => refuse(413, 'The request is too large.') })
  for (const [name, act] of Object.entries(actions(rebuilds))) {
    app.post(`/${name}`, limit, async ({ req, var: { readOnly } }) => {
      if (readOnly) return refuse(403, 'This console is read-only.')
      // A form on another site cannot send this type.
      if (!req.header('content-type')?.startsWith('application/json')) return refuse(415, 'Send JSON.')
      const given = await req.json().catch(() => null)
      await act(new Call(store, internals, given, { readOnly }))
      return Response.json({})
    })
  }
  app.notFound(() => refuse(404, 'The console has no such call. Load the page again.', 'NOT_FOUND'))
  app.onError((error) =>
    refuse(statusOf(error), messageOf(error), error instanceof ErmineError ? error.code : 'FAILED'),
  )
  return async (request) => unsampled(() => app.fetch(request))
}

/** A link from another site may open the page. Nothing else may come from one. */
function isForeign({ headers, url }: Request, isPage: boolean): boolean {
  const [site, origin] = [headers.get('sec-fetch-site'), headers.get('origin')]
  // The browser's own word holds even where a proxy has changed the host.
  if (site === 'same-origin') return false
  if (origin !== null)
    return !URL.canParse(origin) || new URL(origin).host !== (headers.get('host') ?? new URL(url).host)
  return !isPage && site !== null && site !== 'none'
}

function statusOf(error: unknown): number {
  if (hasCode(error, 'NOT_FOUND', 'UNKNOWN_TENANT')) return 404
  if (
    hasCode(
      error,
      'INVALID_ARGUMENT',
      'INVALID_QUERY',
      'VALIDATION_FAILED',
      'LIMIT_EXCEEDED',
      'UNSTORABLE_VALUE',
    )
  )
    return 400
  return isOutage(error) || hasCode(error, 'SCHEMA_OUT_OF_DATE', 'STORE_CLOSED', 'TIMEOUT') ? 503 : 500
}
