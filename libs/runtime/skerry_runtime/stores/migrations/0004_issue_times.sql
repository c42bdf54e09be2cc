-- When a value of a quarter-hour was issued, so that an older one cannot replace it.
CREATE TABLE issue_times (
    community text NOT NULL,
    start timestamptz NOT NULL,
    kind text NOT NULL,
    issued_at timestamptz NOT NULL,
    PRIMARY KEY (community, start, kind)
);
