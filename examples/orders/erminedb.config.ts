import { defineConfig } from 'erminedb'
import { Customer, Order, ProductSales, Spending } from './domain.ts'

export default defineConfig({
  documents: [Customer],
  projections: [Order, Spending, ProductSales],
})
