import { count } from './output.ts'

/** Runs work while standard error shows how far it is: always on a terminal, and elsewhere on request. */
export async function withProgress<T>(
  noun: string,
  requested: boolean | undefined,
  work: (step: () => void) => Promise<T>,
  fraction: () => number | undefined = () => undefined,
): Promise<T> {
  const { isTTY } = process.stderr
  const start = performance.now()
  let done = 0
  const show = () => {
    const rate = Math.round(done / ((performance.now() - start) / 1000)).toLocaleString('en-US')
    const share = fraction()
    const line = `${count(done, noun)}, ${rate} a second${share === undefined ? '' : `, ${Math.floor(share * 100)}% read`}`
    process.stderr.write(isTTY ? `\r${line}\x1b[K` : `${line}\n`)
  }
  const timer = (requested ?? isTTY) ? setInterval(show, isTTY ? 200 : 2000) : undefined
  try {
    const result = await work(() => void done++)
    if (timer && !isTTY) show()
    return result
  } finally {
    clearInterval(timer)
    if (timer && isTTY) process.stderr.write('\r\x1b[K')
  }
}
