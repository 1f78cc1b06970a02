SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

CREATE SCHEMA ermine;

CREATE EXTENSION IF NOT EXISTS pg_trgm WITH SCHEMA public;

COMMENT ON EXTENSION pg_trgm IS 'text similarity measurement and index searching based on trigrams';

CREATE FUNCTION ermine.em_admitted() RETURNS text[]
    LANGUAGE plpgsql STABLE PARALLEL SAFE
    AS $$
DECLARE
  named text := current_setting('ermine.tenants', true);
BEGIN
  IF coalesce(named, '') = '' THEN
    RAISE insufficient_privilege USING MESSAGE =
      'this schema has row-level security, and the transaction names no tenant: set tenancy.rowLevelSecurity in the config, or SET ermine.tenants in SQL';
  END IF;
  RETURN nullif(named, '*')::text[];
END
$$;

CREATE FUNCTION ermine.em_announce() RETURNS void
    LANGUAGE plpgsql
    AS $$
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
$$;

CREATE FUNCTION ermine.em_append_many(change_tenants text[], change_streams text[], change_counts integer[], change_expected bigint[], change_offsets integer[], change_must_exist boolean[], change_may_be_archived boolean[], change_archived boolean[], change_types text[], needs_type boolean, event_changes integer[], event_offsets integer[], event_tenants text[], event_streams text[], event_ids uuid[], event_types text[], event_data jsonb[], event_metadata jsonb[], event_dates jsonb[], event_tags jsonb[]) RETURNS SETOF text
    LANGUAGE plpgsql
    AS $$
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
$$;

CREATE FUNCTION ermine.em_append_one(tenant text, stream text, expected bigint, must_exist boolean, stream_type text, needs_type boolean, event_id uuid, event_type text, event_data jsonb, event_metadata jsonb, event_dates jsonb, event_tags jsonb, OUT placed text) RETURNS text
    LANGUAGE plpgsql
    AS $$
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
$$;

CREATE FUNCTION ermine.em_check_residents(tenants text[]) RETURNS void
    LANGUAGE plpgsql
    AS $$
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
$$;

CREATE FUNCTION ermine.em_empty(emptied regclass) RETURNS void
    LANGUAGE plpgsql
    AS $_$
BEGIN
  EXECUTE format('LOCK TABLE %1$s NOWAIT; TRUNCATE %1$s', emptied);
EXCEPTION WHEN lock_not_available OR insufficient_privilege THEN
  EXECUTE format('DELETE FROM %s', emptied);
END
$_$;

CREATE FUNCTION ermine.em_inline(known jsonb, event_types text[], event_tenants text[], event_ids uuid[]) RETURNS TABLE(view_name text, applies boolean)
    LANGUAGE plpgsql
    AS $$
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
$$;

CREATE FUNCTION ermine.em_lock_stream(tenant text, stream text, timeout text) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
  usual text := current_setting('lock_timeout');
BEGIN
  PERFORM set_config('lock_timeout', timeout, true);
  INSERT INTO "ermine"."em_streams" AS s (tenant_id, id, version) VALUES (tenant, stream, 0)
  ON CONFLICT (tenant_id, id) DO UPDATE SET version = s.version WHERE false;
  PERFORM set_config('lock_timeout', usual, true);
END
$$;

CREATE FUNCTION ermine.em_patch(INOUT value jsonb, INOUT notes jsonb, operations jsonb, max_bytes integer, max_depth integer, facts jsonb) RETURNS record
    LANGUAGE plpgsql
    AS $_$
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
$_$;

CREATE FUNCTION ermine.em_patch_array(INOUT value jsonb, INOUT notes jsonb, kind text, cut bigint, operation jsonb) RETURNS record
    LANGUAGE sql IMMUTABLE
    AS $$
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
$$;

CREATE FUNCTION ermine.em_patch_at(INOUT value jsonb, INOUT notes jsonb, path text[], operation jsonb, facts jsonb) RETURNS record
    LANGUAGE plpgsql
    SET extra_float_digits TO '1'
    AS $_$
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
$_$;

CREATE FUNCTION ermine.em_raise(state text, facts jsonb) RETURNS text
    LANGUAGE plpgsql
    AS $$
BEGIN
  RAISE EXCEPTION USING ERRCODE = state, MESSAGE = 'Ermine refused a conflicting write', DETAIL = facts::text;
END
$$;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE ermine.daily (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    day date NOT NULL,
    qty integer
)
WITH (fillfactor='60');

ALTER TABLE ONLY ermine.daily FORCE ROW LEVEL SECURITY;

CREATE SEQUENCE ermine.em_epochs
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

CREATE TABLE ermine.em_checkpoints (
    key text NOT NULL COLLATE pg_catalog."C",
    partition integer DEFAULT 0 NOT NULL,
    "position" bigint NOT NULL,
    epoch bigint DEFAULT nextval('ermine.em_epochs'::regclass) NOT NULL,
    marks jsonb DEFAULT '[]'::jsonb NOT NULL,
    owner text,
    paused text,
    last_error text,
    build jsonb
);

CREATE TABLE ermine.em_cold_events (
    "position" bigint NOT NULL,
    version bigint NOT NULL,
    "timestamp" timestamp with time zone NOT NULL,
    id uuid NOT NULL,
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    stream_id text NOT NULL COLLATE pg_catalog."C",
    type text NOT NULL COLLATE pg_catalog."C",
    data jsonb NOT NULL,
    metadata jsonb,
    dates jsonb,
    tags jsonb
);

ALTER TABLE ONLY ermine.em_cold_events FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_commit_keys (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C",
    "position" bigint DEFAULT 0 NOT NULL,
    repeats bigint DEFAULT 0 NOT NULL,
    expires_at timestamp with time zone NOT NULL
);

ALTER TABLE ONLY ermine.em_commit_keys FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_dead_letters (
    id bigint NOT NULL,
    key text NOT NULL COLLATE pg_catalog."C",
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL,
    stream_id text NOT NULL COLLATE pg_catalog."C",
    version bigint NOT NULL,
    type text NOT NULL,
    error text NOT NULL,
    failed_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    owes_effects boolean NOT NULL,
    discarded boolean DEFAULT false NOT NULL
);

ALTER TABLE ONLY ermine.em_dead_letters FORCE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_dead_letters ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME ermine.em_dead_letters_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE ermine.em_doc_country (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL,
    data jsonb NOT NULL,
    dates jsonb,
    schema_version integer DEFAULT 1 NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    created_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    updated_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    deleted_at timestamp with time zone
);

CREATE TABLE ermine.em_doc_deal (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL,
    data jsonb NOT NULL,
    dates jsonb,
    schema_version integer DEFAULT 1 NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    created_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    updated_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    deleted_at timestamp with time zone
);

ALTER TABLE ONLY ermine.em_doc_deal FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_doc_receipt (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL,
    data jsonb NOT NULL,
    dates jsonb,
    schema_version integer DEFAULT 1 NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    created_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    updated_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    deleted_at timestamp with time zone
)
WITH (fillfactor='60');

ALTER TABLE ONLY ermine.em_doc_receipt FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_doc_team (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL,
    data jsonb NOT NULL,
    dates jsonb,
    schema_version integer DEFAULT 1 NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    created_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    updated_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    deleted_at timestamp with time zone
);

