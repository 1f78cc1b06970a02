import type pg from 'pg'
import { cancelling, requestCancel } from './cancel.ts'
import { type Connection, sendInTurn } from './connection.ts'
import { preparedOn } from './prepared-statements.ts'
import type { Statement } from './statement.ts'
import { StatementBatch } from './statement-batch.ts'

/** Whether pg lets this client take query objects of our own. Pipelined and native clients do not. */
export function speaksProtocol(client: pg.Client): boolean {
  return typeof client.connection?.parse === 'function' && !(client as { pipeline?: boolean }).pipeline
}

export function clientConnection(client: pg.Client, prepares = false): Connection {
  const send = (statements: readonly Statement[]) =>
    speaksProtocol(client)
      ? client.query(new StatementBatch(statements, client, prepares ? preparedOn(client) : undefined))
          .outcome
      : sendInTurn(statements, ({ text, values = [] }) => client.query(text, [...values]))
  return {
    send: (statements, signal) =>
      signal ? cancelling(send(statements), signal, () => requestCancel(client)) : send(statements),
  }
}
