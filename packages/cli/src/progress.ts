import { count } from './output.ts'

const BAR_WIDTH = 24

/** Runs work while standard error shows a line about it: always on a terminal, and elsewhere on request. */
export async function whileShowing<T>(
  requested: boolean | undefined,
  line: () => string,
  work: () => Promise<T>,
): Promise<T> {
  const { isTTY, columns = 0 } = process.stderr
  // A line that wrapped could not be written over.
  const show = () =>
    process.stderr.write(isTTY ? `\r${line().slice(0, (columns || 80) - 1)}\x1b[K` : `${line()}\n`)
  const timer = (requested ?? isTTY) ? setInterval(show, isTTY ? 200 : 2000) : undefined
  try {
    const result = await work()
    if (timer && !isTTY) show()
    return result
  } finally {
    clearInterval(timer)
    if (timer && isTTY) process.stderr.write('\r\x1b[K')
  }
}

/** Counts the things that work has done. */
export function withProgress<T>(
  noun: string,
  requested: boolean | undefined,
  work: (step: () => void) => Promise<T>,
  fraction: () => number | undefined = () => undefined,
): Promise<T> {
  const start = performance.now()
  let done = 0
  const line = () => {
    const share = fraction()
    return `${count(done, noun)}, ${perSecond(done / (performance.now() - start))}${share === undefined ? '' : `, ${Math.floor(share * 100)}% read`}`
  }
  return whileShowing(requested, line, () => work(() => void done++))
}

/** `rate` is in units a millisecond. */
export function progressBar(done: number, total: number, rate: number): string {
  const share = total === 0 ? 1 : done / total
  const bar = '#'.repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '-')
  const left = done >= total ? duration(0) : rate > 0 ? duration((total - done) / rate) : 'unknown time'
  return `[${bar}] ${Math.floor(share * 100)}%, ${perSecond(rate)}, ${left} left`
}

export function duration(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000)
  if (seconds < 10) return `${(milliseconds / 1000).toFixed(1)} s`
  if (seconds < 120) return `${seconds} s`
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`
}

function perSecond(rate: number): string {
  return `${Math.round(rate * 1000).toLocaleString('en-US')} a second`
}
