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

-- create the event log
CREATE TABLE "ermine"."em_streams" (
  tenant_id text COLLATE "C" NOT NULL,
  id text COLLATE "C" NOT NULL,
  version bigint NOT NULL,
  compacted_through bigint NOT NULL DEFAULT 0,
  rewrites integer NOT NULL DEFAULT 0,
  archived boolean NOT NULL DEFAULT false,
  type text COLLATE "C",
  PRIMARY KEY (tenant_id, id)
);
CREATE TABLE "ermine"."em_events" (
  position bigint NOT NULL UNIQUE,
  version bigint NOT NULL,
  timestamp timestamptz NOT NULL,
  id uuid NOT NULL,
  tenant_id text COLLATE "C" NOT NULL,
  stream_id text COLLATE "C" NOT NULL,
  type text COLLATE "C" NOT NULL,
  data jsonb NOT NULL,
  metadata jsonb,
  dates jsonb,
  tags jsonb,
  PRIMARY KEY (tenant_id, stream_id, version),
  CONSTRAINT em_events_id UNIQUE (id, tenant_id)
);
CREATE INDEX em_events_tags ON "ermine"."em_events" USING gin (tags jsonb_path_ops) WITH (fastupdate = off) WHERE tags IS NOT NULL;
CREATE TABLE "ermine"."em_cold_events" (
  position bigint NOT NULL UNIQUE,
  version bigint NOT NULL,
  timestamp timestamptz NOT NULL,
  id uuid NOT NULL,
  tenant_id text COLLATE "C" NOT NULL,
  stream_id text COLLATE "C" NOT NULL,
  type text COLLATE "C" NOT NULL,
  data jsonb NOT NULL,
  metadata jsonb,
  dates jsonb,
  tags jsonb,
  PRIMARY KEY (tenant_id, stream_id, version),
  CONSTRAINT em_cold_events_id UNIQUE (id, tenant_id)
);
CREATE INDEX em_cold_events_tags ON "ermine"."em_cold_events" USING gin (tags jsonb_path_ops) WITH (fastupdate = off) WHERE tags IS NOT NULL;
CREATE OR REPLACE VIEW "ermine"."em_history" AS
SELECT * FROM "ermine"."em_events" UNION ALL SELECT * FROM "ermine"."em_cold_events";
CREATE TABLE "ermine"."em_tags" (
  tenant_id text COLLATE "C" NOT NULL,
  tag text COLLATE "C" NOT NULL,
  version bigint NOT NULL DEFAULT 1,
  PRIMARY KEY (tenant_id, tag)
);
CREATE TABLE "ermine"."em_snapshots" (
  tenant_id text COLLATE "C" NOT NULL,
  stream_id text COLLATE "C" NOT NULL,
  projection text COLLATE "C" NOT NULL,
  snapshot_version integer NOT NULL,
  version bigint NOT NULL,
  data jsonb NOT NULL,
  dates jsonb,
  deleted_at timestamptz,
  PRIMARY KEY (tenant_id, stream_id, projection, snapshot_version)
);
CREATE TABLE "ermine"."em_removed" (
  tenant_id text COLLATE "C" NOT NULL,
  stream_id text COLLATE "C" NOT NULL,
  type text COLLATE "C" NOT NULL,
  version bigint NOT NULL,
  position bigint NOT NULL UNIQUE,
  timestamp timestamptz NOT NULL,
  PRIMARY KEY (tenant_id, stream_id, type)
);
CREATE SEQUENCE "ermine"."em_positions" CACHE 1 MAXVALUE 9007199254740991;
CREATE FUNCTION "ermine"."em_announce"() RETURNS void
LANGUAGE plpgsql AS $body$
  DECLARE
    flag text := 'ermine.announced_' || '"ermine"."em_positions"'::regclass::oid::text;
    bound bigint;
  BEGIN
    -- ROLLBACK TO a savepoint clears the flag together with the locks.
    IF current_setting(flag, true) IS DISTINCT FROM 'on' THEN
      bound := pg_sequence_last_value('"ermine"."em_positions"'::regclass);
      IF bound IS NULL THEN
        SELECT CASE WHEN is_called THEN last_value ELSE last_value - 1 END INTO bound FROM "ermine"."em_positions";
      END IF;
      flag := concat(pg_advisory_xact_lock_shared('"ermine"."em_events"'::regclass::oid::int, (bound >> 32)::int),
        pg_advisory_xact_lock_shared('"ermine"."em_positions"'::regclass::oid::int, bound::bit(32)::int),
        set_config(flag, 'on', true));
    END IF;
  END;
