import { useRef } from 'preact/hooks'
import type { Overview, Setup } from '../src/wire.ts'
import { type Loaded, useRead } from './api.ts'
import { LONGEST_WINDOW } from './chart.tsx'
import { currentRoute, type Route } from './route.ts'

export interface Sample {
  readonly time: number
  readonly overview: Overview
}

export interface Live {
  readonly overview: Loaded<Overview>
  readonly history: readonly Sample[]
}

/** What every screen gets. */
export interface ScreenProps extends Live {
  readonly setup: Setup
  readonly given: Route['given']
}

/** Polls the status whichever screen is open, so that the charts have no gaps. */
export function useLive(): Live {
  const overview = useRead('overview', {}, 1000)
  const { tenant } = currentRoute().given
  const kept = useRef({ tenant, history: [] as Sample[] })
  if (kept.current.tenant !== tenant) kept.current = { tenant, history: [] }
  const { history } = kept.current
  const time = performance.now()
  if (overview.value && !overview.isStale && history.at(-1)?.overview !== overview.value)
    kept.current.history = [
      ...history.filter((each) => time - each.time < LONGEST_WINDOW),
      { time, overview: overview.value },
    ]
  return { overview, history: kept.current.history }
}
