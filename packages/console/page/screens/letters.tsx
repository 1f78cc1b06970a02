import { ActionButton } from '../action-button.tsx'
import { useRead } from '../api.ts'
import { plain } from '../format.ts'
import type { ScreenProps } from '../live.ts'
import { Await, Empty, Heading, Link, Pager, Preview, Table, Time } from '../parts.tsx'
import { eventLink } from './log.tsx'

export function LettersScreen({ setup, given: { name, after } }: ScreenProps) {
  return (
    <>
      <Heading title={name ? `Dead letters of ${name}` : 'Dead letters'}>
        {name && <Link to="letters" with={{}} text="Show all" />}
      </Heading>
      <Await loaded={useRead('letters', { name, after }, 3000)}>
        {({ items, next }) => (
          <>
            {items.length === 0 ? (
              <Empty title="There is no dead letter.">
                Events that were skipped and messages that have failed for good are kept here.
              </Empty>
            ) : (
              <Table
                columns={[
                  'Of',
                  setup.hasTenancy && 'Tenant',
                  'Type',
                  'What went wrong',
                  'Failed (UTC)',
                  !setup.readOnly && '',
                ]}
              >
                {items.map(({ id, name: owner, tenant, type, error, failedAt, event, data }) => (
                  <tr key={id}>
                    <th scope="row" class="short">
                      {plain(owner)}
                    </th>
                    {setup.hasTenancy && <td class="short">{plain(tenant)}</td>}
                    <td class="short">{plain(type)}</td>
                    <td class="rest">
                      <p class="error">{plain(error)}</p>
                      {event ? (
                        <Link
                          to="stream"
                          with={{
                            ...eventLink(event.stream, event.version),
                            ...(setup.hasTenancy && { tenant }),
                          }}
                          text={`${event.stream}, version ${event.version}`}
                        />
                      ) : (
                        data && <Preview value={data} />
                      )}
                    </td>
                    <td>
                      <Time iso={failedAt} />
                    </td>
                    {!setup.readOnly && (
                      <td class="actions">
                        <ActionButton action="retry" with={{ id }} subject={`dead letter ${id}`} />
                        <ActionButton action="discard" with={{ id }} subject={`dead letter ${id}`}>
                          <p>
                            {event
                              ? 'The event stays in the log, and stays skipped.'
                              : 'The message is deleted, and will never be handled.'}
                          </p>
                        </ActionButton>
                      </td>
                    )}
                  </tr>
                ))}
              </Table>
            )}
            {items.length > 0 && <Pager next={next} />}
          </>
        )}
      </Await>
    </>
  )
}
