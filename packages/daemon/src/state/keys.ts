import { digest } from '@ermine/migrations'

/** The three kinds of checkpoint. A key is one of these, a space and a name. */
export type KeyKind = 'view' | 'build' | 'subscription'

export const keyOf = (kind: KeyKind, name: string) => `${kind} ${name}`

export const keysOf = (name: string) =>
  (['view', 'build', 'subscription'] as const).map((kind) => keyOf(kind, name))

export function parseKey(key: string): { kind: KeyKind; name: string } {
  const space = key.indexOf(' ')
  return { kind: key.slice(0, space) as KeyKind, name: key.slice(space + 1) }
}

/** What a lease lists for work that its holder can do. Only code of the same version and event types may touch a view. */
export function offerOf(
  key: string,
  view?: { readonly version: number; readonly types: readonly string[] | null | undefined },
): string {
  return `${view ? `${view.version}:${digest(JSON.stringify(view.types?.toSorted() ?? null), 8)}` : '-'} ${key}`
}

export const keyOfOffer = (offer: string) => offer.slice(offer.indexOf(' ') + 1)
