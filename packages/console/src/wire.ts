// What the page and the server say to each other. It imports nothing, so that the page compiles by itself. Times are ISO text.

/** A stored value as indented JSON, which may be cut. */
export interface Shown {
  readonly text: string
  readonly isCut: boolean
}

export interface Setup {
  readonly schema: string
  readonly readOnly: boolean
  readonly hasTenancy: boolean
  readonly collections: readonly { name: string; kind: 'document' | 'view' | 'saga' }[]
  /** The single-stream projections. */
  readonly views: readonly string[]
}

/** With several logs, over all of them. */
export interface Consumer {
  readonly name: string
  readonly kind: 'inline' | 'async' | 'subscription'
  readonly state: string
  readonly position: number
  readonly lag: number
  readonly owners: readonly string[]
  readonly error: string | null
  readonly deadLetters: number
  readonly unattended: boolean
  readonly rebuild: Rebuild | null
}

export interface Rebuild {
  readonly phase: 'waiting' | 'building' | 'switching' | 'catching up' | 'done' | 'failed'
  readonly position: number
  readonly target: number
  readonly tenant?: string | undefined
  readonly error?: string
}

export interface Queue {
  readonly name: string
  readonly state: string
  readonly error: string | null
  readonly ready: number
  readonly running: number
  readonly retrying: number
  readonly scheduled: number
  readonly deadLetters: number
  readonly lag: number
}

export interface Overview {
  readonly position: number
  readonly consumers: readonly Consumer[]
  readonly queues: readonly Queue[]
  /** Unreachable databases, and whatever holds a log back. */
  readonly problems: readonly string[]
  /** Whether every log could be read. */
  readonly isWhole: boolean
}

export interface Page<Item> {
  readonly items: readonly Item[]
  /** What to pass as `after` for more. */
  readonly next: string | null
}

export interface Stream {
  readonly id: string
  readonly type: string | null
  readonly version: number
  readonly created: string | null
  readonly updated: string
  readonly archived: boolean
  readonly compactedThrough: number
}

export interface Event {
  readonly id: string
  readonly type: string
  readonly stream: string
  readonly version: number
  readonly position: number
  readonly timestamp: string
  readonly correlationId: string | null
  readonly causationId: string | null
  readonly data: Shown
}

export interface Change {
  readonly path: string
  readonly before: Shown | null
  readonly after: Shown | null
}

export interface Moment {
  readonly event: (Event & { readonly metadata: Shown; readonly tags: readonly string[] }) | null
  /** The projection that was folded. */
  readonly view: string | null
  readonly state: Shown | null
  readonly changes: readonly Change[]
  readonly error: string | null
}

export interface Document {
  readonly id: string
  readonly revision: number
  readonly updated: string
  readonly isDeleted: boolean
  readonly data: Shown
}

export interface Message {
  readonly id: string
  readonly type: string
  readonly group: string | null
  readonly due: string
  readonly attempts: number
  readonly error: string | null
  readonly data: Shown
}

export interface DeadLetter {
  readonly id: string
  readonly name: string
  readonly tenant: string
  readonly type: string
  readonly error: string
  readonly failedAt: string
  readonly event: { readonly stream: string; readonly version: number } | null
  readonly data: Shown | null
}

export interface Reads {
  setup: Setup
  overview: Overview
  tenants: readonly { name: string; state: string; database: string; schema: string; server: string | null }[]
  migrations: readonly {
    database: string
    changes: readonly string[]
    withheld: readonly string[]
    drift: readonly string[]
    error: string | null
  }[]
  streams: Page<Stream>
  timeline: Page<Event> & { readonly stream: Stream }
  moment: Moment
  latest: readonly Event[]
  /** One stretch of the log, from the newest back. `left` is the share that is yet to be searched. */
  correlated: Page<Event> & { readonly left: number }
  documents: Page<Document>
  document: Document
  messages: Page<Message>
  schedules: readonly { name: string; cron: string; timezone: string; missed: string; next: string | null }[]
  sagas: readonly {
    name: string
    diagram: string
    states: readonly { name: string; isFinal: boolean; count: number }[]
  }[]
  letters: Page<DeadLetter>
}

export type Action = 'pause' | 'resume' | 'rewind' | 'rebuild' | 'retry' | 'discard' | 'cancel'

/** JSON turns Dates into text. */
export type Sent<T> = T extends string
  ? string extends T
    ? string | Date
    : T
  : T extends object
    ? { readonly [Key in keyof T]: Sent<T[Key]> }
    : T
