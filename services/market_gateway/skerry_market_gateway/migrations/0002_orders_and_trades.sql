CREATE TABLE orders (
    community text NOT NULL,
    start timestamptz NOT NULL,
    client_id text NOT NULL,
    "end" timestamptz NOT NULL,
    market text NOT NULL,
    state text NOT NULL,
    lots int8 NOT NULL,
    matched_lots int8 NOT NULL,
    reason text NOT NULL,
    updated_at timestamptz NOT NULL,
    contract text NOT NULL,
    kind text NOT NULL,
    price_per_mwh text NOT NULL,
    PRIMARY KEY (community, start, client_id)
);

CREATE TABLE trades (
    community text NOT NULL,
    start timestamptz NOT NULL,
    trade_id text NOT NULL,
    client_id text NOT NULL,
    market text NOT NULL,
    lots int8 NOT NULL,
    price_per_mwh text NOT NULL,
    traded_at timestamptz NOT NULL,
    PRIMARY KEY (community, start, trade_id)
);
