-- Plans from before storms were kept fall into storms.

-- A new plan opens a storm if the plan before it had ended, or began over 12 hours apart from it.
CREATE TEMP TABLE sorted AS
WITH timed AS (
    SELECT *, to_timestamp(epoch(starts_at) + makespan_s) AS cleared_at,
           lag(cleared_at) OVER area_plans AS before_ends_at,
           lag(starts_at) OVER area_plans AS before_starts_at
    FROM stored_plans WINDOW area_plans AS (PARTITION BY area ORDER BY arrival)
), marked AS (
    SELECT *, before_ends_at IS NULL OR kind = 'snowfall' AND (
               greatest(created_at, starts_at) >= before_ends_at
               OR epoch(before_starts_at) - epoch(starts_at) > 12 * 3600) AS opens
    FROM timed
), grouped AS (
    SELECT *, max(arrival) FILTER (opens) OVER (PARTITION BY area ORDER BY arrival) AS first_arrival
    FROM marked
)
SELECT plan_id, event_id, arrival, area, kind, created_at, starts_at, cleared_at, snow_cm, opens,
       salt_kg / nullif(1000 * plough_km, 0) AS salt_kg_per_m,
       strftime(make_timestamp(epoch_us(min(created_at) OVER storm)), '%Y%m%d-') || first_arrival
           AS storm_id,
       min(CASE kind WHEN 'replan' THEN starts_at ELSE least(starts_at, created_at) END)
           OVER later AS replaced_at,
       count(*) FILTER (kind = 'snowfall') OVER later = 0 AS counts
FROM grouped
WINDOW storm AS (PARTITION BY area, first_arrival),
       later AS (PARTITION BY area, first_arrival ORDER BY arrival
                 ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING);

UPDATE stored_events SET effect = 'none' WHERE status IN ('skipped', 'failed');

UPDATE stored_events
SET storm_id = sorted.storm_id,
    effect = CASE WHEN opens THEN 'anew' WHEN sorted.kind = 'replan' THEN 'revise' ELSE 'afresh' END
FROM sorted WHERE id = event_id;

INSERT INTO stored_storms BY NAME
WITH own AS (
    SELECT storm_id, area, min(arrival) AS arrival, min(created_at) AS opened_at,
           min(starts_at) AS began_at, arg_max_null(snow_cm, sorted.arrival) AS snow_cm,
           arg_max(plan_id, sorted.arrival) AS plan_id, min(starts_at) FILTER (counts) AS leaves_at,
           arg_max(cleared_at, sorted.arrival) AS cleared_at
    FROM sorted GROUP BY storm_id, area
)
SELECT *, to_timestamp(epoch(cleared_at) + 12 * 3600) AS lasts_until,
       least(lasts_until, lead(greatest(began_at, opened_at)) OVER (
           PARTITION BY area ORDER BY greatest(began_at, opened_at))) AS ends_at,
       now() AS recorded_at, ends_at <= now() AS is_end_told
FROM own;

-- By GPS where it saw any of a plan, and else by the clock, up to a breakdown or the next plan.
INSERT INTO stored_passes BY NAME
SELECT storm_id, plan_id, coalesce(actual_vehicle, s.vehicle) AS vehicle, street, priority, sweep,
       nodes, length_m, coalesce(salt_kg_per_m * length_m, 0) AS salt_kg,
       to_timestamp(epoch(starts_at) + coalesce(actual_start_s, start_s)) AS started_at,
       to_timestamp(epoch(starts_at) + coalesce(actual_end_s, end_s)) AS ended_at,
       CASE WHEN actual_vehicle IS NULL THEN 'clock' ELSE 'gps' END AS evidence, counts
FROM stored_steps s JOIN sorted USING (plan_id)
LEFT JOIN stored_actual_sweeps USING (plan_id, vehicle, step)
JOIN (SELECT storm_id, ends_at FROM stored_storms) USING (storm_id)
WHERE action = 'plough' AND (
    actual_vehicle IS NOT NULL
    OR plan_id NOT IN (SELECT plan_id FROM stored_actual_sweeps)
       AND epoch(starts_at) + start_s < epoch(least(replaced_at, ends_at))
       AND NOT EXISTS (
           SELECT 1 FROM stored_orders o
           WHERE o.area = sorted.area AND verb = 'down' AND subject = s.vehicle
             AND epoch(given_at) BETWEEN epoch(created_at) AND epoch(starts_at) + end_s));

DROP TABLE sorted;