$body$;
CREATE FUNCTION "ermine"."em_append_many"(
  change_tenants text[], change_streams text[], change_counts int[], change_expected bigint[], change_offsets int[],
  change_must_exist boolean[], change_may_be_archived boolean[], change_archived boolean[], change_types text[],
  needs_type boolean, event_changes int[], event_offsets int[], event_tenants text[], event_streams text[],
  event_ids uuid[], event_types text[], event_data jsonb[], event_metadata jsonb[], event_dates jsonb[], event_tags jsonb[]
) RETURNS SETOF text
LANGUAGE plpgsql AS $body$
DECLARE
  locked "ermine"."em_streams";
  place int := 0;
  base bigint;
  bases bigint[];
  stamp timestamptz;
BEGIN
  FOR locked IN
    INSERT INTO "ermine"."em_streams" AS s (tenant_id, id, version, type)
    SELECT unnest(change_tenants) AS tenant, unnest(change_streams) AS stream, unnest(change_counts) AS added, unnest(change_types) AS type
    ON CONFLICT (tenant_id, id) DO UPDATE SET version = s.version + excluded.version, type = CASE s.version WHEN 0 THEN excluded.type ELSE s.type END
    RETURNING s.*
  LOOP
    place := place + 1;
    ASSERT locked.id = change_streams[place] AND locked.tenant_id = change_tenants[place];
    base := locked.version - change_counts[place];
    bases[place] := base;
    IF locked.archived AND change_may_be_archived[place] IS NULL
      OR locked.type <> change_types[place] OR needs_type AND base = 0 AND change_counts[place] > 0 AND locked.type IS NULL
      OR change_expected[place] <> base + coalesce(change_offsets[place], 0)
      OR change_must_exist[place] AND base = 0 THEN
      PERFORM CASE
        WHEN locked.archived AND change_may_be_archived[place] IS NULL
          THEN "ermine"."em_raise"('EM009', jsonb_build_object('tenant', locked.tenant_id, 'stream', locked.id))
        WHEN locked.type <> change_types[place] OR needs_type AND base = 0 AND change_counts[place] > 0 AND locked.type IS NULL
          THEN "ermine"."em_raise"('EM010', jsonb_build_object('tenant', locked.tenant_id, 'stream', locked.id, 'reason', locked.type))
        WHEN change_expected[place] <> base + coalesce(change_offsets[place], 0)
          THEN "ermine"."em_raise"('EM001', jsonb_build_object('tenant', locked.tenant_id, 'stream', locked.id, 'expected', change_expected[place], 'actual', base + coalesce(change_offsets[place], 0)))
        WHEN change_must_exist[place] AND base = 0
          THEN "ermine"."em_raise"('EM003', jsonb_build_object('tenant', locked.tenant_id, 'stream', locked.id))
      END;
    END IF;
    IF locked.version = 0 THEN
      -- A stream that was only checked is not created.
      DELETE FROM "ermine"."em_streams" s WHERE (s.tenant_id, s.id) = (locked.tenant_id, locked.id);
    ELSIF change_archived[place] <> locked.archived THEN
      UPDATE "ermine"."em_streams" s SET archived = NOT archived WHERE (s.tenant_id, s.id) = (locked.tenant_id, locked.id);
    END IF;
  END LOOP;

  IF cardinality(event_ids) = 0 THEN
    RETURN;
  END IF;
  DECLARE
    flag text := 'ermine.announced_' || '"ermine"."em_positions"'::regclass::oid::text;
    bound bigint;
  BEGIN
    -- ROLLBACK TO a savepoint clears the flag together with the locks.
    IF current_setting(flag, true) IS DISTINCT FROM 'on' THEN
      bound := pg_sequence_last_value('"ermine"."em_positions"'::regclass);
      IF bound IS NULL THEN
        SELECT CASE WHEN is_called THEN last_value ELSE last_value - 1 END INTO bound FROM "ermine"."em_positions";
      END IF;
      flag := concat(pg_advisory_xact_lock_shared('"ermine"."em_events"'::regclass::oid::int, (bound >> 32)::int),
        pg_advisory_xact_lock_shared('"ermine"."em_positions"'::regclass::oid::int, bound::bit(32)::int),
        set_config(flag, 'on', true));
    END IF;
  END;
  stamp := date_trunc('milliseconds', clock_timestamp());
  RETURN QUERY
  INSERT INTO "ermine"."em_events" AS e (position, version, timestamp, id, tenant_id, stream_id, type, data, metadata, dates, tags)
  SELECT nextval('"ermine"."em_positions"'::regclass), bases[n.change] + n.own_place, stamp,
    n.id, n.tenant, n.stream, n.type, n.data, n.metadata, n.dates, n.tags
  FROM (SELECT unnest(event_changes) AS change, unnest(event_offsets) AS own_place, unnest(event_tenants) AS tenant, unnest(event_streams) AS stream, unnest(event_ids) AS id, unnest(event_types) AS type, unnest(event_data) AS data, unnest(event_metadata) AS metadata, unnest(event_dates) AS dates, unnest(event_tags) AS tags) n
  RETURNING concat(e.position, ' ', e.version, ' ', (date_part('epoch', e.timestamp) * 1000)::bigint::text);
