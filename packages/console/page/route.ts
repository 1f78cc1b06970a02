import { useEffect, useState } from 'preact/hooks'

export type Parameters = Readonly<Record<string, string | number | null | undefined>>

/** Everything that a screen shows follows from its address: `#/screen?name=value`. */
export interface Route {
  readonly screen: string
  readonly given: Readonly<Record<string, string | undefined>>
}

export function currentRoute(): Route {
  const [, screen = '', query = ''] = /^#\/?([^?]*)\??(.*)$/s.exec(location.hash) ?? []
  return { screen, given: Object.fromEntries(new URLSearchParams(query)) }
}

export function queryOf(parameters: Parameters): string {
  const set = Object.entries(parameters).flatMap(([name, value]) =>
    value || value === 0 ? [[name, String(value)]] : [],
  )
  return new URLSearchParams(set).toString()
}

/** The tenant stays chosen from screen to screen. */
export function hrefOf(screen: string, parameters: Parameters = {}): string {
  const query = queryOf({ tenant: currentRoute().given.tenant, ...parameters })
  return `#/${screen}${query && `?${query}`}`
}

/** This screen, with some parameters changed. */
export function hrefWith(changes: Parameters): string {
  const { screen, given } = currentRoute()
  return hrefOf(screen, { ...given, ...changes })
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute)
  useEffect(() => {
    const follow = () => setRoute(currentRoute())
    addEventListener('hashchange', follow)
    follow()
    return () => removeEventListener('hashchange', follow)
  }, [])
  return route
}
