-- Storms, what people state about them, storm plans, and the record of passes.

ALTER TABLE stored_events ADD COLUMN facts VARCHAR DEFAULT '{}';
ALTER TABLE stored_events ADD COLUMN storm_id VARCHAR;
ALTER TABLE stored_events ADD COLUMN effect VARCHAR;
ALTER TABLE stored_events ADD COLUMN undone_by BIGINT;

ALTER TABLE stored_orders ADD COLUMN event_id VARCHAR;
ALTER TABLE stored_orders ADD COLUMN since TIMESTAMPTZ;
ALTER TABLE stored_orders ADD COLUMN "until" TIMESTAMPTZ;
ALTER TABLE stored_orders ADD COLUMN for_storm BOOLEAN;
ALTER TABLE stored_orders ADD COLUMN at_depot BOOLEAN;
ALTER TABLE stored_orders ADD COLUMN remark VARCHAR;

ALTER TABLE stored_plans ADD COLUMN kept BOOLEAN;
ALTER TABLE stored_plans ADD COLUMN storm_cost DOUBLE;
ALTER TABLE stored_plans ADD COLUMN bound_storm_cost DOUBLE;
ALTER TABLE stored_plans ADD COLUMN overdue DOUBLE;
ALTER TABLE stored_plans ADD COLUMN work_h DOUBLE;
ALTER TABLE stored_plans ADD COLUMN finish_after_h DOUBLE;
ALTER TABLE stored_plans ADD COLUMN snow_ends_s DOUBLE;
ALTER TABLE stored_plans ADD COLUMN deepest_cm MAP(INTEGER, DOUBLE);

ALTER TABLE stored_steps ADD COLUMN interim BOOLEAN;
ALTER TABLE stored_steps ADD COLUMN lap INTEGER;

-- These two are worked out from the other tables, and rewritten as a storm goes on.
CREATE TABLE stored_storms (
    storm_id VARCHAR PRIMARY KEY,
    area VARCHAR NOT NULL,
    arrival BIGINT NOT NULL,
    opened_at TIMESTAMPTZ NOT NULL,
    began_at TIMESTAMPTZ NOT NULL,
    lasts_until TIMESTAMPTZ NOT NULL,
    ends_at TIMESTAMPTZ NOT NULL,
    snow_cm DOUBLE,
    snowfall VARCHAR,
    plan_id VARCHAR,
    leaves_at TIMESTAMPTZ,
    cleared_at TIMESTAMPTZ,
    is_stranded BOOLEAN NOT NULL DEFAULT false,
    is_forecast BOOLEAN NOT NULL DEFAULT false,
    is_replay BOOLEAN NOT NULL DEFAULT false,
    is_withdrawn BOOLEAN NOT NULL DEFAULT false,
    told_over BOOLEAN NOT NULL DEFAULT false,
    is_settled BOOLEAN NOT NULL DEFAULT true,
    is_end_told BOOLEAN NOT NULL DEFAULT true,
    recorded_at TIMESTAMPTZ  -- when its passes were last worked out
);

-- It holds the passes that the clock is yet to reach, so that the view needs no running service.
CREATE TABLE stored_passes (
    storm_id VARCHAR NOT NULL,
    plan_id VARCHAR,
    vehicle VARCHAR,
    street VARCHAR,
    priority INTEGER,
    sweep VARCHAR NOT NULL,
    nodes BIGINT[] NOT NULL,
    length_m DOUBLE NOT NULL,
    salt_kg DOUBLE NOT NULL,
    started_at TIMESTAMPTZ NOT NULL,
    ended_at TIMESTAMPTZ NOT NULL,
    interim BOOLEAN,
    evidence VARCHAR NOT NULL,
    counts BOOLEAN NOT NULL
);

CREATE OR REPLACE VIEW events AS
SELECT id, area, kind, snow_cm, source, asked_by, received_at, finished_at, status, message,
       attempts, plan_id, arrival, storm_id, nullif(facts, '{}') AS facts,
       undone_by IS NOT NULL AS is_undone
FROM stored_events;

CREATE OR REPLACE VIEW orders AS
SELECT o.area, verb, subject, o.asked_by, given_at,
       e.undone_by IS NULL AND o.arrival = max(o.arrival) FILTER (e.undone_by IS NULL) OVER (
           PARTITION BY o.area, lower(subject), verb IN ('down', 'up'), verb IN ('close', 'open')
       ) AS is_latest,
       o.arrival, e.storm_id, event_id, coalesce(since, given_at) AS since,
       CASE WHEN o.for_storm THEN coalesce(s.ends_at, given_at) ELSE "until" END AS ends_at,
       coalesce(o.for_storm, false) AS for_storm, coalesce(o.at_depot, false) AS at_depot, remark,
       e.undone_by IS NOT NULL AS is_undone
FROM stored_orders o
LEFT JOIN stored_events e ON e.id = event_id
LEFT JOIN stored_storms s ON s.storm_id = e.storm_id;

CREATE OR REPLACE VIEW plans AS
SELECT plan_id, event_id, area, kind, created_at, starts_at, previous_id, snow_cm, vehicles,
       makespan_s, total_s, bound_makespan_s, bound_total_s, gap, plough_km, drive_km, salt_kg,
       unserved_km, measured_share, priority_done_s, notes, seed, iterations, search_s, version,
       inputs['map'] AS map_digest,
       arrival = max(arrival) OVER (PARTITION BY area) AS is_current,
       storm_id, coalesce(kept, false) AS kept, storm_cost, bound_storm_cost, overdue, work_h,
       finish_after_h, snow_ends_s, deepest_cm
FROM stored_plans JOIN (SELECT id AS event_id, storm_id FROM stored_events) USING (event_id);

CREATE OR REPLACE VIEW steps AS SELECT * FROM stored_steps;

CREATE VIEW passes AS
SELECT storm_id, area, p.* EXCLUDE (storm_id)
FROM stored_passes p JOIN stored_storms USING (storm_id)
WHERE ended_at <= least(now(), ends_at);

CREATE VIEW storms AS
SELECT storm_id, area,
       CASE WHEN now() >= ends_at THEN 'over' WHEN now() < began_at THEN 'coming'
            ELSE 'under way' END AS status,
       began_at, ends_at, snow_cm, (snowfall ->> 'starts_at')::TIMESTAMPTZ AS snow_starts_at,
       (snowfall -> 'hours_cm')::DOUBLE[] AS hours_cm, is_replay, told_over, plan_id,
       coalesce(plans, 0) AS plans, coalesce(passes, 0) AS passes,
       coalesce(plough_km, 0) AS plough_km, coalesce(plough_h, 0) AS plough_h,
       coalesce(salt_kg, 0) AS salt_kg, last_pass_at
FROM stored_storms
LEFT JOIN (SELECT storm_id, count(*) AS plans FROM plans GROUP BY ALL) USING (storm_id)
LEFT JOIN (
    SELECT storm_id, count(*) AS passes, round(sum(length_m) / 1000, 3) AS plough_km,
           round(sum(epoch(ended_at) - epoch(started_at)) / 3600, 3) AS plough_h,
           round(sum(salt_kg), 1) AS salt_kg, max(ended_at) AS last_pass_at
    FROM passes GROUP BY ALL
) USING (storm_id);
