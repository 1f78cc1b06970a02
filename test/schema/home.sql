-- take the schema's lock
BEGIN ISOLATION LEVEL READ COMMITTED;
SELECT set_config('lock_timeout', '5s', true) AS lock_timeout, set_config('ermine.tenants', '*', true) AS tenants;
SELECT pg_advisory_xact_lock(1146072942333617440);

-- create schema "ermine"
CREATE SCHEMA "ermine";

-- create the record of migrations
CREATE TABLE "ermine"."em_migrations" (
  component text NOT NULL,
  step integer NOT NULL,
  applied_at timestamptz NOT NULL DEFAULT now(),
  breaking boolean NOT NULL DEFAULT true,
  fingerprint text,
  PRIMARY KEY (component, step)
);
CREATE TABLE "ermine"."em_objects" (
  name text PRIMARY KEY,
  fingerprint text NOT NULL
);
CREATE TABLE "ermine"."em_facts" (
  relation text NOT NULL,
  kind text NOT NULL,
  name text NOT NULL,
  detail text NOT NULL,
  PRIMARY KEY (relation, kind, name)
);
CREATE TABLE "ermine"."em_index_lease" (
  id boolean PRIMARY KEY DEFAULT true CHECK (id),
  owner text NOT NULL,
  expires_at timestamptz NOT NULL
);

-- note how the schema is now
SELECT length(set_config('ermine.before', coalesce(json_agg(f), '[]')::text, true))::text AS noted FROM (SELECT relation::text COLLATE "default", kind, name::text COLLATE "default", detail COLLATE "default" FROM (
  WITH ours AS (
    SELECT oid, relname, relkind, relpersistence FROM pg_class
    WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = 'ermine') AND relkind IN ('r', 'v', 'S')
      AND (left(relname, 3) = 'em_' OR relname IN (SELECT name FROM "ermine"."em_objects")) AND relname NOT IN ('em_migrations', 'em_objects', 'em_facts', 'em_index_lease')
  )
  SELECT relname, CASE relkind WHEN 'r' THEN 'table' WHEN 'v' THEN 'view' ELSE 'sequence' END, relname,
    concat_ws(' ', CASE relpersistence WHEN 'u' THEN 'unlogged' END, 'cache ' || seqcache, 'increment ' || seqincrement)
  FROM ours LEFT JOIN pg_sequence ON seqrelid = ours.oid
  UNION ALL SELECT relname, 'column', attname,
    concat_ws(' ', format_type(atttypid, atttypmod), CASE WHEN attnotnull THEN 'not null' END, CASE WHEN atthasdef THEN 'with a default' END)
  FROM ours JOIN pg_attribute ON attrelid = ours.oid WHERE relkind = 'r' AND attnum > 0 AND NOT attisdropped
  UNION ALL SELECT ours.relname, 'index', i.relname, concat_ws(' ', CASE WHEN indisunique THEN 'unique' END, CASE WHEN NOT indisvalid THEN 'invalid' END)
  FROM ours JOIN pg_index ON indrelid = ours.oid JOIN pg_class i ON i.oid = indexrelid WHERE i.relname NOT IN (SELECT name FROM "ermine"."em_objects")
  UNION ALL SELECT relname, 'constraint', conname, '' FROM ours JOIN pg_constraint ON conrelid = ours.oid
  WHERE contype IN ('c', 'f') AND conname NOT IN (SELECT name FROM "ermine"."em_objects")
  UNION ALL SELECT relname, 'trigger', tgname, CASE tgenabled WHEN 'D' THEN 'disabled' ELSE '' END
  FROM ours JOIN pg_trigger ON tgrelid = ours.oid WHERE NOT tgisinternal
  UNION ALL SELECT relname, 'policy', polname,
    CASE WHEN polwithcheck IS NULL AND polroles = '{0}' AND polcmd = '*' AND pg_get_expr(polqual, polrelid) ~ '^[(]+tenant_id = ANY .*em_admitted.* IS NOT FALSE[)]+$'
      THEN 'a barrier between tenants' ELSE 'another rule' END
  FROM ours JOIN pg_policy ON polrelid = ours.oid
  UNION ALL SELECT '', 'function', proname, 'with the checksum ' || sum(hashtext(prosrc))
  FROM pg_proc WHERE pronamespace = (SELECT oid FROM pg_namespace WHERE nspname = 'ermine') AND left(proname, 3) = 'em_' GROUP BY proname
) facts (relation, kind, name, detail)) f;

