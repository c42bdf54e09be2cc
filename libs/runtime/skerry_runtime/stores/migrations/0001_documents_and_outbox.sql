-- Bodies and values are in Avro's single-object encoding.
CREATE TABLE documents (
    kind text NOT NULL,
    key text COLLATE "C" NOT NULL,
    body bytea NOT NULL,
    PRIMARY KEY (kind, key)
);

CREATE TABLE outbox (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    topic text NOT NULL,
    key text NOT NULL,
    value bytea NOT NULL,
    headers jsonb NOT NULL
);
-- Values stay for moments, so compressing them would only cost time.
ALTER TABLE outbox ALTER value SET STORAGE EXTERNAL;

-- Makes a table a hypertable on its `start` column where TimescaleDB is installed.
CREATE FUNCTION partition_by_time(name regclass) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    home name := (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'timescaledb');
BEGIN
    IF home IS NOT NULL THEN
        EXECUTE format('SELECT %s.create_hypertable($1, ''start'', '
            'create_default_indexes => false, migrate_data => true)', home) USING name;
    END IF;
END
$$;
