-- create schema "snapshot"
CREATE SCHEMA "snapshot";

-- create the record of migrations
CREATE TABLE "snapshot"."em_migrations" (
  component text NOT NULL,
  step integer NOT NULL,
  applied_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (component, step)
);
CREATE TABLE "snapshot"."em_objects" (
  name text PRIMARY KEY,
  fingerprint text NOT NULL
);

-- create the function that reports conflicts
CREATE FUNCTION "snapshot"."em_raise"(state text, facts jsonb) RETURNS text
LANGUAGE plpgsql AS $body$
BEGIN
  RAISE EXCEPTION USING ERRCODE = state, MESSAGE = 'Ermine refused a conflicting write', DETAIL = facts::text;
END
$body$;
INSERT INTO "snapshot"."em_migrations" (component, step) VALUES ('store', 1);

-- create the event log
CREATE TABLE "snapshot"."em_streams" (
  tenant_id text COLLATE "C" NOT NULL,
  id text COLLATE "C" NOT NULL,
  version bigint NOT NULL,
  PRIMARY KEY (tenant_id, id)
);
CREATE TABLE "snapshot"."em_events" (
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
  PRIMARY KEY (tenant_id, stream_id, version)
);
CREATE SEQUENCE "snapshot"."em_positions" CACHE 1 MAXVALUE 9007199254740991;
CREATE FUNCTION "snapshot"."em_announce"() RETURNS void
LANGUAGE plpgsql AS $body$
DECLARE
  flag text := 'ermine.announced_' || '"snapshot"."em_positions"'::regclass::oid;
  bound bigint;
BEGIN
  -- ROLLBACK TO a savepoint clears the flag together with the locks.
  IF current_setting(flag, true) = 'on' THEN
    RETURN;
  END IF;
  SELECT CASE WHEN is_called THEN last_value ELSE last_value - 1 END INTO bound
  FROM "snapshot"."em_positions";
  PERFORM pg_advisory_xact_lock_shared('"snapshot"."em_events"'::regclass::oid::int, (bound >> 32)::int),
    pg_advisory_xact_lock_shared('"snapshot"."em_positions"'::regclass::oid::int, bound::bit(32)::int),
    set_config(flag, 'on', true);
END
$body$;
CREATE FUNCTION "snapshot"."em_append"(
  change_tenants text[], change_streams text[], change_counts int[], change_expected bigint[], change_offsets int[],
  event_changes int[], event_offsets int[], event_tenants text[], event_streams text[],
  event_ids uuid[], event_types text[], event_data jsonb[], event_metadata jsonb[], event_dates jsonb[]
) RETURNS TABLE (new_position bigint, new_version bigint, new_timestamp timestamptz)
LANGUAGE plpgsql AS $body$
DECLARE
  change record;
  base bigint;
  bases bigint[] := array_fill(0, ARRAY[cardinality(change_streams)]);
  stamp timestamptz;
BEGIN
  FOR change IN
    SELECT *
    FROM unnest(change_tenants, change_streams, change_counts, change_expected, change_offsets)
      WITH ORDINALITY AS c (tenant, stream, added, expected, checked_after, place)
    ORDER BY c.tenant COLLATE "C", c.stream COLLATE "C"
  LOOP
    INSERT INTO "snapshot"."em_streams" AS s (tenant_id, id, version)
    VALUES (change.tenant, change.stream, change.added)
    ON CONFLICT (tenant_id, id) DO UPDATE SET version = s.version + excluded.version
    RETURNING s.version - change.added INTO base;

    IF change.expected <> base + change.checked_after THEN
      PERFORM "snapshot"."em_raise"('EM001', jsonb_build_object('tenant', change.tenant, 'stream', change.stream, 'expected', change.expected, 'actual', base + change.checked_after));
    END IF;
    -- A stream that was only checked is not created.
    IF base + change.added = 0 THEN
      DELETE FROM "snapshot"."em_streams" s WHERE (s.tenant_id, s.id) = (change.tenant, change.stream);
    END IF;
    bases[change.place] := base;
  END LOOP;

  IF cardinality(event_ids) = 0 THEN
    RETURN;
  END IF;
  PERFORM "snapshot"."em_announce"();
  stamp := date_trunc('milliseconds', clock_timestamp());

  RETURN QUERY
  INSERT INTO "snapshot"."em_events" AS e
    (position, version, timestamp, id, tenant_id, stream_id, type, data, metadata, dates)
  SELECT nextval('"snapshot"."em_positions"'::regclass), bases[n.change_place] + n.place, stamp,
    n.id, n.tenant, n.stream, n.type, n.data, n.metadata, n.dates
  FROM unnest(event_changes, event_offsets, event_tenants, event_streams,
      event_ids, event_types, event_data, event_metadata, event_dates)
    AS n (change_place, place, tenant, stream, id, type, data, metadata, dates)
  RETURNING e.position, e.version, e.timestamp;
END
$body$;
INSERT INTO "snapshot"."em_migrations" (component, step) VALUES ('events', 1);

-- create the table of checkpoints and leases
CREATE TABLE "snapshot"."em_checkpoints" (
  name text COLLATE "C" PRIMARY KEY,
  position bigint NOT NULL,
  epoch bigint NOT NULL DEFAULT 0,
  owner text,
  lease_until timestamptz,
  last_error text
);
INSERT INTO "snapshot"."em_migrations" (component, step) VALUES ('daemon', 1);

-- create table "em_doc_user"
create table "snapshot"."em_doc_user" ("tenant_id" text COLLATE "C" not null, "id" text not null, "data" jsonb not null, "dates" jsonb, "revision" bigint default 1 not null, "created_at" timestamp with time zone default clock_timestamp() not null, "updated_at" timestamp with time zone default clock_timestamp() not null, constraint "em_key_em_doc_user" primary key ("tenant_id", "id"));
INSERT INTO "snapshot"."em_objects" (name, fingerprint)
VALUES ('em_doc_user', 'table of documents')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create table "em_view_cart"
create table "snapshot"."em_view_cart" ("tenant_id" text COLLATE "C" not null, "id" text not null, "data" jsonb not null, "dates" jsonb, "revision" bigint default 1 not null, "created_at" timestamp with time zone default clock_timestamp() not null, "updated_at" timestamp with time zone default clock_timestamp() not null, "stream_version" bigint, constraint "em_key_em_view_cart" primary key ("tenant_id", "id"));
INSERT INTO "snapshot"."em_objects" (name, fingerprint)
VALUES ('em_view_cart', 'table of inline singleStream')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create table "em_view_sales"
create table "snapshot"."em_view_sales" ("tenant_id" text COLLATE "C" not null, "id" text not null, "data" jsonb not null, "dates" jsonb, "revision" bigint default 1 not null, "created_at" timestamp with time zone default clock_timestamp() not null, "updated_at" timestamp with time zone default clock_timestamp() not null, "stream_version" bigint, constraint "em_key_em_view_sales" primary key ("tenant_id", "id"));
INSERT INTO "snapshot"."em_objects" (name, fingerprint)
VALUES ('em_view_sales', 'table of async multiStream')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;

-- create table "sku_sales"
create table "snapshot"."sku_sales" ("tenant_id" text COLLATE "C" not null, "sku" text not null, "sold" integer, constraint "em_key_sku_sales" primary key ("tenant_id", "sku"));
INSERT INTO "snapshot"."em_objects" (name, fingerprint)
VALUES ('sku_sales', 'table of async flatTable')
ON CONFLICT (name) DO UPDATE SET fingerprint = excluded.fingerprint;
