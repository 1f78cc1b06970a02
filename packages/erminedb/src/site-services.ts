import {
  type Consumer,
  DEFAULT_LEASE_TIME,
  DEFAULT_POLL_INTERVAL,
  forSite,
  InlineUpkeep,
  type Surroundings,
  Tails,
} from '@ermine/daemon'
import type { EventCodec } from '@ermine/events'
import { hasOneSite, type Site } from '@ermine/store'
import type { ResolvedConfig } from './resolve-config.ts'

interface Services {
  readonly surroundings: Surroundings
  readonly tails: Tails
  readonly upkeep: InlineUpkeep
}

/** What a store runs for each of its logs. Nothing exists for a site before it is used. */
export class SiteServices {
  readonly #create: (site: Site) => Services
  readonly #bySite = new Map<Site, Services>()
  #closed = false

  constructor(
    { logger: plain, daemon, tenancy }: ResolvedConfig,
    codec: EventCodec,
    consumers: readonly Consumer[],
  ) {
    this.#create = (database) => {
      const logger = hasOneSite(tenancy) ? plain : forSite(plain, database)
      const surroundings = { database, logger, leaseTime: daemon?.leaseTime ?? DEFAULT_LEASE_TIME }
      return {
        surroundings,
        tails: new Tails(database, codec, logger, daemon?.pollInterval ?? DEFAULT_POLL_INTERVAL),
        upkeep: new InlineUpkeep(this.#closed ? [] : consumers, surroundings),
      }
    }
  }

  of(site: Site): Services {
    const services = this.#bySite.get(site) ?? this.#create(site)
    this.#bySite.set(site, services)
    return services
  }

  async close(): Promise<void> {
    this.#closed = true
    await Promise.all(
      [...this.#bySite.values()].flatMap(({ tails, upkeep }) => [tails.close(), upkeep.close()]),
    )
  }
}
