import { planMigration } from '@ermine/migrations'
import { defineDocument } from 'erminedb'
import { expect, test } from 'vitest'
import { compose } from '../../packages/erminedb/src/compose.ts'
import { resolveConfig } from '../../packages/erminedb/src/resolve-config.ts'
import { cart, sales, skuTable, User } from '../support/shop.ts'

const Order = defineDocument('order', {
  references: [{ on: 'userId', to: User }],
  indexes: [
    { on: ['number'], unique: true, ignoreCase: true },
    { on: ['address.city', { path: '$updated', direction: 'desc' }], where: (f) => f('total', '>', 0) },
    { on: ['tags'], using: 'gin' },
    { on: ['note'], using: 'trigram' },
    { on: [{ path: 'note', weight: 'A' }], using: 'fullText' },
  ],
})

test('the stored format is the one in the committed snapshot', async () => {
  const config = {
    documents: [User, Order],
    projections: [cart('inline'), sales('async'), skuTable('async')],
  }
  const emptyCatalog = async () => []
  const { changes } = await planMigration(emptyCatalog, 'ermine', compose(resolveConfig(config)).description)
  const script = changes.map(
    ({ description, statements }) => `-- ${description}\n${statements.join(';\n')};\n`,
  )
  await expect(script.join('\n')).toMatchFileSnapshot('schema.sql')
})
