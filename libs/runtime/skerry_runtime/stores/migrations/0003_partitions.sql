-- Who last took each partition. It serves the partition only while it also holds its lock.
CREATE TABLE partitions (
    number int PRIMARY KEY,
    holder uuid,
    address text
);

-- A record is sent by whoever holds its community's partition, so that their order is kept.
ALTER TABLE outbox ADD partition int NOT NULL DEFAULT 0;
