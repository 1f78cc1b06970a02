export { type RabbitMqOptions, rabbitmq } from './rabbitmq.ts'
