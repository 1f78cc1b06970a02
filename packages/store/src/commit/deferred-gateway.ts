import type { Gateway, Scoped } from './gateway.ts'

/** A gateway that finds or prepares the real one at each call. `prelude` is for calls that bring none. */
export function deferredGateway(
  commits: boolean,
  find: (signal: AbortSignal | undefined) => Gateway | Promise<Gateway>,
  prelude?: Scoped['prelude'],
): Gateway {
  function through<Options extends Scoped | undefined, T>(
    options: Options,
    call: (gateway: Gateway, options: Options) => Promise<T>,
  ): Promise<T> {
    const scoped = prelude && !options?.prelude ? { ...options, prelude } : options
    const found = find(options?.signal)
    return found instanceof Promise ? found.then((gateway) => call(gateway, scoped)) : call(found, scoped)
  }
  return {
    commits,
    read: (statements, options) => through(options, (gateway, scoped) => gateway.read(statements, scoped)),
    open: (query, options) => through(options, (gateway, scoped) => gateway.open(query, scoped)),
    hold: (statements, options) => through(options, (gateway, scoped) => gateway.hold(statements, scoped)),
    transact: (work, options) => through(options, (gateway, scoped) => gateway.transact(work, scoped)),
  }
}
