CREATE TABLE decisions (
    community text NOT NULL,
    start timestamptz NOT NULL,
    entry text NOT NULL,
    client_id text NOT NULL,
    action text NOT NULL,
    resource text NOT NULL,
    outcome text NOT NULL,
    reason text NOT NULL,
    count int8 NOT NULL,
    PRIMARY KEY (community, start, entry)
);

-- A search must not read the whole trail, because every call waits meanwhile.
CREATE INDEX ON decisions (community, client_id, start);
CREATE INDEX ON decisions (community, outcome, start);
