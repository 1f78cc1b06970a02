/**
 * A number in this valid JSON that parsing would silently change: one that loses whole units, or vanishes.
 * Rounding in the last digits of a fraction is how every double is read, and is let through.
 */
export function inexactNumber(json: string): string | undefined {
  if (!/\d{16}|\d[eE]/.test(json)) return undefined
  const outsideText = json.replace(/\\./g, '').replace(/"[^"]*"/g, '')
  return outsideText.match(/-?\d[\d.eE+-]*/g)?.find((token) => {
    const number = Number(token)
    const atRisk = number === 0 || Math.abs(number) > Number.MAX_SAFE_INTEGER
    return atRisk && significantDigits(token) !== significantDigits(String(number))
  })
}

function significantDigits(number: string): string {
  return /[1-9](\d*[1-9])?/.exec(number.replace(/[eE].*|\./g, ''))?.[0] ?? ''
}
