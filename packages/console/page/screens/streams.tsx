import { useRead } from '../api.ts'
import { count, plain } from '../format.ts'
import type { ScreenProps } from '../live.ts'
import { Await, Badge, Empty, Field, Heading, Link, Pager, Search, Table, Time } from '../parts.tsx'

export function StreamsScreen({ given: { prefix, type, after } }: ScreenProps) {
  return (
    <>
      <Heading title="Streams" />
      <Search>
        <Field name="prefix" label="Id starts with" />
        <Field name="type" label="Stream type" />
      </Search>
      <Await loaded={useRead('streams', { prefix, type, after })}>
        {({ items, next }) =>
          items.length === 0 ? (
            <Empty title={prefix || type ? 'No stream matches.' : 'There is no stream yet.'}>
              {prefix || type
                ? 'The search is by the start of the id, and minds case.'
                : 'A stream begins with its first event.'}
            </Empty>
          ) : (
            <>
              <Table columns={['Stream', 'Type', '#Events', 'First (UTC)', 'Last (UTC)']}>
                {items.map((each) => (
                  <tr key={each.id}>
                    <th scope="row">
                      <Link to="stream" with={{ id: each.id }} text={each.id} />{' '}
                      {each.archived && <Badge text="archived" />}
                    </th>
                    <td class="faint">{plain(each.type ?? '–')}</td>
                    <td class="number">{count(each.version)}</td>
                    <td>
                      <Time iso={each.created} />
                    </td>
                    <td>
                      <Time iso={each.updated} />
                    </td>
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
