CREATE TABLE prices (
    community text NOT NULL,
    start timestamptz NOT NULL,
    buy_price_per_mwh float8 NOT NULL,
    sell_price_per_mwh float8 NOT NULL,
    currency text NOT NULL,
    PRIMARY KEY (community, start)
);
