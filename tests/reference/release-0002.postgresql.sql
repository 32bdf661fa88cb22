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
CREATE TABLE public.cutbench_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.environments (
    id bigint NOT NULL,
    host text NOT NULL,
    cpu text NOT NULL,
    versions text NOT NULL,
    solver text NOT NULL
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
CREATE TABLE public.experiments (
    id bigint NOT NULL,
    name text NOT NULL,
    spec text NOT NULL,
    priority bigint NOT NULL,
    fully_submitted boolean NOT NULL,
    created_at double precision NOT NULL
);
CREATE SEQUENCE public.experiments_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.experiments_id_seq OWNED BY public.experiments.id;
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
    stock_types bigint DEFAULT '1'::bigint NOT NULL
);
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
    grace double precision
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
    certificate text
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
        END)::double precision * (instances.cost_numerator)::double precision) / (instances.cost_denominator)::double precision) AS cost_published_upper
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
INSERT INTO public.attempts VALUES (1, 3, 1, 'feasible', NULL, '{"job_id": 3, "experiment_id": 1, "environment_id": 1, "status": "feasible", "bars": 4, "waste": 3980.0, "lower_bound": 1354, "proof": "material", "claimed_bound": null, "patterns_total": null, "patterns_kept": null, "patterns_used": 3, "ranking_reused": 0, "enumerate_s": 0.0, "rank_s": 0.0, "solve_s": 0.00044722299981003744, "total_s": 0.00044722299981003744, "cpu_s": 0.0015097289999999996, "peak_mb": 99.9, "time_limit": 10.0, "memory_limit": null, "threads": 1, "finished_at": 1797820582.551956, "message": null, "cost": 1996, "time_to_best_s": 0.00044722299981003744, "grace": 0.5, "plan": "[[2,[[2203,3],[383,1]],0],[1,[[2203,1],[1523,3]],0],[1,[[1523,2],[383,2]],1]]", "certificate": null, "output": null, "traceback": null, "attempts": 1}', 1797820582.551956);
INSERT INTO public.attempts VALUES (2, 4, 1, 'feasible', NULL, '{"job_id": 4, "experiment_id": 1, "environment_id": 1, "status": "feasible", "bars": 5, "waste": 1180.0, "lower_bound": 1444, "proof": "certificate", "claimed_bound": null, "patterns_total": null, "patterns_kept": null, "patterns_used": 5, "ranking_reused": 0, "enumerate_s": 0.0, "rank_s": 0.0, "solve_s": 0.04525959200009311, "total_s": 0.04525959200009311, "cpu_s": 0.007816132, "peak_mb": 104.5, "time_limit": 10.0, "memory_limit": null, "threads": 1, "finished_at": 1797820582.551956, "message": null, "cost": 1544, "time_to_best_s": 0.04452048599978298, "grace": 0.5, "plan": "[[1,[[2203,3],[383,1]],0],[1,[[2203,2],[1523,2]],0],[1,[[2203,1],[1523,2],[383,1]],1],[1,[[2203,1]],2],[1,[[1523,1],[383,2]],2]]", "certificate": "{\"sets\":[],\"steps\":[[\"leaf\",[2560,1536,511],[],[8192,6656,2560],[],0]]}", "output": null, "traceback": null, "attempts": 1}', 1797820582.551956);
INSERT INTO public.attempts VALUES (3, 5, 1, 'feasible', NULL, '{"job_id": 5, "experiment_id": 1, "environment_id": 1, "status": "feasible", "bars": 39, "waste": 14587.0, "lower_bound": 38, "proof": "material", "claimed_bound": null, "patterns_total": null, "patterns_kept": null, "patterns_used": 6, "ranking_reused": 0, "enumerate_s": 0.0, "rank_s": 0.0, "solve_s": 9.480000016992562e-05, "total_s": 9.480000016992562e-05, "cpu_s": 0.0005189189999999996, "peak_mb": 104.5, "time_limit": 10.0, "memory_limit": null, "threads": 1, "finished_at": 1797820582.551956, "message": null, "cost": 39, "time_to_best_s": 9.480000016992562e-05, "grace": 0.5, "plan": "[[16,[[2576,3],[2104,1]]],[1,[[2576,1],[2568,2],[2104,1]]],[16,[[2568,3],[2104,1]]],[1,[[2104,4]]],[4,[[1867,5]]],[1,[[1867,3]]]]", "certificate": null, "output": null, "traceback": null, "attempts": 1}', 1797820582.551956);
INSERT INTO public.attempts VALUES (4, 6, 1, 'feasible', NULL, '{"job_id": 6, "experiment_id": 1, "environment_id": 1, "status": "feasible", "bars": 3, "waste": 137.0, "lower_bound": 2, "proof": "material", "claimed_bound": null, "patterns_total": null, "patterns_kept": null, "patterns_used": 3, "ranking_reused": 0, "enumerate_s": 0.0, "rank_s": 0.0, "solve_s": 5.59830000383954e-05, "total_s": 5.59830000383954e-05, "cpu_s": 0.000379141999999999, "peak_mb": 104.5, "time_limit": 10.0, "memory_limit": null, "threads": 1, "finished_at": 1797820582.551956, "message": null, "cost": 3, "time_to_best_s": 5.59830000383954e-05, "grace": 0.5, "plan": "[[1,[[44,2],[33,1]]],[1,[[33,2],[12,5]]],[1,[[12,1]]]]", "certificate": null, "output": null, "traceback": null, "attempts": 1}', 1797820582.551956);
INSERT INTO public.bounds VALUES (3, 'f628128e79ce306b7683eec99166c481', 1444, 1544, NULL, NULL, DEFAULT, DEFAULT, DEFAULT);
INSERT INTO public.bounds VALUES (2, '4d902886becd7e097ca2857afab743a0', 39, 39, NULL, NULL, DEFAULT, DEFAULT, DEFAULT);
INSERT INTO public.bounds VALUES (1, '24b3d661bd7b51dc8346e2b8d24d8310', 3, 3, NULL, NULL, DEFAULT, DEFAULT, DEFAULT);
INSERT INTO public.bounds VALUES (4, '5e49e75c39c683581ee7efec60681dd9', 49, 49, NULL, NULL, DEFAULT, DEFAULT, DEFAULT);
INSERT INTO public.cutbench_version VALUES ('0002');
INSERT INTO public.environments VALUES (1, 'host', 'cpu', '{"cutbench": "0.1.0"}', '');
INSERT INTO public.evidence VALUES (4, 'plan', 49, '[10000, [[3305, 47, ""], [3234, 32, ""], [3182, 22, ""], [3018, 39, ""], [1488, 10, ""]], 0, 0, 1, ""]', '[[15,[[3305,3]]],[1,[[3305,2],[3234,1]]],[10,[[3234,3]]],[1,[[3234,1],[3182,2]]],[6,[[3182,3]]],[1,[[3182,2],[3018,1]]],[12,[[3018,3]]],[1,[[3018,2],[1488,2]]],[1,[[1488,6]]],[1,[[1488,2]]]]');
INSERT INTO public.evidence VALUES (4, 'bound', 49, '[10000, [[3305, 47, ""], [3234, 32, ""], [3182, 22, ""], [3018, 39, ""], [1488, 10, ""]], 0, 0, 1, ""]', '[14, 14, 14, 14, 7]');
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
name = "above its LP"
items = [[44, 2], [33, 3], [12, 6]]
stock = 132

