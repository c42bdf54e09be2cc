-- `start` is when the record failed.
CREATE TABLE dead_letters (
    community text NOT NULL,
    start timestamptz NOT NULL,
    id text NOT NULL,
    failed_in text NOT NULL,
    key text NOT NULL,
    cause text NOT NULL,
    size_bytes int8 NOT NULL,
    PRIMARY KEY (community, start, id)
);
CREATE INDEX ON dead_letters (community, id);

-- Apart from the letters, so that listing them reads no large value.
CREATE TABLE dead_records (
    community text NOT NULL,
    start timestamptz NOT NULL,
    id text NOT NULL,
    value bytea NOT NULL,
    headers text NOT NULL,
    PRIMARY KEY (community, start, id)
);
CREATE INDEX ON dead_records (community, id);

-- Every record before `next_offset` has had its effect on this schema.
CREATE TABLE bookmarks (
    topic text NOT NULL,
    partition int NOT NULL,
    next_offset int8 NOT NULL,
    kept_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (topic, partition)
);
