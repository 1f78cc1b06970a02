import { defineMessage } from 'erminedb'
import { commit } from './database.ts'

export const Job = defineMessage('Job')

export const send = (store, ...messages) =>
  commit(store, (session) => messages.map((each) => session.send(each)))

export const dataOf = (messages) => messages.map(({ data }) => data)

export function recorder() {
  const got = []
  return { got, handle: (message) => void got.push(message) }
}

export const queueOf = async (store, name = 'default') =>
  (await store.status()).queues.find((each) => each.name === name)
