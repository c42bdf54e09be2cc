-- Grid meters only.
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

CREATE TABLE prices (
    community text NOT NULL,
    start timestamptz NOT NULL,
    buy_price_per_mwh float8 NOT NULL,
    sell_price_per_mwh float8 NOT NULL,
    currency text NOT NULL,
    PRIMARY KEY (community, start)
);
