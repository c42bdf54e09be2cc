-- Grid meters in the quarter-hours that had a light, as proof of delivery.
CREATE TABLE readings (
    community text NOT NULL,
    start timestamptz NOT NULL,
    site text NOT NULL,
    meter text NOT NULL,
    import_kwh float8 NOT NULL,
    export_kwh float8 NOT NULL,
    quality text NOT NULL,
    PRIMARY KEY (community, start, site, meter)
);
SELECT partition_by_time('readings');
