import type { RunSql } from '@ermine/migrations'
import type { Gateway, Scoped } from '../commit/gateway.ts'
import type { Transaction } from '../commit/transaction.ts'

export function runIn(transaction: Transaction): RunSql {
  return <Row>(text: string, values: readonly string[] = []) => transaction.query<Row>({ text, values })
}

/** Without a prelude, each statement runs outside any transaction. */
export function runAlone(gateway: Gateway, options: Scoped): RunSql {
  return async <Row>(text: string, values: readonly string[] = []) =>
    (await gateway.read([{ text, values }], options))[0] as Row[]
}
