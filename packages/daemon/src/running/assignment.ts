import { groupBy } from '@ermine/store'
import { offerOf, parseKey } from '../state/keys.ts'
import type { Checkpoint, Progress } from '../state/progress.ts'

interface Task {
  readonly checkpoint: Checkpoint
  /** The daemons that can run it. */
  readonly able: readonly string[]
  owner: string | null
}

/**
 * Shares the checkpoints out among the daemons, so that none has two more than another that could take one, and as
 * few as possible move. Each daemon works this out for itself. They agree when they see the same progress, and
 * where they do not, the epoch still lets only one have a checkpoint.
 */
export function assign(progress: Progress): Map<string, Checkpoint[]> {
  const tasks = tasksOf(progress)
  const loads = new Map<string | null, number>()
  const siblings = new Map<string, number>()
  const load = (owner: string | null) => loads.get(owner) ?? 0
  const siblingsAt = (owner: string | null, { checkpoint }: Task) =>
    siblings.get(`${owner}\0${checkpoint.key}`) ?? 0
  const count = (task: Task, change: number) => {
    loads.set(task.owner, load(task.owner) + change)
    siblings.set(`${task.owner}\0${task.checkpoint.key}`, siblingsAt(task.owner, task) + change)
  }
  // Among equals, the partitions of one consumer go to different daemons.
  const bestFor = (task: Task) =>
    task.able.toSorted((a, b) => load(a) - load(b) || siblingsAt(a, task) - siblingsAt(b, task))[0] as string
  const give = (task: Task, owner: string) => {
    count(task, -1)
    task.owner = owner
    count(task, 1)
  }

  for (const task of tasks) count(task, 1)
  for (const task of tasks.toSorted((a, b) => a.able.length - b.able.length))
    if (!task.owner) give(task, bestFor(task))
  for (;;) {
    const moves = tasks.map((task) => {
      const to = bestFor(task)
      return {
        task,
        to,
        gain: load(task.owner) - load(to),
        spread: siblingsAt(task.owner, task) - siblingsAt(to, task),
      }
    })
    const [move] = moves.sort((a, b) => b.gain - a.gain || b.spread - a.spread)
    if (!move || move.gain < 2) break
    give(move.task, move.to)
  }
  return new Map(
    Array.from(
      groupBy(tasks, ({ owner }) => owner as string),
      ([owner, own]) => [owner, own.map((task) => task.checkpoint)],
    ),
  )
}

/** Leaves out what is paused, what nobody can run, and what a build or a retry has seized. */
function tasksOf({ checkpoints, views, offers }: Progress): Task[] {
  return [...checkpoints].flatMap(([key, partitions]) => {
    const { kind, name } = parseKey(key)
    const view = kind === 'view' ? views.get(name) : undefined
    if (kind !== 'subscription' && !(view?.complete && view.lifecycle === 'async')) return []
    const offer = offerOf(key, view)
    const able = [...offers.keys()].filter((owner) => offers.get(owner)?.includes(offer))
    return partitions
      .filter(({ paused, owner }) => !paused && (owner === null ? able.length > 0 : able.includes(owner)))
      .map((checkpoint) => ({ checkpoint, able, owner: checkpoint.owner }))
  })
}
