CREATE TABLE imbalance_prices (
    community text NOT NULL,
    start timestamptz NOT NULL,
    day_ahead_per_mwh float8 NOT NULL,
    short_per_mwh float8 NOT NULL,
    long_per_mwh float8 NOT NULL,
    PRIMARY KEY (community, start)
);
