import type { Moment, Stream } from '../../src/wire.ts'
import { useRead } from '../api.ts'
import { count, plain, plural } from '../format.ts'
import type { ScreenProps } from '../live.ts'
import { Await, Badge, Heading, Json, Link, Pager, Preview, Time } from '../parts.tsx'
import { hrefWith } from '../route.ts'

/** Only where the list stands beside the slider, which would otherwise scroll away. */
function reveal(element: HTMLElement | null): void {
  if (element && matchMedia('(width > 860px)').matches)
    requestAnimationFrame(() => element.scrollIntoView({ block: 'nearest' }))
}

export function StreamScreen(props: ScreenProps) {
  const { id = '', after, version } = props.given
  return (
    <Await loaded={useRead('timeline', { stream: id, after }, 2000)}>
      {({ stream, items, next }) => {
        const chosen = Math.max(1, Math.min(stream.version, Math.floor(Number(version)) || stream.version))
        return (
          <>
            <Heading title={stream.id}>
              <span class="faint">
                {plural(stream.version, 'event')}
                {stream.type !== null && `, of type ${plain(stream.type)}`}
                {stream.compactedThrough > 0 &&
                  `, compacted through version ${count(stream.compactedThrough)}`}
              </span>
              {stream.archived && <Badge text="archived" />}
            </Heading>
            <div class="columns">
              <div class="stack">
                <ol class="card timeline" aria-label="Events, newest first">
                  {items.map((event) => (
                    <li key={event.id}>
                      <a
                        href={hrefWith({ version: event.version })}
                        aria-current={event.version === chosen}
                        ref={version && event.version === chosen ? reveal : null}
                      >
                        <span class="version">{event.version}</span>
                        <strong class="name">{plain(event.type)}</strong>
                        <Time iso={event.timestamp} />
                        <Preview value={event.data} />
                      </a>
                    </li>
                  ))}
                </ol>
                <Pager next={next} first="Newest" more="Older" />
              </div>
              <TimeTravel {...props} stream={stream} version={chosen} />
            </div>
          </>
        )
      }}
    </Await>
  )
}

function TimeTravel({ stream, version, setup, given }: ScreenProps & { stream: Stream; version: number }) {
  const moment = useRead('moment', { stream: stream.id, version, view: given.view })
  const choose = (name: string) => (event: Event) =>
    location.replace(hrefWith({ [name]: (event.currentTarget as HTMLInputElement).value }))
  return (
    <section class="card padded stack sticky" aria-label="Time travel">
      <div class="row search">
        <label class="field grow">
          <span>
            Version {count(version)} of {count(stream.version)}
          </span>
          <input type="range" min={1} max={stream.version} value={version} onInput={choose('version')} />
        </label>
        {setup.views.length > 0 && (
          <label class="field">
            <span>View</span>
            <select value={given.view ?? moment.value?.view ?? ''} onChange={choose('view')}>
              {setup.views.map((name) => (
                <option value={name}>{plain(name)}</option>
              ))}
            </select>
          </label>
        )}
      </div>
      <Await loaded={moment}>
        {(value) => (
          <>
            <ViewAt {...value} />
            <EventAt {...value} />
          </>
        )}
      </Await>
    </section>
  )
}

function ViewAt({ view, state, changes, error }: Moment) {
  if (view === null)
    return (
      <p class="faint">
        Add a single-stream projection for this stream to the config, to see a state at each version.
      </p>
    )
  return (
    <>
      {error && <p class="error">{plain(error)}</p>}
      <h2>What this event changed</h2>
      {changes.length === 0 && (
        <p class="faint">{error ? 'That cannot be shown.' : 'Nothing in this view.'}</p>
      )}
      <dl class="changes">
        {changes.map(({ path, before, after }) => (
          <div>
            <dt>{plain(path) || 'the state'}</dt>
            <dd>
              {before && (
                <del>
                  <Preview value={before} />
                </del>
              )}
              {after && (
                <ins>
                  <Preview value={after} />
                </ins>
              )}
            </dd>
          </div>
        ))}
      </dl>
      <h2>The state afterwards</h2>
      {state ? <Json value={state} /> : <p class="faint">The view has no state at this version.</p>}
    </>
  )
}

function EventAt({ event }: Moment) {
  if (!event) return <p class="faint">Compaction has removed this event.</p>
  return (
    <>
      <h2>The event: {plain(event.type)}</h2>
      <Json value={event.data} />
      {event.metadata.text !== '{}' && <Json value={event.metadata} />}
      <p class="faint">
        Position {count(event.position)}, at <Time iso={event.timestamp} /> UTC.
        {event.tags.length > 0 && ` Tags: ${plain(event.tags.join(', '))}.`}{' '}
        <Link to="correlation" with={{ id: event.correlationId ?? event.id }} text="Follow its correlation" />
      </p>
    </>
  )
}
