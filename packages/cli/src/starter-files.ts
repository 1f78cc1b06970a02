/** What `init` writes. The example is an ES module whatever the project is, since it awaits at its top. */
export const STARTER_FILES = {
  'erminedb.config.ts': `import { defineConfig, defineDocument, defineEvent, multiStream, singleStream } from 'erminedb'

export const Customer = defineDocument<{ id: string; name: string; joined: Date }>('customer')

export const ItemAdded = defineEvent<{ sku: string; qty: number }>('ItemAdded')

// One view for each stream, written in the same commit as its events.
export const Cart = singleStream('cart', { initial: (id) => ({ id, items: 0 }) }).on(
  ItemAdded,
  (cart, { data }) => ({ ...cart, items: cart.items + data.qty }),
)

// One view for each product, over all streams, built by the daemon.
export const Sales = multiStream('sales', { initial: (id) => ({ id, sold: 0 }) }).on(
  ItemAdded,
  ({ data }) => data.sku,
  (sales, { data }) => ({ ...sales, sold: sales.sold + data.qty }),
)

// It connects to DATABASE_URL.
export default defineConfig({ documents: [Customer], projections: [Cart, Sales] })
`,
  'example.mts': `import { existsSync } from 'node:fs'
import { createStore } from 'erminedb'
import config, { Cart, Customer, ItemAdded, Sales } from './erminedb.config.js'

// \`erminedb dev\` puts the URL of its database there.
if (existsSync('.env')) process.loadEnvFile()

const store = createStore(config)
const session = store.session()
const id = session.store(Customer, { name: 'Ada', joined: new Date() })
session.events.append(\`cart-\${id}\`, [ItemAdded({ sku: 'tea', qty: 2 }), ItemAdded({ sku: 'mug', qty: 1 })])
await session.commit()
console.log(await session.load(Cart, \`cart-\${id}\`))

await store.waitForProjections({ timeout: 10_000 })
console.log(await session.query(Sales).orderBy('sold', 'desc').all())
await store.close()
`,
}