END
$body$;
CREATE FUNCTION "ermine"."em_append_one"(
  tenant text, stream text, expected bigint, must_exist boolean, stream_type text, needs_type boolean,
  event_id uuid, event_type text, event_data jsonb, event_metadata jsonb, event_dates jsonb, event_tags jsonb,
  OUT placed text
) LANGUAGE plpgsql AS $body$
DECLARE
  locked "ermine"."em_streams";
BEGIN
  INSERT INTO "ermine"."em_streams" AS s (tenant_id, id, version, type) VALUES (tenant, stream, 1, stream_type)
  ON CONFLICT (tenant_id, id) DO UPDATE SET version = s.version + excluded.version, type = CASE s.version WHEN 0 THEN excluded.type ELSE s.type END
  RETURNING s.* INTO locked;
  IF locked.archived AND true
      OR locked.type <> stream_type OR needs_type AND locked.version - 1 = 0 AND 1 > 0 AND locked.type IS NULL
      OR expected <> locked.version - 1 + 0
      OR must_exist AND locked.version - 1 = 0 THEN
      PERFORM CASE
        WHEN locked.archived AND true
          THEN "ermine"."em_raise"('EM009', jsonb_build_object('tenant', locked.tenant_id, 'stream', locked.id))
        WHEN locked.type <> stream_type OR needs_type AND locked.version - 1 = 0 AND 1 > 0 AND locked.type IS NULL
          THEN "ermine"."em_raise"('EM010', jsonb_build_object('tenant', locked.tenant_id, 'stream', locked.id, 'reason', locked.type))
        WHEN expected <> locked.version - 1 + 0
          THEN "ermine"."em_raise"('EM001', jsonb_build_object('tenant', locked.tenant_id, 'stream', locked.id, 'expected', expected, 'actual', locked.version - 1 + 0))
        WHEN must_exist AND locked.version - 1 = 0
          THEN "ermine"."em_raise"('EM003', jsonb_build_object('tenant', locked.tenant_id, 'stream', locked.id))
      END;
    END IF;
  DECLARE
    flag text := 'ermine.announced_' || '"ermine"."em_positions"'::regclass::oid::text;
    bound bigint;
  BEGIN
    -- ROLLBACK TO a savepoint clears the flag together with the locks.
    IF current_setting(flag, true) IS DISTINCT FROM 'on' THEN
      bound := pg_sequence_last_value('"ermine"."em_positions"'::regclass);
      IF bound IS NULL THEN
        SELECT CASE WHEN is_called THEN last_value ELSE last_value - 1 END INTO bound FROM "ermine"."em_positions";
      END IF;
      flag := concat(pg_advisory_xact_lock_shared('"ermine"."em_events"'::regclass::oid::int, (bound >> 32)::int),
        pg_advisory_xact_lock_shared('"ermine"."em_positions"'::regclass::oid::int, bound::bit(32)::int),
        set_config(flag, 'on', true));
    END IF;
  END;
  INSERT INTO "ermine"."em_events" AS e (position, version, timestamp, id, tenant_id, stream_id, type, data, metadata, dates, tags)
  VALUES (nextval('"ermine"."em_positions"'::regclass), locked.version, date_trunc('milliseconds', clock_timestamp()),
    event_id, tenant, stream, event_type, event_data, event_metadata, event_dates, event_tags)
  RETURNING concat(e.position, ' ', e.version, ' ', (date_part('epoch', e.timestamp) * 1000)::bigint::text) INTO placed;
