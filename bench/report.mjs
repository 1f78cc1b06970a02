const round = (value) => Number(value.toPrecision(value < 100 ? 2 : 3))

export const figure = (value, unit) => `${round(value).toLocaleString('en-US')}${unit ? ` ${unit}` : ''}`

export const row = (...cells) => console.log(`| ${cells.join(' | ')} |`)

export function heading(...cells) {
  console.log()
  row(...cells)
  row(...cells.map(() => '---'))
}

/** How many times better Ermine did than another side, beside the target. */
export function ratio({ unit, targets }, figures, other) {
  if (!figures.ermine || !figures[other]) return ''
  const times = unit ? figures[other] / figures.ermine : figures.ermine / figures[other]
  const target = targets?.[other]
  const verdict = target ? ` (${times < target ? 'below' : 'target'} ${target})` : ''
  return `${times.toFixed(times < 10 ? 2 : 0)}x${verdict}`
}
