import { useRead } from '../api.ts'
import { count, plain } from '../format.ts'
import type { ScreenProps } from '../live.ts'
import {
  Await,
  Badge,
  Empty,
  Field,
  Heading,
  Json,
  Link,
  Pager,
  Preview,
  Search,
  Table,
  Time,
} from '../parts.tsx'
import { hrefOf, hrefWith } from '../route.ts'

const OPERATORS = [
  '=',
  '!=',
  '<',
  '<=',
  '>',
  '>=',
  'in',
  'not in',
  'contains',
  'startsWith',
  'endsWith',
  'matches',
  'exists',
]

export function DocumentsScreen(props: ScreenProps) {
  const { collections } = props.setup
  const type = props.given.type ?? collections[0]?.name
  return (
    <>
      <Heading title="Documents" />
      {type === undefined ? (
        <Empty title="The config has no document type or stored view.">
          List one under <code>documents</code> or <code>projections</code>.
        </Empty>
      ) : (
        <>
          <nav class="tabs" aria-label="Types">
            {collections.map(({ name, kind }) => (
              <a href={hrefOf('documents', { type: name })} aria-current={name === type}>
                {plain(name)} {kind !== 'document' && <small>{kind}</small>}
              </a>
            ))}
          </nav>
          <Browser key={type} {...props} type={type} />
        </>
      )}
    </>
  )
}

function Browser({ type, given: { path, operator, value, deleted, after } }: ScreenProps & { type: string }) {
  const toggle = () => location.assign(hrefWith({ deleted: deleted ? null : 'yes', after: null }))
  return (
    <>
      <div class="row search">
        <Search label="Filter">
          <Field name="path" label="Path" hint="address.city or $id" />
          <Field name="operator" label="Operator" choices={OPERATORS} />
          <Field name="value" label="Value" hint="text, JSON or an ISO time" />
        </Search>
        <label class="check">
          <input type="checkbox" checked={Boolean(deleted)} onChange={toggle} /> With deleted ones
        </label>
      </div>
      <Await loaded={useRead('documents', { type, path, operator, value, deleted, after })}>
        {({ items, next }) =>
          items.length === 0 ? (
            <Empty title={path ? 'No document matches.' : `There is no ${type} yet.`}>
              {path
                ? 'A value matches only its own type. Put text that looks like a number in double quotes.'
                : 'They appear here once they are committed.'}
            </Empty>
          ) : (
            <>
              <Table columns={['Id', 'Data', '#Revision', 'Updated (UTC)']}>
                {items.map((each) => (
                  <tr key={each.id}>
                    <th scope="row" class="short">
                      <Link to="document" with={{ type, id: each.id }} text={each.id} />{' '}
                      {each.isDeleted && <Badge text="deleted" />}
                    </th>
                    <td class="rest">
                      <Preview value={each.data} />
                    </td>
                    <td class="number">{count(each.revision)}</td>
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

export function DocumentScreen({ setup, given: { type = '', id = '' } }: ScreenProps) {
  return (
    <>
      <Heading title={id}>
        <Link to="documents" with={{ type }} text={type} />
      </Heading>
      <Await loaded={useRead('document', { type, id }, 2000)}>
        {({ revision, updated, isDeleted, data }) => (
          <div class="card padded stack">
            <p class="faint">
              Revision {count(revision)}, of <Time iso={updated} /> UTC.{' '}
              {isDeleted && <Badge text="deleted" />}{' '}
              {setup.views.includes(type) && (
                <Link to="stream" with={{ id, view: type }} text="See its history" />
              )}
            </p>
            <Json value={data} />
          </div>
        )}
      </Await>
    </>
  )
}
