-- The community's day-ahead forecast, to be scored.
CREATE TABLE kpi_forecasts (
    community text NOT NULL,
    start timestamptz NOT NULL,
    issued_at timestamptz NOT NULL,
    load_kwh float8 NOT NULL,
    generation_kwh float8 NOT NULL,
    PRIMARY KEY (community, start)
);

-- What each box's batteries held at the start of a quarter-hour.
CREATE TABLE kpi_charges (
    community text NOT NULL,
    start timestamptz NOT NULL,
    box text NOT NULL,
    stored_kwh float8 NOT NULL,
    PRIMARY KEY (community, start, box)
);
