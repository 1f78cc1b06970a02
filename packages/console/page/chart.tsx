import { compact } from './format.ts'

export interface Point {
  /** Milliseconds, on the page's own clock. */
  readonly time: number
  readonly value: number
}

export const LONGEST_WINDOW = 300_000
const SHORTEST_WINDOW = 20_000
/** A lag of one or two must not look like a peak. */
const LOWEST_TOP = 10

/** The next of 1, 2 and 5 times a power of ten. */
function ceiling(value: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, value)))
  return ([1, 2, 5].find((step) => step * power >= value) ?? 10) * power
}

/** The newest point is at the right edge. The window grows with the history. */
export function Chart({
  points,
  label,
  isSmall = false,
}: {
  points: readonly Point[]
  label: string
  isSmall?: boolean
}) {
  const end = points.at(-1)?.time ?? 0
  const span = Math.max(SHORTEST_WINDOW, end - (points[0]?.time ?? 0))
  const top = ceiling(Math.max(...points.map(({ value }) => value), LOWEST_TOP))
  const places = points.map(({ time, value }) => [
    100 - ((end - time) / span) * 100,
    100 - (value / top) * 100,
  ])
  const line = places.map((place) => place.map((each) => each.toFixed(2)).join(',')).join(' ')
  return (
    <figure class={isSmall ? 'chart small' : 'chart'}>
      <svg
        viewBox="0 0 100 100"
        preserveAspectRatio="none"
        role="img"
        aria-label={`${label}, up to ${compact(top)}`}
      >
        <path class="grid" d={isSmall ? 'M0 100H100' : 'M0 0H100M0 50H100M0 100H100'} />
        {places.length > 1 && <polygon class="area" points={`${places[0]?.[0]},100 ${line} 100,100`} />}
        <polyline class="line" points={line} />
      </svg>
      {!isSmall && (
        <>
          <span class="top">{compact(top)}</span>
          <figcaption>
            <span>{Math.round(span / 1000)} s ago</span>
            <span>now</span>
          </figcaption>
        </>
      )}
    </figure>
  )
}
