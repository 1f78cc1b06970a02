import { useEffect, useRef, useState } from 'preact/hooks'
import type { Action, Reads } from '../src/wire.ts'
import { currentRoute, type Parameters, queryOf } from './route.ts'

export interface Failure {
  readonly code: string
  readonly message: string
}

const changes = new EventTarget()

/** It rejects only with a `Failure`. */
async function request<T>(query: string, options: RequestInit): Promise<T> {
  const response = await fetch(`?${query}`, options).catch(() => undefined)
  if (!response) throw { code: 'UNREACHABLE', message: 'Start it again, and this page goes on by itself.' }
  const body = await response.json().catch(() => undefined)
  if (response.ok && body !== undefined) return body
  throw body?.message
    ? body
    : {
        code: 'REFUSED',
        message: `The server answered ${response.status}. Load the page again, and sign in if it asks.`,
      }
}

export function read<Name extends keyof Reads>(
  api: Name,
  parameters: Parameters,
  signal: AbortSignal,
): Promise<Reads[Name]> {
  return request(queryOf({ ...parameters, api }), { signal })
}

export async function act(
  api: Action,
  parameters: Readonly<Record<string, string | undefined>>,
): Promise<void> {
  const body = JSON.stringify({ tenant: currentRoute().given.tenant, ...parameters })
  await request(queryOf({ api }), {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body,
  }).finally(() => changes.dispatchEvent(new Event('change')))
}

export interface Loaded<T> {
  readonly value?: T | undefined
  readonly failure?: Failure | undefined
  /** Whether they are for earlier parameters. */
  readonly isStale: boolean
}

const RETRY_INTERVAL = 3000

/** Reads now, after each action, and with `every` again and again. A slow answer makes it ask more seldom. */
export function useRead<Name extends keyof Reads>(
  api: Name,
  parameters: Parameters = {},
  every?: number,
  isHeld = false,
): Loaded<Reads[Name]> {
  const all = { tenant: currentRoute().given.tenant, ...parameters }
  const key = queryOf({ ...all, api })
  const [loaded, setLoaded] = useState<Omit<Loaded<Reads[Name]>, 'isStale'> & { key?: string }>({})
  const held = useRef(isHeld)
  held.current = isHeld
  useEffect(() => {
    let [controller, timer] = [new AbortController(), 0]
    const stop = () => {
      controller.abort()
      clearTimeout(timer)
    }
    const later = (wait: number) => {
      timer = setTimeout(() => (document.hidden || held.current ? later(500) : load()), wait)
    }
    async function load() {
      stop()
      controller = new AbortController()
      const [{ signal }, start] = [controller, performance.now()]
      const outcome = await read(api, all, signal).then(
        (value) => ({ value, failure: undefined }),
        (failure: Failure) => ({ failure }),
      )
      if (signal.aborted) return
      setLoaded({ ...outcome, key })
      const isPassing = /^(UNREACHABLE|CONNECTION_FAILED|SCHEMA_OUT_OF_DATE)$/.test(
        outcome.failure?.code ?? '',
      )
      if (isPassing) later(RETRY_INTERVAL)
      else if (every) later(Math.max(every, 3 * (performance.now() - start)))
    }
    void load()
    changes.addEventListener('change', load)
    return () => {
      stop()
      changes.removeEventListener('change', load)
    }
  }, [key, every])
  return { ...loaded, isStale: loaded.key !== key }
}
