CREATE TABLE positions (
    community text NOT NULL,
    start timestamptz NOT NULL,
    supplier text NOT NULL,
    energy_kwh float8 NOT NULL,
    PRIMARY KEY (community, start, supplier)
);

CREATE TABLE market_prices (
    community text NOT NULL,
    start timestamptz NOT NULL,
    kind text NOT NULL,
    price_per_mwh float8 NOT NULL,
    PRIMARY KEY (community, start, kind)
);

CREATE TABLE trades (
    community text NOT NULL,
    start timestamptz NOT NULL,
    trade_id text NOT NULL,
    market text NOT NULL,
    energy_kwh text NOT NULL,
    price_per_mwh text NOT NULL,
    PRIMARY KEY (community, start, trade_id)
);
