import { ActionButton, PauseButton } from '../action-button.tsx'
import { useRead } from '../api.ts'
import { count, duration, plain } from '../format.ts'
import type { ScreenProps } from '../live.ts'
import { Await, Badge, Empty, Heading, Link, Pager, Preview, Problems, Table, Time } from '../parts.tsx'
import { hrefOf } from '../route.ts'

const STATES = ['ready', 'running', 'retrying', 'scheduled'] as const

export function QueuesScreen({ overview, setup }: ScreenProps) {
  const schedules = useRead('schedules', {}, 10_000).value ?? []
  return (
    <>
      <Heading title="Queues" />
      <Problems texts={overview.value?.isWhole === false ? overview.value.problems : []} />
      <Await loaded={overview}>
        {({ queues, isWhole }) =>
          queues.length === 0 && isWhole ? (
            <Empty title="There is no queue.">
              List a handler under <code>handlers</code> in the config.
            </Empty>
          ) : (
            <Table
              columns={[
                'Queue',
                'State',
                '#Ready',
                '#Running',
                '#Retrying',
                '#Scheduled',
                '#Dead',
                '#Oldest',
                !setup.readOnly && '',
              ]}
            >
              {queues.flatMap((queue) => [
                <tr key={queue.name} class={queue.error ? 'continued' : undefined}>
                  <th scope="row">
                    <Link to="messages" with={{ queue: queue.name }} text={queue.name} />
                  </th>
                  <td>
                    <Badge text={queue.state} />
                  </td>
                  {STATES.map((state) => (
                    <td class="number">
                      {queue[state] > 0 ? (
                        <Link to="messages" with={{ queue: queue.name, state }} text={count(queue[state])} />
                      ) : (
                        0
                      )}
                    </td>
                  ))}
                  <td class="number">
                    {queue.deadLetters > 0 ? (
                      <Link to="letters" with={{ name: queue.name }} text={count(queue.deadLetters)} />
                    ) : (
                      0
                    )}
                  </td>
                  <td class="number">{queue.ready > 0 ? duration(queue.lag) : '–'}</td>
                  {!setup.readOnly && (
                    <td class="actions">
                      <PauseButton name={queue.name} state={queue.state} />
                    </td>
                  )}
                </tr>,
                queue.error && (
                  <tr key={`${queue.name}\0`}>
                    <td colSpan={9}>
                      <p class="error">{plain(queue.error)}</p>
                    </td>
                  </tr>
                ),
              ])}
            </Table>
          )
        }
      </Await>
      {schedules.length > 0 && (
        <>
          <h2>Recurring messages</h2>
          <Table columns={['Name', 'Cron', 'Zone', 'Missed runs', 'Next (UTC)']}>
            {schedules.map((each) => (
              <tr>
                <th scope="row">{plain(each.name)}</th>
                <td>
                  <code>{each.cron}</code>
                </td>
                <td>{each.timezone}</td>
                <td>{each.missed}</td>
                <td>
                  <Time iso={each.next} />
                </td>
              </tr>
            ))}
          </Table>
        </>
      )}
    </>
  )
}

export function MessagesScreen({ setup, given: { queue = 'default', state = 'ready', after } }: ScreenProps) {
  return (
    <>
      <Heading title={`Messages on ${queue}`} />
      <nav class="tabs" aria-label="States">
        {STATES.map((each) => (
          <a href={hrefOf('messages', { queue, state: each })} aria-current={each === state}>
            {each}
          </a>
        ))}
      </nav>
      <Await loaded={useRead('messages', { queue, state, after }, 2000)}>
        {({ items, next }) =>
          items.length === 0 ? (
            <Empty title={`No message is ${state}.`}>
              A message leaves its queue when it has been handled.
            </Empty>
          ) : (
            <>
              <Table columns={['Type', 'Group', 'Data', 'Due (UTC)', '#Failures', !setup.readOnly && '']}>
                {items.map((each) => (
                  <tr key={each.id}>
                    <th scope="row" class="short" title={plain(each.id)}>
                      {plain(each.type)}
                    </th>
                    <td class="short faint">{plain(each.group ?? '–')}</td>
                    <td class="rest">
                      <Preview value={each.data} />
                      {each.error && <p class="error">{plain(each.error)}</p>}
                    </td>
                    <td>
                      <Time iso={each.due} />
                    </td>
                    <td class="number">{each.attempts}</td>
                    {!setup.readOnly && (
                      <td class="actions">
                        <ActionButton
                          action="cancel"
                          with={{ id: each.id }}
                          subject={`the message ${each.id}`}
                        >
                          <p>This {plain(each.type)} is deleted, and will never be handled.</p>
                        </ActionButton>
                      </td>
                    )}
                  </tr>
                ))}
              </Table>
              <Pager next={next} />
            </>
          )
        }
      </Await>
    </>
  )
}

export function SagasScreen() {
  return (
    <>
      <Heading title="Sagas" />
      <Await loaded={useRead('sagas', {}, 3000)}>
        {(sagas) =>
          sagas.length === 0 ? (
            <Empty title="There is no saga.">
              List one under <code>sagas</code> in the config.
            </Empty>
          ) : (
            sagas.map(({ name, states, diagram }) => (
              <section key={name} class="card padded stack">
                <h2>
                  <Link to="documents" with={{ type: name }} text={name} />
                </h2>
                <div class="row">
                  {states.map((state) => (
                    <a
                      class="tile"
                      href={hrefOf('documents', {
                        type: name,
                        path: 'state',
                        value: JSON.stringify(state.name),
                      })}
                    >
                      <span class="figure">{count(state.count)}</span>
                      <span>
                        {plain(state.name)} {state.isFinal && <small>final</small>}
                      </span>
                    </a>
                  ))}
                </div>
                <details>
                  <summary>Its diagram, in Mermaid</summary>
                  <pre class="json">{diagram}</pre>
                </details>
              </section>
            ))
          )
        }
      </Await>
    </>
  )
}
