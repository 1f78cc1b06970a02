import { defineConfig } from 'erminedb'
import { Customer, Order, ProductSales, Spending } from './domain.ts'
import { OnShipOrder, Payment } from './payment.ts'

export default defineConfig({
  documents: [Customer],
  projections: [Order, Spending, ProductSales],
  sagas: [Payment],
  handlers: [OnShipOrder],
})
