import { endOfToken, startsNumber } from './json-tokens.ts'

/**
 * A number in this valid JSON that parsing would silently change: one that loses whole units, or vanishes.
 * Rounding in the last digits of a fraction is how every double is read, and is let through.
 */
export function inexactNumber(json: string): string | undefined {
  if (!/\d{16}|\d[eE]/.test(json)) return undefined
  for (let start = 0, end = 0; start < json.length; start = end) {
    end = endOfToken(json, start)
    if (!startsNumber(json.charAt(start))) continue
    const token = json.slice(start, end)
    const number = Number(token)
    const atRisk = (number === 0 && token !== '0') || Math.abs(number) > Number.MAX_SAFE_INTEGER
    if (atRisk && significantDigits(token) !== significantDigits(String(number))) return token
  }
  return undefined
}

function significantDigits(number: string): string {
  return /[1-9](\d*[1-9])?/.exec(number.replace(/[eE].*|\./g, ''))?.[0] ?? ''
}
