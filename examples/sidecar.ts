import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { fileURLToPath } from 'node:url'
import { startPostgres } from 'erminedb/testing'

const COMMAND = fileURLToPath(new URL('../dist/cli.js', import.meta.url))

export interface Surroundings {
  /** The URL of a PostgreSQL server that lasts as long as the example. */
  readonly url: string
  /** Runs the `erminedb` command to its end. */
  erminedb(...args: string[]): Promise<void>
  /** Starts `erminedb daemon` as a second process. */
  startSidecar(): void
}

/** Gives an example a database and the command, and leaves nothing running afterwards. */
export async function runExample(
  config: URL,
  example: (surroundings: Surroundings) => Promise<void>,
): Promise<void> {
  const postgres = await startPostgres()
  const running: ReturnType<typeof start>[] = []

  // What the command prints goes to standard error, which leaves standard output to the example's results.
  function start(args: string[]) {
    console.error(`\n$ erminedb ${args.join(' ')}`)
    const child = spawn(process.execPath, [COMMAND, '--config', fileURLToPath(config), ...args], {
      env: { ...process.env, DATABASE_URL: postgres.url },
      stdio: ['ignore', process.stderr, process.stderr],
    })
    return { child, ended: once(child, 'exit') }
  }

  try {
    await example({
      url: postgres.url,
      startSidecar: () => void running.push(start(['daemon'])),
      async erminedb(...args) {
        const [status] = await start(args).ended
        if (status !== 0) throw new Error(`erminedb ${args[0]} failed`)
      },
    })
  } catch (error) {
    console.error(error instanceof Error ? error.message : error)
    process.exitCode = 1
  } finally {
    for (const { child } of running) child.kill('SIGTERM')
    await Promise.all(running.map(({ ended }) => ended))
    await postgres.stop()
  }
}
