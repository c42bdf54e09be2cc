CREATE TABLE p2p_contracts (
    community text NOT NULL,
    start timestamptz NOT NULL,
    id text NOT NULL,
    seller text NOT NULL,
    buyer text NOT NULL,
    seller_member text NOT NULL,
    buyer_member text NOT NULL,
    energy_kwh numeric(24, 6) NOT NULL,
    price_per_mwh numeric(24, 6) NOT NULL,
    penalty_per_mwh numeric(24, 6) NOT NULL,
    tolerance numeric(24, 6) NOT NULL,
    seller_excused bool NOT NULL,
    buyer_excused bool NOT NULL,
    is_settled bool NOT NULL,
    delivered_kwh numeric(24, 6) NOT NULL,
    seller_short_kwh numeric(24, 6) NOT NULL,
    buyer_short_kwh numeric(24, 6) NOT NULL,
    PRIMARY KEY (community, start, id)
);
CREATE INDEX ON p2p_contracts (community, seller_member, start);
CREATE INDEX ON p2p_contracts (community, buyer_member, start);

-- A site's settled contracts in one UTC day.
CREATE TABLE p2p_tallies (
    community text NOT NULL,
    start timestamptz NOT NULL,
    site text NOT NULL,
    contracted_kwh numeric(24, 6) NOT NULL,
    short_kwh numeric(24, 6) NOT NULL,
    PRIMARY KEY (community, start, site)
);
