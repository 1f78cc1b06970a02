import type { Consumer, Rebuild } from '../../src/wire.ts'
import { ActionButton, PauseButton } from '../action-button.tsx'
import { Chart, type Point } from '../chart.tsx'
import { count, plain, plural } from '../format.ts'
import type { Sample, ScreenProps } from '../live.ts'
import { Await, Badge, Empty, Heading, Link, Problems, Table } from '../parts.tsx'

/** A database that drops out and comes back would look like a burst, and so would two samples close together. */
function ratesOf(history: readonly Sample[]): Point[] {
  return history.flatMap(({ time, overview }, index) => {
    const before = history.findLast((each, place) => place < index && time - each.time >= 500)
    if (!before?.overview.isWhole || !overview.isWhole) return []
    return {
      time,
      value: Math.max(0, ((overview.position - before.overview.position) * 1000) / (time - before.time)),
    }
  })
}

const lagsOf = (history: readonly Sample[], name?: string): Point[] =>
  history
    .filter(({ overview }) => overview.isWhole || overview.consumers.length > 0)
    .map(({ time, overview }) => ({
      time,
      value: Math.max(
        0,
        ...overview.consumers
          .filter((each) => name === undefined || each.name === name)
          .map(({ lag }) => lag),
      ),
    }))

export function OverviewScreen(props: ScreenProps) {
  const { overview, history, setup } = props
  const [rates, lags] = [ratesOf(history), lagsOf(history)]
  return (
    <>
      <Heading title="Overview" />
      <Await loaded={overview}>
        {({ position, consumers, problems, queues, isWhole }) => {
          const letters = [...consumers, ...queues].reduce((sum, each) => sum + each.deadLetters, 0)
          const unattended = consumers
            .filter((each) => each.unattended && each.state !== 'paused')
            .map(({ name }) => name)
          return (
            <>
              <Problems texts={problems} />
              {unattended.length > 0 && (
                <div class="notice warning">
                  No daemon runs {plain(unattended.join(', '))}. Start one with <code>erminedb daemon</code>.
                </div>
              )}
              {letters > 0 && (
                <div class="notice warning">
                  <Link to="letters" with={{}} text={plural(letters, 'dead letter')} /> to look at.
                </div>
              )}
              {position === 0 && problems.length === 0 && (
                <div class="notice">
                  The log is empty. Append an event, or run <code>erminedb import events</code>.
                </div>
              )}
              <div class="columns">
                <section class="card padded">
                  <h2>Append rate</h2>
                  <p class="figure">
                    {count(rates.at(-1)?.value ?? 0)} <small>a second; the log is at {count(position)}</small>
                  </p>
                  <Chart points={rates} label="Positions added each second" />
                </section>
                <section class="card padded">
                  <h2>Greatest lag</h2>
                  <p class="figure">
                    {count(lags.at(-1)?.value ?? 0)} <small>positions behind the log</small>
                  </p>
                  <Chart points={lags} label="The greatest lag" />
                </section>
              </div>
              <h2>Projections and subscriptions</h2>
              {consumers.length === 0 && isWhole ? (
                <Empty title="There are none.">List stored projections or subscriptions in the config.</Empty>
              ) : (
                <Table
                  columns={[
                    'Name',
                    'State',
                    '#Position',
                    '#Lag',
                    'Lag over time',
                    'Owner',
                    !setup.readOnly && '',
                  ]}
                >
                  {consumers.map((each) => (
                    <ConsumerRows key={each.name} {...props} consumer={each} />
                  ))}
                </Table>
              )}
            </>
          )
        }}
      </Await>
    </>
  )
}

function ConsumerRows({ consumer, history, setup, given: { tenant } }: ScreenProps & { consumer: Consumer }) {
  const { name, kind, state, position, lag, owners, error, deadLetters, rebuild } = consumer
  const whose = tenant && setup.hasTenancy ? ` for ${plain(tenant)}` : ''
  return (
    <>
      <tr class={error || rebuild ? 'continued' : undefined}>
        <th scope="row">
          <span class="name">{plain(name)}</span> <small>{kind}</small>
        </th>
        <td>
          <Badge text={state} />{' '}
          {deadLetters > 0 && <Link to="letters" with={{ name }} text={`${count(deadLetters)} dead`} />}
        </td>
        <td class="number">{count(position)}</td>
        <td class="number">{count(lag)}</td>
        <td>
          <Chart isSmall points={lagsOf(history, name)} label={`The lag of ${name}`} />
        </td>
        <td class="faint name">{plain(owners.join(', ')) || '–'}</td>
        {!setup.readOnly && (
          <td class="actions">
            {(kind !== 'inline' || state === 'paused') && <PauseButton name={name} state={state} />}
            {kind === 'subscription' ? (
              <ActionButton action="rewind" with={{ name }} subject={name}>
                <p>
                  Moving it back delivers events again, with all their effects. Moving it forwards skips
                  events.{whose && ' That holds for every tenant in this log.'}
                </p>
                <label class="field">
                  <span>Go on from: beginning, now, a position, or a time like 2026-12-01T00:00Z</span>
                  <input name="to" required autocomplete="off" />
                </label>
              </ActionButton>
            ) : (
              <ActionButton action="rebuild" with={{ name }} subject={name}>
                <p>
                  The view is built again{whose} beside the live one, and then switched in. That runs in the
                  console's process, with its code.
                </p>
              </ActionButton>
            )}
          </td>
        )}
      </tr>
      {(error || rebuild) && (
        <tr>
          <td colSpan={7}>
            {error && <p class="error">{plain(error)}</p>}
            {rebuild && <Progress name={name} rebuild={rebuild} />}
          </td>
        </tr>
      )}
    </>
  )
}

function Progress({
  name,
  rebuild: { phase, position, target, error, tenant },
}: {
  name: string
  rebuild: Rebuild
}) {
  const whose = tenant === undefined ? '' : ` for ${plain(tenant)}`
  if (phase === 'failed')
    return (
      <p class="error">
        The rebuild{whose} failed at position {count(position)}. {plain(error ?? '')}
      </p>
    )
  return (
    <p class="row">
      <progress
        max={Math.max(1, target)}
        value={phase === 'done' ? Math.max(1, target) : position}
        aria-label={`The rebuild of ${name}`}
      />
      {phase === 'done'
        ? `Rebuilt${whose}.`
        : `Rebuild${whose}: ${phase}, ${count(position)} of ${count(target)}`}
    </p>
  )
}
