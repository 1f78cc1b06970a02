import type { Config, RebuildOptions, RebuildProgress, Store } from '@ermine/erminedb'
import { ErmineError, printable } from '@ermine/store'
import { listed, withStore } from '../load-config.ts'
import { say } from '../output.ts'
import { duration, progressBar, whileShowing } from '../progress.ts'
import { stopSignal } from '../stop-signal.ts'

interface Options extends Pick<RebuildOptions, 'tenant' | 'stream' | 'resume'> {
  readonly all?: boolean
  readonly progress?: boolean
}

export function rebuild(config: Config, given: readonly string[], options: Options): Promise<void> {
  const signal = stopSignal()
  return withStore(config, async (store) => {
    const stored = listed(config, 'projections')
      .filter(({ lifecycle }) => lifecycle !== 'live')
      .map(({ name }) => name)
    // A name that is wrong goes first, so that its error does not come after hours of work.
    const names = options.all
      ? stored
      : given.toSorted((a, b) => Number(stored.includes(a)) - Number(stored.includes(b)))
    if (names.length === 0) say('The config has no stored projection.')
    for (const name of names) {
      await rebuildOne(store, name, options, signal).catch((cause: unknown) => {
        if (!signal.aborted) throw cause
        const message = `The rebuild of ${name} was stopped, and the live view is unharmed. Go on with --resume, or start again.`
        throw new ErmineError('ABORTED', message, { cause })
      })
    }
  })
}

async function rebuildOne(store: Store, name: string, options: Options, signal: AbortSignal): Promise<void> {
  const { tenant, stream, resume } = options
  const start = performance.now()
  let latest: RebuildProgress = { phase: 'building', position: 0, target: 1 }
  /** A resumed rebuild does not start from 0, so its rate counts from its first report. */
  let origin = resume ? undefined : { position: 0, time: start }
  const onProgress = (progress: RebuildProgress) => {
    if (progress.position < latest.position) origin = undefined
    latest = progress
    if (progress.phase === 'waiting') origin = undefined
    else origin ??= { position: progress.position, time: performance.now() }
  }
  const line = () => {
    if (latest.phase === 'waiting') return `${printable(name)}: waiting for another rebuild to end`
    const rate = origin ? (latest.position - origin.position) / (performance.now() - origin.time) : 0
    return `${progressBar(latest.position, latest.target, rate)}, ${latest.phase} ${printable(name)}`
  }
  const { position } = await whileShowing(options.progress, line, () =>
    store.rebuild(name, { tenant, stream, resume, signal, onProgress }),
  )
  say(`Rebuilt ${name} up to position ${position} in ${duration(performance.now() - start)}.`)
}
