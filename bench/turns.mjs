/**
 * Runs the tasks one at a time. Each gets a function by which it lets every other have a turn before it goes on. So sides
 * that are measured in slices meet the same machine, whose speed can change from one second to the next.
 */
export async function inTurns(tasks) {
  let last = Promise.resolve()
  const queue = () => {
    const earlier = last
    let end
    last = new Promise((resolve) => (end = resolve))
    return earlier.then(() => end)
  }
  const outcomes = await Promise.allSettled(
    tasks.map(async (task) => {
      let end = await queue()
      try {
        await task(async () => {
          end()
          end = await queue()
        })
      } finally {
        end()
      }
    }),
  )
  for (const { status, reason } of outcomes) if (status === 'rejected') throw reason
}
