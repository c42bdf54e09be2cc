CREATE TABLE findings (
    community text NOT NULL,
    start timestamptz NOT NULL,
    site text NOT NULL,
    meter text NOT NULL,
    kind text NOT NULL,
    slots int8 NOT NULL,
    detail text NOT NULL,
    PRIMARY KEY (community, start, site, meter, kind)
);

CREATE INDEX ON replaced_readings (community, start);
