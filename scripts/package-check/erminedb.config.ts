import { defineConfig, defineEvent, multiStream } from 'erminedb'

const Counted = defineEvent<{ by: number }>('Counted')

export const Total = multiStream<{ id: string; sum: number }>('total', {
  initial: (id) => ({ id, sum: 0 }),
}).on(
  Counted,
  () => 'all',
  (total, event) => ({ ...total, sum: total.sum + event.data.by }),
)

export default defineConfig({ schema: 'package_check', projections: [Total] })
