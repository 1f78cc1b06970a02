import { type ColumnDefinitionBuilder, type CreateTableBuilder, sql } from 'kysely'
import type { Column, Table } from './description.ts'
import { objectName } from './object-name.ts'
import { sqlBuilder } from './sql-text.ts'

export function createTable(schema: string, table: Table): string {
  let builder: CreateTableBuilder<string, string> = sqlBuilder.schema
    .withSchema(schema)
    .createTable(table.name)
  for (const column of table.columns)
    builder = builder.addColumn(column.name, typeOf(column), modifiers(column))
  return builder.addPrimaryKeyConstraint(objectName('key', table.name), [...table.primaryKey]).compile().sql
}

export function addColumn(schema: string, table: Table, column: Column): string {
  return sqlBuilder.schema
    .withSchema(schema)
    .alterTable(table.name)
    .addColumn(column.name, typeOf(column), modifiers(column))
    .compile().sql
}

function typeOf(column: Column) {
  return sql.raw(column.bytewise ? `${column.type} COLLATE "C"` : column.type)
}

function modifiers(column: Column) {
  return (builder: ColumnDefinitionBuilder) => {
    const withDefault = column.default ? builder.defaultTo(sql.raw(column.default)) : builder
    return column.notNull ? withDefault.notNull() : withDefault
  }
}
