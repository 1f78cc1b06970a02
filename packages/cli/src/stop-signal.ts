import { complain } from './output.ts'

/** Fires on the first SIGTERM or SIGINT. A second one ends the process at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController()
  let first = 0
  const onSignal = () => {
    // Launchers such as npm pass on a Ctrl-C that the terminal has already sent.
    if (controller.signal.aborted && performance.now() - first > 500) {
      complain('Stopped by force. What was not committed is rolled back.')
      process.exit(1)
    }
    first ||= performance.now()
    controller.abort()
  }
  process.on('SIGTERM', onSignal).on('SIGINT', onSignal)
  return controller.signal
}
