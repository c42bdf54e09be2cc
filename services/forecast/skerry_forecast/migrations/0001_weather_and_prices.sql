CREATE TABLE weather (
    community text NOT NULL,
    start timestamptz NOT NULL,
    site text NOT NULL,
    available_at timestamptz NOT NULL,
    temperature_c float8 NOT NULL,
    irradiance_w_per_m2 float8 NOT NULL,
    cloud_cover_percent float8 NOT NULL,
    humidity_percent float8 NOT NULL,
    precipitation_mm float8 NOT NULL,
    wind_speed_10m_m_per_s float8 NOT NULL,
    wind_speed_100m_m_per_s float8 NOT NULL,
    wind_direction_degrees float8 NOT NULL,
    PRIMARY KEY (community, start, site, available_at)
);
SELECT partition_by_time('weather');

CREATE TABLE prices (
    community text NOT NULL,
    start timestamptz NOT NULL,
    buy_price_per_mwh float8 NOT NULL,
    sell_price_per_mwh float8 NOT NULL,
    currency text NOT NULL,
    PRIMARY KEY (community, start)
);
