import type { Config } from '@ermine/erminedb'
import { show } from '@ermine/store'
import { confirm } from '../confirm.ts'
import { withStore } from '../load-config.ts'
import { say } from '../output.ts'

interface Options {
  readonly tenant?: string
  readonly yes?: boolean
}

export function pauseOrResume(
  config: Config,
  action: 'pause' | 'resume',
  name: string,
  { tenant }: Options,
): Promise<void> {
  return withStore(config, async (store) => {
    await store[action](name, { tenant })
    say(`${show(name)} is ${action}d.`)
  })
}

export function rewind(
  config: Config,
  name: string,
  to: 'beginning' | 'now' | number | Date,
  { tenant, yes }: Options,
): Promise<void> {
  return withStore(config, async (store) => {
    await confirm(
      `Moving ${show(name)} back delivers events again, with all their effects, and moving it forwards skips events.${tenant === undefined ? '' : ` That holds for every tenant in the log of ${show(tenant)}.`}`,
      yes,
    )
    const { position } = await store.rewind(name, to, { tenant })
    say(`${show(name)} goes on after position ${position}.`)
  })
}

export function forget(config: Config, name: string, { yes }: Options): Promise<void> {
  return withStore(config, async (store) => {
    await confirm(`This drops the checkpoint and the dead letters of ${show(name)}, for good.`, yes)
    await store.forget(name)
    say(`${show(name)} is forgotten. Any tables that it had are still there.`)
  })
}