ALTER TABLE ONLY ermine.em_doc_team FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_doc_user (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL,
    data jsonb NOT NULL,
    dates jsonb,
    schema_version integer DEFAULT 1 NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    created_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    updated_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    deleted_at timestamp with time zone,
    "em_ref_team$3b5790b644b9" text GENERATED ALWAYS AS (((data -> 'team'::text) #>> '{}'::text[])) STORED
);

ALTER TABLE ONLY ermine.em_doc_user FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_events (
    "position" bigint NOT NULL,
    version bigint NOT NULL,
    "timestamp" timestamp with time zone NOT NULL,
    id uuid NOT NULL,
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    stream_id text NOT NULL COLLATE pg_catalog."C",
    type text NOT NULL COLLATE pg_catalog."C",
    data jsonb NOT NULL,
    metadata jsonb,
    dates jsonb,
    tags jsonb
);

ALTER TABLE ONLY ermine.em_events FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_facts (
    relation text NOT NULL,
    kind text NOT NULL,
    name text NOT NULL,
    detail text NOT NULL
);

CREATE VIEW ermine.em_history AS
 SELECT e."position",
    e.version,
    e."timestamp",
    e.id,
    e.tenant_id,
    e.stream_id,
    e.type,
    e.data,
    e.metadata,
    e.dates,
    e.tags
   FROM ( SELECT em_events."position",
            em_events.version,
            em_events."timestamp",
            em_events.id,
            em_events.tenant_id,
            em_events.stream_id,
            em_events.type,
            em_events.data,
            em_events.metadata,
            em_events.dates,
            em_events.tags
           FROM ermine.em_events
        UNION ALL
         SELECT em_cold_events."position",
            em_cold_events.version,
            em_cold_events."timestamp",
            em_cold_events.id,
            em_cold_events.tenant_id,
            em_cold_events.stream_id,
            em_cold_events.type,
            em_cold_events.data,
            em_cold_events.metadata,
            em_cold_events.dates,
            em_cold_events.tags
           FROM ermine.em_cold_events) e
  WHERE (( SELECT (NOT row_security_active(('ermine.em_events'::regclass)::oid))) OR ((e.tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE TABLE ermine.em_index_lease (
    id boolean DEFAULT true NOT NULL,
    owner text NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    CONSTRAINT em_index_lease_id_check CHECK (id)
);

CREATE TABLE ermine.em_leases (
    owner text NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    offers text[] NOT NULL,
    resting boolean NOT NULL
);

CREATE TABLE ermine.em_message_ids (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL COLLATE pg_catalog."C",
    expires_at timestamp with time zone NOT NULL
);

ALTER TABLE ONLY ermine.em_message_ids FORCE ROW LEVEL SECURITY;

CREATE SEQUENCE ermine.em_message_turns
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

CREATE TABLE ermine.em_messages (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL COLLATE pg_catalog."C",
    queue text NOT NULL COLLATE pg_catalog."C",
    type text NOT NULL COLLATE pg_catalog."C",
    is_event boolean NOT NULL,
    data jsonb NOT NULL,
    metadata jsonb,
    dates jsonb,
    group_key text COLLATE pg_catalog."C",
    lane text COLLATE pg_catalog."C",
    turn bigint NOT NULL,
    state text NOT NULL,
    sent_at timestamp with time zone NOT NULL,
    due_at timestamp with time zone NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    crashes integer DEFAULT 0 NOT NULL,
    owner text,
    claim uuid,
    error text,
    letter bigint
)
WITH (vacuum_truncate='false', autovacuum_vacuum_scale_factor='0.02');

ALTER TABLE ONLY ermine.em_messages FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_migrations (
    component text NOT NULL,
    step integer NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL,
    breaking boolean DEFAULT true NOT NULL,
    fingerprint text
);

CREATE TABLE ermine.em_missed (
    name text NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL
);

CREATE TABLE ermine.em_next_daily (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    day date NOT NULL,
    qty integer
)
WITH (fillfactor='60');

ALTER TABLE ONLY ermine.em_next_daily FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_next_em_doc_receipt (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL,
    data jsonb NOT NULL,
    dates jsonb,
    schema_version integer DEFAULT 1 NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    created_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    updated_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    deleted_at timestamp with time zone
)
WITH (fillfactor='60');

ALTER TABLE ONLY ermine.em_next_em_doc_receipt FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_next_em_view_cart (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL,
    data jsonb NOT NULL,
    dates jsonb,
    schema_version integer DEFAULT 1 NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    created_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    updated_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    deleted_at timestamp with time zone,
    stream_version bigint
)
WITH (fillfactor='60');

ALTER TABLE ONLY ermine.em_next_em_view_cart FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_next_em_view_late_cart (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL,
    data jsonb NOT NULL,
    dates jsonb,
    schema_version integer DEFAULT 1 NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    created_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    updated_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    deleted_at timestamp with time zone,
    stream_version bigint
)
WITH (fillfactor='60');

ALTER TABLE ONLY ermine.em_next_em_view_late_cart FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_next_em_view_oddities (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL,
    data jsonb NOT NULL,
    dates jsonb,
    schema_version integer DEFAULT 1 NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    created_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    updated_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    deleted_at timestamp with time zone,
    stream_version bigint
)
WITH (fillfactor='60');

ALTER TABLE ONLY ermine.em_next_em_view_oddities FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_next_em_view_sales (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL,
    data jsonb NOT NULL,
    dates jsonb,
    schema_version integer DEFAULT 1 NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    created_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    updated_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    deleted_at timestamp with time zone,
    stream_version bigint
)
WITH (fillfactor='60');

ALTER TABLE ONLY ermine.em_next_em_view_sales FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_objects (
    name text NOT NULL,
    fingerprint text NOT NULL
);

CREATE SEQUENCE ermine.em_positions
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    MAXVALUE 9007199254740991
    CACHE 1;

CREATE TABLE ermine.em_projections (
    name text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL,
    lifecycle text NOT NULL,
    version integer NOT NULL,
    types text[],
    complete boolean NOT NULL,
    history bigint NOT NULL
);

CREATE TABLE ermine.em_queue_pauses (
    queue text NOT NULL COLLATE pg_catalog."C",
    ends_at timestamp with time zone NOT NULL,
    reason text NOT NULL,
    by_breaker boolean NOT NULL
);

CREATE TABLE ermine.em_receipts (
    slot uuid NOT NULL,
    number integer NOT NULL,
    opened_at timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE ermine.em_removed (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    stream_id text NOT NULL COLLATE pg_catalog."C",
    type text NOT NULL COLLATE pg_catalog."C",
    version bigint NOT NULL,
    "position" bigint NOT NULL,
    "timestamp" timestamp with time zone NOT NULL
);

ALTER TABLE ONLY ermine.em_removed FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_residents (
    name text NOT NULL COLLATE pg_catalog."C"
);

CREATE TABLE ermine.em_schedules (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL COLLATE pg_catalog."C",
    settled_at timestamp with time zone NOT NULL
);

ALTER TABLE ONLY ermine.em_schedules FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_seeds (
    tenant_id text NOT NULL COLLATE pg_catalog."C"
);

ALTER TABLE ONLY ermine.em_seeds FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_snapshots (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    stream_id text NOT NULL COLLATE pg_catalog."C",
    projection text NOT NULL COLLATE pg_catalog."C",
    snapshot_version integer NOT NULL,
    version bigint NOT NULL,
    data jsonb NOT NULL,
    dates jsonb,
    deleted_at timestamp with time zone
);

ALTER TABLE ONLY ermine.em_snapshots FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_starts (
    name text NOT NULL COLLATE pg_catalog."C",
    started_at timestamp with time zone NOT NULL
);

CREATE TABLE ermine.em_streams (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL COLLATE pg_catalog."C",
    version bigint NOT NULL,
    compacted_through bigint DEFAULT 0 NOT NULL,
    rewrites integer DEFAULT 0 NOT NULL,
    archived boolean DEFAULT false NOT NULL,
    type text COLLATE pg_catalog."C"
);

ALTER TABLE ONLY ermine.em_streams FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_switches (
    id boolean DEFAULT true NOT NULL,
    count bigint NOT NULL,
    CONSTRAINT em_switches_id_check CHECK (id)
);

CREATE TABLE ermine.em_tags (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    tag text NOT NULL COLLATE pg_catalog."C",
    version bigint DEFAULT 1 NOT NULL
);

ALTER TABLE ONLY ermine.em_tags FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_tenants (
    name text NOT NULL COLLATE pg_catalog."C",
    generation uuid DEFAULT gen_random_uuid() NOT NULL,
    state text DEFAULT 'adding'::text NOT NULL,
    server text,
    url text,
    database text,
    added_at timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE ermine.em_view_cart (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL,
    data jsonb NOT NULL,
    dates jsonb,
    schema_version integer DEFAULT 1 NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    created_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    updated_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    deleted_at timestamp with time zone,
    stream_version bigint
)
WITH (fillfactor='60');

ALTER TABLE ONLY ermine.em_view_cart FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_view_late_cart (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL,
    data jsonb NOT NULL,
    dates jsonb,
    schema_version integer DEFAULT 1 NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    created_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    updated_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    deleted_at timestamp with time zone,
    stream_version bigint
)
WITH (fillfactor='60');

ALTER TABLE ONLY ermine.em_view_late_cart FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_view_oddities (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL,
    data jsonb NOT NULL,
    dates jsonb,
    schema_version integer DEFAULT 1 NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    created_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    updated_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    deleted_at timestamp with time zone,
    stream_version bigint
)
WITH (fillfactor='60');

ALTER TABLE ONLY ermine.em_view_oddities FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.em_view_sales (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL,
    data jsonb NOT NULL,
    dates jsonb,
    schema_version integer DEFAULT 1 NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    created_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    updated_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    deleted_at timestamp with time zone,
    stream_version bigint
)
WITH (fillfactor='60');

ALTER TABLE ONLY ermine.em_view_sales FORCE ROW LEVEL SECURITY;

CREATE TABLE ermine.own (
    note text
);

INSERT INTO ermine.daily VALUES ('acme', '2026-01-01', 22);
INSERT INTO ermine.daily VALUES ('o''hare', '2026-01-01', 1);

INSERT INTO ermine.em_checkpoints VALUES ('subscription paused', 0, 0, 6, '[]', NULL, 'operator', NULL, NULL);
INSERT INTO ermine.em_checkpoints VALUES ('view receipts', 0, 13, 26, '[]', 'host:10714:450c7a.1', NULL, NULL, NULL);
INSERT INTO ermine.em_checkpoints VALUES ('view daily', 0, 13, 25, '[]', 'host:10714:450c7a.1', NULL, NULL, NULL);
INSERT INTO ermine.em_checkpoints VALUES ('subscription post feed', 0, 13, 23, '[]', 'host:10714:450c7a.1', NULL, NULL, NULL);
INSERT INTO ermine.em_checkpoints VALUES ('view late_cart', 1, 13, 27, '[]', 'host:10714:450c7a.1', NULL, NULL, NULL);
INSERT INTO ermine.em_checkpoints VALUES ('view late_cart', 0, 13, 21, '[]', 'host:10714:450c7a.1', NULL, NULL, NULL);
INSERT INTO ermine.em_checkpoints VALUES ('view sales', 0, 13, 24, '[]', 'host:10714:450c7a.1', NULL, NULL, NULL);
INSERT INTO ermine.em_checkpoints VALUES ('subscription mailer', 0, 13, 22, '[]', 'host:10714:450c7a.1', NULL, NULL, NULL);

INSERT INTO ermine.em_cold_events VALUES (3, 1, '2026-12-20 10:09:01.887+00', '01a292ed-19b6-7001-8209-8be5ff82497e', 'acme', 'cold', 'Added', '{"qty": 2}', '{"user": "ada"}', NULL, NULL);

INSERT INTO ermine.em_commit_keys VALUES ('acme', 'first', 12, 0, '2125-11-26 10:09:01.884408+00');

INSERT INTO ermine.em_dead_letters OVERRIDING SYSTEM VALUE VALUES (2, 'subscription mailer', 'acme', 10, 'hidden', 2, 'Hidden', 'The subscription "mailer" failed on the "Hidden" event at position 10 (stream "hidden", version 2): no address.', '2026-12-20 10:09:01.980869+00', true, false);

INSERT INTO ermine.em_doc_country VALUES ('', 'no', '{"id": "no", "name": "Norway"}', NULL, 1, 1, '2026-12-20 10:09:01.865606+00', '2026-12-20 10:09:01.865606+00', NULL);

INSERT INTO ermine.em_doc_deal VALUES ('acme', 'two', '{"id": "two", "data": {}, "state": "open", "timers": ["01a292ed-1947-7000-baae-a01b4a4d1c49"], "received": [], "completed": false}', NULL, 1, 1, '2026-12-20 10:09:01.776344+00', '2026-12-20 10:09:01.776344+00', NULL);
INSERT INTO ermine.em_doc_deal VALUES ('acme', 'one', '{"id": "one", "data": {}, "state": "open", "timers": ["01a292ed-1948-7000-a59f-d446f4e23420"], "received": [{"id": "01a292ed-18cf-7001-afa9-fcd3d632fef6", "data": {"on": "1970-01-01T00:00:00.000Z"}, "type": "Signed", "group": "one", "queue": "default", "tenant": "acme", "metadata": {"user": "ada"}, "timestamp": "2026-12-20T10:09:01.653Z"}], "completed": false}', '{"received": {"0": {"data": {"on": true}, "timestamp": true}}}', 1, 2, '2026-12-20 10:09:01.776344+00', '2026-12-20 10:09:01.817532+00', NULL);

INSERT INTO ermine.em_doc_receipt VALUES ('acme', 'dropped', '{"id": "dropped", "version": 1}', NULL, 1, 1, '2026-12-20 10:09:01.932276+00', '2026-12-20 10:09:01.932276+00', NULL);
INSERT INTO ermine.em_doc_receipt VALUES ('acme', 'hidden', '{"id": "hidden", "version": 1}', NULL, 1, 1, '2026-12-20 10:09:01.932276+00', '2026-12-20 10:09:01.932276+00', NULL);
INSERT INTO ermine.em_doc_receipt VALUES ('acme', 'archived', '{"id": "archived", "version": 2}', NULL, 1, 2, '2026-12-20 10:09:01.932276+00', '2026-12-20 10:09:01.932717+00', NULL);
INSERT INTO ermine.em_doc_receipt VALUES ('acme', 'cold', '{"id": "cold", "version": 2}', NULL, 1, 2, '2026-12-20 10:09:01.932276+00', '2026-12-20 10:09:01.932725+00', NULL);
INSERT INTO ermine.em_doc_receipt VALUES ('acme', 'discarded', '{"id": "discarded", "version": 2}', NULL, 1, 2, '2026-12-20 10:09:01.932276+00', '2026-12-20 10:09:01.932728+00', NULL);
INSERT INTO ermine.em_doc_receipt VALUES ('acme', 'open', '{"id": "open", "version": 2}', NULL, 1, 2, '2026-12-20 10:09:01.932276+00', '2026-12-20 10:09:01.932731+00', NULL);
INSERT INTO ermine.em_doc_receipt VALUES ('o''hare', 'open', '{"id": "open", "version": 1}', NULL, 1, 1, '2026-12-20 10:09:01.961894+00', '2026-12-20 10:09:01.961894+00', NULL);

INSERT INTO ermine.em_doc_team VALUES ('acme', 'red', '{"id": "red"}', NULL, 1, 1, '2026-12-20 10:09:01.534983+00', '2026-12-20 10:09:01.534983+00', NULL);

INSERT INTO ermine.em_doc_user VALUES ('acme', 'ada', '{"id": "ada", "bio": "Writes programs for engines 😀 \"quoted\" \\ \n", "name": "ADA", "tags": ["a", 1.5, null, {"at": "1970-01-01T00:00:00.000Z"}], "team": "red", "joined": "1843-07-01T12:00:00.123Z", "looksLikeOne": "2026-01-01T00:00:00.000Z"}', '{"tags": {"3": {"at": true}}, "joined": true}', 2, 1, '2026-12-20 10:09:01.866818+00', '2026-12-20 10:09:01.866818+00', NULL, DEFAULT);
INSERT INTO ermine.em_doc_user VALUES ('acme', 'gone', '{"id": "gone", "name": "GONE"}', NULL, 2, 2, '2026-12-20 10:09:01.866818+00', '2026-12-20 10:09:01.875147+00', '2026-12-20 10:09:01.875147+00', DEFAULT);
INSERT INTO ermine.em_doc_user VALUES ('acme', 'old', '{"id": "old", "name": "old"}', NULL, 1, 1, '2026-12-20 10:09:02.084879+00', '2026-12-20 10:09:02.084879+00', NULL, DEFAULT);

INSERT INTO ermine.em_events VALUES (2, 2, '2026-12-20 10:09:01.887+00', '01a292ed-19b6-7000-a4cb-911cc7e1c3f8', 'acme', 'open', 'Added', '{"at": "1970-01-01T00:00:00.000Z", "qty": 4}', '{"user": "ada"}', '{"data": {"at": true}}', '["sku:tea"]');
INSERT INTO ermine.em_events VALUES (4, 2, '2026-12-20 10:09:01.887+00', '01a292ed-19b6-7002-aec1-640880c96357', 'acme', 'cold', 'Added', '{"qty": 3}', '{"user": "ada"}', NULL, NULL);
INSERT INTO ermine.em_events VALUES (6, 2, '2026-12-20 10:09:01.887+00', '01a292ed-19b6-7004-a07b-d122e647f9eb', 'acme', 'discarded', 'Added', '{"qty": 3}', '{"user": "ada"}', NULL, NULL);
INSERT INTO ermine.em_events VALUES (7, 1, '2026-12-20 10:09:01.887+00', '01a292ed-19b6-7005-b22b-d82d2e645198', 'acme', 'archived', 'Added', '{"qty": 2}', '{"user": "ada"}', NULL, NULL);
INSERT INTO ermine.em_events VALUES (8, 2, '2026-12-20 10:09:01.887+00', '01a292ed-19b6-7006-8993-bd813d500a3b', 'acme', 'archived', 'Added', '{"qty": 3}', '{"user": "ada"}', NULL, NULL);
INSERT INTO ermine.em_events VALUES (9, 1, '2026-12-20 10:09:01.887+00', '01a292ed-19b6-7007-b60f-f388964cf45d', 'acme', 'hidden', 'Added', '{"qty": 1}', '{"user": "ada"}', NULL, NULL);
INSERT INTO ermine.em_events VALUES (10, 2, '2026-12-20 10:09:01.887+00', '01a292ed-19b6-7008-8f83-fec9a52ee59d', 'acme', 'hidden', 'Hidden', '{}', '{"user": "ada"}', NULL, NULL);
INSERT INTO ermine.em_events VALUES (11, 1, '2026-12-20 10:09:01.887+00', '01a292ed-19b6-7009-adb8-a11a27cc3b4d', 'acme', 'dropped', 'Added', '{"qty": 1}', '{"user": "ada"}', NULL, NULL);
INSERT INTO ermine.em_events VALUES (12, 2, '2026-12-20 10:09:01.887+00', '01a292ed-19b6-700a-9977-68de67ab5764', 'acme', 'dropped', 'Dropped', '{}', '{"user": "ada"}', NULL, NULL);
INSERT INTO ermine.em_events VALUES (13, 1, '2026-12-20 10:09:01.912+00', '01a292ed-19cb-7000-a0dc-df3c21862a07', 'o''hare', 'open', 'Bought', '{"buyer": "Bo"}', '{"user": "ada"}', NULL, NULL);
INSERT INTO ermine.em_events VALUES (1, 1, '2026-12-20 10:09:01.887+00', '01a292ed-19b5-7000-8e5a-987ffc7543ac', 'acme', 'open', 'Bought', '{"buyer": "(removed)"}', '{"user": "ada"}', NULL, NULL);
INSERT INTO ermine.em_events VALUES (14, 1, '2026-12-20 10:09:02.086+00', '01a292ed-1a6e-7000-838a-36e18a71d5eb', 'acme', 'odd', 'Odd', '{"qty": 7}', '{"user": "ada"}', NULL, NULL);

INSERT INTO ermine.em_facts VALUES ('em_receipts', 'column', 'opened_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_receipts', 'column', 'number', 'integer not null');
INSERT INTO ermine.em_facts VALUES ('em_commit_keys', 'column', 'key', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_doc_country', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('', 'function', 'em_patch_at', 'with the checksum -620764764');
INSERT INTO ermine.em_facts VALUES ('em_starts', 'index', 'em_starts_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_receipts', 'table', 'em_receipts', '');
INSERT INTO ermine.em_facts VALUES ('em_residents', 'column', 'name', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_tenants', 'column', 'url', 'text');
INSERT INTO ermine.em_facts VALUES ('em_tenants', 'table', 'em_tenants', '');
INSERT INTO ermine.em_facts VALUES ('em_doc_country', 'index', 'em_key_em_doc_country', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_residents', 'index', 'em_residents_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_doc_country', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_commit_keys', 'index', 'em_commit_keys_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_commit_keys', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_doc_country', 'column', 'schema_version', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_tenants', 'index', 'em_tenants_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_receipts', 'column', 'slot', 'uuid not null');
INSERT INTO ermine.em_facts VALUES ('em_seeds', 'table', 'em_seeds', '');
INSERT INTO ermine.em_facts VALUES ('em_commit_keys', 'column', 'repeats', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_tenants', 'column', 'server', 'text');
INSERT INTO ermine.em_facts VALUES ('em_starts', 'column', 'name', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_seeds', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_commit_keys', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_doc_country', 'table', 'em_doc_country', '');
INSERT INTO ermine.em_facts VALUES ('em_doc_country', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_tenants', 'column', 'state', 'text not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_starts', 'column', 'started_at', 'timestamp with time zone not null');
INSERT INTO ermine.em_facts VALUES ('em_tenants', 'column', 'added_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_commit_keys', 'index', 'em_commit_keys_expiry', '');
INSERT INTO ermine.em_facts VALUES ('', 'function', 'em_patch', 'with the checksum -759700763');
INSERT INTO ermine.em_facts VALUES ('em_doc_country', 'column', 'deleted_at', 'timestamp with time zone');
INSERT INTO ermine.em_facts VALUES ('em_doc_country', 'column', 'revision', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_commit_keys', 'column', 'expires_at', 'timestamp with time zone not null');
INSERT INTO ermine.em_facts VALUES ('em_tenants', 'column', 'generation', 'uuid not null with a default');
INSERT INTO ermine.em_facts VALUES ('', 'function', 'em_raise', 'with the checksum -1551051161');
INSERT INTO ermine.em_facts VALUES ('', 'function', 'em_admitted', 'with the checksum 1390655970');
INSERT INTO ermine.em_facts VALUES ('em_commit_keys', 'table', 'em_commit_keys', '');
INSERT INTO ermine.em_facts VALUES ('em_doc_country', 'column', 'created_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_tenants', 'column', 'database', 'text');
INSERT INTO ermine.em_facts VALUES ('', 'function', 'em_check_residents', 'with the checksum 101972198');
INSERT INTO ermine.em_facts VALUES ('em_seeds', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_receipts', 'index', 'em_receipts_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_doc_country', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('', 'function', 'em_patch_array', 'with the checksum 1548266404');
INSERT INTO ermine.em_facts VALUES ('em_tenants', 'column', 'name', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_seeds', 'index', 'em_seeds_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_receipts', 'index', 'em_receipts_age', '');
INSERT INTO ermine.em_facts VALUES ('em_residents', 'table', 'em_residents', '');
INSERT INTO ermine.em_facts VALUES ('em_starts', 'table', 'em_starts', '');
INSERT INTO ermine.em_facts VALUES ('em_commit_keys', 'column', 'position', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_doc_country', 'column', 'updated_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_checkpoints', 'column', 'paused', 'text');
INSERT INTO ermine.em_facts VALUES ('em_doc_deal', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_doc_user', 'column', 'updated_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'column', 'stream_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_snapshots', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_doc_deal', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'index', 'em_messages_dead', '');
INSERT INTO ermine.em_facts VALUES ('daily', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_tags', 'index', 'em_tags_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_checkpoints', 'table', 'em_checkpoints', '');
INSERT INTO ermine.em_facts VALUES ('em_next_em_doc_receipt', 'column', 'updated_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('daily', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_cart', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_streams', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_view_cart', 'column', 'deleted_at', 'timestamp with time zone');
INSERT INTO ermine.em_facts VALUES ('em_projections', 'column', 'complete', 'boolean not null');
INSERT INTO ermine.em_facts VALUES ('em_streams', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_next_daily', 'column', 'day', 'date not null');
INSERT INTO ermine.em_facts VALUES ('em_view_late_cart', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_snapshots', 'column', 'stream_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_message_turns', 'sequence', 'em_message_turns', 'cache 1 increment 1');
INSERT INTO ermine.em_facts VALUES ('em_doc_user', 'index', 'em_key_em_doc_user', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_oddities', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_dead_letters', 'column', 'stream_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_doc_receipt', 'column', 'created_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'claim', 'uuid');
INSERT INTO ermine.em_facts VALUES ('em_dead_letters', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_late_cart', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_doc_user', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_leases', 'column', 'owner', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_next_daily', 'column', 'qty', 'integer');
INSERT INTO ermine.em_facts VALUES ('em_view_sales', 'column', 'revision', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_sales', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'column', 'type', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_queue_pauses', 'column', 'reason', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_checkpoints', 'column', 'epoch', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('daily', 'index', 'em_key_daily', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_doc_deal', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_events', 'column', 'version', 'bigint not null');
INSERT INTO ermine.em_facts VALUES ('em_view_late_cart', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_dead_letters', 'column', 'error', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_message_ids', 'index', 'em_message_ids_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'turn', 'bigint not null');
INSERT INTO ermine.em_facts VALUES ('em_view_late_cart', 'index', 'em_key_em_view_late_cart', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_dead_letters_id_seq', 'sequence', 'em_dead_letters_id_seq', 'cache 1 increment 1');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_sales', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_late_cart', 'table', 'em_next_em_view_late_cart', '');
INSERT INTO ermine.em_facts VALUES ('em_checkpoints', 'column', 'build', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_leases', 'column', 'resting', 'boolean not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_doc_receipt', 'column', 'deleted_at', 'timestamp with time zone');
INSERT INTO ermine.em_facts VALUES ('em_doc_receipt', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_view_oddities', 'column', 'deleted_at', 'timestamp with time zone');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'table', 'em_messages', '');
INSERT INTO ermine.em_facts VALUES ('em_view_cart', 'index', 'em_key_em_view_cart', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_doc_deal', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_message_ids', 'table', 'em_message_ids', '');
INSERT INTO ermine.em_facts VALUES ('em_doc_deal', 'column', 'schema_version', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_events', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_snapshots', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_streams', 'column', 'archived', 'boolean not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_tags', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_doc_receipt', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_events', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_message_ids', 'index', 'em_message_ids_expiry', '');
INSERT INTO ermine.em_facts VALUES ('em_next_em_doc_receipt', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_events', 'column', 'position', 'bigint not null');
INSERT INTO ermine.em_facts VALUES ('em_next_daily', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_removed', 'column', 'stream_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'index', 'em_messages_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_view_oddities', 'column', 'revision', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_queue_pauses', 'table', 'em_queue_pauses', '');
INSERT INTO ermine.em_facts VALUES ('em_removed', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_doc_receipt', 'table', 'em_doc_receipt', '');
INSERT INTO ermine.em_facts VALUES ('em_removed', 'column', 'position', 'bigint not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_oddities', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_view_late_cart', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_checkpoints', 'column', 'partition', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'index', 'em_cold_events_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_view_oddities', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'queue', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_view_oddities', 'table', 'em_view_oddities', '');
INSERT INTO ermine.em_facts VALUES ('em_history', 'view', 'em_history', '');
INSERT INTO ermine.em_facts VALUES ('em_doc_user', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_view_cart', 'table', 'em_view_cart', '');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'index', 'em_messages_suspect', '');
INSERT INTO ermine.em_facts VALUES ('em_view_late_cart', 'column', 'schema_version', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_view_cart', 'column', 'revision', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_oddities', 'column', 'schema_version', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_doc_deal', 'column', 'updated_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_view_late_cart', 'column', 'revision', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_view_cart', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_view_sales', 'index', 'em_key_em_view_sales', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'index', 'em_messages_holding', '');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_cart', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_doc_user', 'column', 'em_ref_team$3b5790b644b9', 'text with a default');
INSERT INTO ermine.em_facts VALUES ('em_doc_team', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_dead_letters', 'table', 'em_dead_letters', '');
INSERT INTO ermine.em_facts VALUES ('em_missed', 'table', 'em_missed', '');
INSERT INTO ermine.em_facts VALUES ('em_streams', 'table', 'em_streams', '');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_cart', 'column', 'revision', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'letter', 'bigint');
INSERT INTO ermine.em_facts VALUES ('em_events', 'column', 'id', 'uuid not null');
INSERT INTO ermine.em_facts VALUES ('em_view_late_cart', 'column', 'stream_version', 'bigint');
INSERT INTO ermine.em_facts VALUES ('em_dead_letters', 'column', 'owes_effects', 'boolean not null');
INSERT INTO ermine.em_facts VALUES ('em_events', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_doc_deal', 'table', 'em_doc_deal', '');
INSERT INTO ermine.em_facts VALUES ('em_view_late_cart', 'column', 'updated_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'owner', 'text');
INSERT INTO ermine.em_facts VALUES ('em_view_sales', 'table', 'em_view_sales', '');
INSERT INTO ermine.em_facts VALUES ('em_queue_pauses', 'column', 'queue', 'text not null');
INSERT INTO ermine.em_facts VALUES ('', 'function', 'em_lock_stream', 'with the checksum 278798196');
INSERT INTO ermine.em_facts VALUES ('em_removed', 'column', 'timestamp', 'timestamp with time zone not null');
INSERT INTO ermine.em_facts VALUES ('em_dead_letters', 'column', 'version', 'bigint not null');
INSERT INTO ermine.em_facts VALUES ('em_leases', 'index', 'em_leases_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_view_oddities', 'column', 'stream_version', 'bigint');
INSERT INTO ermine.em_facts VALUES ('em_removed', 'index', 'em_removed_position_key', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_projections', 'column', 'name', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_doc_user', 'column', 'created_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'index', 'em_cold_events_tags', '');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_sales', 'table', 'em_next_em_view_sales', '');
INSERT INTO ermine.em_facts VALUES ('em_doc_team', 'column', 'updated_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_message_ids', 'column', 'expires_at', 'timestamp with time zone not null');
INSERT INTO ermine.em_facts VALUES ('em_projections', 'column', 'types', 'text[]');
INSERT INTO ermine.em_facts VALUES ('em_queue_pauses', 'index', 'em_queue_pauses_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_cart', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_streams', 'column', 'compacted_through', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_sales', 'column', 'schema_version', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_dead_letters', 'column', 'type', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_doc_receipt', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_oddities', 'column', 'created_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_oddities', 'column', 'deleted_at', 'timestamp with time zone');
INSERT INTO ermine.em_facts VALUES ('em_view_sales', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'column', 'timestamp', 'timestamp with time zone not null');
INSERT INTO ermine.em_facts VALUES ('em_doc_receipt', 'column', 'updated_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_schedules', 'index', 'em_schedules_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'index', 'em_messages_timed', '');
INSERT INTO ermine.em_facts VALUES ('em_doc_deal', 'column', 'created_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_oddities', 'column', 'revision', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_doc_deal', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_events', 'column', 'stream_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'lane', 'text');
INSERT INTO ermine.em_facts VALUES ('em_checkpoints', 'column', 'owner', 'text');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_snapshots', 'column', 'version', 'bigint not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_cart', 'column', 'stream_version', 'bigint');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_late_cart', 'column', 'deleted_at', 'timestamp with time zone');
INSERT INTO ermine.em_facts VALUES ('em_dead_letters', 'column', 'id', 'bigint not null');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'index', 'em_cold_events_id', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_view_sales', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_events', 'column', 'type', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_view_late_cart', 'table', 'em_view_late_cart', '');
INSERT INTO ermine.em_facts VALUES ('em_doc_user', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_sales', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_cart', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'due_at', 'timestamp with time zone not null');
INSERT INTO ermine.em_facts VALUES ('em_dead_letters', 'column', 'position', 'bigint not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_sales', 'column', 'stream_version', 'bigint');
INSERT INTO ermine.em_facts VALUES ('em_streams', 'column', 'type', 'text');
INSERT INTO ermine.em_facts VALUES ('daily', 'column', 'qty', 'integer');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_late_cart', 'column', 'revision', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_queue_pauses', 'column', 'ends_at', 'timestamp with time zone not null');
INSERT INTO ermine.em_facts VALUES ('', 'function', 'em_inline', 'with the checksum 849668125');
INSERT INTO ermine.em_facts VALUES ('em_snapshots', 'index', 'em_snapshots_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_projections', 'column', 'kind', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_leases', 'column', 'offers', 'text[] not null');
INSERT INTO ermine.em_facts VALUES ('daily', 'table', 'daily', '');
INSERT INTO ermine.em_facts VALUES ('em_doc_team', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_sales', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_streams', 'index', 'em_streams_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_streams', 'column', 'version', 'bigint not null');
INSERT INTO ermine.em_facts VALUES ('em_view_sales', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_tags', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_cart', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_view_oddities', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_view_cart', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_removed', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_view_sales', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'metadata', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_projections', 'column', 'version', 'integer not null');
INSERT INTO ermine.em_facts VALUES ('em_tags', 'table', 'em_tags', '');
INSERT INTO ermine.em_facts VALUES ('em_view_cart', 'column', 'updated_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_late_cart', 'column', 'updated_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_leases', 'table', 'em_leases', '');
INSERT INTO ermine.em_facts VALUES ('em_doc_team', 'table', 'em_doc_team', '');
INSERT INTO ermine.em_facts VALUES ('em_dead_letters', 'column', 'failed_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_events', 'column', 'metadata', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_doc_user', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_streams', 'column', 'rewrites', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_view_cart', 'column', 'schema_version', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_view_late_cart', 'column', 'created_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_switches', 'table', 'em_switches', '');
INSERT INTO ermine.em_facts VALUES ('em_missed', 'column', 'position', 'bigint not null');
INSERT INTO ermine.em_facts VALUES ('em_next_daily', 'index', 'em_key_em_next_daily', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_events', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_switches', 'column', 'id', 'boolean not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_snapshots', 'table', 'em_snapshots', '');
INSERT INTO ermine.em_facts VALUES ('em_next_em_doc_receipt', 'table', 'em_next_em_doc_receipt', '');
INSERT INTO ermine.em_facts VALUES ('em_events', 'column', 'tags', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_cart', 'column', 'schema_version', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_projections', 'index', 'em_projections_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_checkpoints', 'column', 'marks', 'jsonb not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_oddities', 'table', 'em_next_em_view_oddities', '');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_oddities', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_doc_receipt', 'column', 'revision', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_sales', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'is_event', 'boolean not null');
INSERT INTO ermine.em_facts VALUES ('em_view_late_cart', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'index', 'em_messages_in_lane', '');
INSERT INTO ermine.em_facts VALUES ('em_projections', 'column', 'history', 'bigint not null');
INSERT INTO ermine.em_facts VALUES ('em_view_sales', 'column', 'schema_version', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_doc_team', 'column', 'deleted_at', 'timestamp with time zone');
INSERT INTO ermine.em_facts VALUES ('em_snapshots', 'column', 'projection', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_late_cart', 'index', 'em_key_em_next_em_view_late_cart', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_doc_user', 'column', 'deleted_at', 'timestamp with time zone');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_cart', 'column', 'deleted_at', 'timestamp with time zone');
INSERT INTO ermine.em_facts VALUES ('em_doc_receipt', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_schedules', 'column', 'name', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_events', 'column', 'timestamp', 'timestamp with time zone not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_late_cart', 'column', 'schema_version', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_doc_team', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_sales', 'column', 'deleted_at', 'timestamp with time zone');
INSERT INTO ermine.em_facts VALUES ('em_switches', 'column', 'count', 'bigint not null');
INSERT INTO ermine.em_facts VALUES ('em_leases', 'column', 'expires_at', 'timestamp with time zone not null');
INSERT INTO ermine.em_facts VALUES ('em_snapshots', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_events', 'index', 'em_events_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_positions', 'sequence', 'em_positions', 'cache 1 increment 1');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'column', 'position', 'bigint not null');
INSERT INTO ermine.em_facts VALUES ('em_view_oddities', 'index', 'em_key_em_view_oddities', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_checkpoints', 'column', 'key', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'table', 'em_cold_events', '');
INSERT INTO ermine.em_facts VALUES ('em_message_ids', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_late_cart', 'column', 'stream_version', 'bigint');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'sent_at', 'timestamp with time zone not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_doc_receipt', 'index', 'em_key_em_next_em_doc_receipt', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_dead_letters', 'index', 'em_dead_letters_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'group_key', 'text');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_sales', 'column', 'updated_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_doc_team', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('', 'function', 'em_announce', 'with the checksum -1221585318');
INSERT INTO ermine.em_facts VALUES ('em_view_sales', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_dead_letters', 'column', 'discarded', 'boolean not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_cart', 'table', 'em_next_em_view_cart', '');
INSERT INTO ermine.em_facts VALUES ('em_events', 'table', 'em_events', '');
INSERT INTO ermine.em_facts VALUES ('em_snapshots', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_late_cart', 'column', 'created_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_snapshots', 'column', 'deleted_at', 'timestamp with time zone');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_oddities', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_doc_receipt', 'column', 'deleted_at', 'timestamp with time zone');
INSERT INTO ermine.em_facts VALUES ('em_missed', 'index', 'em_missed_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_view_oddities', 'column', 'created_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'error', 'text');
INSERT INTO ermine.em_facts VALUES ('em_projections', 'table', 'em_projections', '');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_oddities', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'index', 'em_messages_loose', '');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_view_cart', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_view_cart', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'state', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_view_sales', 'column', 'updated_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_epochs', 'sequence', 'em_epochs', 'cache 1 increment 1');
INSERT INTO ermine.em_facts VALUES ('em_next_em_doc_receipt', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_switches', 'constraint', 'em_switches_id_check', '');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'column', 'id', 'uuid not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_doc_receipt', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_next_em_doc_receipt', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_view_sales', 'column', 'created_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_doc_deal', 'column', 'revision', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_tags', 'column', 'tag', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_doc_user', 'table', 'em_doc_user', '');
INSERT INTO ermine.em_facts VALUES ('em_next_em_doc_receipt', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_view_sales', 'column', 'stream_version', 'bigint');
INSERT INTO ermine.em_facts VALUES ('', 'function', 'em_append_one', 'with the checksum -1513836867');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_late_cart', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_late_cart', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_oddities', 'index', 'em_key_em_next_em_view_oddities', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_events', 'index', 'em_events_position_key', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_removed', 'table', 'em_removed', '');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_sales', 'index', 'em_key_em_next_em_view_sales', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'crashes', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_view_cart', 'column', 'created_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_doc_deal', 'index', 'em_key_em_doc_deal', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_switches', 'index', 'em_switches_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_view_oddities', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_doc_team', 'column', 'created_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_view_sales', 'column', 'deleted_at', 'timestamp with time zone');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'column', 'tags', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_missed', 'column', 'name', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_late_cart', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_doc_user', 'column', 'dates', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('em_doc_receipt', 'column', 'schema_version', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_queue_pauses', 'column', 'by_breaker', 'boolean not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_oddities', 'column', 'updated_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_doc_receipt', 'index', 'em_key_em_doc_receipt', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_view_late_cart', 'column', 'deleted_at', 'timestamp with time zone');
INSERT INTO ermine.em_facts VALUES ('em_doc_team', 'index', 'em_key_em_doc_team', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_dead_letters', 'column', 'key', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_removed', 'column', 'type', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_sales', 'column', 'revision', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'column', 'version', 'bigint not null');
INSERT INTO ermine.em_facts VALUES ('em_doc_user', 'column', 'schema_version', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_view_late_cart', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'column', 'metadata', 'jsonb');
INSERT INTO ermine.em_facts VALUES ('', 'function', 'em_empty', 'with the checksum 814090600');
INSERT INTO ermine.em_facts VALUES ('em_doc_team', 'column', 'schema_version', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_schedules', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_doc_team', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_events', 'index', 'em_events_tags', '');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'type', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_removed', 'column', 'version', 'bigint not null');
INSERT INTO ermine.em_facts VALUES ('em_dead_letters', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_view_oddities', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_checkpoints', 'column', 'position', 'bigint not null');
INSERT INTO ermine.em_facts VALUES ('em_doc_deal', 'column', 'deleted_at', 'timestamp with time zone');
INSERT INTO ermine.em_facts VALUES ('em_next_em_doc_receipt', 'column', 'schema_version', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_cart', 'column', 'created_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_projections', 'column', 'lifecycle', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_view_oddities', 'column', 'schema_version', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_sales', 'column', 'created_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_cold_events', 'index', 'em_cold_events_position_key', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_view_oddities', 'column', 'updated_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_late_cart', 'column', 'data', 'jsonb not null');
INSERT INTO ermine.em_facts VALUES ('em_streams', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_schedules', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_message_ids', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_removed', 'index', 'em_removed_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'column', 'attempts', 'integer not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_next_daily', 'table', 'em_next_daily', '');
INSERT INTO ermine.em_facts VALUES ('em_dead_letters', 'index', 'em_dead_letters_key_position_key', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_view_cart', 'column', 'id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_snapshots', 'column', 'snapshot_version', 'integer not null');
INSERT INTO ermine.em_facts VALUES ('em_schedules', 'table', 'em_schedules', '');
INSERT INTO ermine.em_facts VALUES ('em_doc_receipt', 'policy', 'em_tenant', 'a barrier between tenants');
INSERT INTO ermine.em_facts VALUES ('em_view_cart', 'column', 'stream_version', 'bigint');
INSERT INTO ermine.em_facts VALUES ('em_checkpoints', 'column', 'last_error', 'text');
INSERT INTO ermine.em_facts VALUES ('em_checkpoints', 'index', 'em_checkpoints_pkey', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_doc_team', 'column', 'revision', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('', 'function', 'em_append_many', 'with the checksum -759948187');
INSERT INTO ermine.em_facts VALUES ('em_messages', 'index', 'em_messages_claimed', '');
INSERT INTO ermine.em_facts VALUES ('em_next_daily', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_view_oddities', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_next_em_doc_receipt', 'column', 'revision', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_schedules', 'column', 'settled_at', 'timestamp with time zone not null');
INSERT INTO ermine.em_facts VALUES ('em_message_ids', 'column', 'tenant_id', 'text not null');
INSERT INTO ermine.em_facts VALUES ('em_doc_receipt', 'column', 'created_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_cart', 'column', 'updated_at', 'timestamp with time zone not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_doc_user', 'column', 'revision', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('daily', 'column', 'day', 'date not null');
INSERT INTO ermine.em_facts VALUES ('em_tags', 'column', 'version', 'bigint not null with a default');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_oddities', 'column', 'stream_version', 'bigint');
INSERT INTO ermine.em_facts VALUES ('em_events', 'index', 'em_events_id', 'unique');
INSERT INTO ermine.em_facts VALUES ('em_next_em_view_cart', 'index', 'em_key_em_next_em_view_cart', 'unique');

INSERT INTO ermine.em_message_ids VALUES ('acme', '01a292ed-18cf-7000-99d0-1366249df4ef', '2125-11-26 10:09:01.65325+00');
INSERT INTO ermine.em_message_ids VALUES ('acme', '01a292ed-18cf-7001-afa9-fcd3d632fef6', '2125-11-26 10:09:01.65325+00');
INSERT INTO ermine.em_message_ids VALUES ('acme', '01a292ed-18cf-7002-85b2-fb5fe929b30f', '2125-11-26 10:09:01.65325+00');
INSERT INTO ermine.em_message_ids VALUES ('acme', 'used', '2125-11-26 10:09:01.65325+00');
INSERT INTO ermine.em_message_ids VALUES ('acme', '01a292ed-1947-7000-baae-a01b4a4d1c49', '2125-11-26 10:09:01.785794+00');
INSERT INTO ermine.em_message_ids VALUES ('acme', '01a292ed-1948-7000-a59f-d446f4e23420', '2125-11-26 10:09:01.785794+00');
INSERT INTO ermine.em_message_ids VALUES ('acme', '01a292ed-199b-7000-96a0-cef767a8f947', '2125-11-26 10:09:01.855041+00');
INSERT INTO ermine.em_message_ids VALUES ('acme', '01a292ed-199b-7001-ab93-9bb59d0e74af', '2125-11-26 10:09:01.855041+00');
INSERT INTO ermine.em_message_ids VALUES ('acme', '01a292ed-19f5-7000-8f0c-57869601fdcf', '2125-11-26 10:09:01.944208+00');

INSERT INTO ermine.em_messages VALUES ('acme', 'used', 'post', 'Letter', false, '"dead"', '{"user": "ada"}', NULL, NULL, '*', 1, 'dead', '2026-12-20 10:09:01.65325+00', '2026-12-20 10:09:01.711381+00', 1, 0, NULL, 'b57ce30d-b244-4558-9602-237caf9e52fe', 'closed.', 1);
INSERT INTO ermine.em_messages VALUES ('acme', '01a292ed-1947-7000-baae-a01b4a4d1c49', 'deal', 'deal.timeout', false, '{"id": "two", "delay": 1561032000000, "place": 0}', '{"causationId": "01a292ed-18cf-7002-85b2-fb5fe929b30f", "correlationId": "01a292ed-18cf-7002-85b2-fb5fe929b30f"}', NULL, 'two', '4:acmetwo', 5, 'scheduled', '2026-12-20 10:09:01.785794+00', '2076-06-07 22:09:01.785794+00', 0, 0, NULL, NULL, NULL, NULL);
INSERT INTO ermine.em_messages VALUES ('acme', '01a292ed-1948-7000-a59f-d446f4e23420', 'deal', 'deal.timeout', false, '{"id": "one", "delay": 1561032000000, "place": 0}', '{"causationId": "01a292ed-18cf-7000-99d0-1366249df4ef", "correlationId": "01a292ed-18cf-7000-99d0-1366249df4ef"}', NULL, 'one', '4:acmeone', 6, 'scheduled', '2026-12-20 10:09:01.785794+00', '2076-06-07 22:09:01.785794+00', 0, 0, NULL, NULL, NULL, NULL);
INSERT INTO ermine.em_messages VALUES ('acme', '01a292ed-199b-7000-96a0-cef767a8f947', 'post', 'Letter', false, '{"at": "1970-01-01T00:00:00.000Z"}', '{"user": "ada"}', '{"data": {"at": true}}', NULL, '*', 7, 'ready', '2026-12-20 10:09:01.855041+00', '2026-12-20 10:09:01.855041+00', 0, 0, NULL, NULL, NULL, NULL);
INSERT INTO ermine.em_messages VALUES ('acme', '01a292ed-199b-7001-ab93-9bb59d0e74af', 'post', 'Letter', false, '"later"', '{"user": "ada"}', NULL, NULL, '*', 8, 'scheduled', '2026-12-20 10:09:01.855041+00', '2060-01-01 00:00:00+00', 0, 0, NULL, NULL, NULL, NULL);
INSERT INTO ermine.em_messages VALUES ('acme', '01a292ed-19f5-7000-8f0c-57869601fdcf', 'post', 'Dropped', true, '{"stream": "dropped", "version": 2, "position": 12}', NULL, NULL, 'dropped', '*', 9, 'ready', '2026-12-20 10:09:01.944208+00', '2026-12-20 10:09:01.887+00', 0, 0, NULL, NULL, NULL, NULL);

INSERT INTO ermine.em_migrations VALUES ('store', 1, '2026-12-20 10:09:01.272949+00', true, NULL);
INSERT INTO ermine.em_migrations VALUES ('tenants', 1, '2026-12-20 10:09:01.272949+00', true, NULL);
INSERT INTO ermine.em_migrations VALUES ('events', 1, '2026-12-20 10:09:01.345757+00', true, NULL);
INSERT INTO ermine.em_migrations VALUES ('projections', 1, '2026-12-20 10:09:01.345757+00', true, NULL);
INSERT INTO ermine.em_migrations VALUES ('daemon', 1, '2026-12-20 10:09:01.345757+00', true, NULL);
INSERT INTO ermine.em_migrations VALUES ('messaging', 1, '2026-12-20 10:09:01.345757+00', true, NULL);
INSERT INTO ermine.em_migrations VALUES ('script own', 1, '2026-12-20 10:09:01.345757+00', false, '64c1fdb5ffabba72');

INSERT INTO ermine.em_missed VALUES ('oddities', 14);

INSERT INTO ermine.em_objects VALUES ('em_doc_country', 'table of global documents');
INSERT INTO ermine.em_objects VALUES ('em_admitted', 'row security');
INSERT INTO ermine.em_objects VALUES ('em_doc_team', 'table of documents');
INSERT INTO ermine.em_objects VALUES ('em_doc_user', 'table of documents');
INSERT INTO ermine.em_objects VALUES ('em_doc_deal', 'table of documents');
INSERT INTO ermine.em_objects VALUES ('em_view_cart', 'table of views');
INSERT INTO ermine.em_objects VALUES ('em_next_em_view_cart', 'table of views');
INSERT INTO ermine.em_objects VALUES ('em_view_late_cart', 'table of views');
INSERT INTO ermine.em_objects VALUES ('em_next_em_view_late_cart', 'table of views');
INSERT INTO ermine.em_objects VALUES ('em_view_sales', 'table of views');
INSERT INTO ermine.em_objects VALUES ('em_next_em_view_sales', 'table of views');
INSERT INTO ermine.em_objects VALUES ('em_view_oddities', 'table of views');
INSERT INTO ermine.em_objects VALUES ('em_next_em_view_oddities', 'table of views');
INSERT INTO ermine.em_objects VALUES ('daily', 'table of a flat table');
INSERT INTO ermine.em_objects VALUES ('em_next_daily', 'table of a flat table');
INSERT INTO ermine.em_objects VALUES ('em_doc_receipt', 'table of the projection receipts');
INSERT INTO ermine.em_objects VALUES ('em_next_em_doc_receipt', 'table of the projection receipts');
INSERT INTO ermine.em_objects VALUES ('em_index_user_name$9cf70af95e4f', 'index of em_doc_user');
INSERT INTO ermine.em_objects VALUES ('em_index_user_joined$e2a748f8d552', 'index of em_doc_user');
INSERT INTO ermine.em_objects VALUES ('em_index_user_tags$b8a1d3a17315', 'index of em_doc_user');
INSERT INTO ermine.em_objects VALUES ('em_index_user_like$93c63b3a03cd', 'index of em_doc_user');
INSERT INTO ermine.em_objects VALUES ('em_index_user_bio$7c202e472461', 'index of em_doc_user');
INSERT INTO ermine.em_objects VALUES ('em_index_user_team$f5731518809c', 'index of em_doc_user');
INSERT INTO ermine.em_objects VALUES ('em_ref_user_team$f902087c29db', 'foreign key of em_doc_user');

INSERT INTO ermine.em_projections VALUES ('cart', 'singleStream', 'inline', 1, '{Added,Hidden,Dropped,Bought}', true, 0);
INSERT INTO ermine.em_projections VALUES ('late_cart', 'singleStream', 'async', 1, '{Added,Hidden,Dropped,Bought}', true, 0);
INSERT INTO ermine.em_projections VALUES ('sales', 'multiStream', 'async', 1, '{Added,Bought}', true, 0);
INSERT INTO ermine.em_projections VALUES ('oddities', 'multiStream', 'inline', 1, '{Odd}', true, 0);
INSERT INTO ermine.em_projections VALUES ('daily', 'flatTable', 'async', 1, '{Added,Bought}', true, 0);
INSERT INTO ermine.em_projections VALUES ('receipts', 'customProjection', 'async', 1, '{Added,Bought}', true, 0);

INSERT INTO ermine.em_queue_pauses VALUES ('post', 'infinity', 'An operator has paused it.', false);

INSERT INTO ermine.em_receipts VALUES ('01a292ed-19a3-7000-add7-35d09fd832ea', 1, '2026-12-20 10:09:01.861645+00');
INSERT INTO ermine.em_receipts VALUES ('01a292ed-185b-7000-bcc4-cb6562c105e7', 4, '2026-12-20 10:09:01.533296+00');
INSERT INTO ermine.em_receipts VALUES ('01a292ed-1a80-7000-83e6-3a830b2aa3ab', 1, '2026-12-20 10:09:02.081425+00');

INSERT INTO ermine.em_removed VALUES ('acme', 'discarded', 'Added', 1, 5, '2026-12-20 10:09:01.887+00');

INSERT INTO ermine.em_residents VALUES ('acme');
INSERT INTO ermine.em_residents VALUES ('o''hare');
INSERT INTO ermine.em_residents VALUES ('closed');

INSERT INTO ermine.em_schedules VALUES ('acme', 'far', '2026-12-20 10:09:01+00');

INSERT INTO ermine.em_seeds VALUES ('acme');

INSERT INTO ermine.em_snapshots VALUES ('acme', 'cold', 'cart', 1, 1, '{"qty": 2}', NULL, NULL);
INSERT INTO ermine.em_snapshots VALUES ('acme', 'discarded', 'cart', 1, 1, '{"qty": 2}', NULL, NULL);
INSERT INTO ermine.em_snapshots VALUES ('acme', 'discarded', 'late_cart', 1, 1, '{"qty": 2}', NULL, NULL);

INSERT INTO ermine.em_starts VALUES ('mailer', '2026-12-20 10:09:01.597+00');

INSERT INTO ermine.em_streams VALUES ('acme', 'dropped', 2, 0, 0, false, NULL);
INSERT INTO ermine.em_streams VALUES ('acme', 'hidden', 2, 0, 0, false, NULL);
INSERT INTO ermine.em_streams VALUES ('acme', 'archived', 2, 0, 0, true, NULL);
INSERT INTO ermine.em_streams VALUES ('o''hare', 'open', 1, 0, 0, false, NULL);
INSERT INTO ermine.em_streams VALUES ('acme', 'open', 2, 0, 1, false, 'cart');
INSERT INTO ermine.em_streams VALUES ('acme', 'cold', 2, 1, 1, false, NULL);
INSERT INTO ermine.em_streams VALUES ('acme', 'discarded', 2, 1, 1, false, NULL);
INSERT INTO ermine.em_streams VALUES ('acme', 'odd', 1, 0, 0, false, NULL);

INSERT INTO ermine.em_switches VALUES (true, 2);

INSERT INTO ermine.em_tags VALUES ('acme', 'sku:tea', 1);

INSERT INTO ermine.em_tenants VALUES ('acme', 'b70a7b78-2cf8-4c21-85c5-24a8f3428139', 'active', NULL, NULL, NULL, '2026-12-20 10:09:01.341357+00');
INSERT INTO ermine.em_tenants VALUES ('o''hare', '2a45c561-3cd6-42ed-9cf2-88795acfd6ed', 'active', NULL, NULL, NULL, '2026-12-20 10:09:01.563254+00');
INSERT INTO ermine.em_tenants VALUES ('closed', '995942dc-6a05-44ec-9e26-5307acbd1b44', 'disabled', NULL, NULL, NULL, '2026-12-20 10:09:01.58526+00');

INSERT INTO ermine.em_view_cart VALUES ('acme', 'open', '{"qty": 5}', NULL, 1, 1, '2026-12-20 10:09:01.896344+00', '2026-12-20 10:09:01.896344+00', NULL, 2);
INSERT INTO ermine.em_view_cart VALUES ('acme', 'cold', '{"qty": 5}', NULL, 1, 1, '2026-12-20 10:09:01.896344+00', '2026-12-20 10:09:01.896344+00', NULL, 2);
INSERT INTO ermine.em_view_cart VALUES ('acme', 'discarded', '{"qty": 5}', NULL, 1, 1, '2026-12-20 10:09:01.896344+00', '2026-12-20 10:09:01.896344+00', NULL, 2);
INSERT INTO ermine.em_view_cart VALUES ('acme', 'archived', '{"qty": 5}', NULL, 1, 1, '2026-12-20 10:09:01.896344+00', '2026-12-20 10:09:01.896344+00', NULL, 2);
INSERT INTO ermine.em_view_cart VALUES ('acme', 'hidden', '{"qty": 1}', NULL, 1, 1, '2026-12-20 10:09:01.896344+00', '2026-12-20 10:09:01.896344+00', '2026-12-20 10:09:01.887+00', 2);
INSERT INTO ermine.em_view_cart VALUES ('acme', 'dropped', 'null', NULL, 1, 1, '2026-12-20 10:09:01.896344+00', '2026-12-20 10:09:01.896344+00', '1970-01-01 00:00:00+00', 2);
INSERT INTO ermine.em_view_cart VALUES ('o''hare', 'open', '{"qty": 1}', NULL, 1, 1, '2026-12-20 10:09:01.933615+00', '2026-12-20 10:09:01.933615+00', NULL, 1);

INSERT INTO ermine.em_view_late_cart VALUES ('acme', 'cold', '{"qty": 5}', NULL, 1, 1, '2026-12-20 10:09:01.936608+00', '2026-12-20 10:09:01.936608+00', NULL, 2);
INSERT INTO ermine.em_view_late_cart VALUES ('acme', 'hidden', '{"qty": 1}', NULL, 1, 1, '2026-12-20 10:09:01.936608+00', '2026-12-20 10:09:01.936608+00', '2026-12-20 10:09:01.887+00', 2);
INSERT INTO ermine.em_view_late_cart VALUES ('acme', 'open', '{"qty": 5}', NULL, 1, 1, '2026-12-20 10:09:01.939371+00', '2026-12-20 10:09:01.939371+00', NULL, 2);
INSERT INTO ermine.em_view_late_cart VALUES ('acme', 'discarded', '{"qty": 5}', NULL, 1, 1, '2026-12-20 10:09:01.939371+00', '2026-12-20 10:09:01.939371+00', NULL, 2);
INSERT INTO ermine.em_view_late_cart VALUES ('acme', 'archived', '{"qty": 5}', NULL, 1, 1, '2026-12-20 10:09:01.939371+00', '2026-12-20 10:09:01.939371+00', NULL, 2);
INSERT INTO ermine.em_view_late_cart VALUES ('acme', 'dropped', 'null', NULL, 1, 1, '2026-12-20 10:09:01.939371+00', '2026-12-20 10:09:01.939371+00', '1970-01-01 00:00:00+00', 2);
INSERT INTO ermine.em_view_late_cart VALUES ('o''hare', 'open', '{"qty": 1}', NULL, 1, 1, '2026-12-20 10:09:01.96929+00', '2026-12-20 10:09:01.96929+00', NULL, 1);

INSERT INTO ermine.em_view_sales VALUES ('acme', 'all', '{"qty": 22}', NULL, 1, 1, '2026-12-20 10:09:01.945333+00', '2026-12-20 10:09:01.945333+00', NULL, NULL);
INSERT INTO ermine.em_view_sales VALUES ('o''hare', 'all', '{"qty": 1}', NULL, 1, 1, '2026-12-20 10:09:01.971232+00', '2026-12-20 10:09:01.971232+00', NULL, NULL);

INSERT INTO ermine.own VALUES ('kept');

SELECT pg_catalog.setval('ermine.em_dead_letters_id_seq', 2, true);

SELECT pg_catalog.setval('ermine.em_epochs', 27, true);

SELECT pg_catalog.setval('ermine.em_message_turns', 9, true);

SELECT pg_catalog.setval('ermine.em_positions', 14, true);

ALTER TABLE ONLY ermine.em_checkpoints
    ADD CONSTRAINT em_checkpoints_pkey PRIMARY KEY (key, partition);

ALTER TABLE ONLY ermine.em_cold_events
    ADD CONSTRAINT em_cold_events_id UNIQUE (id, tenant_id);

ALTER TABLE ONLY ermine.em_cold_events
    ADD CONSTRAINT em_cold_events_pkey PRIMARY KEY (tenant_id, stream_id, version);

ALTER TABLE ONLY ermine.em_cold_events
    ADD CONSTRAINT em_cold_events_position_key UNIQUE ("position");

ALTER TABLE ONLY ermine.em_commit_keys
    ADD CONSTRAINT em_commit_keys_pkey PRIMARY KEY (tenant_id, key);

ALTER TABLE ONLY ermine.em_dead_letters
    ADD CONSTRAINT em_dead_letters_key_position_key UNIQUE (key, "position");

ALTER TABLE ONLY ermine.em_dead_letters
    ADD CONSTRAINT em_dead_letters_pkey PRIMARY KEY (id);

ALTER TABLE ONLY ermine.em_events
    ADD CONSTRAINT em_events_id UNIQUE (id, tenant_id);

ALTER TABLE ONLY ermine.em_events
    ADD CONSTRAINT em_events_pkey PRIMARY KEY (tenant_id, stream_id, version);

ALTER TABLE ONLY ermine.em_events
    ADD CONSTRAINT em_events_position_key UNIQUE ("position");

ALTER TABLE ONLY ermine.em_facts
    ADD CONSTRAINT em_facts_pkey PRIMARY KEY (relation, kind, name);

ALTER TABLE ONLY ermine.em_index_lease
    ADD CONSTRAINT em_index_lease_pkey PRIMARY KEY (id);

ALTER TABLE ONLY ermine.daily
    ADD CONSTRAINT em_key_daily PRIMARY KEY (tenant_id, day);

ALTER TABLE ONLY ermine.em_doc_country
    ADD CONSTRAINT em_key_em_doc_country PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_doc_deal
    ADD CONSTRAINT em_key_em_doc_deal PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_doc_receipt
    ADD CONSTRAINT em_key_em_doc_receipt PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_doc_team
    ADD CONSTRAINT em_key_em_doc_team PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_doc_user
    ADD CONSTRAINT em_key_em_doc_user PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_next_daily
    ADD CONSTRAINT em_key_em_next_daily PRIMARY KEY (tenant_id, day);

ALTER TABLE ONLY ermine.em_next_em_doc_receipt
    ADD CONSTRAINT em_key_em_next_em_doc_receipt PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_next_em_view_cart
    ADD CONSTRAINT em_key_em_next_em_view_cart PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_next_em_view_late_cart
    ADD CONSTRAINT em_key_em_next_em_view_late_cart PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_next_em_view_oddities
    ADD CONSTRAINT em_key_em_next_em_view_oddities PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_next_em_view_sales
    ADD CONSTRAINT em_key_em_next_em_view_sales PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_view_cart
    ADD CONSTRAINT em_key_em_view_cart PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_view_late_cart
    ADD CONSTRAINT em_key_em_view_late_cart PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_view_oddities
    ADD CONSTRAINT em_key_em_view_oddities PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_view_sales
    ADD CONSTRAINT em_key_em_view_sales PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_leases
    ADD CONSTRAINT em_leases_pkey PRIMARY KEY (owner);

ALTER TABLE ONLY ermine.em_message_ids
    ADD CONSTRAINT em_message_ids_pkey PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_messages
    ADD CONSTRAINT em_messages_pkey PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_migrations
    ADD CONSTRAINT em_migrations_pkey PRIMARY KEY (component, step);

ALTER TABLE ONLY ermine.em_missed
    ADD CONSTRAINT em_missed_pkey PRIMARY KEY (name, "position");

ALTER TABLE ONLY ermine.em_objects
    ADD CONSTRAINT em_objects_pkey PRIMARY KEY (name);

ALTER TABLE ONLY ermine.em_projections
    ADD CONSTRAINT em_projections_pkey PRIMARY KEY (name);

ALTER TABLE ONLY ermine.em_queue_pauses
    ADD CONSTRAINT em_queue_pauses_pkey PRIMARY KEY (queue);

ALTER TABLE ONLY ermine.em_receipts
    ADD CONSTRAINT em_receipts_pkey PRIMARY KEY (slot);

ALTER TABLE ONLY ermine.em_removed
    ADD CONSTRAINT em_removed_pkey PRIMARY KEY (tenant_id, stream_id, type);

ALTER TABLE ONLY ermine.em_removed
    ADD CONSTRAINT em_removed_position_key UNIQUE ("position");

ALTER TABLE ONLY ermine.em_residents
    ADD CONSTRAINT em_residents_pkey PRIMARY KEY (name);

ALTER TABLE ONLY ermine.em_schedules
    ADD CONSTRAINT em_schedules_pkey PRIMARY KEY (tenant_id, name);

ALTER TABLE ONLY ermine.em_seeds
    ADD CONSTRAINT em_seeds_pkey PRIMARY KEY (tenant_id);

ALTER TABLE ONLY ermine.em_snapshots
    ADD CONSTRAINT em_snapshots_pkey PRIMARY KEY (tenant_id, stream_id, projection, snapshot_version);

ALTER TABLE ONLY ermine.em_starts
    ADD CONSTRAINT em_starts_pkey PRIMARY KEY (name);

ALTER TABLE ONLY ermine.em_streams
    ADD CONSTRAINT em_streams_pkey PRIMARY KEY (tenant_id, id);

ALTER TABLE ONLY ermine.em_switches
    ADD CONSTRAINT em_switches_pkey PRIMARY KEY (id);

ALTER TABLE ONLY ermine.em_tags
    ADD CONSTRAINT em_tags_pkey PRIMARY KEY (tenant_id, tag);

ALTER TABLE ONLY ermine.em_tenants
    ADD CONSTRAINT em_tenants_pkey PRIMARY KEY (name);

CREATE INDEX em_cold_events_tags ON ermine.em_cold_events USING gin (tags jsonb_path_ops) WITH (fastupdate=off) WHERE (tags IS NOT NULL);

CREATE INDEX em_commit_keys_expiry ON ermine.em_commit_keys USING btree (expires_at);

CREATE INDEX em_events_tags ON ermine.em_events USING gin (tags jsonb_path_ops) WITH (fastupdate=off) WHERE (tags IS NOT NULL);

CREATE INDEX "em_index_user_bio$7c202e472461" ON ermine.em_doc_user USING gin (to_tsvector('english'::regconfig, COALESCE((data -> 'bio'::text), 'null'::jsonb)));

CREATE INDEX "em_index_user_joined$e2a748f8d552" ON ermine.em_doc_user USING btree (tenant_id, NULLIF((data -> 'joined'::text), 'null'::jsonb), id) WHERE (NULLIF((data -> 'team'::text), 'null'::jsonb) = '"red"'::jsonb);

CREATE INDEX "em_index_user_like$93c63b3a03cd" ON ermine.em_doc_user USING gin ((((data -> 'name'::text) #>> '{}'::text[])) public.gin_trgm_ops);

CREATE UNIQUE INDEX "em_index_user_name$9cf70af95e4f" ON ermine.em_doc_user USING btree (tenant_id, NULLIF((data -> 'name'::text), 'null'::jsonb)) WHERE (deleted_at IS NULL);

CREATE INDEX "em_index_user_tags$b8a1d3a17315" ON ermine.em_doc_user USING gin ((
CASE jsonb_typeof((data -> 'tags'::text))
    WHEN 'string'::text THEN '{"$text": true}'::jsonb
    ELSE (data -> 'tags'::text)
END) jsonb_path_ops);

CREATE INDEX "em_index_user_team$f5731518809c" ON ermine.em_doc_user USING btree (tenant_id, "em_ref_team$3b5790b644b9");

CREATE INDEX em_message_ids_expiry ON ermine.em_message_ids USING btree (expires_at);

CREATE INDEX em_messages_claimed ON ermine.em_messages USING btree (queue) WHERE (owner IS NOT NULL);

CREATE INDEX em_messages_dead ON ermine.em_messages USING btree (letter) WHERE (letter IS NOT NULL);

CREATE INDEX em_messages_holding ON ermine.em_messages USING btree (queue, lane) WHERE ((lane IS NOT NULL) AND (state = ANY (ARRAY['claimed'::text, 'retrying'::text])));

CREATE INDEX em_messages_in_lane ON ermine.em_messages USING btree (queue, lane, turn) WHERE ((lane IS NOT NULL) AND (state = 'ready'::text));

CREATE INDEX em_messages_loose ON ermine.em_messages USING btree (queue, turn) WHERE ((lane IS NULL) AND (state = 'ready'::text));

CREATE INDEX em_messages_suspect ON ermine.em_messages USING btree (queue, turn) WHERE ((crashes >= 2) AND (state = 'ready'::text));

CREATE INDEX em_messages_timed ON ermine.em_messages USING btree (queue, due_at, turn) WHERE (state = ANY (ARRAY['scheduled'::text, 'retrying'::text]));

CREATE INDEX em_receipts_age ON ermine.em_receipts USING btree (opened_at);

ALTER TABLE ONLY ermine.em_doc_user
    ADD CONSTRAINT "em_ref_user_team$f902087c29db" FOREIGN KEY (tenant_id, "em_ref_team$3b5790b644b9") REFERENCES ermine.em_doc_team(tenant_id, id) DEFERRABLE INITIALLY DEFERRED;

ALTER TABLE ermine.daily ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_cold_events ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_commit_keys ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_dead_letters ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_doc_deal ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_doc_receipt ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_doc_team ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_doc_user ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_events ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_message_ids ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_messages ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_next_daily ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_next_em_doc_receipt ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_next_em_view_cart ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_next_em_view_late_cart ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_next_em_view_oddities ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_next_em_view_sales ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_removed ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_schedules ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_seeds ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_snapshots ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_streams ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_tags ENABLE ROW LEVEL SECURITY;

CREATE POLICY em_tenant ON ermine.daily USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_cold_events USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_commit_keys USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_dead_letters USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_doc_deal USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_doc_receipt USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_doc_team USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_doc_user USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_events USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_message_ids USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_messages USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_next_daily USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_next_em_doc_receipt USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_next_em_view_cart USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_next_em_view_late_cart USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_next_em_view_oddities USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_next_em_view_sales USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_removed USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_schedules USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_seeds USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_snapshots USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_streams USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_tags USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_view_cart USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_view_late_cart USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_view_oddities USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

CREATE POLICY em_tenant ON ermine.em_view_sales USING (((tenant_id = ANY (( SELECT ermine.em_admitted() AS em_admitted)::text[])) IS NOT FALSE));

ALTER TABLE ermine.em_view_cart ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_view_late_cart ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_view_oddities ENABLE ROW LEVEL SECURITY;

ALTER TABLE ermine.em_view_sales ENABLE ROW LEVEL SECURITY;
