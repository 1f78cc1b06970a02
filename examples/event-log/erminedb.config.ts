import { defineConfig, defineEvent, flatTable, multiStream, singleStream } from 'erminedb'

const TaskCompleted = defineEvent<{ task: string; clerk: string }>('TaskCompleted')

export const Case = singleStream<{ id: string; tasks: number; lastTask: string }>('case', {
  lifecycle: 'async',
  initial: (id) => ({ id, tasks: 0, lastTask: '' }),
}).on(TaskCompleted, (state, event) => ({ ...state, tasks: state.tasks + 1, lastTask: event.data.task }))

export const Clerk = multiStream<{ id: string; tasks: number }>('clerk', {
  initial: (id) => ({ id, tasks: 0 }),
}).on(
  TaskCompleted,
  (event) => event.data.clerk,
  (clerk) => ({ ...clerk, tasks: clerk.tasks + 1 }),
)

const Daily = flatTable('daily_tasks', { key: { day: 'date' }, columns: { tasks: 'integer' } }).on(
  TaskCompleted,
  (event) => ({ key: { day: event.timestamp }, increment: { tasks: 1 } }),
)

export default defineConfig({ projections: [Case, Clerk, Daily] })
