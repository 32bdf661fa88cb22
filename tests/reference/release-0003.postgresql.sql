SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.attempts (
    id bigint NOT NULL,
    job_id bigint NOT NULL,
    attempt bigint NOT NULL,
    ending text NOT NULL,
    message text,
    result text,
    ended_at double precision NOT NULL
);
CREATE SEQUENCE public.attempts_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.attempts_id_seq OWNED BY public.attempts.id;
CREATE TABLE public.bounds (
    id bigint NOT NULL,
    fingerprint text NOT NULL,
    lower_bound bigint NOT NULL,
    upper_bound bigint,
    published_lower bigint,
    published_upper bigint,
    best_bound bigint GENERATED ALWAYS AS (
CASE
    WHEN (upper_bound < lower_bound) THEN NULL::bigint
    WHEN ((upper_bound < published_lower) OR (lower_bound > published_upper)) THEN lower_bound
    WHEN (published_lower > lower_bound) THEN published_lower
    ELSE lower_bound
END) STORED,
    optimum bigint GENERATED ALWAYS AS (
CASE
    WHEN (lower_bound = upper_bound) THEN upper_bound
    WHEN ((upper_bound < lower_bound) OR (upper_bound < published_lower) OR (lower_bound > published_upper)) THEN NULL::bigint
    WHEN (published_lower = upper_bound) THEN upper_bound
    WHEN ((published_upper = lower_bound) OR (published_upper = published_lower)) THEN published_upper
    ELSE NULL::bigint
END) STORED,
    contradiction bigint GENERATED ALWAYS AS (
CASE
    WHEN ((upper_bound < lower_bound) OR (upper_bound < published_lower) OR (lower_bound > published_upper)) THEN 1
    ELSE 0
END) STORED NOT NULL
);
CREATE SEQUENCE public.bounds_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.bounds_id_seq OWNED BY public.bounds.id;
CREATE TABLE public.environments (
    id bigint NOT NULL,
    host text NOT NULL,
    cpu text NOT NULL,
    versions text NOT NULL,
    solver text NOT NULL
);
CREATE TABLE public.experiments (
    id bigint NOT NULL,
    name text NOT NULL,
    spec text NOT NULL,
    priority bigint NOT NULL,
    fully_submitted boolean NOT NULL,
    created_at double precision NOT NULL,
    problem text DEFAULT 'bars'::text NOT NULL,
    changed_at double precision DEFAULT '0'::double precision NOT NULL,
    epoch bigint DEFAULT '0'::bigint NOT NULL,
    activity text DEFAULT 'adding'::text NOT NULL,
    job_count bigint
);
CREATE TABLE public.instances (
    id bigint NOT NULL,
    experiment_id bigint NOT NULL,
    bounds_id bigint NOT NULL,
    name text NOT NULL,
    instance_set text NOT NULL,
    from_file boolean NOT NULL,
    altered boolean NOT NULL,
    item_types bigint NOT NULL,
    pieces bigint NOT NULL,
    stock_length double precision NOT NULL,
    cut_list text NOT NULL,
    counts_bars boolean DEFAULT true NOT NULL,
    cost_numerator bigint DEFAULT '1'::bigint NOT NULL,
    cost_denominator bigint DEFAULT '1'::bigint NOT NULL,
    stock_types bigint DEFAULT '1'::bigint NOT NULL,
    material double precision,
    min_share double precision,
    max_share double precision,
    share_spread double precision,
    max_demand bigint
);
CREATE TABLE public.job_results (
    job_id bigint NOT NULL,
    experiment_id bigint NOT NULL,
    environment_id bigint NOT NULL,
    status text NOT NULL,
    bars bigint,
    waste double precision,
    lower_bound bigint NOT NULL,
    proof text NOT NULL,
    claimed_bound bigint,
    patterns_total bigint,
    patterns_kept bigint,
    patterns_used bigint,
    ranking_reused bigint NOT NULL,
    enumerate_s double precision,
    rank_s double precision,
    solve_s double precision,
    total_s double precision,
    cpu_s double precision,
    peak_mb double precision,
    time_limit double precision NOT NULL,
    memory_limit double precision,
    threads bigint NOT NULL,
    finished_at double precision NOT NULL,
    message text,
    cost bigint,
    time_to_best_s double precision,
    grace double precision,
    wait_s double precision
);
CREATE TABLE public.jobs (
    id bigint NOT NULL,
    experiment_id bigint NOT NULL,
    instance_id bigint NOT NULL,
    variant_id bigint NOT NULL,
    repetition bigint NOT NULL,
    seed bigint NOT NULL,
    state text DEFAULT 'queued'::text NOT NULL,
    lease_id bigint,
    attempts bigint DEFAULT '0'::bigint NOT NULL,
    crashes bigint DEFAULT '0'::bigint NOT NULL,
    losses bigint DEFAULT '0'::bigint NOT NULL,
    time_limit double precision,
    memory_limit double precision,
    dropped boolean DEFAULT false NOT NULL
);
CREATE TABLE public.variants (
    id bigint NOT NULL,
    experiment_id bigint NOT NULL,
    method text NOT NULL,
    params text NOT NULL,
    code_hash text NOT NULL,
    label text NOT NULL,
    superseded boolean NOT NULL,
    time_limit double precision NOT NULL,
    memory_limit double precision,
    threads bigint NOT NULL,
    grace double precision,
    dropped boolean DEFAULT false NOT NULL
);
CREATE VIEW public.current_results AS
 SELECT experiments.name AS experiment,
    instances.name AS instance,
    instances.instance_set,
    instances.item_types,
    variants.method,
    variants.params,
    jobs.repetition,
    job_results.status,
    job_results.bars,
    job_results.waste,
        CASE
            WHEN (instances.counts_bars AND (job_results.lower_bound < '4611686018427387904'::bigint)) THEN job_results.lower_bound
            ELSE NULL::bigint
        END AS lower_bound,
        CASE
            WHEN (instances.counts_bars AND (bounds.optimum < '4611686018427387904'::bigint)) THEN bounds.optimum
            ELSE NULL::bigint
        END AS optimum,
        CASE
            WHEN ((job_results.cost)::double precision = (bounds.optimum)::double precision) THEN (0.0)::double precision
            ELSE (((100)::double precision * ((job_results.cost)::double precision - (bounds.optimum)::double precision)) /
            CASE
                WHEN ((bounds.optimum)::double precision > (0)::double precision) THEN (bounds.optimum)::double precision
                ELSE NULL::double precision
            END)
        END AS gap_pct,
    job_results.patterns_total,
    job_results.patterns_kept,
    job_results.patterns_used,
    job_results.enumerate_s,
    job_results.rank_s,
    job_results.solve_s,
    job_results.total_s,
    job_results.cpu_s,
    job_results.peak_mb,
    environments.host,
    jobs.attempts,
    to_char((to_timestamp(job_results.finished_at) AT TIME ZONE 'UTC'::text), 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'::text) AS finished_at,
    job_results.message,
    job_results.job_id,
    variants.label AS variant,
    jobs.seed,
    instances.pieces,
    instances.stock_length,
    bounds.fingerprint,
        CASE
            WHEN (instances.counts_bars AND (bounds.best_bound < '4611686018427387904'::bigint)) THEN bounds.best_bound
            ELSE NULL::bigint
        END AS best_bound,
        CASE
            WHEN ((job_results.cost)::double precision = (bounds.best_bound)::double precision) THEN (0.0)::double precision
            ELSE (((100)::double precision * ((job_results.cost)::double precision - (bounds.best_bound)::double precision)) /
            CASE
                WHEN ((bounds.best_bound)::double precision > (0)::double precision) THEN (bounds.best_bound)::double precision
                ELSE NULL::double precision
            END)
        END AS bound_gap_pct,
    job_results.proof,
        CASE
            WHEN (instances.counts_bars AND (job_results.claimed_bound < '4611686018427387904'::bigint)) THEN job_results.claimed_bound
            ELSE NULL::bigint
        END AS claimed_bound,
        CASE
            WHEN (instances.counts_bars AND (bounds.published_lower < '4611686018427387904'::bigint)) THEN bounds.published_lower
            ELSE NULL::bigint
        END AS published_lower,
        CASE
            WHEN (instances.counts_bars AND (bounds.published_upper < '4611686018427387904'::bigint)) THEN bounds.published_upper
            ELSE NULL::bigint
        END AS published_upper,
    bounds.contradiction,
    job_results.ranking_reused,
    job_results.time_limit,
    job_results.memory_limit,
    job_results.threads,
    variants.code_hash,
    environments.cpu,
    environments.solver AS solver_version,
    jobs.instance_id,
    jobs.variant_id,
    job_results.environment_id,
    (((
        CASE
            WHEN (job_results.cost < '4611686018427387904'::bigint) THEN job_results.cost
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost,
    (((
        CASE
            WHEN (job_results.lower_bound < '4611686018427387904'::bigint) THEN job_results.lower_bound
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost_bound,
    (((
        CASE
            WHEN (bounds.optimum < '4611686018427387904'::bigint) THEN bounds.optimum
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost_optimum,
    job_results.time_to_best_s,
    job_results.grace,
    instances.stock_types,
    (((
        CASE
            WHEN (bounds.best_bound < '4611686018427387904'::bigint) THEN bounds.best_bound
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost_best_bound,
    (((
        CASE
            WHEN (job_results.claimed_bound < '4611686018427387904'::bigint) THEN job_results.claimed_bound
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost_claimed_bound,
    (((
        CASE
            WHEN (bounds.published_lower < '4611686018427387904'::bigint) THEN bounds.published_lower
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost_published_lower,
    (((
        CASE
            WHEN (bounds.published_upper < '4611686018427387904'::bigint) THEN bounds.published_upper
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost_published_upper,
        CASE
            WHEN (variants.dropped OR jobs.dropped) THEN 1
            ELSE 0
        END AS superseded,
    job_results.wait_s,
    ((environments.versions)::json ->> 'cutbench'::text) AS cutbench_version,
    experiments.problem,
    COALESCE(((environments.versions)::json ->> 'solvers'::text),
        CASE
            WHEN (job_results.grace IS NULL) THEN 'format 0001'::text
            ELSE 'format 0002'::text
        END) AS solvers_digest
   FROM ((((((public.job_results
     JOIN public.experiments ON ((experiments.id = job_results.experiment_id)))
     LEFT JOIN public.jobs ON ((jobs.id = job_results.job_id)))
     LEFT JOIN public.variants ON ((variants.id = jobs.variant_id)))
     LEFT JOIN public.instances ON ((instances.id = jobs.instance_id)))
     LEFT JOIN public.bounds ON ((bounds.id = instances.bounds_id)))
     LEFT JOIN public.environments ON ((environments.id = job_results.environment_id)))
  WHERE (NOT (variants.dropped OR jobs.dropped));
CREATE TABLE public.cutbench_version (
    version_num character varying(32) NOT NULL
);
CREATE SEQUENCE public.environments_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.environments_id_seq OWNED BY public.environments.id;
CREATE TABLE public.evidence (
    bounds_id bigint NOT NULL,
    kind text NOT NULL,
    cost bigint NOT NULL,
    cut_list text NOT NULL,
    witness text
);
CREATE SEQUENCE public.experiments_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.experiments_id_seq OWNED BY public.experiments.id;
CREATE VIEW public.instance_features AS
 SELECT instances.id AS instance_id,
    instances.min_share,
    (instances.material / (instances.pieces)::double precision) AS mean_share,
    instances.max_share,
    instances.share_spread,
    ((instances.pieces)::double precision / instances.material) AS pieces_per_bar,
    ((instances.pieces)::double precision / (instances.item_types)::double precision) AS mean_demand,
    instances.max_demand,
    (((100)::double precision * ((
        CASE
            WHEN (instances.counts_bars AND ((bounds.best_bound)::double precision >= instances.material) AND (bounds.best_bound < '4611686018427387904'::bigint)) THEN bounds.best_bound
            ELSE NULL::bigint
        END)::double precision - instances.material)) / (
        CASE
            WHEN (instances.counts_bars AND ((bounds.best_bound)::double precision >= instances.material) AND (bounds.best_bound < '4611686018427387904'::bigint)) THEN bounds.best_bound
            ELSE NULL::bigint
        END)::double precision) AS bound_waste_pct
   FROM (public.instances
     LEFT JOIN public.bounds ON ((bounds.id = instances.bounds_id)));
CREATE SEQUENCE public.instances_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.instances_id_seq OWNED BY public.instances.id;
CREATE TABLE public.job_logs (
    job_id bigint NOT NULL,
    output text,
    traceback text
);
CREATE TABLE public.job_metrics (
    job_id bigint NOT NULL,
    name text NOT NULL,
    value double precision
);
CREATE SEQUENCE public.jobs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.jobs_id_seq OWNED BY public.jobs.id;
CREATE TABLE public.leases (
    id bigint NOT NULL,
    worker text NOT NULL,
    environment_id bigint NOT NULL,
    pid_space text NOT NULL,
    pid bigint NOT NULL,
    heartbeat_at double precision NOT NULL,
    expires_after double precision NOT NULL,
    refusals text NOT NULL,
    slots bigint DEFAULT '1'::bigint NOT NULL,
    busy bigint DEFAULT '0'::bigint NOT NULL
);
CREATE SEQUENCE public.leases_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.leases_id_seq OWNED BY public.leases.id;
CREATE TABLE public.machine_faults (
    variant_id bigint NOT NULL,
    worker text NOT NULL,
    host text NOT NULL,
    cause text NOT NULL
);
CREATE VIEW public.metrics AS
 SELECT job_metrics.job_id,
    job_metrics.name,
    job_metrics.value
   FROM public.job_metrics;
CREATE TABLE public.plans (
    job_id bigint NOT NULL,
    plan text,
    certificate text,
    unchecked_certificate text
);
CREATE TABLE public.published (
    name text NOT NULL,
    instance_set text NOT NULL,
    lower_bound bigint,
    upper_bound bigint,
    source text NOT NULL,
    bounds_id bigint,
    denominator bigint DEFAULT '1'::bigint NOT NULL
);
CREATE TABLE public.reported (
    instance_id bigint NOT NULL,
    method text NOT NULL,
    cost double precision,
    seconds double precision,
    source text NOT NULL
);
CREATE VIEW public.reported_results AS
 SELECT experiments.name AS experiment,
    instances.name AS instance,
    instances.instance_set,
    reported.instance_id,
    reported.method,
    reported.cost,
    reported.seconds,
    reported.source
   FROM ((public.reported
     JOIN public.instances ON ((instances.id = reported.instance_id)))
     JOIN public.experiments ON ((experiments.id = instances.experiment_id)));
CREATE VIEW public.results AS
 SELECT experiments.name AS experiment,
    instances.name AS instance,
    instances.instance_set,
    instances.item_types,
    variants.method,
    variants.params,
    jobs.repetition,
    job_results.status,
    job_results.bars,
    job_results.waste,
        CASE
            WHEN (instances.counts_bars AND (job_results.lower_bound < '4611686018427387904'::bigint)) THEN job_results.lower_bound
            ELSE NULL::bigint
        END AS lower_bound,
        CASE
            WHEN (instances.counts_bars AND (bounds.optimum < '4611686018427387904'::bigint)) THEN bounds.optimum
            ELSE NULL::bigint
        END AS optimum,
        CASE
            WHEN ((job_results.cost)::double precision = (bounds.optimum)::double precision) THEN (0.0)::double precision
            ELSE (((100)::double precision * ((job_results.cost)::double precision - (bounds.optimum)::double precision)) /
            CASE
                WHEN ((bounds.optimum)::double precision > (0)::double precision) THEN (bounds.optimum)::double precision
                ELSE NULL::double precision
            END)
        END AS gap_pct,
    job_results.patterns_total,
    job_results.patterns_kept,
    job_results.patterns_used,
    job_results.enumerate_s,
    job_results.rank_s,
    job_results.solve_s,
    job_results.total_s,
    job_results.cpu_s,
    job_results.peak_mb,
    environments.host,
    jobs.attempts,
    to_char((to_timestamp(job_results.finished_at) AT TIME ZONE 'UTC'::text), 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'::text) AS finished_at,
    job_results.message,
    job_results.job_id,
    variants.label AS variant,
    jobs.seed,
    instances.pieces,
    instances.stock_length,
    bounds.fingerprint,
        CASE
            WHEN (instances.counts_bars AND (bounds.best_bound < '4611686018427387904'::bigint)) THEN bounds.best_bound
            ELSE NULL::bigint
        END AS best_bound,
        CASE
            WHEN ((job_results.cost)::double precision = (bounds.best_bound)::double precision) THEN (0.0)::double precision
            ELSE (((100)::double precision * ((job_results.cost)::double precision - (bounds.best_bound)::double precision)) /
            CASE
                WHEN ((bounds.best_bound)::double precision > (0)::double precision) THEN (bounds.best_bound)::double precision
                ELSE NULL::double precision
            END)
        END AS bound_gap_pct,
    job_results.proof,
        CASE
            WHEN (instances.counts_bars AND (job_results.claimed_bound < '4611686018427387904'::bigint)) THEN job_results.claimed_bound
            ELSE NULL::bigint
        END AS claimed_bound,
        CASE
            WHEN (instances.counts_bars AND (bounds.published_lower < '4611686018427387904'::bigint)) THEN bounds.published_lower
            ELSE NULL::bigint
        END AS published_lower,
        CASE
            WHEN (instances.counts_bars AND (bounds.published_upper < '4611686018427387904'::bigint)) THEN bounds.published_upper
            ELSE NULL::bigint
        END AS published_upper,
    bounds.contradiction,
    job_results.ranking_reused,
    job_results.time_limit,
    job_results.memory_limit,
    job_results.threads,
    variants.code_hash,
    environments.cpu,
    environments.solver AS solver_version,
    jobs.instance_id,
    jobs.variant_id,
    job_results.environment_id,
    (((
        CASE
            WHEN (job_results.cost < '4611686018427387904'::bigint) THEN job_results.cost
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost,
    (((
        CASE
            WHEN (job_results.lower_bound < '4611686018427387904'::bigint) THEN job_results.lower_bound
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost_bound,
    (((
        CASE
            WHEN (bounds.optimum < '4611686018427387904'::bigint) THEN bounds.optimum
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost_optimum,
    job_results.time_to_best_s,
    job_results.grace,
    instances.stock_types,
    (((
        CASE
            WHEN (bounds.best_bound < '4611686018427387904'::bigint) THEN bounds.best_bound
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost_best_bound,
    (((
        CASE
            WHEN (job_results.claimed_bound < '4611686018427387904'::bigint) THEN job_results.claimed_bound
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost_claimed_bound,
    (((
        CASE
            WHEN (bounds.published_lower < '4611686018427387904'::bigint) THEN bounds.published_lower
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost_published_lower,
    (((
        CASE
            WHEN (bounds.published_upper < '4611686018427387904'::bigint) THEN bounds.published_upper
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost_published_upper,
        CASE
            WHEN (variants.dropped OR jobs.dropped) THEN 1
            ELSE 0
        END AS superseded,
    job_results.wait_s,
    ((environments.versions)::json ->> 'cutbench'::text) AS cutbench_version,
    experiments.problem,
    COALESCE(((environments.versions)::json ->> 'solvers'::text),
        CASE
            WHEN (job_results.grace IS NULL) THEN 'format 0001'::text
            ELSE 'format 0002'::text
        END) AS solvers_digest
   FROM ((((((public.job_results
     JOIN public.experiments ON ((experiments.id = job_results.experiment_id)))
     LEFT JOIN public.jobs ON ((jobs.id = job_results.job_id)))
     LEFT JOIN public.variants ON ((variants.id = jobs.variant_id)))
     LEFT JOIN public.instances ON ((instances.id = jobs.instance_id)))
     LEFT JOIN public.bounds ON ((bounds.id = instances.bounds_id)))
     LEFT JOIN public.environments ON ((environments.id = job_results.environment_id)));
CREATE TABLE public.sources (
    experiment_id bigint NOT NULL,
    code_hash text NOT NULL,
    name text NOT NULL,
    text text NOT NULL
);
CREATE TABLE public.trace_points (
    job_id bigint NOT NULL,
    number bigint NOT NULL,
    seconds double precision NOT NULL,
    cost bigint,
    cost_bound bigint NOT NULL
);
CREATE VIEW public.traces AS
 SELECT trace_points.job_id,
    trace_points.seconds,
    (((
        CASE
            WHEN (trace_points.cost < '4611686018427387904'::bigint) THEN trace_points.cost
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost,
    (((
        CASE
            WHEN (trace_points.cost_bound < '4611686018427387904'::bigint) THEN trace_points.cost_bound
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost_bound
   FROM ((public.trace_points
     JOIN public.jobs ON ((jobs.id = trace_points.job_id)))
     JOIN public.instances ON ((instances.id = jobs.instance_id)))
UNION ALL
 SELECT job_results.job_id,
    COALESCE(job_results.time_to_best_s, job_results.total_s) AS seconds,
    (((
        CASE
            WHEN (job_results.cost < '4611686018427387904'::bigint) THEN job_results.cost
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost,
    (((
        CASE
            WHEN (job_results.lower_bound < '4611686018427387904'::bigint) THEN job_results.lower_bound
            ELSE NULL::bigint
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost_bound
   FROM ((public.job_results
     JOIN public.jobs ON ((jobs.id = job_results.job_id)))
     JOIN public.instances ON ((instances.id = jobs.instance_id)))
  WHERE ((job_results.cost IS NOT NULL) AND (NOT (EXISTS ( SELECT trace_points.job_id,
            trace_points.number,
            trace_points.seconds,
            trace_points.cost,
            trace_points.cost_bound
           FROM public.trace_points
          WHERE (trace_points.job_id = job_results.job_id)))));
CREATE SEQUENCE public.variants_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.variants_id_seq OWNED BY public.variants.id;
ALTER TABLE ONLY public.attempts ALTER COLUMN id SET DEFAULT nextval('public.attempts_id_seq'::regclass);
ALTER TABLE ONLY public.bounds ALTER COLUMN id SET DEFAULT nextval('public.bounds_id_seq'::regclass);
ALTER TABLE ONLY public.environments ALTER COLUMN id SET DEFAULT nextval('public.environments_id_seq'::regclass);
ALTER TABLE ONLY public.experiments ALTER COLUMN id SET DEFAULT nextval('public.experiments_id_seq'::regclass);
ALTER TABLE ONLY public.instances ALTER COLUMN id SET DEFAULT nextval('public.instances_id_seq'::regclass);
ALTER TABLE ONLY public.jobs ALTER COLUMN id SET DEFAULT nextval('public.jobs_id_seq'::regclass);
ALTER TABLE ONLY public.leases ALTER COLUMN id SET DEFAULT nextval('public.leases_id_seq'::regclass);
ALTER TABLE ONLY public.variants ALTER COLUMN id SET DEFAULT nextval('public.variants_id_seq'::regclass);
INSERT INTO public.attempts VALUES (1, 7, 1, 'feasible', NULL, '{"job_id": 7, "experiment_id": 2, "environment_id": 1, "status": "feasible", "bars": 150, "waste": 1038591.0, "lower_bound": 47, "proof": "material", "claimed_bound": null, "patterns_total": null, "patterns_kept": null, "patterns_used": 5, "ranking_reused": 0, "enumerate_s": 0.0, "rank_s": 0.0, "solve_s": 0.0002971860003526672, "total_s": 0.0002971860003526672, "cpu_s": 0.0012676730000000004, "peak_mb": 38.0, "time_limit": 60.0, "memory_limit": null, "threads": 1, "finished_at": 1798162989.7731218, "message": null, "cost": 150, "time_to_best_s": 0.0002971860003526672, "grace": 1.0, "wait_s": 7.453199999999998e-05, "plan": "[[47,[[3305,1]]],[32,[[3234,1]]],[22,[[3182,1]]],[39,[[3018,1]]],[10,[[1488,1]]]]", "certificate": null, "unchecked_certificate": null, "attempts": 1, "environment": {"id": 1, "host": "host", "cpu": "cpu", "versions": "{\"python\": \"3.11.7\", \"cutbench\": \"0.3.0\", \"solvers\": \"d1023375d3f8\", \"numpy\": \"2.4.6\", \"numba\": \"0.68.1\", \"pulp\": \"3.3.2\", \"highspy\": \"1.16.1\"}", "solver": ""}, "trace_points": [], "job_metrics": [{"job_id": 7, "name": "moves", "value": 3.0}], "job_logs": [{"job_id": 7, "output": "one piece a bar\n", "traceback": ""}]}', 1798162989.7731218);
INSERT INTO public.bounds VALUES (3, 'f628128e79ce306b7683eec99166c481', 1519, 1519, NULL, NULL, DEFAULT, DEFAULT, DEFAULT);
INSERT INTO public.bounds VALUES (1, '4d902886becd7e097ca2857afab743a0', 39, 39, NULL, NULL, DEFAULT, DEFAULT, DEFAULT);
INSERT INTO public.bounds VALUES (4, '5e49e75c39c683581ee7efec60681dd9', 47, 150, NULL, NULL, DEFAULT, DEFAULT, DEFAULT);
INSERT INTO public.bounds VALUES (6, '09268806abc4ede8ca2f35c09869c1e8', 2, 2, NULL, NULL, DEFAULT, DEFAULT, DEFAULT);
INSERT INTO public.bounds VALUES (2, '6b225e63f198874b43cf4ae698b1074e', 49, 49, 49, 49, DEFAULT, DEFAULT, DEFAULT);
INSERT INTO public.cutbench_version VALUES ('0003');
INSERT INTO public.environments VALUES (1, 'host','cpu', '{"python": "3.11.7", "cutbench": "0.3.0", "solvers": "d1023375d3f8", "numpy": "2.4.6", "numba": "0.68.1", "pulp": "3.3.2", "highspy": "1.16.1"}', '');
INSERT INTO public.environments VALUES (2, 'host','cpu', '{"python": "3.11.7", "cutbench": "0.3.0", "solvers": "d1023375d3f8", "numpy": "2.4.6", "numba": "0.68.1", "pulp": "3.3.2", "highspy": "1.16.1"}', 'CBC 2.10.3');
INSERT INTO public.experiments VALUES (1, 'first', 'time_limit = 10

[[instances]]
generate = { count = 1, item_types = [4], seed = 1 }

[[instances]]
name = "priced"
items = [[2200, 7], [1520, 5], [380, 4]]
stock = ["6000@41.5", "7500@50.2", "2350x2@0"]
kerf = 3
max_pieces = 4
setup_cost = 2.5

[[instances]]
name = "mill"
items = [[1380, 140, "A", 147], [900, 30, "B", 33], [1010, 45]]
stock = 5600
max_offcut = 200

[[methods]]
name = "BP"

[[methods]]
name = "ME"
', 0, true, 1798162981.317597, 'bars', 1798162981.403291, 1, 'adding', 6);
INSERT INTO public.experiments VALUES (2, 'own', '[[instances]]
generate = { count = 1, item_types = [5], seed = 2 }

[[methods]]
name = "singly"
', 0, true, 1798162987.707453, 'bars', 1798162987.84172, 1, 'adding', 1);
INSERT INTO public.experiments VALUES (4, 'panels', '[[instances]]
name = "cupboard"
panel = "2800x2070"
kerf = 4
items = [[720, 560, 9, "side"], [1964, 540, 5, "shelf", true]]

[[methods]]
name = "BP"

[[methods]]
name = "FFD"
', 0, true, 1798162997.051176, 'panels', 1798162997.181097, 1, 'adding', 2);
INSERT INTO public.instances VALUES (1, 1, 3, 'priced', 'listed', true, false, 3, 16, 7500, '[7500, [[2200, 7, ""], [1520, 5, ""], [380, 4, ""]], 3, 0, 1, "", [[6000, "83/2", null, ""], [7500, "251/5", null, ""], [2350, "0", 2, ""]], 4, "5/2"]', false, 1, 10, 3, 3.2744235639077703, 0.05104624816739971, 0.2936158869785419, 0.09675833518811647, 7);
INSERT INTO public.instances VALUES (2, 1, 2, 'mill', 'listed', true, false, 3, 215, 5600, '[5600, [[1380, 140, "A"], [900, 30, "B"], [1010, 45, ""]], 0, 0, 1, "", [], null, 0, [7, 3, 0], 200]', true, 1, 1, 1, 47.4375, 0.16071428571428573, 0.24642857142857144, 0.0356899882580879, 140);
INSERT INTO public.instances VALUES (3, 1, 1, 'i04_s1_000', 'generated', false, false, 4, 159, 10000, '[10000, [[2576, 49, ""], [2568, 50, ""], [2104, 37, ""], [1867, 23, ""]], 0, 0, 1, ""]', true, 1, 1, 1, 37.5413, 0.1867, 0.2576, 0.02799833189920585, 50);
INSERT INTO public.instances VALUES (4, 2, 4, 'i05_s2_000', 'generated', false, false, 5, 150, 10000, '[10000, [[3305, 47, ""], [3234, 32, ""], [3182, 22, ""], [3018, 39, ""], [1488, 10, ""]], 0, 0, 1, ""]', true, 1, 1, 1, 46.1409, 0.1488, 0.3305, 0.043862970305258625, 47);
INSERT INTO public.instances VALUES (6, 4, 6, 'cupboard', 'listed', true, false, 2, 14, 2800, '{"problem": "panels", "fields": [[[2800, 2070, null, null, ""]], [[720, 560, 9, "side", "length"], [1964, 540, 5, "shelf", ""]], 4, 0, 1, "", 2, "any"]}', true, 1, 1, 1, 1.5524013772857896, 0.07021516307465434, 0.1840929819227801, 0.05456540230153201, 9);
INSERT INTO public.job_logs VALUES (7, 'one piece a bar
', '');
INSERT INTO public.job_metrics VALUES (7, 'moves', 3);
INSERT INTO public.job_results VALUES (1, 1, 1, 'optimal', 39, 14587, 39, 'certificate', NULL, NULL, NULL, 6, 0, 0, 0, 0.001248513000064122, 0.001248513000064122, 0.0017110990000000006, 106.2, 10, NULL, 1, 1798162983.9308944, NULL, 39, 0.0003973060001953854, 0.5, 0);
INSERT INTO public.job_results VALUES (2, 1, 1, 'optimal', 49, 8750, 49, 'certificate', NULL, NULL, NULL, 4, 0, 0, 0, 0.0032147940000868402, 0.0032147940000868402, 0.0034509679999999987, 106.4, 10, NULL, 1, 1798162983.9412022, NULL, 49, 0.0031516990002273815, 0.5, 0);
INSERT INTO public.job_results VALUES (3, 1, 2, 'optimal', 5, 1180, 1519, 'search', NULL, 66, 66, 4, 0, 0.00034544800018920796, 0, 0.05504777199985256, 0.06435738300024241, 0.026894939, 102.3, 10, NULL, 1, 1798162985.0403733, NULL, 1519, 0.056301953999536636, 0.5, 0.046165704);
INSERT INTO public.job_results VALUES (4, 1, 1, 'feasible', 5, 1180, 1444, 'certificate', NULL, NULL, NULL, 5, 0, 0, 0, 0.010821490000125777, 0.010821490000125777, 0.0051293269999999995, 106.8, 10, NULL, 1, 1798162985.3803322, NULL, 1544, 0.007349950000389072, 0.5, 0.0061605359999999994);
INSERT INTO public.job_results VALUES (5, 1, 2, 'optimal', 39, 14587, 39, 'certificate', NULL, 67, 67, 7, 0, 0.00021971000023768283, 0, 0.02533727399986674, 0.026894100999925286, 0.011895498000000004, 102.3, 10, NULL, 1, 1798162985.4474804, NULL, 39, 0.0260912459998508, 0.5, 0.017849775999999998);
INSERT INTO public.job_results VALUES (6, 1, 2, 'optimal', 49, 8750, 49, 'certificate', NULL, 6, 6, 4, 0, 0.00016314500044245506, 0, 0.016971619999821996, 0.019417771000007633, 0.010105699999999995, 102.3, 10, NULL, 1, 1798162985.4474804, NULL, 49, 0.017781264999939594, 0.5, 0.009951944999999999);
INSERT INTO public.job_results VALUES (7, 2, 1, 'feasible', 150, 1038591, 47, 'material', NULL, NULL, NULL, 5, 0, 0, 0, 0.00031949900039762724, 0.00031949900039762724, 0.001797908, 37.7, 60, NULL, 1, 1798162995.1900396, NULL, 150, 0.00031949900039762724, 1, 0);
INSERT INTO public.job_results VALUES (9, 4, 1, 'optimal', 2, 2660400, 2, 'material', NULL, NULL, NULL, 2, 0, 0, 0, 0.0008065599995461525, 0.0008065599995461525, 0.0013979579999999978, 97.7, 60, NULL, 1, 1798162999.5007234, NULL, 2, 0.0005999099994369317, 1, 0);
INSERT INTO public.job_results VALUES (10, 4, 1, 'optimal', 2, 2660400, 2, 'material', NULL, NULL, NULL, 2, 0, 0, 0, 0.0007058789997245185, 0.0007058789997245185, 0.0019405929999999996, 37, 60, NULL, 1, 1798162999.555636, NULL, 2, 0.0007058789997245185, 1, 0);
INSERT INTO public.jobs VALUES (1, 1, 3, 1, 0, 0, 'done', NULL, 1, 0, 0, NULL, NULL, false);
INSERT INTO public.jobs VALUES (2, 1, 2, 1, 0, 0, 'done', NULL, 1, 0, 0, NULL, NULL, false);
INSERT INTO public.jobs VALUES (3, 1, 1, 2, 0, 0, 'done', NULL, 1, 0, 0, NULL, NULL, false);
INSERT INTO public.jobs VALUES (4, 1, 1, 1, 0, 0, 'done', NULL, 1, 0, 0, NULL, NULL, false);
INSERT INTO public.jobs VALUES (5, 1, 3, 2, 0, 0, 'done', NULL, 1, 0, 0, NULL, NULL, false);
INSERT INTO public.jobs VALUES (6, 1, 2, 2, 0, 0, 'done', NULL, 1, 0, 0, NULL, NULL, false);
INSERT INTO public.jobs VALUES (7, 2, 4, 3, 0, 0, 'done', NULL, 2, 0, 0, NULL, NULL, false);
INSERT INTO public.jobs VALUES (9, 4, 6, 4, 0, 0, 'done', NULL, 1, 0, 0, NULL, NULL, false);
INSERT INTO public.jobs VALUES (10, 4, 6, 5, 0, 0, 'done', NULL, 1, 0, 0, NULL, NULL, false);
INSERT INTO public.plans VALUES (1, '[[16,[[2576,3],[2104,1]]],[1,[[2576,1],[2568,2],[2104,1]]],[16,[[2568,3],[2104,1]]],[1,[[2104,4]]],[4,[[1867,5]]],[1,[[1867,3]]]]', '[1200959900632132, 1200959900632132, 900719925474099, 900719925474099]', NULL);
INSERT INTO public.plans VALUES (2, '[[32,[[1380,4]]],[1,[[1380,2],[1010,1],[900,2]]],[11,[[1380,1],[1010,4]]],[5,[[900,6]]]]', '[1125899906842624, 844424930131968, 703687441776640]', NULL);
INSERT INTO public.plans VALUES (3, '[[2,[[2203,2],[1523,2]],0],[1,[[2203,2],[383,2]],1],[1,[[2203,1]],2],[1,[[1523,1],[383,2]],2]]', NULL, NULL);
INSERT INTO public.plans VALUES (4, '[[1,[[2203,3],[383,1]],0],[1,[[2203,2],[1523,2]],0],[1,[[2203,1],[1523,2],[383,1]],1],[1,[[2203,1]],2],[1,[[1523,1],[383,2]],2]]', '{"sets":[],"steps":[["leaf",[2520,1575,630],[],[8192,6616,2835],[],0]]}', NULL);
INSERT INTO public.plans VALUES (5, '[[15,[[2576,3],[2104,1]]],[2,[[2576,2],[1867,2]]],[16,[[2568,3],[2104,1]]],[1,[[2568,2],[1867,1]]],[3,[[2104,2],[1867,3]]],[1,[[1867,5]]],[1,[[1867,4]]]]', '[88305875046480, 88305875046480, 66229406284860, 66229406284860]', NULL);
INSERT INTO public.plans VALUES (6, '[[26,[[1380,4]]],[13,[[1380,2],[1010,1],[900,2]]],[2,[[1380,2],[900,3]]],[8,[[1380,1],[1010,4]]]]', '{"sets":[],"steps":[["leaf",[2048,1536,1280],[],[8192],[],0]]}', NULL);
INSERT INTO public.plans VALUES (7, '[[47,[[3305,1]]],[32,[[3234,1]]],[22,[[3182,1]]],[39,[[3018,1]]],[10,[[1488,1]]]]', NULL, NULL);
INSERT INTO public.plans VALUES (9, '[[1,0,[[0,0,544,1968],[544,0,544,1968],[1088,0,544,1968],[1632,0,544,1968]]],[1,0,[[0,0,724,564],[0,564,724,564],[0,1128,724,564],[724,0,724,564],[724,564,724,564],[724,1128,724,564],[1448,0,724,564],[1448,564,724,564],[1448,1128,724,564],[2172,0,544,1968]]]]', NULL, NULL);
INSERT INTO public.plans VALUES (10, '[[1,0,[[0,0,544,1968],[544,0,544,1968],[1088,0,544,1968],[1632,0,544,1968]]],[1,0,[[0,0,724,564],[0,564,724,564],[0,1128,724,564],[724,0,724,564],[724,564,724,564],[724,1128,724,564],[1448,0,724,564],[1448,564,724,564],[1448,1128,724,564],[2172,0,544,1968]]]]', NULL, NULL);
INSERT INTO public.published VALUES ('mill', '', 49, 49, 'o.csv', 2, 1);
INSERT INTO public.reported VALUES (2, 'Elsewhere', 50, 0.2, 'r.csv');
INSERT INTO public.sources VALUES (2, 'fb3e8459506821ca', 'mine.py', 'import cutbench


@cutbench.method
def singly(instance, context):
    print("one piece a bar")
    context.metric("moves", 3)
    return [[length] for length, demand in instance.items for _ in range(demand)]
');
INSERT INTO public.trace_points VALUES (1, 0, 0.0003973060001953854, 39, 38);
INSERT INTO public.trace_points VALUES (1, 1, 0.001248513000064122, 39, 39);
INSERT INTO public.trace_points VALUES (2, 0, 0.001070285999958287, NULL, 49);
INSERT INTO public.trace_points VALUES (2, 1, 0.0031516990002273815, 49, 49);
INSERT INTO public.trace_points VALUES (3, 0, 0.056301953999536636, 1519, 1354);
INSERT INTO public.trace_points VALUES (3, 1, 0.06435738300024241, 1519, 1519);
INSERT INTO public.trace_points VALUES (4, 0, 0.0011790090002250508, 1760, 1354);
INSERT INTO public.trace_points VALUES (4, 1, 0.006220826000571833, 1760, 1444);
INSERT INTO public.trace_points VALUES (4, 2, 0.007349950000389072, 1544, 1444);
INSERT INTO public.trace_points VALUES (5, 0, 0.0260912459998508, 39, 38);
INSERT INTO public.trace_points VALUES (5, 1, 0.026894100999925286, 39, 39);
INSERT INTO public.trace_points VALUES (6, 0, 0.017781264999939594, 49, 48);
INSERT INTO public.trace_points VALUES (6, 1, 0.019417771000007633, 49, 49);
INSERT INTO public.variants VALUES (1, 1, 'BP', '{}', '', 'BP', false, 10, NULL, 1, NULL, false);
INSERT INTO public.variants VALUES (2, 1, 'ME', '{"demand": "cover", "maximal": false, "solver": "cbc"}', '', 'ME', false, 10, NULL, 1, NULL, false);
INSERT INTO public.variants VALUES (3, 2, 'singly', '{}', 'fb3e8459506821ca', 'singly', false, 60, NULL, 1, NULL, false);
INSERT INTO public.variants VALUES (4, 4, 'BP', '{}', '', 'BP', false, 60, NULL, 1, NULL, false);
INSERT INTO public.variants VALUES (5, 4, 'FFD', '{}', '', 'FFD', false, 60, NULL, 1, NULL, false);
SELECT pg_catalog.setval('public.attempts_id_seq', 1, true);
SELECT pg_catalog.setval('public.bounds_id_seq', 6, true);
SELECT pg_catalog.setval('public.environments_id_seq', 5, true);
SELECT pg_catalog.setval('public.experiments_id_seq', 4, true);
SELECT pg_catalog.setval('public.instances_id_seq', 6, true);
SELECT pg_catalog.setval('public.jobs_id_seq', 10, true);
SELECT pg_catalog.setval('public.leases_id_seq', 4, true);
SELECT pg_catalog.setval('public.variants_id_seq', 5, true);
ALTER TABLE ONLY public.cutbench_version
    ADD CONSTRAINT cutbench_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.attempts
    ADD CONSTRAINT pk_attempts PRIMARY KEY (id);
ALTER TABLE ONLY public.bounds
    ADD CONSTRAINT pk_bounds PRIMARY KEY (id);
ALTER TABLE ONLY public.environments
    ADD CONSTRAINT pk_environments PRIMARY KEY (id);
ALTER TABLE ONLY public.evidence
    ADD CONSTRAINT pk_evidence PRIMARY KEY (bounds_id, kind);
ALTER TABLE ONLY public.experiments
    ADD CONSTRAINT pk_experiments PRIMARY KEY (id);
ALTER TABLE ONLY public.instances
    ADD CONSTRAINT pk_instances PRIMARY KEY (id);
ALTER TABLE ONLY public.job_logs
    ADD CONSTRAINT pk_job_logs PRIMARY KEY (job_id);
ALTER TABLE ONLY public.job_metrics
    ADD CONSTRAINT pk_job_metrics PRIMARY KEY (job_id, name);
ALTER TABLE ONLY public.job_results
    ADD CONSTRAINT pk_job_results PRIMARY KEY (job_id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT pk_jobs PRIMARY KEY (id);
ALTER TABLE ONLY public.leases
    ADD CONSTRAINT pk_leases PRIMARY KEY (id);
ALTER TABLE ONLY public.machine_faults
    ADD CONSTRAINT pk_machine_faults PRIMARY KEY (variant_id, worker);
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT pk_plans PRIMARY KEY (job_id);
ALTER TABLE ONLY public.published
    ADD CONSTRAINT pk_published PRIMARY KEY (name, instance_set);
ALTER TABLE ONLY public.reported
    ADD CONSTRAINT pk_reported PRIMARY KEY (instance_id, method);
ALTER TABLE ONLY public.sources
    ADD CONSTRAINT pk_sources PRIMARY KEY (experiment_id, code_hash, name);
ALTER TABLE ONLY public.trace_points
    ADD CONSTRAINT pk_trace_points PRIMARY KEY (job_id, number);
ALTER TABLE ONLY public.variants
    ADD CONSTRAINT pk_variants PRIMARY KEY (id);
ALTER TABLE ONLY public.bounds
    ADD CONSTRAINT uq_bounds_fingerprint UNIQUE (fingerprint);
ALTER TABLE ONLY public.environments
    ADD CONSTRAINT uq_environments_host UNIQUE (host, cpu, versions, solver);
ALTER TABLE ONLY public.experiments
    ADD CONSTRAINT uq_experiments_name UNIQUE (name);
ALTER TABLE ONLY public.instances
    ADD CONSTRAINT uq_instances_bounds_id UNIQUE (bounds_id, experiment_id, name);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT uq_jobs_instance_id UNIQUE (instance_id, variant_id, repetition, seed);
CREATE INDEX ix_attempts_job ON public.attempts USING btree (job_id);
CREATE INDEX ix_bounds_contradicted ON public.bounds USING btree (id) WHERE (contradiction = 1);
CREATE INDEX ix_instances_experiment ON public.instances USING btree (experiment_id);
CREATE INDEX ix_job_results_status ON public.job_results USING btree (experiment_id, status);
CREATE INDEX ix_jobs_dropped ON public.jobs USING btree (experiment_id) WHERE dropped;
CREATE INDEX ix_jobs_lease ON public.jobs USING btree (lease_id) WHERE (lease_id IS NOT NULL);
CREATE INDEX ix_jobs_state ON public.jobs USING btree (state, experiment_id, id);
CREATE INDEX ix_plans_unchecked ON public.plans USING btree (job_id) WHERE (unchecked_certificate IS NOT NULL);
CREATE INDEX ix_published_bounds ON public.published USING btree (bounds_id);
CREATE INDEX ix_variants_experiment ON public.variants USING btree (experiment_id);
ALTER TABLE ONLY public.attempts
    ADD CONSTRAINT fk_attempts_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id);
ALTER TABLE ONLY public.evidence
    ADD CONSTRAINT fk_evidence_bounds_id FOREIGN KEY (bounds_id) REFERENCES public.bounds(id);
ALTER TABLE ONLY public.instances
    ADD CONSTRAINT fk_instances_bounds_id FOREIGN KEY (bounds_id) REFERENCES public.bounds(id);
ALTER TABLE ONLY public.instances
    ADD CONSTRAINT fk_instances_experiment_id FOREIGN KEY (experiment_id) REFERENCES public.experiments(id);
ALTER TABLE ONLY public.job_logs
    ADD CONSTRAINT fk_job_logs_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id);
ALTER TABLE ONLY public.job_metrics
    ADD CONSTRAINT fk_job_metrics_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id);
ALTER TABLE ONLY public.job_results
    ADD CONSTRAINT fk_job_results_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT fk_jobs_instance_id FOREIGN KEY (instance_id) REFERENCES public.instances(id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT fk_jobs_variant_id FOREIGN KEY (variant_id) REFERENCES public.variants(id);
ALTER TABLE ONLY public.leases
    ADD CONSTRAINT fk_leases_environment_id FOREIGN KEY (environment_id) REFERENCES public.environments(id);
ALTER TABLE ONLY public.machine_faults
    ADD CONSTRAINT fk_machine_faults_variant_id FOREIGN KEY (variant_id) REFERENCES public.variants(id);
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT fk_plans_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id);
ALTER TABLE ONLY public.published
    ADD CONSTRAINT fk_published_bounds_id FOREIGN KEY (bounds_id) REFERENCES public.bounds(id);
ALTER TABLE ONLY public.reported
    ADD CONSTRAINT fk_reported_instance_id FOREIGN KEY (instance_id) REFERENCES public.instances(id);
ALTER TABLE ONLY public.sources
    ADD CONSTRAINT fk_sources_experiment_id FOREIGN KEY (experiment_id) REFERENCES public.experiments(id);
ALTER TABLE ONLY public.trace_points
    ADD CONSTRAINT fk_trace_points_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id);
ALTER TABLE ONLY public.variants
    ADD CONSTRAINT fk_variants_experiment_id FOREIGN KEY (experiment_id) REFERENCES public.experiments(id);
