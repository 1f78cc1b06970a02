// A daemon in a process of its own, which ends when it has caught up.
import { open } from './sides/ermine.mjs'

const side = await open(process.env.DATABASE_URL, { lifecycle: 'async' })
const start = performance.now()
await side.catchUp()
console.log((performance.now() - start) / 1000)
await side.close()