-- create the functions for conflicts and patches, and the records of seeds, commit keys, receipts, residents and first starts
CREATE FUNCTION "ermine"."em_raise"(state text, facts jsonb) RETURNS text
LANGUAGE plpgsql AS $body$
BEGIN
  RAISE EXCEPTION USING ERRCODE = state, MESSAGE = 'Ermine refused a conflicting write', DETAIL = facts::text;
END
$body$;
CREATE FUNCTION "ermine"."em_patch_array"(INOUT value jsonb, INOUT notes jsonb, kind text, cut bigint, operation jsonb)
LANGUAGE sql IMMUTABLE AS $body$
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
FROM (SELECT element, note, row_number() OVER (ORDER BY major, minor) - 1 AS place FROM kept) numbered
$body$;
CREATE FUNCTION "ermine"."em_patch_at"(INOUT value jsonb, INOUT notes jsonb, path text[], operation jsonb, facts jsonb)
LANGUAGE plpgsql SET extra_float_digits = 1 AS $body$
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
      PERFORM "ermine"."em_raise"('EM005', facts || jsonb_build_object('path', (SELECT string_agg(part, '.') FROM jsonb_array_elements_text(operation -> 'path') part), 'reason', 'it meets ' || CASE WHEN jsonb_typeof(value) IN ('array', 'object') THEN 'an ' ELSE 'a ' END || jsonb_typeof(value) || ' that has no ' || to_json(step)::text));
    ELSIF value #> ARRAY[step] IS NULL AND kind IN ('unset', 'remove') THEN
      RETURN;
    ELSIF absent AND step ~ '^(0|[1-9][0-9]{0,8})$' THEN
      PERFORM "ermine"."em_raise"('EM005', facts || jsonb_build_object('path', (SELECT string_agg(part, '.') FROM jsonb_array_elements_text(operation -> 'path') part), 'reason', 'there is no array or object to hold ' || step));
    ELSIF is_array AND kind = 'unset' AND cardinality(path) = 1 THEN
      SELECT * INTO value, notes FROM "ermine"."em_patch_array"(value, notes, kind, step::bigint, operation);
      RETURN;
    END IF;
    SELECT * INTO child FROM "ermine"."em_patch_at"(value #> ARRAY[step], notes -> step, path[2:], operation, facts);
    value := CASE WHEN absent THEN '{}' ELSE value END;
    value := CASE WHEN child.value IS NULL THEN value - step ELSE jsonb_set(value, ARRAY[step], child.value) END;
    notes := CASE jsonb_typeof(notes) WHEN 'object' THEN notes ELSE '{}' END;
    notes := nullif(CASE WHEN child.notes IS NULL THEN notes - step ELSE jsonb_set(notes, ARRAY[step], child.notes) END, '{}');
  ELSIF kind IN ('set', 'unset') THEN
    value := operation -> 'value';
    notes := operation -> 'dates';
  ELSIF kind = 'increment' THEN
    IF NOT absent AND jsonb_typeof(value) <> 'number' THEN
      PERFORM "ermine"."em_raise"('EM005', facts || jsonb_build_object('path', (SELECT string_agg(part, '.') FROM jsonb_array_elements_text(operation -> 'path') part), 'reason', 'it meets ' || CASE WHEN jsonb_typeof(value) IN ('array', 'object') THEN 'an ' ELSE 'a ' END || jsonb_typeof(value) || ', and not a number'));
    END IF;
    total := CASE WHEN absent THEN 0 ELSE value::numeric END + (operation -> 'value')::numeric;
    IF abs(total) > 1.7976931348623157e308 THEN
      PERFORM "ermine"."em_raise"('EM005', facts || jsonb_build_object('path', (SELECT string_agg(part, '.') FROM jsonb_array_elements_text(operation -> 'path') part), 'reason', 'the sum is too large for a number'));
    END IF;
    -- Rounded as the number will be when it is loaded, so that a filter on that value finds it.
    value := CASE WHEN abs(total) < 5e-324 THEN '0' ELSE total::float8::text::jsonb END;
    notes := NULL;
  ELSIF NOT absent AND NOT is_array THEN
    PERFORM "ermine"."em_raise"('EM005', facts || jsonb_build_object('path', (SELECT string_agg(part, '.') FROM jsonb_array_elements_text(operation -> 'path') part), 'reason', 'it meets ' || CASE WHEN jsonb_typeof(value) IN ('array', 'object') THEN 'an ' ELSE 'a ' END || jsonb_typeof(value) || ', and not an array'));
  ELSIF NOT absent OR kind <> 'remove' THEN
    value := CASE WHEN absent THEN '[]' ELSE value END;
    IF (operation -> 'index')::int > jsonb_array_length(value) THEN
      PERFORM "ermine"."em_raise"('EM005', facts || jsonb_build_object('path', (SELECT string_agg(part, '.') FROM jsonb_array_elements_text(operation -> 'path') part), 'reason', 'the array has only ' || jsonb_array_length(value) || ' elements'));
    END IF;
    SELECT * INTO value, notes
    FROM "ermine"."em_patch_array"(value, notes, kind, coalesce((operation -> 'index')::int, jsonb_array_length(value)), operation);
  END IF;
END
$body$;
CREATE FUNCTION "ermine"."em_patch"(INOUT value jsonb, INOUT notes jsonb, operations jsonb, max_bytes int, max_depth int, facts jsonb)
LANGUAGE plpgsql AS $body$
DECLARE
  operation jsonb;
  source text[];
  rest record;
BEGIN
  FOR operation IN SELECT jsonb_array_elements(operations) LOOP
    IF operation ->> 'op' = 'rename' THEN
      source := ARRAY(SELECT jsonb_array_elements_text(operation -> 'from'));
      SELECT * INTO rest FROM "ermine"."em_patch_at"(value, notes, source, '{"op": "unset"}', facts);
      CONTINUE WHEN rest.value = value;
      operation := jsonb_build_object('op', 'set', 'path', operation -> 'path', 'value', value #> source)
        || jsonb_strip_nulls(jsonb_build_object('dates', notes #> source));
      value := rest.value;
      notes := rest.notes;
    END IF;
    SELECT * INTO value, notes
    FROM "ermine"."em_patch_at"(value, notes, ARRAY(SELECT jsonb_array_elements_text(operation -> 'path')), operation, facts);
  END LOOP;

  -- JSONB prints spaces that the limit does not count. Taking them out is slow, and rarely needed.
  IF octet_length(value::text) > max_bytes THEN
    IF octet_length(regexp_replace(value::text, E'("(?:[^"\\\\]|\\\\.)*")| ', E'\\1', 'g')) > max_bytes THEN
      PERFORM "ermine"."em_raise"('EM006', facts || jsonb_build_object('limit', max_bytes, 'reason', 'bytes'));
    END IF;
  END IF;
  IF value @? ('strict $.**{' || max_depth || '} ? (@.type() == "object" || @.type() == "array")')::jsonpath THEN
    PERFORM "ermine"."em_raise"('EM006', facts || jsonb_build_object('limit', max_depth, 'reason', 'levels of nesting'));
  END IF;
END
$body$;
CREATE TABLE "ermine"."em_commit_keys" (
  tenant_id text COLLATE "C" NOT NULL,
  key text COLLATE "C" NOT NULL,
  position bigint NOT NULL DEFAULT 0,
  repeats bigint NOT NULL DEFAULT 0,
  expires_at timestamptz NOT NULL,
  PRIMARY KEY (tenant_id, key)
);
CREATE INDEX em_commit_keys_expiry ON "ermine"."em_commit_keys" (expires_at);
CREATE TABLE "ermine"."em_receipts" (slot uuid PRIMARY KEY, number integer NOT NULL, opened_at timestamptz NOT NULL DEFAULT now());
CREATE INDEX em_receipts_age ON "ermine"."em_receipts" (opened_at);
CREATE TABLE "ermine"."em_residents" (name text COLLATE "C" PRIMARY KEY);
CREATE FUNCTION "ermine"."em_check_residents"(tenants text[]) RETURNS void
LANGUAGE plpgsql AS $body$
DECLARE
  tenant text;
BEGIN
  FOREACH tenant IN ARRAY tenants LOOP
    PERFORM pg_advisory_xact_lock_shared('"ermine"."em_residents"'::regclass::oid::int, hashtext(tenant));
    IF current_setting('transaction_isolation') = 'read committed' THEN
      PERFORM FROM "ermine"."em_residents" WHERE name = tenant;
    ELSE
      -- An older snapshot notices a removal only through the row's lock.
      PERFORM FROM "ermine"."em_residents" WHERE name = tenant FOR KEY SHARE;
    END IF;
    IF NOT FOUND THEN
      PERFORM "ermine"."em_raise"('EM011', jsonb_build_object('tenant', tenant));
    END IF;
  END LOOP;
END
$body$;
CREATE TABLE "ermine"."em_seeds" (tenant_id text COLLATE "C" PRIMARY KEY);
CREATE TABLE "ermine"."em_starts" (name text COLLATE "C" PRIMARY KEY, started_at timestamptz NOT NULL);
INSERT INTO "ermine"."em_migrations" (component, step, breaking, fingerprint) VALUES ('store', 1, true, NULL);

-- create the list of tenants
CREATE TABLE "ermine"."em_tenants" (
  name text COLLATE "C" PRIMARY KEY,
  generation uuid NOT NULL DEFAULT gen_random_uuid(),
  state text NOT NULL DEFAULT 'adding',
  server text,
  url text,
  database text,
  added_at timestamptz NOT NULL DEFAULT now()
);
INSERT INTO "ermine"."em_migrations" (component, step, breaking, fingerprint) VALUES ('tenants', 1, true, NULL);

-- create table "em_doc_country"
create table "ermine"."em_doc_country" ("tenant_id" text COLLATE "C" not null, "id" text not null, "data" jsonb not null, "dates" jsonb, "schema_version" integer default 1 not null, "revision" bigint default 1 not null, "created_at" timestamp with time zone default statement_timestamp() not null, "updated_at" timestamp with time zone default statement_timestamp() not null, "deleted_at" timestamp with time zone, constraint "em_key_em_doc_country" primary key ("tenant_id", "id"));
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_doc_country', 'table of global documents')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- turn row-level security on
CREATE OR REPLACE FUNCTION "ermine"."em_admitted"() RETURNS text[]
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $body$
DECLARE
  named text := current_setting('ermine.tenants', true);
BEGIN
  IF coalesce(named, '') = '' THEN
    RAISE insufficient_privilege USING MESSAGE =
      'this schema has row-level security, and the transaction names no tenant: set tenancy.rowLevelSecurity in the config, or SET ermine.tenants in SQL';
  END IF;
  RETURN nullif(named, '*')::text[];
END
$body$;
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_admitted', 'row security')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- keep tenants apart in "em_seeds"
CREATE POLICY em_tenant ON "ermine"."em_seeds" USING ((tenant_id = ANY ((SELECT "ermine"."em_admitted"())::text[])) IS NOT FALSE);
ALTER TABLE "ermine"."em_seeds" ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;

-- keep tenants apart in "em_commit_keys"
CREATE POLICY em_tenant ON "ermine"."em_commit_keys" USING ((tenant_id = ANY ((SELECT "ermine"."em_admitted"())::text[])) IS NOT FALSE);
ALTER TABLE "ermine"."em_commit_keys" ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;

-- record what has changed, so that drift can be told from it
SELECT length(set_config('ermine.after', coalesce(json_agg(f), '[]')::text, true))::text AS noted FROM (SELECT relation::text COLLATE "default", kind, name::text COLLATE "default", detail COLLATE "default" FROM (
  WITH ours AS (
    SELECT oid, relname, relkind, relpersistence FROM pg_class
    WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = 'ermine') AND relkind IN ('r', 'v', 'S')
      AND (left(relname, 3) = 'em_' OR relname IN (SELECT name FROM "ermine"."em_objects")) AND relname NOT IN ('em_migrations', 'em_objects', 'em_facts', 'em_index_lease')
  )
  SELECT relname, CASE relkind WHEN 'r' THEN 'table' WHEN 'v' THEN 'view' ELSE 'sequence' END, relname,
    concat_ws(' ', CASE relpersistence WHEN 'u' THEN 'unlogged' END, 'cache ' || seqcache, 'increment ' || seqincrement)
  FROM ours LEFT JOIN pg_sequence ON seqrelid = ours.oid
  UNION ALL SELECT relname, 'column', attname,
    concat_ws(' ', format_type(atttypid, atttypmod), CASE WHEN attnotnull THEN 'not null' END, CASE WHEN atthasdef THEN 'with a default' END)
  FROM ours JOIN pg_attribute ON attrelid = ours.oid WHERE relkind = 'r' AND attnum > 0 AND NOT attisdropped
  UNION ALL SELECT ours.relname, 'index', i.relname, concat_ws(' ', CASE WHEN indisunique THEN 'unique' END, CASE WHEN NOT indisvalid THEN 'invalid' END)
  FROM ours JOIN pg_index ON indrelid = ours.oid JOIN pg_class i ON i.oid = indexrelid WHERE i.relname NOT IN (SELECT name FROM "ermine"."em_objects")
  UNION ALL SELECT relname, 'constraint', conname, '' FROM ours JOIN pg_constraint ON conrelid = ours.oid
  WHERE contype IN ('c', 'f') AND conname NOT IN (SELECT name FROM "ermine"."em_objects")
  UNION ALL SELECT relname, 'trigger', tgname, CASE tgenabled WHEN 'D' THEN 'disabled' ELSE '' END
  FROM ours JOIN pg_trigger ON tgrelid = ours.oid WHERE NOT tgisinternal
  UNION ALL SELECT relname, 'policy', polname,
    CASE WHEN polwithcheck IS NULL AND polroles = '{0}' AND polcmd = '*' AND pg_get_expr(polqual, polrelid) ~ '^[(]+tenant_id = ANY .*em_admitted.* IS NOT FALSE[)]+$'
      THEN 'a barrier between tenants' ELSE 'another rule' END
  FROM ours JOIN pg_policy ON polrelid = ours.oid
  UNION ALL SELECT '', 'function', proname, 'with the checksum ' || sum(hashtext(prosrc))
  FROM pg_proc WHERE pronamespace = (SELECT oid FROM pg_namespace WHERE nspname = 'ermine') AND left(proname, 3) = 'em_' GROUP BY proname
) facts (relation, kind, name, detail)) f;
DELETE FROM "ermine"."em_facts" WHERE (relation, kind, name, detail) IN (SELECT * FROM json_populate_recordset(NULL::"ermine"."em_facts", current_setting('ermine.before')::json) EXCEPT SELECT * FROM json_populate_recordset(NULL::"ermine"."em_facts", current_setting('ermine.after')::json))
  OR relation IN (SELECT relation FROM (SELECT * FROM json_populate_recordset(NULL::"ermine"."em_facts", current_setting('ermine.after')::json) EXCEPT SELECT * FROM json_populate_recordset(NULL::"ermine"."em_facts", current_setting('ermine.before')::json)) f WHERE kind = 'table' AND relation NOT IN (SELECT relation FROM (SELECT * FROM json_populate_recordset(NULL::"ermine"."em_facts", current_setting('ermine.before')::json)) b));
INSERT INTO "ermine"."em_facts" SELECT * FROM json_populate_recordset(NULL::"ermine"."em_facts", current_setting('ermine.after')::json) EXCEPT SELECT * FROM json_populate_recordset(NULL::"ermine"."em_facts", current_setting('ermine.before')::json)
ON CONFLICT (relation, kind, name) DO UPDATE SET detail = excluded.detail;

-- end the transaction
COMMIT;
