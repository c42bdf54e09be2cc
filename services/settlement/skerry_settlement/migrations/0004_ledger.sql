-- The Merkle log: ledger entries, contracts and closed bills. docs/ledger.md has the columns.
CREATE TABLE log (
    community text COLLATE "C" NOT NULL,
    start timestamptz NOT NULL,
    position int8 NOT NULL,
    type text NOT NULL,
    reference text COLLATE "C" NOT NULL,
    month text COLLATE "C" NOT NULL,
    payer text COLLATE "C" NOT NULL,
    payee text COLLATE "C" NOT NULL,
    kind text NOT NULL,
    payee_kind text NOT NULL,
    amount numeric(24, 6) NOT NULL,
    currency text NOT NULL,
    energy_kwh numeric(24, 6) NOT NULL,
    details text NOT NULL,
    recorded_at timestamptz NOT NULL,
    salt text NOT NULL,
    hashes bytea NOT NULL,
    PRIMARY KEY (community, position)
);
CREATE INDEX ON log (community, start, reference);
CREATE INDEX ON log (community, month, type);
CREATE INDEX ON log (community, payer, month);
CREATE INDEX ON log (community, payee, month);

CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'rows of % are only ever added', TG_TABLE_NAME;
END
$$;
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON log
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

-- A UTC day of one meter. A row that was billed stays, and a correction gets a later edition.
CREATE TABLE meter_days (
    community text COLLATE "C" NOT NULL,
    start timestamptz NOT NULL,
    site text COLLATE "C" NOT NULL,
    meter text COLLATE "C" NOT NULL,
    edition int8 NOT NULL,
    cells bytea NOT NULL,
    PRIMARY KEY (community, start, site, meter, edition)
);
-- Compressing a row at each quarter-hour's reading would cost more than it saves.
ALTER TABLE meter_days ALTER cells SET STORAGE PLAIN;
CREATE INDEX ON meter_days (community, site, start);
SELECT partition_by_time('meter_days');

CREATE TABLE traded_energy (
    community text NOT NULL,
    start timestamptz NOT NULL,
    reference text NOT NULL,
    edition int8 NOT NULL,
    buyer text NOT NULL,
    seller text NOT NULL,
    energy_kwh numeric(24, 6) NOT NULL,
    PRIMARY KEY (community, start, reference, edition)
);

-- What a closed month was settled from, each time.
CREATE TABLE settlements (
    community text NOT NULL,
    start timestamptz NOT NULL,
    edition int8 NOT NULL,
    month text NOT NULL,
    portfolio_json text NOT NULL,
    prices bytea NOT NULL,
    PRIMARY KEY (community, start, edition)
);
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON settlements
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
