/** Whether parsing this valid JSON into `value` has dropped a key, because a later one had the same name. */
export function hasRepeatedKey(json: string, value: object): boolean {
  let kept = 0
  for (const pending: unknown[] = [value]; pending.length > 0; ) {
    const next = pending.pop()
    if (typeof next !== 'object' || next === null) continue
    const members = Object.values(next)
    if (!Array.isArray(next)) kept += members.length
    for (const member of members) pending.push(member)
  }
  const count = (text: string, pattern: RegExp) => text.match(pattern)?.length ?? 0
  // The first count is quick, and too high only where a text looks like a key.
  return count(json, /"\s*:/g) > kept && count(json.replace(/\\./g, '').replace(/"[^"]*"/g, ''), /:/g) > kept
}
