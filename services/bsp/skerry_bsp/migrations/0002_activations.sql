-- A TSO's activation in one quarter-hour. One that was withdrawn has no hours.
CREATE TABLE activation_orders (
    community text NOT NULL,
    start timestamptz NOT NULL,
    activation_id text NOT NULL,
    bid_id text NOT NULL,
    direction text NOT NULL,
    power_kw float8 NOT NULL,
    hours float8 NOT NULL,
    merit float8 NOT NULL,
    PRIMARY KEY (community, start, activation_id)
);

-- Each unit's frozen baseline in an activated quarter-hour, and its share.
CREATE TABLE activated_units (
    community text NOT NULL,
    start timestamptz NOT NULL,
    direction text NOT NULL,
    site text NOT NULL,
    baseline_kw float8 NOT NULL,
    dispatched_kw float8 NOT NULL,
    most_kw float8 NOT NULL,
    PRIMARY KEY (community, start, direction, site)
);
SELECT partition_by_time('activated_units');
