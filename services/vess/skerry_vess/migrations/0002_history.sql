-- The last days' sums, for the console. NaN is unknown.
CREATE TABLE history (
    community text NOT NULL,
    start timestamptz NOT NULL,
    measured_kw float8 NOT NULL,
    planned_kw float8 NOT NULL,
    forecast_low_kw float8 NOT NULL,
    forecast_kw float8 NOT NULL,
    forecast_high_kw float8 NOT NULL,
    stored_kwh float8 NOT NULL,
    planned_kwh float8 NOT NULL,
    PRIMARY KEY (community, start)
);
