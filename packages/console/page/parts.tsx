import type { ComponentChildren } from 'preact'
import { useId, useMemo } from 'preact/hooks'
import type { Shown } from '../src/wire.ts'
import type { Failure, Loaded } from './api.ts'
import { plain } from './format.ts'
import { currentRoute, hrefOf, hrefWith, type Parameters } from './route.ts'

interface Parent {
  readonly children?: ComponentChildren
}

const HEADLINES: Readonly<Record<string, string>> = {
  UNREACHABLE: "The console's server does not answer.",
  CONNECTION_FAILED: 'The database cannot be reached.',
  SCHEMA_OUT_OF_DATE: 'The database does not fit the config.',
  TIMEOUT: 'The read was ended:',
}

export function Problem({ failure: { code, message } }: { failure: Failure }) {
  return (
    <div class="notice bad" role="alert">
      {HEADLINES[code] && <strong>{HEADLINES[code]} </strong>}
      {plain(message)}{' '}
      {code === 'SCHEMA_OUT_OF_DATE' && <a href={hrefOf('migrations')}>See what is pending.</a>}
    </div>
  )
}

/** While newer parameters load, the earlier result stays, dimmed, so that focus and scrolling are kept. */
export function Await<T>({
  loaded,
  children,
}: {
  loaded: Loaded<T>
  children: (value: T) => ComponentChildren
}) {
  if (loaded.failure && !loaded.isStale) return <Problem failure={loaded.failure} />
  if (loaded.value === undefined)
    return (
      <p class="waiting" aria-busy="true">
        Loading…
      </p>
    )
  return (
    <div class="stack" aria-busy={loaded.isStale}>
      {children(loaded.value)}
    </div>
  )
}

/** Past the first page, it is only the list that has shrunk. */
export function Empty({ title, children }: Parent & { title: string }) {
  const { after } = currentRoute().given
  return (
    <div class="empty card">
      <strong>{after ? 'There is nothing more.' : plain(title)}</strong>
      <p>{after ? <a href={hrefWith({ after: null })}>Back to the first page</a> : children}</p>
    </div>
  )
}

export const Heading = ({ title, children }: Parent & { title: string }) => (
  <header class="heading">
    <h1>{plain(title)}</h1>
    {children}
  </header>
)

export const Link = ({ to, with: parameters, text }: { to: string; with: Parameters; text: string }) => (
  <a class="name" href={hrefOf(to, parameters)}>
    {plain(text)}
  </a>
)

export const Badge = ({ text }: { text: string }) => (
  <span class="badge" data-state={text}>
    {plain(text)}
  </span>
)

/** In UTC, as logs are. */
export const Time = ({ iso }: { iso: string | null }) =>
  iso === null ? (
    <span class="faint">–</span>
  ) : (
    <time dateTime={iso} title={iso}>
      {iso.replace('T', ' ').slice(0, -5)}
    </time>
  )

export const Preview = ({ value }: { value: Shown }) => (
  <code class="preview">
    {plain(value.text)}
    {value.isCut && '…'}
  </code>
)

/** A text may lack its end, where the value was cut. */
const TOKEN = /("(?:[^"\\]|\\.)*(?:":?|\\?$)|\b(?:true|false|null)\b|-?\d[\d.e+-]*)/

export function Json({ value: { text, isCut } }: { value: Shown }) {
  const kindOf = (piece: string) => (piece.endsWith('":') ? 'key' : piece.startsWith('"') ? 'text' : 'scalar')
  // Every second piece is a token.
  const pieces = useMemo(
    () =>
      plain(text)
        .split(TOKEN)
        .map((piece, index) => (index % 2 ? <span class={kindOf(piece)}>{piece}</span> : piece)),
    [text],
  )
  return (
    <pre class="json">
      {pieces}
      {isCut && <em>{'\n'}… The rest is too long to show.</em>}
    </pre>
  )
}

/** With several databases, what is shown may lack some. */
export const Problems = ({ texts }: { texts: readonly string[] }) =>
  texts.map((text) => <div class="notice bad">{plain(text)}</div>)

/** A heading that starts with `#` is over numbers, and an empty one over buttons. */
export const Table = ({ columns, children }: Parent & { columns: readonly (string | false)[] }) => (
  <div class="card scroll">
    <table>
      <thead>
        <tr>
          {columns.map(
            (name) =>
              name !== false && (
                <th scope="col" class={name.startsWith('#') ? 'number' : undefined}>
                  {name ? name.replace('#', '') : <span class="unseen">Actions</span>}
                </th>
              ),
          )}
        </tr>
      </thead>
      <tbody>{children}</tbody>
    </table>
  </div>
)

export function Pager({
  next,
  first = 'First page',
  more = 'Next page',
}: {
  next: string | null
  first?: string
  more?: string
}) {
  const { after } = currentRoute().given
  if (!after && next === null) return null
  return (
    <nav class="row" aria-label="Pages">
      {after && (
        <a class="button" href={hrefWith({ after: null })}>
          {first}
        </a>
      )}
      {next !== null && (
        <a class="button" href={hrefWith({ after: next })}>
          {more}
        </a>
      )}
    </nav>
  )
}

/** A form whose fields are parameters of the address. */
export function Search({ children, label = 'Search' }: Parent & { label?: string }) {
  const submit = (event: SubmitEvent) => {
    event.preventDefault()
    const form = event.currentTarget as HTMLFormElement
    const fields = [...form.querySelectorAll<HTMLInputElement>('[name]')].map(({ name, value }) => [
      name,
      value,
    ])
    location.hash = hrefWith({ ...Object.fromEntries(fields), after: null })
  }
  return (
    <form class="row search" onSubmit={submit}>
      {children}
      <button type="submit">{label}</button>
    </form>
  )
}

export function Field({
  name,
  label,
  hint,
  choices,
}: {
  name: string
  label: string
  hint?: string
  choices?: readonly string[]
}) {
  const id = useId()
  const value = currentRoute().given[name] ?? ''
  // Left alone between renders, so that a refresh does not undo what is being typed.
  const show = (element: HTMLInputElement | HTMLSelectElement | null) => {
    if (!element || element.dataset.shown === value) return
    element.dataset.shown = value
    element.value = value || (choices?.[0] ?? '')
  }
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {choices ? (
        <select id={id} name={name} ref={show}>
          {choices.map((each) => (
            <option value={each}>{each}</option>
          ))}
        </select>
      ) : (
        <input id={id} name={name} ref={show} placeholder={hint} autocomplete="off" spellcheck={false} />
      )}
    </div>
  )
}
