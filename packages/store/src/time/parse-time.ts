const ISO_TIME =
  /^((?:\d{4}|[+-]\d{6})-\d\d-\d\d)[T ]((?:[01]\d|2[0-3]):[0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)? ?(?:Z|([+-](?:[01]\d|2[0-3]))(?::?([0-5]\d))?)$/i

/** An ISO 8601 time with a zone, cut to milliseconds. Null for anything else: a missing zone is never guessed. */
export function parseTime(value: unknown): Date | null {
  const parts = typeof value === 'string' && ISO_TIME.exec(value.trim())
  if (!parts) return null
  const [, day = '', minute, second = '00', fraction = '', zoneHours = '+00', zoneMinutes = '00'] = parts
  // JavaScript reads 30 February as a day in March.
  if (new Date(day).getUTCDate() !== Number(day.slice(-2))) return null
  return new Date(
    `${day}T${minute}:${second}.${fraction.padEnd(3, '0').slice(0, 3)}${zoneHours}:${zoneMinutes}`,
  )
}
