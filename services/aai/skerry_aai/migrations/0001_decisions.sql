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
