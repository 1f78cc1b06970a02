import { afterAll, expect, vi } from 'vitest'
import { applicationName, isPooled, sql } from './database.ts'

afterAll(() =>
  vi.waitFor(
    async () => {
      const open = await sql(
        "SELECT state, query FROM pg_stat_activity WHERE application_name = $1 AND (state <> 'idle' OR $2)",
        [
          applicationName,
          // A pooler keeps idle ones.
          !isPooled,
        ],
      )
      expect(open, 'connections that the tests left open').toEqual([])
    },
    { timeout: 5000 },
  ),
)
