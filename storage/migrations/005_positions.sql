-- How far the journal of live positions has been read into stored_gps_stretches.

CREATE TABLE stored_positions_read (
    area VARCHAR NOT NULL,
    file VARCHAR NOT NULL,
    bytes BIGINT NOT NULL
);