[[methods]]
name = "BP"

[[methods]]
name = "FFD"
', 0, true, 1797820577.047694);
INSERT INTO public.experiments VALUES (2, 'own', '[[instances]]
generate = { count = 1, item_types = [5], seed = 2 }

[[methods]]
name = "singly"
', 0, true, 1797820505.0099998);
INSERT INTO public.instances VALUES (1, 1, 3, 'priced', 'listed', true, false, 3, 16, 7500, '[7500, [[2200, 7, ""], [1520, 5, ""], [380, 4, ""]], 3, 0, 1, "", [[6000, "83/2", null, ""], [7500, "251/5", null, ""], [2350, "0", 2, ""]], 4, "5/2"]', false, 1, 10, 3);
INSERT INTO public.instances VALUES (2, 1, 1, 'above its LP', 'listed', true, false, 3, 11, 132, '[132, [[44, 2, ""], [33, 3, ""], [12, 6, ""]], 0, 0, 1, ""]', true, 1, 1, 1);
INSERT INTO public.instances VALUES (3, 1, 2, 'i04_s1_000', 'generated', false, false, 4, 159, 10000, '[10000, [[2576, 49, ""], [2568, 50, ""], [2104, 37, ""], [1867, 23, ""]], 0, 0, 1, ""]', true, 1, 1, 1);
INSERT INTO public.instances VALUES (4, 2, 4, 'i05_s2_000', 'generated', false, false, 5, 150, 10000, '[10000, [[3305, 47, ""], [3234, 32, ""], [3182, 22, ""], [3018, 39, ""], [1488, 10, ""]], 0, 0, 1, ""]', true, 1, 1, 1);
INSERT INTO public.job_logs VALUES (7, 'one piece a bar
', '');
INSERT INTO public.job_metrics VALUES (7, 'moves', 3);
INSERT INTO public.job_results VALUES (1, 1, 1, 'optimal', 39, 14587, 39, 'certificate', NULL, NULL, NULL, 6, 0, 0, 0, 0.007791630000156147, 0.007791630000156147, 0.0017291119999999997, 104.1, 10, NULL, 1, 1797820582.2833107, NULL, 39, 0.00039626799980396754, 0.5);
INSERT INTO public.job_results VALUES (2, 1, 1, 'optimal', 3, 137, 3, 'certificate', NULL, NULL, NULL, 3, 0, 0, 0, 0.00109565399998246, 0.00109565399998246, 0.001418483, 104.2, 10, NULL, 1, 1797820582.3130302, NULL, 3, 0.00036704400008602533, 0.5);
INSERT INTO public.job_results VALUES (3, 1, 1, 'feasible', 4, 3980, 1354, 'material', NULL, NULL, NULL, 3, 0, 0, 0, 0.0003197040000486595, 0.0003197040000486595, 0.0011524280000000005, 36.1, 10, NULL, 1, 1797820594.827418, NULL, 1996, 0.0003197040000486595, 0.5);
INSERT INTO public.job_results VALUES (4, 1, 1, 'feasible', 5, 1180, 1444, 'certificate', NULL, NULL, NULL, 5, 0, 0, 0, 0.009250331999737682, 0.009250331999737682, 0.004675143000000001, 104.5, 10, NULL, 1, 1797820597.8003106, NULL, 1544, 0.008910948999982793, 0.5);
INSERT INTO public.job_results VALUES (5, 1, 1, 'feasible', 39, 14587, 38, 'material', NULL, NULL, NULL, 6, 0, 0, 0, 9.468000007473165e-05, 9.468000007473165e-05, 0.0004474180000000015, 104.6, 10, NULL, 1, 1797820597.8216255, NULL, 39, 9.468000007473165e-05, 0.5);
INSERT INTO public.job_results VALUES (6, 1, 1, 'feasible', 3, 137, 2, 'material', NULL, NULL, NULL, 3, 0, 0, 0, 4.8551999952906044e-05, 4.8551999952906044e-05, 0.000399567, 104.6, 10, NULL, 1, 1797820597.847946, NULL, 3, 4.8551999952906044e-05, 0.5);
INSERT INTO public.job_results VALUES (7, 2, 1, 'feasible', 150, 1038591, 47, 'material', NULL, NULL, NULL, 5, 0, 0, 0, 0.00019674200029839994, 0.00019674200029839994, 0.001467164, 36.9, 60, NULL, 1, 1797820512.959542, NULL, 150, 0.00019674200029839994, 1);
INSERT INTO public.jobs VALUES (1, 1, 3, 1, 0, 0, 'done', NULL, 1, 0, 0, NULL, NULL, false);
INSERT INTO public.jobs VALUES (2, 1, 2, 1, 0, 0, 'done', NULL, 1, 0, 0, NULL, NULL, false);
INSERT INTO public.jobs VALUES (3, 1, 1, 2, 0, 0, 'done', NULL, 2, 0, 0, NULL, NULL, false);
INSERT INTO public.jobs VALUES (4, 1, 1, 1, 0, 0, 'done', NULL, 2, 0, 0, NULL, NULL, false);
INSERT INTO public.jobs VALUES (5, 1, 3, 2, 0, 0, 'done', NULL, 2, 0, 0, NULL, NULL, false);
INSERT INTO public.jobs VALUES (6, 1, 2, 2, 0, 0, 'done', NULL, 2, 0, 0, NULL, NULL, false);
INSERT INTO public.jobs VALUES (7, 2, 4, 3, 0, 0, 'done', NULL, 1, 0, 0, NULL, NULL, false);
INSERT INTO public.plans VALUES (1, '[[16,[[2576,3],[2104,1]]],[1,[[2576,1],[2568,2],[2104,1]]],[16,[[2568,3],[2104,1]]],[1,[[2104,4]]],[4,[[1867,5]]],[1,[[1867,3]]]]', '[1200959900632132, 1200959900632132, 900719925474099, 900719925474099]');
INSERT INTO public.plans VALUES (2, '[[1,[[44,2],[33,1]]],[1,[[33,2],[12,5]]],[1,[[12,1]]]]', '[1637672591771089, 1228254443828317, 409418147942772]');
INSERT INTO public.plans VALUES (3, '[[2,[[2203,3],[383,1]],0],[1,[[2203,1],[1523,3]],0],[1,[[1523,2],[383,2]],1]]', NULL);
INSERT INTO public.plans VALUES (4, '[[1,[[2203,3],[383,1]],0],[1,[[2203,2],[1523,2]],0],[1,[[2203,1],[1523,2],[383,1]],1],[1,[[2203,1]],2],[1,[[1523,1],[383,2]],2]]', '{"sets":[],"steps":[["leaf",[2560,1536,511],[],[8192,6656,2560],[],0]]}');
INSERT INTO public.plans VALUES (5, '[[16,[[2576,3],[2104,1]]],[1,[[2576,1],[2568,2],[2104,1]]],[16,[[2568,3],[2104,1]]],[1,[[2104,4]]],[4,[[1867,5]]],[1,[[1867,3]]]]', NULL);
INSERT INTO public.plans VALUES (6, '[[1,[[44,2],[33,1]]],[1,[[33,2],[12,5]]],[1,[[12,1]]]]', NULL);
INSERT INTO public.plans VALUES (7, '[[47,[[3305,1]]],[32,[[3234,1]]],[22,[[3182,1]]],[39,[[3018,1]]],[10,[[1488,1]]]]', NULL);
INSERT INTO public.sources VALUES (2, 'fb3e8459506821ca', 'mine.py', 'import cutbench


@cutbench.method
def singly(instance, context):
    print("one piece a bar")
    context.metric("moves", 3)
    return [[length] for length, demand in instance.items for _ in range(demand)]
');
INSERT INTO public.trace_points VALUES (1, 0, 0.00039626799980396754, 39, 38);
INSERT INTO public.trace_points VALUES (1, 1, 0.007791630000156147, 39, 39);
INSERT INTO public.trace_points VALUES (2, 0, 0.00036704400008602533, 3, 2);
INSERT INTO public.trace_points VALUES (2, 1, 0.00109565399998246, 3, 3);
INSERT INTO public.trace_points VALUES (4, 0, 0.001221990999965783, 1760, 1354);
INSERT INTO public.trace_points VALUES (4, 1, 0.008038154999667313, 1760, 1444);
INSERT INTO public.trace_points VALUES (4, 2, 0.008910948999982793, 1544, 1444);
INSERT INTO public.variants VALUES (1, 1, 'BP', '{}', '', 'BP', false, 10, NULL, 1, NULL, false);
INSERT INTO public.variants VALUES (2, 1, 'FFD', '{}', '', 'FFD', false, 10, NULL, 1, NULL, false);
INSERT INTO public.variants VALUES (3, 2, 'singly', '{}', 'fb3e8459506821ca', 'singly', false, 60, NULL, 1, NULL, false);
SELECT pg_catalog.setval('public.attempts_id_seq', 4, true);
SELECT pg_catalog.setval('public.bounds_id_seq', 4, true);
SELECT pg_catalog.setval('public.environments_id_seq', 3, true);
SELECT pg_catalog.setval('public.experiments_id_seq', 2, true);
SELECT pg_catalog.setval('public.instances_id_seq', 4, true);
SELECT pg_catalog.setval('public.jobs_id_seq', 7, true);
SELECT pg_catalog.setval('public.leases_id_seq', 2, true);
SELECT pg_catalog.setval('public.variants_id_seq', 3, true);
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
ALTER TABLE ONLY public.variants
    ADD CONSTRAINT uq_variants_experiment_id UNIQUE (experiment_id, method, params, code_hash);
CREATE INDEX ix_attempts_job ON public.attempts USING btree (job_id);
CREATE INDEX ix_bounds_contradicted ON public.bounds USING btree (id) WHERE (contradiction = 1);
CREATE INDEX ix_instances_experiment ON public.instances USING btree (experiment_id);
CREATE INDEX ix_job_results_status ON public.job_results USING btree (experiment_id, status);
CREATE INDEX ix_jobs_dropped ON public.jobs USING btree (experiment_id) WHERE dropped;
CREATE INDEX ix_jobs_lease ON public.jobs USING btree (lease_id) WHERE (lease_id IS NOT NULL);
CREATE INDEX ix_jobs_state ON public.jobs USING btree (state, experiment_id, id);
CREATE INDEX ix_published_bounds ON public.published USING btree (bounds_id);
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
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT fk_plans_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id);
ALTER TABLE ONLY public.published
    ADD CONSTRAINT fk_published_bounds_id FOREIGN KEY (bounds_id) REFERENCES public.bounds(id);
ALTER TABLE ONLY public.sources
    ADD CONSTRAINT fk_sources_experiment_id FOREIGN KEY (experiment_id) REFERENCES public.experiments(id);
ALTER TABLE ONLY public.trace_points
    ADD CONSTRAINT fk_trace_points_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id);
ALTER TABLE ONLY public.variants
    ADD CONSTRAINT fk_variants_experiment_id FOREIGN KEY (experiment_id) REFERENCES public.experiments(id);