END
$body$;
CREATE FUNCTION "ermine"."em_lock_stream"(tenant text, stream text, timeout text) RETURNS void
LANGUAGE plpgsql AS $body$
DECLARE
  usual text := current_setting('lock_timeout');
BEGIN
  PERFORM set_config('lock_timeout', timeout, true);
  INSERT INTO "ermine"."em_streams" AS s (tenant_id, id, version) VALUES (tenant, stream, 0)
  ON CONFLICT (tenant_id, id) DO UPDATE SET version = s.version WHERE false;
  PERFORM set_config('lock_timeout', usual, true);
END
$body$;
INSERT INTO "ermine"."em_migrations" (component, step, breaking, fingerprint) VALUES ('events', 1, true, NULL);

-- create the record of views
CREATE TABLE "ermine"."em_projections" (
  name text COLLATE "C" PRIMARY KEY,
  kind text NOT NULL,
  lifecycle text NOT NULL,
  version integer NOT NULL,
  types text[],
  complete boolean NOT NULL,
  history bigint NOT NULL
);
CREATE TABLE "ermine"."em_missed" (
  name text COLLATE "C" NOT NULL,
  position bigint NOT NULL,
  PRIMARY KEY (name, position)
);
CREATE TABLE "ermine"."em_switches" (id boolean PRIMARY KEY DEFAULT true CHECK (id), count bigint NOT NULL);
INSERT INTO "ermine"."em_switches" (count) VALUES (0);
CREATE FUNCTION "ermine"."em_inline"(
  known jsonb, event_types text[], event_tenants text[], event_ids uuid[]
) RETURNS TABLE (view_name text, applies boolean)
LANGUAGE plpgsql AS $body$
DECLARE
  v "ermine"."em_projections";
  oldest bigint;
  handled jsonb;
BEGIN
  IF current_setting('transaction_isolation') <> 'read committed' THEN
    PERFORM FROM "ermine"."em_switches" FOR SHARE;
  END IF;
  FOR v IN
    SELECT * FROM "ermine"."em_projections"
    WHERE lifecycle = 'inline' AND (types IS NULL OR types && event_types OR known ? name)
  LOOP
    view_name := v.name;
    oldest := (SELECT min(position) FROM "ermine"."em_missed" WHERE name = v.name);
    handled := nullif(known -> v.name -> 'types', 'null');
    applies := (v.version = (known -> v.name -> 'version')::int) IS TRUE
      AND (v.kind = 'singleStream' OR (v.complete AND oldest IS NULL));
    -- Code of the same version that lacks a handler must not pass over an event of that type.
    IF applies AND NOT handled @> coalesce(to_jsonb(v.types), '[null]') THEN
      applies := oldest IS NULL
        AND NOT EXISTS (SELECT FROM unnest(event_types) t WHERE NOT handled ? t AND (v.types IS NULL OR t = ANY (v.types)));
    END IF;
    RETURN NEXT;
    CONTINUE WHEN applies OR NOT v.complete OR cardinality(event_ids) = 0;

    INSERT INTO "ermine"."em_missed"
    SELECT v.name, e.position
    FROM unnest(event_tenants, event_ids) AS w (tenant_id, id),
      LATERAL (SELECT position, type FROM "ermine"."em_events" WHERE (tenant_id, id) = (w.tenant_id, w.id) LIMIT 1) e
    WHERE v.types IS NULL OR e.type = ANY (v.types) OR known ? v.name;
    IF oldest < currval('"ermine"."em_positions"'::regclass) - 1000000 THEN
      UPDATE "ermine"."em_projections" SET complete = false
      WHERE name = (SELECT name FROM "ermine"."em_projections" WHERE name = v.name FOR UPDATE SKIP LOCKED);
    END IF;
  END LOOP;
