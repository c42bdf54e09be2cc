CREATE TABLE readings (
    community text NOT NULL,
    start timestamptz NOT NULL,
    site text NOT NULL,
    meter text NOT NULL,
    import_kwh float8 NOT NULL,
    export_kwh float8 NOT NULL,
    quality text NOT NULL,
    PRIMARY KEY (community, start, site, meter)
);
SELECT partition_by_time('readings');

-- A correction never destroys the value that it replaces.
CREATE TABLE replaced_readings (LIKE readings, replaced_at timestamptz NOT NULL DEFAULT now());

CREATE FUNCTION keep_replaced_reading() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO replaced_readings
    VALUES (OLD.community, OLD.start, OLD.site, OLD.meter, OLD.import_kwh, OLD.export_kwh, OLD.quality);
    RETURN NULL;
END
$$;

CREATE TRIGGER keep_replaced AFTER UPDATE ON readings
FOR EACH ROW EXECUTE FUNCTION keep_replaced_reading();
