BEGIN TRANSACTION;
CREATE TABLE attempts (
	id INTEGER NOT NULL, 
	job_id INTEGER NOT NULL, 
	attempt INTEGER NOT NULL, 
	ending TEXT NOT NULL, 
	message TEXT, 
	result TEXT, 
	ended_at DOUBLE NOT NULL, 
	CONSTRAINT pk_attempts PRIMARY KEY (id), 
	CONSTRAINT fk_attempts_job_id FOREIGN KEY(job_id) REFERENCES jobs (id)
);
INSERT INTO "attempts" VALUES(1,3,1,'feasible',NULL,'{"job_id": 3, "experiment_id": 1, "environment_id": 1, "status": "feasible", "bars": 4, "waste": 3980.0, "lower_bound": 1354, "proof": "material", "claimed_bound": null, "patterns_total": null, "patterns_kept": null, "patterns_used": 3, "ranking_reused": 0, "enumerate_s": 0.0, "rank_s": 0.0, "solve_s": 0.0002950469997813343, "total_s": 0.0002950469997813343, "cpu_s": 0.000982415, "peak_mb": 99.9, "time_limit": 10.0, "memory_limit": null, "threads": 1, "finished_at": 1797820551.366673, "message": null, "cost": 1996, "time_to_best_s": 0.0002950469997813343, "grace": 0.5, "plan": "[[2,[[2203,3],[383,1]],0],[1,[[2203,1],[1523,3]],0],[1,[[1523,2],[383,2]],1]]", "certificate": null, "output": null, "traceback": null, "attempts": 1}',1.79782055136667299273e+09);
INSERT INTO "attempts" VALUES(2,4,1,'feasible',NULL,'{"job_id": 4, "experiment_id": 1, "environment_id": 1, "status": "feasible", "bars": 5, "waste": 1180.0, "lower_bound": 1444, "proof": "certificate", "claimed_bound": null, "patterns_total": null, "patterns_kept": null, "patterns_used": 5, "ranking_reused": 0, "enumerate_s": 0.0, "rank_s": 0.0, "solve_s": 0.025843029000043316, "total_s": 0.025843029000043316, "cpu_s": 0.006215230999999998, "peak_mb": 104.4, "time_limit": 10.0, "memory_limit": null, "threads": 1, "finished_at": 1797820551.366673, "message": null, "cost": 1544, "time_to_best_s": 0.025378190000083123, "grace": 0.5, "plan": "[[1,[[2203,3],[383,1]],0],[1,[[2203,2],[1523,2]],0],[1,[[2203,1],[1523,2],[383,1]],1],[1,[[2203,1]],2],[1,[[1523,1],[383,2]],2]]", "certificate": "{\"sets\":[],\"steps\":[[\"leaf\",[2560,1536,511],[],[8192,6656,2560],[],0]]}", "output": null, "traceback": null, "attempts": 1}',1.79782055136667299273e+09);
INSERT INTO "attempts" VALUES(3,5,1,'feasible',NULL,'{"job_id": 5, "experiment_id": 1, "environment_id": 1, "status": "feasible", "bars": 39, "waste": 14587.0, "lower_bound": 38, "proof": "material", "claimed_bound": null, "patterns_total": null, "patterns_kept": null, "patterns_used": 6, "ranking_reused": 0, "enumerate_s": 0.0, "rank_s": 0.0, "solve_s": 8.838099984131986e-05, "total_s": 8.838099984131986e-05, "cpu_s": 0.0005537300000000023, "peak_mb": 104.4, "time_limit": 10.0, "memory_limit": null, "threads": 1, "finished_at": 1797820551.366673, "message": null, "cost": 39, "time_to_best_s": 8.838099984131986e-05, "grace": 0.5, "plan": "[[16,[[2576,3],[2104,1]]],[1,[[2576,1],[2568,2],[2104,1]]],[16,[[2568,3],[2104,1]]],[1,[[2104,4]]],[4,[[1867,5]]],[1,[[1867,3]]]]", "certificate": null, "output": null, "traceback": null, "attempts": 1}',1.79782055136667299273e+09);
INSERT INTO "attempts" VALUES(4,6,1,'feasible',NULL,'{"job_id": 6, "experiment_id": 1, "environment_id": 1, "status": "feasible", "bars": 3, "waste": 137.0, "lower_bound": 2, "proof": "material", "claimed_bound": null, "patterns_total": null, "patterns_kept": null, "patterns_used": 3, "ranking_reused": 0, "enumerate_s": 0.0, "rank_s": 0.0, "solve_s": 3.601400021580048e-05, "total_s": 3.601400021580048e-05, "cpu_s": 0.0003061629999999982, "peak_mb": 104.4, "time_limit": 10.0, "memory_limit": null, "threads": 1, "finished_at": 1797820551.366673, "message": null, "cost": 3, "time_to_best_s": 3.601400021580048e-05, "grace": 0.5, "plan": "[[1,[[44,2],[33,1]]],[1,[[33,2],[12,5]]],[1,[[12,1]]]]", "certificate": null, "output": null, "traceback": null, "attempts": 1}',1.79782055136667299273e+09);
CREATE TABLE bounds (
	id INTEGER NOT NULL, 
	fingerprint TEXT NOT NULL, 
	lower_bound INTEGER NOT NULL, 
	upper_bound INTEGER, 
	published_lower INTEGER, 
	published_upper INTEGER, 
	best_bound INTEGER GENERATED ALWAYS AS (CASE WHEN upper_bound < lower_bound THEN NULL WHEN upper_bound < published_lower OR lower_bound > published_upper THEN lower_bound WHEN published_lower > lower_bound THEN published_lower ELSE lower_bound END) STORED, 
	optimum INTEGER GENERATED ALWAYS AS (CASE WHEN lower_bound = upper_bound THEN upper_bound WHEN upper_bound < lower_bound OR upper_bound < published_lower OR lower_bound > published_upper THEN NULL WHEN published_lower = upper_bound THEN upper_bound WHEN published_upper IN (lower_bound, published_lower) THEN published_upper END) STORED, 
	contradiction INTEGER NOT NULL GENERATED ALWAYS AS (CASE WHEN upper_bound < lower_bound OR upper_bound < published_lower OR lower_bound > published_upper THEN 1 ELSE 0 END) STORED, 
	CONSTRAINT pk_bounds PRIMARY KEY (id), 
	CONSTRAINT uq_bounds_fingerprint UNIQUE (fingerprint)
);
INSERT INTO "bounds" VALUES(1,'24b3d661bd7b51dc8346e2b8d24d8310',3,3,NULL,NULL);
INSERT INTO "bounds" VALUES(2,'4d902886becd7e097ca2857afab743a0',39,39,NULL,NULL);
INSERT INTO "bounds" VALUES(3,'f628128e79ce306b7683eec99166c481',1444,1544,NULL,NULL);
INSERT INTO "bounds" VALUES(4,'5e49e75c39c683581ee7efec60681dd9',49,49,NULL,NULL);
CREATE TABLE cutbench_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT cutbench_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "cutbench_version" VALUES('0002');
CREATE TABLE environments (
	id INTEGER NOT NULL, 
	host TEXT NOT NULL, 
	cpu TEXT NOT NULL, 
	versions TEXT NOT NULL, 
	solver TEXT NOT NULL, 
	CONSTRAINT pk_environments PRIMARY KEY (id), 
	CONSTRAINT uq_environments_host UNIQUE (host, cpu, versions, solver)
);
INSERT INTO "environments" VALUES(1,'host','cpu','{"cutbench": "0.1.0"}','');
CREATE TABLE evidence (
	bounds_id INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	cost INTEGER NOT NULL, 
	cut_list TEXT NOT NULL, 
	witness TEXT, 
	CONSTRAINT pk_evidence PRIMARY KEY (bounds_id, kind), 
	CONSTRAINT fk_evidence_bounds_id FOREIGN KEY(bounds_id) REFERENCES bounds (id)
);
INSERT INTO "evidence" VALUES(4,'plan',49,'[10000, [[3305, 47, ""], [3234, 32, ""], [3182, 22, ""], [3018, 39, ""], [1488, 10, ""]], 0, 0, 1, ""]','[[15,[[3305,3]]],[1,[[3305,2],[3234,1]]],[10,[[3234,3]]],[1,[[3234,1],[3182,2]]],[6,[[3182,3]]],[1,[[3182,2],[3018,1]]],[12,[[3018,3]]],[1,[[3018,2],[1488,2]]],[1,[[1488,6]]],[1,[[1488,2]]]]');
INSERT INTO "evidence" VALUES(4,'bound',49,'[10000, [[3305, 47, ""], [3234, 32, ""], [3182, 22, ""], [3018, 39, ""], [1488, 10, ""]], 0, 0, 1, ""]','[14, 14, 14, 14, 7]');
CREATE TABLE experiments (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	name TEXT NOT NULL, 
	spec TEXT NOT NULL, 
	priority INTEGER NOT NULL, 
	fully_submitted BOOLEAN NOT NULL, 
	created_at DOUBLE NOT NULL, 
	CONSTRAINT uq_experiments_name UNIQUE (name)
);
INSERT INTO "experiments" VALUES(1,'first','time_limit = 10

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
',0,1,1.79782053628699779509e+09);
INSERT INTO "experiments" VALUES(2,'own','[[instances]]
generate = { count = 1, item_types = [5], seed = 2 }

[[methods]]
name = "singly"
',0,1,1.79782050500999975202e+09);
CREATE TABLE instances (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	bounds_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	instance_set TEXT NOT NULL, 
	from_file BOOLEAN NOT NULL, 
	altered BOOLEAN NOT NULL, 
	item_types INTEGER NOT NULL, 
	pieces INTEGER NOT NULL, 
	stock_length DOUBLE NOT NULL, 
	cut_list TEXT NOT NULL, counts_bars BOOLEAN DEFAULT 1 NOT NULL, cost_numerator INTEGER DEFAULT '1' NOT NULL, cost_denominator INTEGER DEFAULT '1' NOT NULL, stock_types INTEGER DEFAULT '1' NOT NULL, 
	CONSTRAINT pk_instances PRIMARY KEY (id), 
	CONSTRAINT fk_instances_bounds_id FOREIGN KEY(bounds_id) REFERENCES bounds (id), 
	CONSTRAINT fk_instances_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id), 
	CONSTRAINT uq_instances_bounds_id UNIQUE (bounds_id, experiment_id, name)
);
INSERT INTO "instances" VALUES(1,1,3,'priced','listed',1,0,3,16,7500.0,'[7500, [[2200, 7, ""], [1520, 5, ""], [380, 4, ""]], 3, 0, 1, "", [[6000, "83/2", null, ""], [7500, "251/5", null, ""], [2350, "0", 2, ""]], 4, "5/2"]',0,1,10,3);
INSERT INTO "instances" VALUES(2,1,1,'above its LP','listed',1,0,3,11,132.0,'[132, [[44, 2, ""], [33, 3, ""], [12, 6, ""]], 0, 0, 1, ""]',1,1,1,1);
INSERT INTO "instances" VALUES(3,1,2,'i04_s1_000','generated',0,0,4,159,10000.0,'[10000, [[2576, 49, ""], [2568, 50, ""], [2104, 37, ""], [1867, 23, ""]], 0, 0, 1, ""]',1,1,1,1);
INSERT INTO "instances" VALUES(4,2,4,'i05_s2_000','generated',0,0,5,150,10000.0,'[10000, [[3305, 47, ""], [3234, 32, ""], [3182, 22, ""], [3018, 39, ""], [1488, 10, ""]], 0, 0, 1, ""]',1,1,1,1);
CREATE TABLE job_logs (
	job_id INTEGER NOT NULL, 
	output TEXT, 
	traceback TEXT, 
	CONSTRAINT pk_job_logs PRIMARY KEY (job_id), 
	CONSTRAINT fk_job_logs_job_id FOREIGN KEY(job_id) REFERENCES jobs (id)
);
INSERT INTO "job_logs" VALUES(7,'one piece a bar
','');
CREATE TABLE job_metrics (
	job_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	value DOUBLE, 
	CONSTRAINT pk_job_metrics PRIMARY KEY (job_id, name), 
	CONSTRAINT fk_job_metrics_job_id FOREIGN KEY(job_id) REFERENCES jobs (id)
)
 WITHOUT ROWID

;
INSERT INTO "job_metrics" VALUES(7,'moves',3.0);
CREATE TABLE job_results (
	job_id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	environment_id INTEGER NOT NULL, 
	status TEXT NOT NULL, 
	bars INTEGER, 
	waste DOUBLE, 
	lower_bound INTEGER NOT NULL, 
	proof TEXT NOT NULL, 
	claimed_bound INTEGER, 
	patterns_total INTEGER, 
	patterns_kept INTEGER, 
	patterns_used INTEGER, 
	ranking_reused INTEGER NOT NULL, 
	enumerate_s DOUBLE, 
	rank_s DOUBLE, 
	solve_s DOUBLE, 
	total_s DOUBLE, 
	cpu_s DOUBLE, 
	peak_mb DOUBLE, 
	time_limit DOUBLE NOT NULL, 
	memory_limit DOUBLE, 
	threads INTEGER NOT NULL, 
	finished_at DOUBLE NOT NULL, 
	message TEXT, cost INTEGER, time_to_best_s DOUBLE, grace DOUBLE, 
	CONSTRAINT pk_job_results PRIMARY KEY (job_id), 
	CONSTRAINT fk_job_results_environment_id FOREIGN KEY(environment_id) REFERENCES environments (id), 
	CONSTRAINT fk_job_results_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id), 
	CONSTRAINT fk_job_results_job_id FOREIGN KEY(job_id) REFERENCES jobs (id)
);
INSERT INTO "job_results" VALUES(1,1,1,'optimal',39,14587.0,39,'certificate',NULL,NULL,NULL,6,0,0.0,0.0,0.0151425469998685,0.0151425469998685,2.99356599999999958838e-03,104.0,10.0,NULL,1,1.79782055071226119996e+09,NULL,39,7.57103000069037079811e-04,0.5);
INSERT INTO "job_results" VALUES(2,1,1,'optimal',3,137.0,3,'certificate',NULL,NULL,NULL,3,0,0.0,0.0,1.03367200017601135186e-03,1.03367200017601135186e-03,1.41201200000000068324e-03,104.1,10.0,NULL,1,1.79782055102535653109e+09,NULL,3,3.44371000210230704396e-04,0.5);
INSERT INTO "job_results" VALUES(3,1,1,'feasible',4,3980.0,1354,'material',NULL,NULL,NULL,3,0,0.0,0.0,4.88955000037094578146e-04,4.88955000037094578146e-04,1.64639099999999965334e-03,36.1,10.0,NULL,1,1.79782057042534804342e+09,NULL,1996,4.88955000037094578146e-04,0.5);
INSERT INTO "job_results" VALUES(4,1,1,'feasible',5,1180.0,1444,'certificate',NULL,NULL,NULL,5,0,0.0,0.0,1.28592320002098858822e-02,1.28592320002098858822e-02,5.59754099999999754633e-03,104.3,10.0,NULL,1,1.79782057209538197522e+09,NULL,1544,1.2397436999890487641e-02,0.5);
INSERT INTO "job_results" VALUES(5,1,1,'feasible',39,14587.0,38,'material',NULL,NULL,NULL,6,0,0.0,0.0,8.08800000413612e-05,8.08800000413612e-05,2.94857999999998537932e-04,104.4,10.0,NULL,1,1.79782057209949421884e+09,NULL,39,8.08800000413612e-05,0.5);
INSERT INTO "job_results" VALUES(6,1,1,'feasible',3,137.0,2,'material',NULL,NULL,NULL,3,0,0.0,0.0,3.85170001209189649671e-05,3.85170001209189649671e-05,2.92098000000001051246e-04,104.4,10.0,NULL,1,1.79782057210770416263e+09,NULL,3,3.85170001209189649671e-05,0.5);
INSERT INTO "job_results" VALUES(7,2,1,'feasible',150,1038591.0,47,'material',NULL,NULL,NULL,5,0,0.0,0.0,1.96742000298399943858e-04,1.96742000298399943858e-04,0.001467164,36.9,60.0,NULL,1,1.79782051295954203602e+09,NULL,150,1.96742000298399943858e-04,1.0);
CREATE TABLE jobs (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	instance_id INTEGER NOT NULL, 
	variant_id INTEGER NOT NULL, 
	repetition INTEGER NOT NULL, 
	seed INTEGER NOT NULL, 
	state TEXT DEFAULT 'queued' NOT NULL, 
	lease_id INTEGER, 
	attempts INTEGER DEFAULT '0' NOT NULL, 
	crashes INTEGER DEFAULT '0' NOT NULL, 
	losses INTEGER DEFAULT '0' NOT NULL, 
	time_limit DOUBLE, 
	memory_limit DOUBLE, dropped BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT pk_jobs PRIMARY KEY (id), 
	CONSTRAINT fk_jobs_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id), 
	CONSTRAINT fk_jobs_instance_id FOREIGN KEY(instance_id) REFERENCES instances (id), 
	CONSTRAINT fk_jobs_variant_id FOREIGN KEY(variant_id) REFERENCES variants (id), 
	CONSTRAINT uq_jobs_instance_id UNIQUE (instance_id, variant_id, repetition, seed)
);
INSERT INTO "jobs" VALUES(1,1,3,1,0,0,'done',NULL,1,0,0,NULL,NULL,0);
INSERT INTO "jobs" VALUES(2,1,2,1,0,0,'done',NULL,1,0,0,NULL,NULL,0);
INSERT INTO "jobs" VALUES(3,1,1,2,0,0,'done',NULL,2,0,0,NULL,NULL,0);
INSERT INTO "jobs" VALUES(4,1,1,1,0,0,'done',NULL,2,0,0,NULL,NULL,0);
INSERT INTO "jobs" VALUES(5,1,3,2,0,0,'done',NULL,2,0,0,NULL,NULL,0);
INSERT INTO "jobs" VALUES(6,1,2,2,0,0,'done',NULL,2,0,0,NULL,NULL,0);
INSERT INTO "jobs" VALUES(7,2,4,3,0,0,'done',NULL,1,0,0,NULL,NULL,0);
CREATE TABLE leases (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	worker TEXT NOT NULL, 
	environment_id INTEGER NOT NULL, 
	pid_space TEXT NOT NULL, 
	pid INTEGER NOT NULL, 
	heartbeat_at DOUBLE NOT NULL, 
	expires_after DOUBLE NOT NULL, 
	refusals TEXT NOT NULL, slots INTEGER DEFAULT '1' NOT NULL, busy INTEGER DEFAULT '0' NOT NULL, 
	CONSTRAINT fk_leases_environment_id FOREIGN KEY(environment_id) REFERENCES environments (id)
);
CREATE TABLE machine_faults (
	variant_id INTEGER NOT NULL, 
	worker TEXT NOT NULL, 
	host TEXT NOT NULL, 
	cause TEXT NOT NULL, 
	CONSTRAINT pk_machine_faults PRIMARY KEY (variant_id, worker)
);
CREATE TABLE plans (
	job_id INTEGER NOT NULL, 
	"plan" TEXT, 
	certificate TEXT, 
	CONSTRAINT pk_plans PRIMARY KEY (job_id), 
	CONSTRAINT fk_plans_job_id FOREIGN KEY(job_id) REFERENCES jobs (id)
);
INSERT INTO "plans" VALUES(1,'[[16,[[2576,3],[2104,1]]],[1,[[2576,1],[2568,2],[2104,1]]],[16,[[2568,3],[2104,1]]],[1,[[2104,4]]],[4,[[1867,5]]],[1,[[1867,3]]]]','[1200959900632132, 1200959900632132, 900719925474099, 900719925474099]');
INSERT INTO "plans" VALUES(2,'[[1,[[44,2],[33,1]]],[1,[[33,2],[12,5]]],[1,[[12,1]]]]','[1637672591771089, 1228254443828317, 409418147942772]');
INSERT INTO "plans" VALUES(3,'[[2,[[2203,3],[383,1]],0],[1,[[2203,1],[1523,3]],0],[1,[[1523,2],[383,2]],1]]',NULL);
INSERT INTO "plans" VALUES(4,'[[1,[[2203,3],[383,1]],0],[1,[[2203,2],[1523,2]],0],[1,[[2203,1],[1523,2],[383,1]],1],[1,[[2203,1]],2],[1,[[1523,1],[383,2]],2]]','{"sets":[],"steps":[["leaf",[2560,1536,511],[],[8192,6656,2560],[],0]]}');
INSERT INTO "plans" VALUES(5,'[[16,[[2576,3],[2104,1]]],[1,[[2576,1],[2568,2],[2104,1]]],[16,[[2568,3],[2104,1]]],[1,[[2104,4]]],[4,[[1867,5]]],[1,[[1867,3]]]]',NULL);
INSERT INTO "plans" VALUES(6,'[[1,[[44,2],[33,1]]],[1,[[33,2],[12,5]]],[1,[[12,1]]]]',NULL);
INSERT INTO "plans" VALUES(7,'[[47,[[3305,1]]],[32,[[3234,1]]],[22,[[3182,1]]],[39,[[3018,1]]],[10,[[1488,1]]]]',NULL);
CREATE TABLE published (
	name TEXT NOT NULL, 
	instance_set TEXT NOT NULL, 
	lower_bound INTEGER, 
	upper_bound INTEGER, 
	source TEXT NOT NULL, 
	bounds_id INTEGER, denominator INTEGER DEFAULT '1' NOT NULL, 
	CONSTRAINT pk_published PRIMARY KEY (name, instance_set), 
	CONSTRAINT fk_published_bounds_id FOREIGN KEY(bounds_id) REFERENCES bounds (id)
);
CREATE TABLE sources (
	experiment_id INTEGER NOT NULL, 
	code_hash TEXT NOT NULL, 
	name TEXT NOT NULL, 
	text TEXT NOT NULL, 
	CONSTRAINT pk_sources PRIMARY KEY (experiment_id, code_hash, name), 
	CONSTRAINT fk_sources_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id)
);
INSERT INTO "sources" VALUES(2,'fb3e8459506821ca','mine.py','import cutbench


@cutbench.method
def singly(instance, context):
    print("one piece a bar")
    context.metric("moves", 3)
    return [[length] for length, demand in instance.items for _ in range(demand)]
');
CREATE TABLE trace_points (
	job_id INTEGER NOT NULL, 
	number INTEGER NOT NULL, 
	seconds DOUBLE NOT NULL, 
	cost INTEGER, 
	cost_bound INTEGER NOT NULL, 
	CONSTRAINT pk_trace_points PRIMARY KEY (job_id, number), 
	CONSTRAINT fk_trace_points_job_id FOREIGN KEY(job_id) REFERENCES jobs (id)
)
 WITHOUT ROWID

;
INSERT INTO "trace_points" VALUES(1,0,7.57103000069037079811e-04,39,38);
INSERT INTO "trace_points" VALUES(1,1,0.0151425469998685,39,39);
INSERT INTO "trace_points" VALUES(2,0,3.44371000210230704396e-04,3,2);
INSERT INTO "trace_points" VALUES(2,1,1.03367200017601135186e-03,3,3);
INSERT INTO "trace_points" VALUES(4,0,3.09210300019913120195e-03,1760,1354);
INSERT INTO "trace_points" VALUES(4,1,4.66243100026986212469e-03,1760,1444);
INSERT INTO "trace_points" VALUES(4,2,1.2397436999890487641e-02,1544,1444);
CREATE TABLE variants (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	experiment_id INTEGER NOT NULL, 
	method TEXT NOT NULL, 
	params TEXT NOT NULL, 
	code_hash TEXT NOT NULL, 
	label TEXT NOT NULL, 
	superseded BOOLEAN NOT NULL, 
	time_limit DOUBLE NOT NULL, 
	memory_limit DOUBLE, 
	threads INTEGER NOT NULL, grace DOUBLE, dropped BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT fk_variants_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id), 
	CONSTRAINT uq_variants_experiment_id UNIQUE (experiment_id, method, params, code_hash)
);
INSERT INTO "variants" VALUES(1,1,'BP','{}','','BP',0,10.0,NULL,1,NULL,0);
INSERT INTO "variants" VALUES(2,1,'FFD','{}','','FFD',0,10.0,NULL,1,NULL,0);
INSERT INTO "variants" VALUES(3,2,'singly','{}','fb3e8459506821ca','singly',0,60.0,NULL,1,NULL,0);
CREATE INDEX ix_bounds_contradicted ON bounds (id) WHERE contradiction = 1;
CREATE INDEX ix_instances_experiment ON instances (experiment_id);
CREATE INDEX ix_published_bounds ON published (bounds_id);
CREATE INDEX ix_jobs_lease ON jobs (lease_id) WHERE lease_id IS NOT NULL;
CREATE INDEX ix_jobs_state ON jobs (state, experiment_id, id);
CREATE INDEX ix_attempts_job ON attempts (job_id);
CREATE INDEX ix_job_results_status ON job_results (experiment_id, status);
CREATE INDEX ix_jobs_dropped ON jobs (experiment_id) WHERE dropped;
CREATE VIEW results AS SELECT experiments.name AS experiment, instances.name AS instance, instances.instance_set AS instance_set, instances.item_types AS item_types, variants.method AS method, variants.params AS params, jobs.repetition AS repetition, job_results.status AS status, job_results.bars AS bars, job_results.waste AS waste, CASE WHEN (instances.counts_bars = 1 AND job_results.lower_bound < 4611686018427387904) THEN job_results.lower_bound END AS lower_bound, CASE WHEN (instances.counts_bars = 1 AND bounds.optimum < 4611686018427387904) THEN bounds.optimum END AS optimum, CASE WHEN (CAST(job_results.cost AS DOUBLE) = CAST(bounds.optimum AS DOUBLE)) THEN 0.0 ELSE (100 * (CAST(job_results.cost AS DOUBLE) - CAST(bounds.optimum AS DOUBLE))) / (CASE WHEN (CAST(bounds.optimum AS DOUBLE) > 0) THEN CAST(bounds.optimum AS DOUBLE) END + 0.0) END AS gap_pct, job_results.patterns_total AS patterns_total, job_results.patterns_kept AS patterns_kept, job_results.patterns_used AS patterns_used, job_results.enumerate_s AS enumerate_s, job_results.rank_s AS rank_s, job_results.solve_s AS solve_s, job_results.total_s AS total_s, job_results.cpu_s AS cpu_s, job_results.peak_mb AS peak_mb, environments.host AS host, jobs.attempts AS attempts, strftime('%Y-%m-%dT%H:%M:%fZ', job_results.finished_at, 'unixepoch') AS finished_at, job_results.message AS message, job_results.job_id AS job_id, variants.label AS variant, jobs.seed AS seed, instances.pieces AS pieces, instances.stock_length AS stock_length, bounds.fingerprint AS fingerprint, CASE WHEN (instances.counts_bars = 1 AND bounds.best_bound < 4611686018427387904) THEN bounds.best_bound END AS best_bound, CASE WHEN (CAST(job_results.cost AS DOUBLE) = CAST(bounds.best_bound AS DOUBLE)) THEN 0.0 ELSE (100 * (CAST(job_results.cost AS DOUBLE) - CAST(bounds.best_bound AS DOUBLE))) / (CASE WHEN (CAST(bounds.best_bound AS DOUBLE) > 0) THEN CAST(bounds.best_bound AS DOUBLE) END + 0.0) END AS bound_gap_pct, job_results.proof AS proof, CASE WHEN (instances.counts_bars = 1 AND job_results.claimed_bound < 4611686018427387904) THEN job_results.claimed_bound END AS claimed_bound, CASE WHEN (instances.counts_bars = 1 AND bounds.published_lower < 4611686018427387904) THEN bounds.published_lower END AS published_lower, CASE WHEN (instances.counts_bars = 1 AND bounds.published_upper < 4611686018427387904) THEN bounds.published_upper END AS published_upper, bounds.contradiction AS contradiction, job_results.ranking_reused AS ranking_reused, job_results.time_limit AS time_limit, job_results.memory_limit AS memory_limit, job_results.threads AS threads, variants.code_hash AS code_hash, environments.cpu AS cpu, environments.solver AS solver_version, jobs.instance_id AS instance_id, jobs.variant_id AS variant_id, job_results.environment_id AS environment_id, (CAST(CASE WHEN (job_results.cost < 4611686018427387904) THEN job_results.cost END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost, (CAST(CASE WHEN (job_results.lower_bound < 4611686018427387904) THEN job_results.lower_bound END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_bound, (CAST(CASE WHEN (bounds.optimum < 4611686018427387904) THEN bounds.optimum END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_optimum, job_results.time_to_best_s AS time_to_best_s, job_results.grace AS grace, instances.stock_types AS stock_types, (CAST(CASE WHEN (bounds.best_bound < 4611686018427387904) THEN bounds.best_bound END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_best_bound, (CAST(CASE WHEN (job_results.claimed_bound < 4611686018427387904) THEN job_results.claimed_bound END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_claimed_bound, (CAST(CASE WHEN (bounds.published_lower < 4611686018427387904) THEN bounds.published_lower END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_published_lower, (CAST(CASE WHEN (bounds.published_upper < 4611686018427387904) THEN bounds.published_upper END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_published_upper 
FROM job_results JOIN experiments ON experiments.id = job_results.experiment_id LEFT OUTER JOIN jobs ON jobs.id = job_results.job_id LEFT OUTER JOIN variants ON variants.id = jobs.variant_id LEFT OUTER JOIN instances ON instances.id = jobs.instance_id LEFT OUTER JOIN bounds ON bounds.id = instances.bounds_id LEFT OUTER JOIN environments ON environments.id = job_results.environment_id;
CREATE VIEW traces AS SELECT trace_points.job_id AS job_id, trace_points.seconds AS seconds, (CAST(CASE WHEN (trace_points.cost < 4611686018427387904) THEN trace_points.cost END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost, (CAST(CASE WHEN (trace_points.cost_bound < 4611686018427387904) THEN trace_points.cost_bound END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_bound 
FROM trace_points JOIN jobs ON jobs.id = trace_points.job_id JOIN instances ON instances.id = jobs.instance_id UNION ALL SELECT job_results.job_id AS job_id, coalesce(job_results.time_to_best_s, job_results.total_s) AS seconds, (CAST(CASE WHEN (job_results.cost < 4611686018427387904) THEN job_results.cost END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost, (CAST(CASE WHEN (job_results.lower_bound < 4611686018427387904) THEN job_results.lower_bound END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_bound 
FROM job_results JOIN jobs ON jobs.id = job_results.job_id JOIN instances ON instances.id = jobs.instance_id 
WHERE job_results.cost IS NOT NULL AND NOT (EXISTS (SELECT * 
FROM trace_points 
WHERE trace_points.job_id = job_results.job_id));
CREATE VIEW metrics AS SELECT job_metrics.job_id, job_metrics.name, job_metrics.value 
FROM job_metrics;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('experiments',2);
INSERT INTO "sqlite_sequence" VALUES('variants',3);
INSERT INTO "sqlite_sequence" VALUES('leases',2);
COMMIT;