END
$body$;
CREATE FUNCTION "ermine"."em_empty"(emptied regclass) RETURNS void
LANGUAGE plpgsql AS $body$
BEGIN
  EXECUTE format('LOCK TABLE %1$s NOWAIT; TRUNCATE %1$s', emptied);
EXCEPTION WHEN lock_not_available OR insufficient_privilege THEN
  EXECUTE format('DELETE FROM %s', emptied);
END
$body$;
INSERT INTO "ermine"."em_migrations" (component, step, breaking, fingerprint) VALUES ('projections', 1, true, NULL);

-- create the tables of checkpoints, leases and dead letters
CREATE SEQUENCE "ermine"."em_epochs";
CREATE TABLE "ermine"."em_checkpoints" (
  key text COLLATE "C" NOT NULL,
  partition integer NOT NULL DEFAULT 0,
  position bigint NOT NULL,
  epoch bigint NOT NULL DEFAULT nextval('"ermine"."em_epochs"'),
  marks jsonb NOT NULL DEFAULT '[]',
  owner text,
  paused text,
  last_error text,
  build jsonb,
  PRIMARY KEY (key, partition)
);
CREATE TABLE "ermine"."em_leases" (
  owner text PRIMARY KEY,
  expires_at timestamptz NOT NULL,
  offers text[] NOT NULL,
  resting boolean NOT NULL
);
CREATE TABLE "ermine"."em_dead_letters" (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  key text COLLATE "C" NOT NULL,
  tenant_id text COLLATE "C" NOT NULL,
  position bigint NOT NULL,
  stream_id text COLLATE "C" NOT NULL,
  version bigint NOT NULL,
  type text NOT NULL,
  error text NOT NULL,
  failed_at timestamptz NOT NULL DEFAULT clock_timestamp(),
  owes_effects boolean NOT NULL,
  discarded boolean NOT NULL DEFAULT false,
  UNIQUE (key, position)
);
INSERT INTO "ermine"."em_migrations" (component, step, breaking, fingerprint) VALUES ('daemon', 1, true, NULL);

