import { planMigration, scriptOf } from '@ermine/migrations'
import { defineDocument, defineMessage } from 'erminedb'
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

const config = {
  documents: [User, Order, defineDocument('country', { global: true })],
  messages: [defineMessage('Any')],
  projections: [cart('inline'), sales('async'), skuTable('async')],
}

test.each([
  ['schema.sql', undefined],
  ['home.sql', { strategy: 'registry', rowLevelSecurity: true }],
])('the stored format is the one in %s', async (file, tenancy) => {
  const { description } = compose(resolveConfig({ ...config, tenancy })).router.sites.home
  const emptyCatalog = async () => []
  await expect(
    scriptOf('ermine', await planMigration(emptyCatalog, 'ermine', description)),
  ).toMatchFileSnapshot(file)
})
