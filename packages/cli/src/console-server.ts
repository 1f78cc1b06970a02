import { createHash, timingSafeEqual } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { type AddressInfo, isIPv6 } from 'node:net'
import { createConsole } from '@ermine/console'
import { ErmineError, type Store } from '@ermine/erminedb'
import { messageOf } from '@ermine/store'
import { getRequestListener } from '@hono/node-server'
import { parse, serialize } from 'hono/utils/cookie'
import { say } from './output.ts'

const USUAL_PORT = 4680
const SHORTEST_TOKEN = 16
const LOOPBACK = /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i

interface Options {
  /** By default the usual one. With `mayMove`, any other if that is taken. */
  readonly port?: number | undefined
  readonly mayMove?: boolean
  readonly host?: string | undefined
  readonly token?: string | undefined
  readonly readOnly?: boolean | undefined
}

export async function serveConsole(store: Store, options: Options): Promise<{ close(): void }> {
  const {
    port = USUAL_PORT,
    mayMove,
    host = '127.0.0.1',
    token = process.env.ERMINE_CONSOLE_TOKEN || undefined,
    readOnly,
  } = options
  const isLocal = LOOPBACK.test(host)
  if (token === undefined ? !isLocal : token.length < SHORTEST_TOKEN)
    throw new ErmineError(
      'INVALID_ARGUMENT',
      `${isLocal ? 'The token is too short' : 'Beyond loopback the console needs a token'}. Set ERMINE_CONSOLE_TOKEN to a secret of ${SHORTEST_TOKEN} characters or more.`,
    )
  const authorize = (request: Request) =>
    token === undefined ? checkHost(request) : checkToken(request, token)
  const listener = getRequestListener(createConsole(store, { authorize, readOnly }), {
    overrideGlobalObjects: false,
  })
  const server = createServer(listener)
  const listen = (at: number) => once(server.listen(at, host.replace(/^\[|\]$/g, '')), 'listening')
  await listen(port)
    .catch((error: unknown) => (mayMove ? listen(0) : Promise.reject(error)))
    .catch((cause: unknown) => {
      const message = `Cannot serve the console: ${messageOf(cause)}. Choose another port or host; port 0 picks a free one.`
      throw new ErmineError('INVALID_ARGUMENT', message, { cause })
    })
  const url = `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`
  say(`The console is at ${url}`)
  if (token !== undefined) say('Open it with ?token= and your token at the end.')
  return { close: () => server.close().closeAllConnections() }
}

const refusal = (status: number, text: string) => new Response(`${text}\n`, { status })

/** Another site can point a name of its own at loopback, and its pages would then count as the same origin. */
function checkHost(request: Request): true | Response {
  const name = request.headers.get('host')?.replace(/:\d+$/, '') ?? ''
  return (
    LOOPBACK.test(name) ||
    refusal(403, 'Without a token the console answers only to localhost and 127.0.0.1.')
  )
}

const hash = (text: string) => createHash('sha256').update(text).digest()

/** A browser brings it once in the address, and from then on in a cookie. */
function checkToken(request: Request, token: string): true | Response {
  const url = new URL(request.url)
  const fits = (given: string | null | undefined) =>
    typeof given === 'string' && timingSafeEqual(hash(given), hash(token))
  // All ports of a host share their cookies.
  const cookie = `ermine_console_${url.port}`
  if (fits(url.searchParams.get('token')?.replaceAll(' ', '+')) || fits(url.searchParams.get('token'))) {
    const setting = serialize(cookie, token, { httpOnly: true, sameSite: 'Lax' })
    return new Response(null, { status: 303, headers: { location: './', 'set-cookie': setting } })
  }
  const bearer = /^Bearer (.+)$/i.exec(request.headers.get('authorization') ?? '')?.[1]
  if (fits(bearer) || fits(parse(request.headers.get('cookie') ?? '', cookie)[cookie])) return true
  return refusal(401, 'This console needs its token. Add ?token= and the token to the address.')
}
