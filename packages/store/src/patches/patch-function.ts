import { qualify, quoteBody, quoteLiteral } from '@ermine/migrations'
import type { Database } from '../databases/database.ts'
import type { Target } from '../documents/document-write.ts'
import { raiseConflict } from '../errors/conflicts.ts'

/** A subquery that gives the new `data` and `dates` of the row `d`. */
export function patchCall(database: Database, { collection, limits }: Target, operations: string): string {
  const facts = `jsonb_build_object('document', ${quoteLiteral(collection.name)}, 'tenant', d.tenant_id, 'id', d.id)`
  // A patch that was written for this version could corrupt a document of a later one.
  const refusal = raiseConflict(
    database.schema,
    'SCHEMA_OUT_OF_DATE',
    { expected: String(collection.version), actual: 'd.schema_version' },
    facts,
  )
  const data = `CASE WHEN d.schema_version > ${collection.version} THEN to_jsonb(${refusal}) ELSE d.data END`
  return `SELECT * FROM ${database.object('em_patch')}(${data}, d.dates, ${operations}, ${limits.valueBytes}, ${limits.depth}, ${facts})`
}

/** Each function takes a value with its note of Dates, and keeps the two in step. SQL's NULL is a missing value. */
export function createPatchFunctions(schema: string): string[] {
  const name = (suffix: string) => qualify(schema, `em_patch${suffix}`)
  const fail = (reason: string) => {
    const path = `(SELECT string_agg(part, '.') FROM jsonb_array_elements_text(operation -> 'path') part)`
    return `PERFORM ${raiseConflict(schema, 'PATCH_FAILED', { path, reason }, 'facts')}`
  }
  const found = `'it meets ' || CASE WHEN jsonb_typeof(value) IN ('array', 'object') THEN 'an ' ELSE 'a ' END || jsonb_typeof(value)`
  const overLimit = (limit: string, reason: string) =>
    `PERFORM ${raiseConflict(schema, 'LIMIT_EXCEEDED', { limit, reason }, 'facts')}`

  return [
    // Builds the array anew: the elements that stay, and the new ones after the first `cut` of the old.
    `CREATE FUNCTION ${name('_array')}(INOUT value jsonb, INOUT notes jsonb, kind text, cut bigint, operation jsonb)
LANGUAGE sql IMMUTABLE AS ${quoteBody(`
WITH existing AS (
  SELECT element, coalesce(notes -> (place - 1)::text, 'null') AS note, place
  FROM jsonb_array_elements(value) WITH ORDINALITY AS e (element, place)
), given AS (
  SELECT element, coalesce(operation -> 'dates' -> (place - 1)::text, 'null') AS note, place
  FROM jsonb_array_elements(operation -> 'value') WITH ORDINALITY AS e (element, place)
), kept AS (
  SELECT element, note, place AS major, 0 AS minor FROM existing
  WHERE CASE kind
    WHEN 'unset' THEN place <> cut + 1
    WHEN 'remove' THEN (element, note) NOT IN (SELECT element, note FROM given)
    ELSE true
  END
  UNION ALL
  SELECT element, note, cut, place FROM given
  WHERE CASE kind
    WHEN 'remove' THEN false
    WHEN 'appendIfAbsent' THEN (element, note) NOT IN (SELECT element, note FROM existing)
      AND place IN (SELECT min(place) FROM given GROUP BY element, note)
    ELSE true
  END
)
SELECT coalesce(jsonb_agg(element ORDER BY place), '[]'), jsonb_object_agg(place, note) FILTER (WHERE note <> 'null')
FROM (SELECT element, note, row_number() OVER (ORDER BY major, minor) - 1 AS place FROM kept) numbered`)}`,

    // Goes down the path, applies one operation at its end, and puts the result back on the way up.
    `CREATE FUNCTION ${name('_at')}(INOUT value jsonb, INOUT notes jsonb, path text[], operation jsonb, facts jsonb)
LANGUAGE plpgsql SET extra_float_digits = 1 AS ${quoteBody(`
DECLARE
  kind text := operation ->> 'op';
  step text := path[1];
  absent boolean := value IS NULL OR value = 'null';
  is_array boolean := coalesce(jsonb_typeof(value) = 'array', false);
  child record;
  total numeric;
BEGIN
  IF step IS NOT NULL THEN
    IF NOT absent AND jsonb_typeof(value) <> 'object'
        AND NOT (is_array AND step ~ '^(0|[1-9][0-9]{0,8})$' AND value #> ARRAY[step] IS NOT NULL) THEN
      IF kind IN ('unset', 'remove') THEN
        RETURN;
      END IF;
      ${fail(`${found} || ' that has no ' || to_json(step)::text`)};
    ELSIF value #> ARRAY[step] IS NULL AND kind IN ('unset', 'remove') THEN
      RETURN;
    ELSIF absent AND step ~ '^(0|[1-9][0-9]{0,8})$' THEN
      ${fail(`'there is no array or object to hold ' || step`)};
    ELSIF is_array AND kind = 'unset' AND cardinality(path) = 1 THEN
      SELECT * INTO value, notes FROM ${name('_array')}(value, notes, kind, step::bigint, operation);
      RETURN;
    END IF;
    SELECT * INTO child FROM ${name('_at')}(value #> ARRAY[step], notes -> step, path[2:], operation, facts);
    value := CASE WHEN absent THEN '{}' ELSE value END;
    value := CASE WHEN child.value IS NULL THEN value - step ELSE jsonb_set(value, ARRAY[step], child.value) END;
    notes := CASE jsonb_typeof(notes) WHEN 'object' THEN notes ELSE '{}' END;
    notes := nullif(CASE WHEN child.notes IS NULL THEN notes - step ELSE jsonb_set(notes, ARRAY[step], child.notes) END, '{}');
  ELSIF kind IN ('set', 'unset') THEN
    value := operation -> 'value';
    notes := operation -> 'dates';
  ELSIF kind = 'increment' THEN
    IF NOT absent AND jsonb_typeof(value) <> 'number' THEN
      ${fail(`${found} || ', and not a number'`)};
    END IF;
    total := CASE WHEN absent THEN 0 ELSE value::numeric END + (operation -> 'value')::numeric;
    IF abs(total) > 1.7976931348623157e308 THEN
      ${fail(`'the sum is too large for a number'`)};
    END IF;
    -- Rounded as the number will be when it is loaded, so that a filter on that value finds it.
    value := CASE WHEN abs(total) < 5e-324 THEN '0' ELSE total::float8::text::jsonb END;
    notes := NULL;
  ELSIF NOT absent AND NOT is_array THEN
    ${fail(`${found} || ', and not an array'`)};
  ELSIF NOT absent OR kind <> 'remove' THEN
    value := CASE WHEN absent THEN '[]' ELSE value END;
    IF (operation -> 'index')::int > jsonb_array_length(value) THEN
      ${fail(`'the array has only ' || jsonb_array_length(value) || ' elements'`)};
    END IF;
    SELECT * INTO value, notes
    FROM ${name('_array')}(value, notes, kind, coalesce((operation -> 'index')::int, jsonb_array_length(value)), operation);
  END IF;
END`)}`,

    `CREATE FUNCTION ${name('')}(INOUT value jsonb, INOUT notes jsonb, operations jsonb, max_bytes int, max_depth int, facts jsonb)
LANGUAGE plpgsql AS ${quoteBody(`
DECLARE
  operation jsonb;
  source text[];
  rest record;
BEGIN
  FOR operation IN SELECT jsonb_array_elements(operations) LOOP
    IF operation ->> 'op' = 'rename' THEN
      source := ARRAY(SELECT jsonb_array_elements_text(operation -> 'from'));
      SELECT * INTO rest FROM ${name('_at')}(value, notes, source, '{"op": "unset"}', facts);
      CONTINUE WHEN rest.value = value;
      operation := jsonb_build_object('op', 'set', 'path', operation -> 'path', 'value', value #> source)
        || jsonb_strip_nulls(jsonb_build_object('dates', notes #> source));
      value := rest.value;
      notes := rest.notes;
    END IF;
    SELECT * INTO value, notes
    FROM ${name('_at')}(value, notes, ARRAY(SELECT jsonb_array_elements_text(operation -> 'path')), operation, facts);
  END LOOP;

  -- JSONB prints spaces that the limit does not count. Taking them out is slow, and rarely needed.
  IF octet_length(value::text) > max_bytes THEN
    IF octet_length(regexp_replace(value::text, ${quoteLiteral('("(?:[^"\\\\]|\\\\.)*")| ')}, ${quoteLiteral('\\1')}, 'g')) > max_bytes THEN
      ${overLimit('max_bytes', `'bytes'`)};
    END IF;
  END IF;
  IF value @? ('strict $.**{' || max_depth || '} ? (@.type() == "object" || @.type() == "array")')::jsonpath THEN
    ${overLimit('max_depth', `'levels of nesting'`)};
  END IF;
END`)}`,
  ]
}
