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
    cut_list text NOT NULL
);
CREATE SEQUENCE public.instances_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.instances_id_seq OWNED BY public.instances.id;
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
    message text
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
    memory_limit double precision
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
    refusals text NOT NULL
);
CREATE SEQUENCE public.leases_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.leases_id_seq OWNED BY public.leases.id;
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
    bounds_id bigint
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
    threads bigint NOT NULL
);
CREATE VIEW public.results AS
 SELECT e.name AS experiment,
    i.name AS instance,
    i.instance_set,
    i.item_types,
    v.method,
    v.params,
    j.repetition,
    r.status,
    r.bars,
    r.waste,
    r.lower_bound,
    b.optimum,
    (((100 * (r.bars - b.optimum)))::double precision / (b.optimum)::double precision) AS gap_pct,
    r.patterns_total,
    r.patterns_kept,
    r.patterns_used,
    r.enumerate_s,
    r.rank_s,
    r.solve_s,
    r.total_s,
    r.cpu_s,
    r.peak_mb,
    n.host,
    j.attempts,
    to_char((to_timestamp(r.finished_at) AT TIME ZONE 'UTC'::text), 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'::text) AS finished_at,
    r.message,
    r.job_id,
    v.label AS variant,
    j.seed,
    i.pieces,
    i.stock_length,
    b.fingerprint,
    b.best_bound,
    (((100 * (r.bars - b.best_bound)))::double precision / (b.best_bound)::double precision) AS bound_gap_pct,
    r.proof,
    r.claimed_bound,
    b.published_lower,
    b.published_upper,
    b.contradiction,
    r.ranking_reused,
    r.time_limit,
    r.memory_limit,
    r.threads,
    v.code_hash,
    n.cpu,
    n.solver AS solver_version,
    j.instance_id,
    j.variant_id,
    r.environment_id
   FROM ((((((public.job_results r
     JOIN public.experiments e ON ((e.id = r.experiment_id)))
     LEFT JOIN public.jobs j ON ((j.id = r.job_id)))
     LEFT JOIN public.variants v ON ((v.id = j.variant_id)))
     LEFT JOIN public.instances i ON ((i.id = j.instance_id)))
     LEFT JOIN public.bounds b ON ((b.id = i.bounds_id)))
     LEFT JOIN public.environments n ON ((n.id = r.environment_id)));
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
INSERT INTO public.attempts VALUES (1, 2, 1, 'feasible', NULL, '{"job_id": 2, "experiment_id": 1, "environment_id": 1, "status": "feasible", "bars": 39, "waste": 14587.0, "lower_bound": 38, "proof": "material", "claimed_bound": null, "patterns_total": null, "patterns_kept": null, "patterns_used": 6, "ranking_reused": 0, "enumerate_s": 0.0, "rank_s": 0.0, "solve_s": 5.572399999209665e-05, "total_s": 5.572399999209665e-05, "cpu_s": 0.00028394100000000977, "peak_mb": 48.1, "time_limit": 10.0, "memory_limit": null, "threads": 1, "finished_at": 1797746419.771385, "message": null, "plan": "[[16,[[5157,3],[4213,1]]],[1,[[5157,1],[5141,2],[4213,1]]],[16,[[5141,3],[4213,1]]],[1,[[4213,4]]],[4,[[3739,5]]],[1,[[3739,3]]]]", "certificate": null, "attempts": 1}', 1797746419.771385);
INSERT INTO public.attempts VALUES (2, 3, 1, 'feasible', NULL, '{"job_id": 3, "experiment_id": 1, "environment_id": 4, "status": "feasible", "bars": 39, "waste": 14587.0, "lower_bound": 38, "proof": "material", "claimed_bound": null, "patterns_total": 67, "patterns_kept": 14, "patterns_used": 6, "ranking_reused": 0, "enumerate_s": 0.0002099129999919569, "rank_s": 0.0012906960000123036, "solve_s": 0.009426523999991332, "total_s": 0.011572041000022182, "cpu_s": 0.01025384900000148, "peak_mb": 246.1, "time_limit": 10.0, "memory_limit": null, "threads": 1, "finished_at": 1797746429.255734, "message": null, "plan": "[[16,[[5157,3],[4213,1]]],[1,[[5157,1],[4213,1],[3739,1]]],[10,[[5141,3],[4213,1]]],[6,[[5141,3],[3739,1]]],[1,[[5141,2],[3739,1]]],[5,[[4213,2],[3739,3]]]]", "certificate": null, "attempts": 1}', 1797746429.255734);
INSERT INTO public.attempts VALUES (3, 5, 1, 'feasible', NULL, '{"job_id": 5, "experiment_id": 1, "environment_id": 1, "status": "feasible", "bars": 27, "waste": 16067.0, "lower_bound": 26, "proof": "material", "claimed_bound": null, "patterns_total": null, "patterns_kept": null, "patterns_used": 7, "ranking_reused": 0, "enumerate_s": 0.0, "rank_s": 0.0, "solve_s": 5.023399995707223e-05, "total_s": 5.023399995707223e-05, "cpu_s": 0.0002030400000005983, "peak_mb": 250.4, "time_limit": 10.0, "memory_limit": null, "threads": 1, "finished_at": 1797746429.401504, "message": null, "plan": "[[14,[[7241,2],[5147,1]]],[1,[[7241,1],[5147,2]]],[7,[[5147,3],[3571,1]]],[1,[[5147,2],[4761,2]]],[2,[[4761,4]]],[1,[[3571,5]]],[1,[[3571,2]]]]", "certificate": null, "attempts": 1}', 1797746429.401504);
INSERT INTO public.bounds VALUES (1, '38c6493451051850da3549a1a38ae68c', 26, 26, NULL, NULL, DEFAULT, DEFAULT, DEFAULT);
INSERT INTO public.bounds VALUES (2, '9d148b56d76f02b083f30ff860f57153', 39, 39, NULL, NULL, DEFAULT, DEFAULT, DEFAULT);
INSERT INTO public.cutbench_version VALUES ('0001');
INSERT INTO public.environments VALUES (1, 'host', 'cpu', '{"cutbench": "0.1.0"}', '');
INSERT INTO public.environments VALUES (4, 'host', 'cpu', '{"cutbench": "0.1.0"}', 'CBC 2.10.3');
INSERT INTO public.experiments VALUES (1, 'first', 'time_limit = 10

[[instances]]
generate = { count = 2, item_types = [4], seed = 1 }
kerf = 2.5

[[methods]]
name = "BP"

[[methods]]
name = "MP"

[[methods]]
name = "FFD"
', 0, true, 1797746417.748336);
INSERT INTO public.instances VALUES (1, 1, 2, 'i04_s1_000', 'generated', false, true, 4, 159, 10000, '[20000, [[5152, 49, ""], [5136, 50, ""], [4208, 37, ""], [3734, 23, ""]], 5, 0, 2, ""]');
INSERT INTO public.instances VALUES (2, 1, 1, 'i04_s1_001', 'generated', false, true, 4, 92, 10000, '[20000, [[7236, 29, ""], [5142, 39, ""], [4756, 10, ""], [3566, 14, ""]], 5, 0, 2, ""]');
INSERT INTO public.job_results VALUES (1, 1, 4, 'optimal', 26, 6067, 26, 'material', NULL, 52, 11, 5, 0, 0.00022212599998283622, 0.0012860079999654772, 0.010928555000020879, 0.013013989000000947, 0.008986859000001957, 250.4, 10, NULL, 1, 1797746429.353459, NULL);
INSERT INTO public.job_results VALUES (4, 1, 1, 'optimal', 39, 14587, 39, 'certificate', NULL, NULL, NULL, 6, 0, 0, 0, 0.0013040810000006786, 0.0013040810000006786, 0.0015315959999995243, 287.5, 10, NULL, 1, 1797746436.808846, NULL);
INSERT INTO public.job_results VALUES (6, 1, 1, 'optimal', 26, 6067, 26, 'material', NULL, NULL, NULL, 4, 0, 0, 0, 0.0019190120000303068, 0.0019190120000303068, 0.0021177029999996932, 291, 10, NULL, 1, 1797746436.824829, NULL);
INSERT INTO public.job_results VALUES (2, 1, 1, 'feasible', 39, 14587, 38, 'material', NULL, NULL, NULL, 6, 0, 0, 0, 5.3519999994477985e-05, 5.3519999994477985e-05, 0.00022261700000003604, 48.2, 10, NULL, 1, 1797746440.518915, NULL);
INSERT INTO public.job_results VALUES (5, 1, 1, 'feasible', 27, 16067, 26, 'material', NULL, NULL, NULL, 7, 0, 0, 0, 4.8710999976719904e-05, 4.8710999976719904e-05, 0.0003250289999999767, 48.2, 10, NULL, 1, 1797746440.538014, NULL);
INSERT INTO public.job_results VALUES (3, 1, 4, 'feasible', 39, 14587, 38, 'material', NULL, 67, 14, 6, 0, 0.0002168460000007144, 0.001298680000047625, 0.008648687999993854, 0.010701019999999062, 0.01101637799999966, 186.6, 10, NULL, 1, 1797746441.420274, NULL);
INSERT INTO public.jobs VALUES (1, 1, 2, 2, 0, 0, 'done', NULL, 1, 0, 0, NULL, NULL);
INSERT INTO public.jobs VALUES (4, 1, 1, 1, 0, 0, 'done', NULL, 1, 0, 0, NULL, NULL);
INSERT INTO public.jobs VALUES (6, 1, 2, 1, 0, 0, 'done', NULL, 1, 0, 0, NULL, NULL);
INSERT INTO public.jobs VALUES (2, 1, 1, 3, 0, 0, 'done', NULL, 2, 0, 0, NULL, NULL);
INSERT INTO public.jobs VALUES (5, 1, 2, 3, 0, 0, 'done', NULL, 2, 0, 0, NULL, NULL);
INSERT INTO public.jobs VALUES (3, 1, 1, 2, 0, 0, 'done', NULL, 2, 0, 0, NULL, NULL);
INSERT INTO public.plans VALUES (1, '[[14,[[7241,2],[5147,1]]],[1,[[7241,1],[5147,1],[3571,2]]],[4,[[5147,3],[3571,1]]],[5,[[5147,2],[4761,2]]],[2,[[5147,1],[3571,4]]]]', NULL);
INSERT INTO public.plans VALUES (4, '[[16,[[5157,3],[4213,1]]],[1,[[5157,1],[5141,2],[4213,1]]],[16,[[5141,3],[4213,1]]],[1,[[4213,4]]],[4,[[3739,5]]],[1,[[3739,3]]]]', '[1200959900632132, 1200959900632132, 900719925474099, 900719925474099]');
INSERT INTO public.plans VALUES (6, '[[12,[[7241,2],[5147,1]]],[5,[[7241,1],[5147,1],[3571,2]]],[4,[[5147,3],[3571,1]]],[5,[[5147,2],[4761,2]]]]', NULL);
INSERT INTO public.plans VALUES (2, '[[16,[[5157,3],[4213,1]]],[1,[[5157,1],[5141,2],[4213,1]]],[16,[[5141,3],[4213,1]]],[1,[[4213,4]]],[4,[[3739,5]]],[1,[[3739,3]]]]', NULL);
INSERT INTO public.plans VALUES (5, '[[14,[[7241,2],[5147,1]]],[1,[[7241,1],[5147,2]]],[7,[[5147,3],[3571,1]]],[1,[[5147,2],[4761,2]]],[2,[[4761,4]]],[1,[[3571,5]]],[1,[[3571,2]]]]', NULL);
INSERT INTO public.plans VALUES (3, '[[16,[[5157,3],[4213,1]]],[1,[[5157,1],[4213,1],[3739,1]]],[10,[[5141,3],[4213,1]]],[6,[[5141,3],[3739,1]]],[1,[[5141,2],[3739,1]]],[5,[[4213,2],[3739,3]]]]', NULL);
INSERT INTO public.published VALUES ('elsewhere', '', 12, 12, 'optima.csv', NULL);
INSERT INTO public.variants VALUES (1, 1, 'BP', '{}', '', 'BP', false, 10, NULL, 1);
INSERT INTO public.variants VALUES (2, 1, 'MP', '{"demand": "cover", "keep": 0.2, "maximal": false, "repair": false, "solver": "cbc", "weights": [0.72, 0.16, 0.06, 0.06]}', '', 'MP', false, 10, NULL, 1);
INSERT INTO public.variants VALUES (3, 1, 'FFD', '{}', '', 'FFD', false, 10, NULL, 1);
SELECT pg_catalog.setval('public.attempts_id_seq', 3, true);
SELECT pg_catalog.setval('public.bounds_id_seq', 2, true);
SELECT pg_catalog.setval('public.environments_id_seq', 10, true);
SELECT pg_catalog.setval('public.experiments_id_seq', 1, true);
SELECT pg_catalog.setval('public.instances_id_seq', 2, true);
SELECT pg_catalog.setval('public.jobs_id_seq', 6, true);
SELECT pg_catalog.setval('public.leases_id_seq', 4, true);
SELECT pg_catalog.setval('public.variants_id_seq', 3, true);
ALTER TABLE ONLY public.cutbench_version
    ADD CONSTRAINT cutbench_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.attempts
    ADD CONSTRAINT pk_attempts PRIMARY KEY (id);
ALTER TABLE ONLY public.bounds
    ADD CONSTRAINT pk_bounds PRIMARY KEY (id);
ALTER TABLE ONLY public.environments
    ADD CONSTRAINT pk_environments PRIMARY KEY (id);
ALTER TABLE ONLY public.experiments
    ADD CONSTRAINT pk_experiments PRIMARY KEY (id);
ALTER TABLE ONLY public.instances
    ADD CONSTRAINT pk_instances PRIMARY KEY (id);
ALTER TABLE ONLY public.job_results
    ADD CONSTRAINT pk_job_results PRIMARY KEY (job_id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT pk_jobs PRIMARY KEY (id);
ALTER TABLE ONLY public.leases
    ADD CONSTRAINT pk_leases PRIMARY KEY (id);
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT pk_plans PRIMARY KEY (job_id);
ALTER TABLE ONLY public.published
    ADD CONSTRAINT pk_published PRIMARY KEY (name, instance_set);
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
CREATE INDEX ix_jobs_lease ON public.jobs USING btree (lease_id) WHERE (lease_id IS NOT NULL);
CREATE INDEX ix_jobs_state ON public.jobs USING btree (state, experiment_id, id);
CREATE INDEX ix_published_bounds ON public.published USING btree (bounds_id);
ALTER TABLE ONLY public.attempts
    ADD CONSTRAINT fk_attempts_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id);
ALTER TABLE ONLY public.instances
    ADD CONSTRAINT fk_instances_bounds_id FOREIGN KEY (bounds_id) REFERENCES public.bounds(id);
ALTER TABLE ONLY public.instances
    ADD CONSTRAINT fk_instances_experiment_id FOREIGN KEY (experiment_id) REFERENCES public.experiments(id);
ALTER TABLE ONLY public.job_results
    ADD CONSTRAINT fk_job_results_environment_id FOREIGN KEY (environment_id) REFERENCES public.environments(id);
ALTER TABLE ONLY public.job_results
    ADD CONSTRAINT fk_job_results_experiment_id FOREIGN KEY (experiment_id) REFERENCES public.experiments(id);
ALTER TABLE ONLY public.job_results
    ADD CONSTRAINT fk_job_results_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT fk_jobs_experiment_id FOREIGN KEY (experiment_id) REFERENCES public.experiments(id);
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
ALTER TABLE ONLY public.variants
    ADD CONSTRAINT fk_variants_experiment_id FOREIGN KEY (experiment_id) REFERENCES public.experiments(id);
