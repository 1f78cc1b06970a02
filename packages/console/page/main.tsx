import { type ComponentType, render } from 'preact'
import { useEffect, useRef, useState } from 'preact/hooks'
import type { Setup } from '../src/wire.ts'
import { useRead } from './api.ts'
import { count, plain } from './format.ts'
import { type ScreenProps, useLive } from './live.ts'
import { Await, Badge, Empty } from './parts.tsx'
import { hrefOf, useRoute } from './route.ts'
import { MigrationsScreen, TenantsScreen } from './screens/databases.tsx'
import { DocumentScreen, DocumentsScreen } from './screens/documents.tsx'
import { LettersScreen } from './screens/letters.tsx'
import { CorrelationScreen, TailScreen } from './screens/log.tsx'
import { OverviewScreen } from './screens/overview.tsx'
import { MessagesScreen, QueuesScreen, SagasScreen } from './screens/queues.tsx'
import { StreamScreen } from './screens/stream.tsx'
import { StreamsScreen } from './screens/streams.tsx'

interface Screen {
  readonly Body: ComponentType<ScreenProps>
  /** Its entry in the menu, or the screen whose entry it comes under. */
  readonly title?: string
  readonly under?: string
  readonly needsTenant?: true
}

const SCREENS = new Map<string, Screen>([
  ['', { Body: OverviewScreen, title: 'Overview' }],
  ['streams', { Body: StreamsScreen, title: 'Streams', needsTenant: true }],
  ['stream', { Body: StreamScreen, under: 'streams', needsTenant: true }],
  ['tail', { Body: TailScreen, title: 'Live tail', needsTenant: true }],
  ['correlation', { Body: CorrelationScreen, title: 'Correlation', needsTenant: true }],
  ['documents', { Body: DocumentsScreen, title: 'Documents', needsTenant: true }],
  ['document', { Body: DocumentScreen, under: 'documents', needsTenant: true }],
  ['queues', { Body: QueuesScreen, title: 'Queues' }],
  ['messages', { Body: MessagesScreen, under: 'queues', needsTenant: true }],
  ['sagas', { Body: SagasScreen, title: 'Sagas', needsTenant: true }],
  ['letters', { Body: LettersScreen, title: 'Dead letters' }],
  ['tenants', { Body: TenantsScreen, title: 'Tenants' }],
  ['migrations', { Body: MigrationsScreen, title: 'Migrations' }],
])

const THEMES = ['system', 'light', 'dark']

function ThemeButton() {
  const [theme, setTheme] = useState(() => {
    try {
      return localStorage.getItem('ermine-theme') ?? 'system'
    } catch {
      return 'system'
    }
  })
  useEffect(() => {
    document.documentElement.dataset.theme = theme
  }, [theme])
  const change = () => {
    const next = THEMES[(THEMES.indexOf(theme) + 1) % THEMES.length] as string
    setTheme(next)
    localStorage.setItem('ermine-theme', next)
  }
  return (
    <button type="button" onClick={change}>
      Theme: {theme}
    </button>
  )
}

function App({ setup }: { setup: Setup }) {
  const { screen: name, given } = useRoute()
  const live = useLive()
  const main = useRef<HTMLElement>(null)
  const shown = useRef(name)
  const screen = SCREENS.get(name)
  const section = screen?.under ?? name
  const tenant = setup.hasTenancy ? given.tenant : undefined
  useEffect(() => {
    document.title = `${SCREENS.get(section)?.title ?? 'Not found'} – Ermine`
    // A new screen starts at its top, for the keyboard too.
    if (shown.current !== name) main.current?.focus({ preventScroll: true })
    shown.current = name
  }, [name])
  useEffect(() => scrollTo(0, 0), [name, given.after])

  const { consumers = [], queues = [] } = live.overview.value ?? {}
  const letters = [...consumers, ...queues].reduce((sum, each) => sum + each.deadLetters, 0)
  const props = { ...live, setup, given }
  return (
    <div class="app">
      <button type="button" class="skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <aside>
        <p class="brand">
          Ermine <small>schema {plain(setup.schema)}</small>
        </p>
        {setup.readOnly && (
          <p>
            <Badge text="read-only" />
          </p>
        )}
        {tenant && (
          <p class="name">
            Tenant: <strong>{plain(tenant)}</strong> <a href={hrefOf(section, { tenant: null })}>Change</a>
          </p>
        )}
        <nav aria-label="Screens">
          {Array.from(
            SCREENS,
            ([each, { title }]) =>
              title && (
                <a href={hrefOf(each)} aria-current={each === section && 'page'}>
                  {title}{' '}
                  {each === 'letters' && letters > 0 && (
                    <span class="badge" data-state="failing">
                      {count(letters)}
                    </span>
                  )}
                </a>
              ),
          )}
        </nav>
        <ThemeButton />
      </aside>
      <main ref={main} tabIndex={-1} class="stack">
        {!screen ? (
          <Empty title="There is no such screen.">Choose one from the menu.</Empty>
        ) : screen.needsTenant && setup.hasTenancy && !tenant ? (
          <TenantsScreen {...props} choosing />
        ) : (
          <screen.Body key={`${name}\0${tenant}`} {...props} />
        )}
      </main>
    </div>
  )
}

const Root = () => (
  <Await loaded={useRead('setup', { tenant: null })}>{(setup) => <App setup={setup} />}</Await>
)

render(<Root />, document.body.appendChild(document.createElement('div')))
