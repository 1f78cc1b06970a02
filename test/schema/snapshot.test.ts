import { checkpointsComponent } from '@ermine/daemon'
import { logComponent } from '@ermine/events'
import { planMigration } from '@ermine/migrations'
import { createView } from '@ermine/projections'
import { conflictsComponent, documentCollection, resolveLimits } from '@ermine/store'
import { expect, test } from 'vitest'
import { sql } from '../support/database.ts'
import { cart, sales, skuTable, User } from '../support/shop.ts'

test('the stored format is the one in the committed snapshot', async () => {
  const views = [cart('inline'), sales('async'), skuTable('async')].map((each) =>
    createView(each, resolveLimits()),
  )
  const { changes } = await planMigration(sql, 'snapshot', {
    components: [conflictsComponent, logComponent, checkpointsComponent],
    tables: [documentCollection(User), ...views].map(({ table }) => table),
  })
  const script = changes.map(
    ({ description, statements }) => `-- ${description}\n${statements.join(';\n')};\n`,
  )
  await expect(script.join('\n')).toMatchFileSnapshot('schema.sql')
})
