import { useRead } from '../api.ts'
import { plain, plural } from '../format.ts'
import type { ScreenProps } from '../live.ts'
import { Await, Badge, Empty, Field, Heading, Pager, Search, Table } from '../parts.tsx'
import { hrefOf, hrefWith } from '../route.ts'

const PAGE_SIZE = 100

/** With `choosing`, it stands in for a screen that needs a tenant, and leads on to that. */
export function TenantsScreen({
  setup,
  given: { name = '', after },
  choosing,
}: ScreenProps & { choosing?: true }) {
  const tenants = useRead('tenants', { tenant: null })
  const start = Number(after) || 0
  return (
    <>
      <Heading title={choosing ? 'Choose a tenant' : 'Tenants'} />
      {setup.hasTenancy ? (
        <>
          <Search>
            <Field name="name" label="Name contains" />
          </Search>
          <Await loaded={tenants}>
            {(all) => {
              const found = all.filter((each) => each.name.includes(name))
              if (found.length === 0)
                return (
                  <Empty title={all.length > 0 ? 'No tenant matches.' : 'There is no tenant yet.'}>
                    A tenant appears here once it is added, or has data.
                  </Empty>
                )
              return (
                <>
                  <Table columns={['Tenant', 'State', 'Database', 'Schema', 'Server']}>
                    {found.slice(start, start + PAGE_SIZE).map((each) => (
                      <tr key={each.name}>
                        <th scope="row">
                          <a
                            class="name"
                            href={
                              choosing
                                ? hrefWith({ tenant: each.name, name: null, after: null })
                                : hrefOf('streams', { tenant: each.name })
                            }
                          >
                            {plain(each.name)}
                          </a>
                        </th>
                        <td>
                          <Badge text={each.state} />
                        </td>
                        <td class="name">{plain(each.database)}</td>
                        <td class="name">{plain(each.schema)}</td>
                        <td class="faint">{plain(each.server ?? '–')}</td>
                      </tr>
                    ))}
                  </Table>
                  <Pager next={found.length > start + PAGE_SIZE ? String(start + PAGE_SIZE) : null} />
                </>
              )
            }}
          </Await>
        </>
      ) : (
        <Empty title="This store has no tenancy.">
          All its data belongs to one tenant. The option <code>tenancy</code> in the config changes that.
        </Empty>
      )}
    </>
  )
}

const Steps = ({ title, steps }: { title: string; steps: readonly string[] }) =>
  steps.length === 0 ? null : (
    <>
      <p>{title}</p>
      <ul>
        {steps.map((step) => (
          <li>{plain(step)}</li>
        ))}
      </ul>
    </>
  )

export function MigrationsScreen() {
  return (
    <>
      <Heading title="Migrations" />
      <Await loaded={useRead('migrations', { tenant: null }, 10_000)}>
        {(all) => {
          const open = all.filter(
            ({ changes, withheld, drift, error }) =>
              error || changes.length + withheld.length + drift.length > 0,
          )
          if (open.length === 0)
            return (
              <Empty title="Nothing is pending.">
                {plural(all.length, 'database')} checked against the config.
              </Empty>
            )
          return open.map(({ database, changes, withheld, drift, error }) => (
            <section key={database} class="card padded stack">
              <h2>{plain(database)}</h2>
              {error && <p class="error">{plain(error)}</p>}
              <Steps title="Pending. Apply these with erminedb migrate:" steps={changes} />
              <Steps
                title="These drop or rewrite, and need erminedb migrate --allow-destructive:"
                steps={withheld}
              />
              <Steps title="Changed by hand:" steps={drift} />
            </section>
          ))
        }}
      </Await>
    </>
  )
}
