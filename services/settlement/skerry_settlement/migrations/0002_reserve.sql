-- What a TSO ordered in a quarter-hour, and what bsp proved of it.
CREATE TABLE reserve_orders (
    community text NOT NULL,
    start timestamptz NOT NULL,
    activation_id text NOT NULL,
    bid_id text NOT NULL,
    ordered_kwh float8 NOT NULL,
    delivered_kwh float8 NOT NULL,
    proven_at timestamptz NOT NULL,
    PRIMARY KEY (community, start, activation_id)
);

-- What each unit gave, by which the owners share the energy's revenue.
CREATE TABLE reserve_units (
    community text NOT NULL,
    start timestamptz NOT NULL,
    site text NOT NULL,
    delivered_kwh float8 NOT NULL,
    PRIMARY KEY (community, start, site)
);
SELECT partition_by_time('reserve_units');
