import { appendFileSync, cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { onTestFinished } from 'vitest'
import { root } from '../../support/command.ts'

/** Each is added to the part of the bundle that defines the first name that it reads. */
export const DEFECTS = {
  'a reader that ignores the safe position': `
    const readHonestly = readLogPosition
    readLogPosition = (...given) => readHonestly(...given).then(({ head }) => ({ head, safe: head }))`,

  'a checkpoint that is saved apart from its writes': `
    const move = checkpointStep.run
    checkpointStep.run = async (moves, context) => {
      const finish = move(moves, context)
      await context.transaction.query({ text: 'COMMIT AND CHAIN' })
      await pause(50)
      return finish
    }`,

  'a message that is acknowledged apart from its writes': `
    const deleteRow = acknowledge
    acknowledge = (writes, context) => {
      for (const text of ['COMMIT AND CHAIN', 'SELECT pg_sleep(0.05)::text']) context.transaction.queue({ text })
      deleteRow(writes, context)
    }`,

  'an answer that is given before the commit': `
    const transact = PoolGateway.prototype.transact
    PoolGateway.prototype.transact = function (work, options) {
      return new Promise((answer, fail) => {
        const hasty = async (transaction) => {
          const result = await work(transaction)
          await transaction.flush()
          answer(result)
          await pause(20)
        }
        transact.call(this, hasty, options).catch(fail)
      })
    }`,
}

/** Returns the URL of a copy of the built package that has the defect. */
export function buildWith(defect) {
  const cache = join(root, 'node_modules', '.cache')
  mkdirSync(cache, { recursive: true })
  const folder = mkdtempSync(join(cache, 'defect-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  for (const name of ['dist', 'package.json'])
    cpSync(join(root, name), join(folder, name), { recursive: true })
  const [, target] = /= (\w+)/.exec(DEFECTS[defect])
  const defines = new RegExp(`(function|const|var) ${target}\\b`)
  const bundle = readdirSync(join(folder, 'dist'))
    .map((name) => join(folder, 'dist', name))
    .find((path) => path.endsWith('.js') && defines.test(readFileSync(path, 'utf8')))
  appendFileSync(bundle, `\n${DEFECTS[defect]}\n`)
  return pathToFileURL(join(folder, 'dist', 'index.js')).href
}