-- create the tables of messages, their ids, paused queues and schedules
CREATE SEQUENCE "ermine"."em_message_turns";
CREATE TABLE "ermine"."em_messages" (
  tenant_id text COLLATE "C" NOT NULL,
  id text COLLATE "C" NOT NULL,
  queue text COLLATE "C" NOT NULL,
  type text COLLATE "C" NOT NULL,
  is_event boolean NOT NULL,
  data jsonb NOT NULL,
  metadata jsonb,
  dates jsonb,
  group_key text COLLATE "C",
  lane text COLLATE "C",
  turn bigint NOT NULL,
  state text NOT NULL,
  sent_at timestamptz NOT NULL,
  due_at timestamptz NOT NULL,
  attempts integer NOT NULL DEFAULT 0,
  crashes integer NOT NULL DEFAULT 0,
  owner text,
  claim uuid,
  error text,
  letter bigint,
  PRIMARY KEY (tenant_id, id)
) WITH (vacuum_truncate = false, autovacuum_vacuum_scale_factor = 0.02);
CREATE INDEX em_messages_loose ON "ermine"."em_messages" (queue, turn) WHERE lane IS NULL AND state = 'ready';
CREATE INDEX em_messages_in_lane ON "ermine"."em_messages" (queue, lane, turn) WHERE lane IS NOT NULL AND state = 'ready';
CREATE INDEX em_messages_holding ON "ermine"."em_messages" (queue, lane) WHERE lane IS NOT NULL AND state IN ('claimed', 'retrying');
CREATE INDEX em_messages_timed ON "ermine"."em_messages" (queue, due_at, turn) WHERE state IN ('scheduled', 'retrying');
CREATE INDEX em_messages_claimed ON "ermine"."em_messages" (queue) WHERE owner IS NOT NULL;
CREATE INDEX em_messages_suspect ON "ermine"."em_messages" (queue, turn) WHERE crashes >= 2 AND state = 'ready';
CREATE INDEX em_messages_dead ON "ermine"."em_messages" (letter) WHERE letter IS NOT NULL;
CREATE TABLE "ermine"."em_message_ids" (
  tenant_id text COLLATE "C" NOT NULL,
  id text COLLATE "C" NOT NULL,
  expires_at timestamptz NOT NULL,
  PRIMARY KEY (tenant_id, id)
);
CREATE INDEX em_message_ids_expiry ON "ermine"."em_message_ids" (expires_at);
CREATE TABLE "ermine"."em_queue_pauses" (
  queue text COLLATE "C" PRIMARY KEY,
  ends_at timestamptz NOT NULL,
  reason text NOT NULL,
  by_breaker boolean NOT NULL
);
CREATE TABLE "ermine"."em_schedules" (
  tenant_id text COLLATE "C" NOT NULL,
  name text COLLATE "C" NOT NULL,
  settled_at timestamptz NOT NULL,
  PRIMARY KEY (tenant_id, name)
);
INSERT INTO "ermine"."em_migrations" (component, step, breaking, fingerprint) VALUES ('messaging', 1, true, NULL);

