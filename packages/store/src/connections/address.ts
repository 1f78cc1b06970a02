import pg from 'pg'

export interface Address {
  readonly host: string
  readonly port: number
  readonly database: string
}

/** A password with a bare /, ? or # ends the URL's host early, and its rest passes for something else. */
const SPILLED_PASSWORD = /^[^/]*\/\/[^/?#]*(\/[^?]*|\?[^=]*|#.*)@/

/** Where the settings lead, without the password. Undefined when they cannot be read with certainty. */
export function addressOf(settings: pg.PoolConfig): Address | undefined {
  if (SPILLED_PASSWORD.test(settings.connectionString ?? '')) return undefined
  try {
    const { host, port, database = '' } = new pg.Client(settings)
    return { host, port, database }
  } catch {
    return undefined
  }
}

export const addressText = ({ host, port, database }: Address) => `${host}:${port}/${database}`

/** The same settings for another database on that server. pg lets a URL win over a `database` beside it. */
export function withDatabase(settings: pg.PoolConfig, database: string): pg.PoolConfig {
  const url = settings.connectionString
  if (!url) return { ...settings, database }
  if (url.startsWith('/')) return { ...settings, connectionString: `${url.split(' ')[0]} ${database}` }
  const name = encodeURI(database)
  const connectionString = url.startsWith('socket:')
    ? `${url}${url.includes('?') ? '&' : '?'}db=${name}`.replace(/([?&])db=[^&]*&/, '$1')
    : url.replace(/^([^/]*\/\/[^/?#]*)(\/[^?#]*)?/, (_, server) => `${server}/${name}`)
  return { ...settings, connectionString }
}
