import { useEffect, useState } from 'preact/hooks'
import type { Event } from '../../src/wire.ts'
import { type Failure, read, useRead } from '../api.ts'
import { count, plain, plural } from '../format.ts'
import type { ScreenProps } from '../live.ts'
import {
  Await,
  Empty,
  Field,
  Heading,
  Link,
  Pager,
  Preview,
  Problem,
  Search,
  Table,
  Time,
} from '../parts.tsx'

/** Opens the timeline on the page that holds this version. */
export const eventLink = (stream: string, version: number) => ({
  id: stream,
  version,
  after: version > 40 ? version + 10 : null,
})

function Events({ events, isChain = false }: { events: readonly Event[]; isChain?: boolean }) {
  const causeOf = ({ causationId }: Event) =>
    events.find(({ id }) => id === causationId)?.type ?? causationId ?? '–'
  return (
    <Table
      columns={['#Position', 'Time (UTC)', 'Stream', 'Type', 'Data', isChain ? 'Caused by' : 'Correlation']}
    >
      {events.map((event) => (
        <tr key={event.id}>
          <td class="number faint">{count(event.position)}</td>
          <td>
            <Time iso={event.timestamp} />
          </td>
          <td class="short">
            <Link to="stream" with={eventLink(event.stream, event.version)} text={event.stream} />
          </td>
          <td class="short">{plain(event.type)}</td>
          <td class="rest">
            <Preview value={event.data} />
          </td>
          <td class="short faint">
            {isChain ? (
              plain(causeOf(event))
            ) : event.correlationId ? (
              <Link to="correlation" with={{ id: event.correlationId }} text={event.correlationId} />
            ) : (
              '–'
            )}
          </td>
        </tr>
      ))}
    </Table>
  )
}

export function TailScreen({ given: { type } }: ScreenProps) {
  const [isFollowing, setFollowing] = useState(true)
  return (
    <>
      <Heading title="Live tail">
        <button type="button" onClick={() => setFollowing(!isFollowing)}>
          {isFollowing ? 'Hold still' : 'Follow'}
        </button>
      </Heading>
      <Search label="Filter">
        <Field name="type" label="Event type" />
      </Search>
      <Await loaded={useRead('latest', { type }, 1000, !isFollowing)}>
        {(events) =>
          events.length === 0 ? (
            <Empty title="There is no recent event.">New ones appear here as they are committed.</Empty>
          ) : (
            <Events events={events} />
          )
        }
      </Await>
    </>
  )
}

const ENOUGH = 400

interface Found {
  readonly events: readonly Event[]
  /** The share of the log that is yet to be searched. */
  readonly left: number
  readonly next?: string | null
  readonly failure?: Failure
}

/** The search goes back through the log a stretch at a time, and shows what it has found so far. */
export function CorrelationScreen({ given: { id, tenant, after } }: ScreenProps) {
  const [{ events, left, next, failure }, setFound] = useState<Found>({ events: [], left: 1 })
  useEffect(() => {
    const controller = new AbortController()
    const search = async (from: string | undefined, later: readonly Event[]): Promise<void> => {
      const page = await read('correlated', { id, tenant, after: from }, controller.signal)
      const all = [...page.items.toReversed(), ...later]
      const goesOn = page.next !== null && all.length < ENOUGH
      setFound({ events: all, left: page.left, ...(!goesOn && { next: page.next }) })
      if (goesOn) return search(page.next as string, all)
    }
    setFound({ events: [], left: 1 })
    if (id)
      search(after, []).catch(
        (error: Failure) => controller.signal.aborted || setFound({ events: [], left: 0, failure: error }),
      )
    return () => controller.abort()
  }, [id, tenant, after])
  const streams = new Set(events.map(({ stream }) => stream)).size
  return (
    <>
      <Heading title="Correlation" />
      <Search label="Follow">
        <Field name="id" label="Correlation id" />
      </Search>
      {failure && <Problem failure={failure} />}
      {!id && (
        <Empty title="Follow one request across streams.">
          Give the <code>correlationId</code> of its events, or follow a link from one.
        </Empty>
      )}
      {id && next === undefined && !failure && (
        <p class="row" aria-busy="true">
          <progress value={1 - left} aria-label="The search" /> Searching the log…
        </p>
      )}
      {id && next === null && events.length === 0 && (
        <Empty title="No event has this correlation id.">It must match exactly.</Empty>
      )}
      {id && events.length > 0 && (
        <>
          <p class="faint">
            {plural(events.length, 'event')} in {plural(streams, 'stream')}, oldest first.
          </p>
          <Events events={events} isChain />
        </>
      )}
      {id && next !== undefined && <Pager next={next} first="Newest" more="Earlier events" />}
    </>
  )
}
