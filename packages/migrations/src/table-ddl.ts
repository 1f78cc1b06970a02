import { type ColumnDefinitionBuilder, type CreateTableBuilder, sql } from 'kysely'
import type { Column, ForeignKey, Index, Table } from './description.ts'
import { objectName } from './object-name.ts'
import { qualify, sqlBuilder } from './sql-text.ts'

export function createTable(schema: string, table: Table): string {
  let builder: CreateTableBuilder<string, string> = sqlBuilder.schema
    .withSchema(schema)
    .createTable(table.name)
  for (const column of table.columns)
    builder = builder.addColumn(column.name, typeOf(column), modifiers(column))
  const text = builder
    .addPrimaryKeyConstraint(objectName('key', table.name), [...table.primaryKey])
    .compile().sql
  return table.fillFactor ? `${text} with (fillfactor = ${table.fillFactor})` : text
}

export function addColumn(schema: string, table: Table, column: Column): string {
  return sqlBuilder.schema
    .withSchema(schema)
    .alterTable(table.name)
    .addColumn(column.name, typeOf(column), modifiers(column))
    .compile().sql
}

export function createIndex(schema: string, table: Table, index: Index, extensionSchema: string): string {
  const operatorClass = index.operatorClass ? ` ${qualify(extensionSchema, index.operatorClass.name)}` : ''
  let builder = sqlBuilder.schema
    .withSchema(schema)
    .createIndex(index.name)
    .on(table.name)
    .using(index.method)
    .expression(sql.raw(index.keys.map((key) => key + operatorClass).join(', ')))
  if (index.unique) builder = builder.unique()
  if (index.where) builder = builder.where(sql.raw<boolean>(index.where))
  return builder.compile().sql
}

export function addForeignKey(schema: string, table: Table, key: ForeignKey): string {
  return sqlBuilder.schema
    .withSchema(schema)
    .alterTable(table.name)
    .addForeignKeyConstraint(
      key.name,
      [...key.columns],
      key.target.name,
      [...key.target.primaryKey],
      (builder) =>
        builder
          .onDelete(key.cascade ? 'cascade' : 'no action')
          .deferrable()
          .initiallyDeferred(),
    )
    .compile().sql
}

function typeOf(column: Column) {
  return sql.raw(column.bytewise ? `${column.type} COLLATE "C"` : column.type)
}

function modifiers(column: Column) {
  return (builder: ColumnDefinitionBuilder) => {
    if (column.generated) return builder.generatedAlwaysAs(sql.raw(column.generated)).stored()
    const withDefault = column.default ? builder.defaultTo(sql.raw(column.default)) : builder
    return column.notNull ? withDefault.notNull() : withDefault
  }
}