-- create table "em_doc_user"
create table "ermine"."em_doc_user" ("tenant_id" text COLLATE "C" not null, "id" text not null, "data" jsonb not null, "dates" jsonb, "schema_version" integer default 1 not null, "revision" bigint default 1 not null, "created_at" timestamp with time zone default statement_timestamp() not null, "updated_at" timestamp with time zone default statement_timestamp() not null, "deleted_at" timestamp with time zone, constraint "em_key_em_doc_user" primary key ("tenant_id", "id"));
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_doc_user', 'table of documents')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create table "em_doc_order"
create table "ermine"."em_doc_order" ("tenant_id" text COLLATE "C" not null, "id" text not null, "data" jsonb not null, "dates" jsonb, "schema_version" integer default 1 not null, "revision" bigint default 1 not null, "created_at" timestamp with time zone default statement_timestamp() not null, "updated_at" timestamp with time zone default statement_timestamp() not null, "deleted_at" timestamp with time zone, "em_ref_userId$7223377782b4" text generated always as (((data -> 'userId') #>> '{}')) stored, constraint "em_key_em_doc_order" primary key ("tenant_id", "id"));
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_doc_order', 'table of documents')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create table "em_doc_country"
create table "ermine"."em_doc_country" ("tenant_id" text COLLATE "C" not null, "id" text not null, "data" jsonb not null, "dates" jsonb, "schema_version" integer default 1 not null, "revision" bigint default 1 not null, "created_at" timestamp with time zone default statement_timestamp() not null, "updated_at" timestamp with time zone default statement_timestamp() not null, "deleted_at" timestamp with time zone, constraint "em_key_em_doc_country" primary key ("tenant_id", "id"));
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_doc_country', 'table of global documents')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create table "em_view_cart"
create table "ermine"."em_view_cart" ("tenant_id" text COLLATE "C" not null, "id" text not null, "data" jsonb not null, "dates" jsonb, "schema_version" integer default 1 not null, "revision" bigint default 1 not null, "created_at" timestamp with time zone default statement_timestamp() not null, "updated_at" timestamp with time zone default statement_timestamp() not null, "deleted_at" timestamp with time zone, "stream_version" bigint, constraint "em_key_em_view_cart" primary key ("tenant_id", "id")) with (fillfactor = 60);
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_view_cart', 'table of views')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create table "em_next_em_view_cart"
create table "ermine"."em_next_em_view_cart" ("tenant_id" text COLLATE "C" not null, "id" text not null, "data" jsonb not null, "dates" jsonb, "schema_version" integer default 1 not null, "revision" bigint default 1 not null, "created_at" timestamp with time zone default statement_timestamp() not null, "updated_at" timestamp with time zone default statement_timestamp() not null, "deleted_at" timestamp with time zone, "stream_version" bigint, constraint "em_key_em_next_em_view_cart" primary key ("tenant_id", "id")) with (fillfactor = 60);
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_next_em_view_cart', 'table of views')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create table "em_view_sales"
create table "ermine"."em_view_sales" ("tenant_id" text COLLATE "C" not null, "id" text not null, "data" jsonb not null, "dates" jsonb, "schema_version" integer default 1 not null, "revision" bigint default 1 not null, "created_at" timestamp with time zone default statement_timestamp() not null, "updated_at" timestamp with time zone default statement_timestamp() not null, "deleted_at" timestamp with time zone, "stream_version" bigint, constraint "em_key_em_view_sales" primary key ("tenant_id", "id")) with (fillfactor = 60);
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_view_sales', 'table of views')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create table "em_next_em_view_sales"
create table "ermine"."em_next_em_view_sales" ("tenant_id" text COLLATE "C" not null, "id" text not null, "data" jsonb not null, "dates" jsonb, "schema_version" integer default 1 not null, "revision" bigint default 1 not null, "created_at" timestamp with time zone default statement_timestamp() not null, "updated_at" timestamp with time zone default statement_timestamp() not null, "deleted_at" timestamp with time zone, "stream_version" bigint, constraint "em_key_em_next_em_view_sales" primary key ("tenant_id", "id")) with (fillfactor = 60);
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_next_em_view_sales', 'table of views')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create table "sku_sales"
create table "ermine"."sku_sales" ("tenant_id" text COLLATE "C" not null, "sku" text not null, "sold" integer, constraint "em_key_sku_sales" primary key ("tenant_id", "sku")) with (fillfactor = 60);
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('sku_sales', 'table of a flat table')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create table "em_next_sku_sales"
create table "ermine"."em_next_sku_sales" ("tenant_id" text COLLATE "C" not null, "sku" text not null, "sold" integer, constraint "em_key_em_next_sku_sales" primary key ("tenant_id", "sku")) with (fillfactor = 60);
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_next_sku_sales', 'table of a flat table')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create index "em_index_order_number$18fe4967875a"
create unique index "em_index_order_number$18fe4967875a" on "ermine"."em_doc_order" using btree (tenant_id, (nullif(lower((data -> 'number')::text)::jsonb, 'null')) asc NULLS LAST) where deleted_at IS NULL;
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_index_order_number$18fe4967875a', 'index of em_doc_order')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create index "em_index_order_address_city__updated$fde473c1a056"
create index "em_index_order_address_city__updated$fde473c1a056" on "ermine"."em_doc_order" using btree (tenant_id, (nullif((data -> 'address' -> 'city'), 'null')) asc NULLS LAST, (date_trunc('milliseconds', updated_at AT TIME ZONE 'UTC')) desc, id desc) where (nullif((data -> 'total'), 'null') > '0'::jsonb AND coalesce(jsonb_typeof((data -> 'total')) = 'number', false));
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_index_order_address_city__updated$fde473c1a056', 'index of em_doc_order')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create index "em_index_order_tags$88518804ee51"
create index "em_index_order_tags$88518804ee51" on "ermine"."em_doc_order" using gin ((CASE jsonb_typeof((data -> 'tags')) WHEN 'string' THEN '{"$text": true}' ELSE (data -> 'tags') END) jsonb_path_ops);
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_index_order_tags$88518804ee51', 'index of em_doc_order')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create extension pg_trgm
SELECT pg_advisory_xact_lock(hashtextextended('ermine extension pg_trgm', 0))::text;
CREATE EXTENSION IF NOT EXISTS "pg_trgm" SCHEMA public;

-- create index "em_index_order_note$1ec84139b5c9"
create index "em_index_order_note$1ec84139b5c9" on "ermine"."em_doc_order" using gin ((((data -> 'note') #>> '{}')) "public"."gin_trgm_ops");
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_index_order_note$1ec84139b5c9', 'index of em_doc_order')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create index "em_index_order_note$3cedf2cb7d4f"
create index "em_index_order_note$3cedf2cb7d4f" on "ermine"."em_doc_order" using gin (((setweight(to_tsvector('english'::regconfig, coalesce((data -> 'note'), 'null')), 'A'))));
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_index_order_note$3cedf2cb7d4f', 'index of em_doc_order')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create index "em_index_order_userId$4288c19fcd58"
create index "em_index_order_userId$4288c19fcd58" on "ermine"."em_doc_order" using btree (tenant_id, "em_ref_userId$7223377782b4");
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_index_order_userId$4288c19fcd58', 'index of em_doc_order')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- add foreign key "em_ref_order_userId$82b478f9b648"
alter table "ermine"."em_doc_order" add constraint "em_ref_order_userId$82b478f9b648" foreign key ("tenant_id", "em_ref_userId$7223377782b4") references "ermine"."em_doc_user" ("tenant_id", "id") on delete no action deferrable initially deferred;
INSERT INTO "ermine"."em_objects" (name, fingerprint)
VALUES ('em_ref_order_userId$82b478f9b648', 'foreign key of em_doc_order')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- record the projection "cart"
INSERT INTO "ermine"."em_projections" (name, kind, lifecycle, version, types, complete, history)
VALUES ('cart', 'singleStream', 'inline', 1, '{"ItemAdded","Abandoned"}', false, greatest(0, (SELECT max(position) FROM "ermine"."em_events"), (SELECT max(position) FROM "ermine"."em_cold_events"), (SELECT max(position) FROM "ermine"."em_removed")));
UPDATE "ermine"."em_switches" SET count = count + 1;
UPDATE "ermine"."em_projections" SET complete = CASE WHEN true AND history = 0 THEN (SELECT coalesce(bool_and(pg_try_advisory_xact_lock('"ermine"."em_projections"'::regclass::oid::int, gate)), true) FROM unnest('{45,50}'::int[]) AS gate) ELSE false END WHERE name = 'cart';
UPDATE "ermine"."em_projections" SET complete = complete AND greatest(0, (SELECT max(position) FROM "ermine"."em_events"), (SELECT max(position) FROM "ermine"."em_cold_events"), (SELECT max(position) FROM "ermine"."em_removed")) = 0 WHERE name = 'cart';

-- record the projection "sales"
INSERT INTO "ermine"."em_projections" (name, kind, lifecycle, version, types, complete, history)
VALUES ('sales', 'multiStream', 'async', 1, '{"ItemAdded"}', false, greatest(0, (SELECT max(position) FROM "ermine"."em_events"), (SELECT max(position) FROM "ermine"."em_cold_events"), (SELECT max(position) FROM "ermine"."em_removed")));
UPDATE "ermine"."em_projections" SET complete = true AND NOT EXISTS (SELECT FROM "ermine"."em_snapshots" WHERE projection = 'sales') WHERE name = 'sales';
INSERT INTO "ermine"."em_checkpoints" (key, position) VALUES ('view sales', 0);

-- record the projection "sku_sales"
INSERT INTO "ermine"."em_projections" (name, kind, lifecycle, version, types, complete, history)
VALUES ('sku_sales', 'flatTable', 'async', 1, '{"ItemAdded"}', false, greatest(0, (SELECT max(position) FROM "ermine"."em_events"), (SELECT max(position) FROM "ermine"."em_cold_events"), (SELECT max(position) FROM "ermine"."em_removed")));
UPDATE "ermine"."em_projections" SET complete = true AND NOT EXISTS (SELECT FROM "ermine"."em_snapshots" WHERE projection = 'sku_sales') WHERE name = 'sku_sales';
INSERT INTO "ermine"."em_checkpoints" (key, position) VALUES ('view sku_sales', 0);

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
