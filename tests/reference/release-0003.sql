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
INSERT INTO "attempts" VALUES(1,7,1,'feasible',NULL,'{"job_id": 7, "experiment_id": 2, "environment_id": 1, "status": "feasible", "bars": 150, "waste": 1038591.0, "lower_bound": 47, "proof": "material", "claimed_bound": null, "patterns_total": null, "patterns_kept": null, "patterns_used": 5, "ranking_reused": 0, "enumerate_s": 0.0, "rank_s": 0.0, "solve_s": 0.0007384980008282582, "total_s": 0.0007384980008282582, "cpu_s": 0.0025188719999999993, "peak_mb": 37.8, "time_limit": 60.0, "memory_limit": null, "threads": 1, "finished_at": 1798162949.1788843, "message": null, "cost": 150, "time_to_best_s": 0.0007384980008282582, "grace": 1.0, "wait_s": 0.00022249400000000016, "plan": "[[47,[[3305,1]]],[32,[[3234,1]]],[22,[[3182,1]]],[39,[[3018,1]]],[10,[[1488,1]]]]", "certificate": null, "unchecked_certificate": null, "attempts": 1, "environment": {"id": 1, "host": "host", "cpu": "cpu", "versions": "{\"python\": \"3.11.7\", \"cutbench\": \"0.3.0\", \"solvers\": \"d1023375d3f8\", \"numpy\": \"2.4.6\", \"numba\": \"0.68.1\", \"pulp\": \"3.3.2\", \"highspy\": \"1.16.1\"}", "solver": ""}, "trace_points": [], "job_metrics": [{"job_id": 7, "name": "moves", "value": 3.0}], "job_logs": [{"job_id": 7, "output": "one piece a bar\n", "traceback": ""}]}',1.79816294917888426776e+09);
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
INSERT INTO "bounds" VALUES(1,'4d902886becd7e097ca2857afab743a0',39,39,NULL,NULL);
INSERT INTO "bounds" VALUES(2,'6b225e63f198874b43cf4ae698b1074e',49,49,49,49);
INSERT INTO "bounds" VALUES(3,'f628128e79ce306b7683eec99166c481',1519,1519,NULL,NULL);
INSERT INTO "bounds" VALUES(4,'5e49e75c39c683581ee7efec60681dd9',47,150,NULL,NULL);
INSERT INTO "bounds" VALUES(5,'09268806abc4ede8ca2f35c09869c1e8',2,2,NULL,NULL);
CREATE TABLE cutbench_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT cutbench_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "cutbench_version" VALUES('0003');
CREATE TABLE environments (
	id INTEGER NOT NULL, 
	host TEXT NOT NULL, 
	cpu TEXT NOT NULL, 
	versions TEXT NOT NULL, 
	solver TEXT NOT NULL, 
	CONSTRAINT pk_environments PRIMARY KEY (id), 
	CONSTRAINT uq_environments_host UNIQUE (host, cpu, versions, solver)
);
INSERT INTO "environments" VALUES(1,'host','cpu','{"python": "3.11.7", "cutbench": "0.3.0", "solvers": "d1023375d3f8", "numpy": "2.4.6", "numba": "0.68.1", "pulp": "3.3.2", "highspy": "1.16.1"}','');
INSERT INTO "environments" VALUES(2,'host','cpu','{"python": "3.11.7", "cutbench": "0.3.0", "solvers": "d1023375d3f8", "numpy": "2.4.6", "numba": "0.68.1", "pulp": "3.3.2", "highspy": "1.16.1"}','CBC 2.10.3');
CREATE TABLE evidence (
	bounds_id INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	cost INTEGER NOT NULL, 
	cut_list TEXT NOT NULL, 
	witness TEXT, 
	CONSTRAINT pk_evidence PRIMARY KEY (bounds_id, kind), 
	CONSTRAINT fk_evidence_bounds_id FOREIGN KEY(bounds_id) REFERENCES bounds (id)
);
CREATE TABLE experiments (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	name TEXT NOT NULL, 
	spec TEXT NOT NULL, 
	priority INTEGER NOT NULL, 
	fully_submitted BOOLEAN NOT NULL, 
	created_at DOUBLE NOT NULL, problem TEXT DEFAULT 'bars' NOT NULL, changed_at DOUBLE DEFAULT '0' NOT NULL, epoch INTEGER DEFAULT '0' NOT NULL, activity TEXT DEFAULT 'adding' NOT NULL, job_count INTEGER, 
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
name = "mill"
items = [[1380, 140, "A", 147], [900, 30, "B", 33], [1010, 45]]
stock = 5600
max_offcut = 200

[[methods]]
name = "BP"

[[methods]]
name = "ME"
',0,1,1.79816294016198825831e+09,'bars',1.79816294032098960881e+09,1,'adding',6);
INSERT INTO "experiments" VALUES(2,'own','[[instances]]
generate = { count = 1, item_types = [5], seed = 2 }

[[methods]]
name = "singly"
',0,1,1.79816294703799200061e+09,'bars',1.79816294713398814198e+09,1,'adding',1);
INSERT INTO "experiments" VALUES(4,'panels','[[instances]]
name = "cupboard"
panel = "2800x2070"
kerf = 4
items = [[720, 560, 9, "side"], [1964, 540, 5, "shelf", true]]

[[methods]]
name = "BP"

[[methods]]
name = "FFD"
',0,1,1.79816295607801532744e+09,'panels',1.79816295620499110225e+09,1,'adding',2);
CREATE TABLE "instances" (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	experiment_id INTEGER NOT NULL, 
	bounds_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	instance_set TEXT NOT NULL, 
	from_file BOOLEAN NOT NULL, 
	altered BOOLEAN NOT NULL, 
	item_types INTEGER NOT NULL, 
	pieces INTEGER NOT NULL, 
	stock_length DOUBLE NOT NULL, 
	cut_list TEXT NOT NULL, 
	counts_bars BOOLEAN DEFAULT 1 NOT NULL, 
	cost_numerator INTEGER DEFAULT '1' NOT NULL, 
	cost_denominator INTEGER DEFAULT '1' NOT NULL, 
	stock_types INTEGER DEFAULT '1' NOT NULL, material DOUBLE, min_share DOUBLE, max_share DOUBLE, share_spread DOUBLE, max_demand INTEGER, 
	CONSTRAINT uq_instances_bounds_id UNIQUE (bounds_id, experiment_id, name), 
	CONSTRAINT fk_instances_bounds_id FOREIGN KEY(bounds_id) REFERENCES bounds (id), 
	CONSTRAINT fk_instances_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id)
);
INSERT INTO "instances" VALUES(1,1,3,'priced','listed',1,0,3,16,7500.0,'[7500, [[2200, 7, ""], [1520, 5, ""], [380, 4, ""]], 3, 0, 1, "", [[6000, "83/2", null, ""], [7500, "251/5", null, ""], [2350, "0", 2, ""]], 4, "5/2"]',0,1,10,3,3.27442356390777034036e+00,5.1046248167399707607e-02,2.93615886978541906771e-01,9.67583351881164677177e-02,7);
INSERT INTO "instances" VALUES(2,1,2,'mill','listed',1,0,3,215,5600.0,'[5600, [[1380, 140, "A"], [900, 30, "B"], [1010, 45, ""]], 0, 0, 1, "", [], null, 0, [7, 3, 0], 200]',1,1,1,1,47.4375,1.6071428571428572618e-01,2.46428571428571441259e-01,0.0356899882580879,140);
INSERT INTO "instances" VALUES(3,1,1,'i04_s1_000','generated',0,0,4,159,10000.0,'[10000, [[2576, 49, ""], [2568, 50, ""], [2104, 37, ""], [1867, 23, ""]], 0, 0, 1, ""]',1,1,1,1,37.5413,0.1867,0.2576,2.79983318992058499707e-02,50);
INSERT INTO "instances" VALUES(4,2,4,'i05_s2_000','generated',0,0,5,150,10000.0,'[10000, [[3305, 47, ""], [3234, 32, ""], [3182, 22, ""], [3018, 39, ""], [1488, 10, ""]], 0, 0, 1, ""]',1,1,1,1,46.1409,0.1488,0.3305,4.38629703052586250588e-02,47);
INSERT INTO "instances" VALUES(6,4,5,'cupboard','listed',1,0,2,14,2800.0,'{"problem": "panels", "fields": [[[2800, 2070, null, null, ""]], [[720, 560, 9, "side", "length"], [1964, 540, 5, "shelf", ""]], 4, 0, 1, "", 2, "any"]}',1,1,1,1,1.55240137728578964093e+00,7.02151630746543353733e-02,1.84092981922780091208e-01,5.45654023015320066569e-02,9);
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
	message TEXT, cost INTEGER, time_to_best_s DOUBLE, grace DOUBLE, wait_s DOUBLE, 
	CONSTRAINT pk_job_results PRIMARY KEY (job_id), 
	CONSTRAINT fk_job_results_environment_id FOREIGN KEY(environment_id) REFERENCES environments (id), 
	CONSTRAINT fk_job_results_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id), 
	CONSTRAINT fk_job_results_job_id FOREIGN KEY(job_id) REFERENCES jobs (id)
);
INSERT INTO "job_results" VALUES(1,1,1,'optimal',39,14587.0,39,'certificate',NULL,NULL,NULL,6,0,0.0,0.0,1.52442699982202611863e-03,1.52442699982202611863e-03,0.002282104,106.2,10.0,NULL,1,1.79816294385428428648e+09,NULL,39,5.40490999810572247952e-04,0.5,0.0);
INSERT INTO "job_results" VALUES(2,1,1,'optimal',49,8750.0,49,'certificate',NULL,NULL,NULL,4,0,0.0,0.0,0.00617461700039712,0.00617461700039712,5.18865600000000155855e-03,106.3,10.0,NULL,1,1.7981629438734650612e+09,NULL,49,6.04849800038209650665e-03,0.5,1.84195999999999752289e-04);
INSERT INTO "job_results" VALUES(3,1,2,'optimal',5,1180.0,1519,'search',NULL,66,66,4,0,3.82793999960995279252e-04,0.0,4.10088629996607778593e-02,4.52601739998499397188e-02,1.98868329999999961243e-02,102.4,10.0,NULL,1,1.79816294518871974943e+09,NULL,1519,4.25364269995043287053e-02,0.5,3.01164770000000026062e-02);
INSERT INTO "job_results" VALUES(4,1,1,'feasible',5,1180.0,1444,'certificate',NULL,NULL,NULL,5,0,0.0,0.0,8.76246999996510567143e-03,8.76246999996510567143e-03,5.43546899999999832964e-03,106.8,10.0,NULL,1,1.79816294520371556284e+09,NULL,1544,8.4071569999650819227e-03,0.5,0.004015896);
INSERT INTO "job_results" VALUES(5,1,2,'optimal',39,14587.0,39,'certificate',NULL,67,67,7,0,2.43043999944347888231e-04,0.0,1.85814460000983672216e-02,2.01596540000537061132e-02,1.06026030000000021091e-02,102.4,10.0,NULL,1,1.79816294524470424651e+09,NULL,39,1.9508686999870405998e-02,0.5,8.21328599999999846292e-03);
INSERT INTO "job_results" VALUES(6,1,2,'optimal',49,8750.0,49,'certificate',NULL,6,6,4,0,1.10937000499689020216e-04,0.0,0.0097316649998902,1.16251270001157536171e-02,7.80557200000000367401e-03,102.4,10.0,NULL,1,1.79816294524470424651e+09,NULL,49,1.03495319999638013541e-02,0.5,4.1407249999999970122e-03);
INSERT INTO "job_results" VALUES(7,2,1,'feasible',150,1038591.0,47,'material',NULL,NULL,NULL,5,0,0.0,0.0,4.8875399988901335746e-04,4.8875399988901335746e-04,0.003025982,37.9,60.0,NULL,1,1.79816295431333088867e+09,NULL,150,4.8875399988901335746e-04,1.0,0.0);
INSERT INTO "job_results" VALUES(9,4,1,'optimal',2,2660400.0,2,'material',NULL,NULL,NULL,2,0,0.0,0.0,9.72999999248713720589e-04,9.72999999248713720589e-04,1.78497800000000303444e-03,183.6,60.0,NULL,1,1.79816297603110575678e+09,NULL,2,6.23815999460930470377e-04,1.0,0.0);
INSERT INTO "job_results" VALUES(10,4,1,'optimal',2,2660400.0,2,'material',NULL,NULL,NULL,2,0,0.0,0.0,9.38357999984873458743e-04,9.38357999984873458743e-04,0.002169484,36.8,60.0,NULL,1,1.79816297633090662957e+09,NULL,2,9.38357999984873458743e-04,1.0,0.0);
CREATE TABLE "jobs" (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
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
	memory_limit DOUBLE, 
	dropped BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT fk_jobs_instance_id FOREIGN KEY(instance_id) REFERENCES instances (id), 
	CONSTRAINT fk_jobs_variant_id FOREIGN KEY(variant_id) REFERENCES variants (id), 
	CONSTRAINT uq_jobs_instance_id UNIQUE (instance_id, variant_id, repetition, seed), 
	CONSTRAINT fk_jobs_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id)
);
INSERT INTO "jobs" VALUES(1,1,3,1,0,0,'done',NULL,1,0,0,NULL,NULL,0);
INSERT INTO "jobs" VALUES(2,1,2,1,0,0,'done',NULL,1,0,0,NULL,NULL,0);
INSERT INTO "jobs" VALUES(3,1,1,2,0,0,'done',NULL,1,0,0,NULL,NULL,0);
INSERT INTO "jobs" VALUES(4,1,1,1,0,0,'done',NULL,1,0,0,NULL,NULL,0);
INSERT INTO "jobs" VALUES(5,1,3,2,0,0,'done',NULL,1,0,0,NULL,NULL,0);
INSERT INTO "jobs" VALUES(6,1,2,2,0,0,'done',NULL,1,0,0,NULL,NULL,0);
INSERT INTO "jobs" VALUES(7,2,4,3,0,0,'done',NULL,2,0,0,NULL,NULL,0);
INSERT INTO "jobs" VALUES(9,4,6,4,0,0,'done',NULL,1,0,0,NULL,NULL,0);
INSERT INTO "jobs" VALUES(10,4,6,5,0,0,'done',NULL,1,0,0,NULL,NULL,0);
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
CREATE TABLE "machine_faults" (
	variant_id INTEGER NOT NULL, 
	worker TEXT NOT NULL, 
	host TEXT NOT NULL, 
	cause TEXT NOT NULL, 
	CONSTRAINT pk_machine_faults PRIMARY KEY (variant_id, worker), 
	CONSTRAINT fk_machine_faults_variant_id FOREIGN KEY(variant_id) REFERENCES variants (id)
);
CREATE TABLE plans (
	job_id INTEGER NOT NULL, 
	"plan" TEXT, 
	certificate TEXT, unchecked_certificate TEXT, 
	CONSTRAINT pk_plans PRIMARY KEY (job_id), 
	CONSTRAINT fk_plans_job_id FOREIGN KEY(job_id) REFERENCES jobs (id)
);
INSERT INTO "plans" VALUES(1,'[[16,[[2576,3],[2104,1]]],[1,[[2576,1],[2568,2],[2104,1]]],[16,[[2568,3],[2104,1]]],[1,[[2104,4]]],[4,[[1867,5]]],[1,[[1867,3]]]]','[1200959900632132, 1200959900632132, 900719925474099, 900719925474099]',NULL);
INSERT INTO "plans" VALUES(2,'[[32,[[1380,4]]],[1,[[1380,2],[1010,1],[900,2]]],[11,[[1380,1],[1010,4]]],[5,[[900,6]]]]','[1125899906842624, 844424930131968, 703687441776640]',NULL);
INSERT INTO "plans" VALUES(3,'[[2,[[2203,2],[1523,2]],0],[1,[[2203,2],[383,2]],1],[1,[[2203,1]],2],[1,[[1523,1],[383,2]],2]]',NULL,NULL);
INSERT INTO "plans" VALUES(4,'[[1,[[2203,3],[383,1]],0],[1,[[2203,2],[1523,2]],0],[1,[[2203,1],[1523,2],[383,1]],1],[1,[[2203,1]],2],[1,[[1523,1],[383,2]],2]]','{"sets":[],"steps":[["leaf",[2520,1575,630],[],[8192,6616,2835],[],0]]}',NULL);
INSERT INTO "plans" VALUES(5,'[[15,[[2576,3],[2104,1]]],[2,[[2576,2],[1867,2]]],[16,[[2568,3],[2104,1]]],[1,[[2568,2],[1867,1]]],[3,[[2104,2],[1867,3]]],[1,[[1867,5]]],[1,[[1867,4]]]]','[88305875046480, 88305875046480, 66229406284860, 66229406284860]',NULL);
INSERT INTO "plans" VALUES(6,'[[26,[[1380,4]]],[13,[[1380,2],[1010,1],[900,2]]],[2,[[1380,2],[900,3]]],[8,[[1380,1],[1010,4]]]]','{"sets":[],"steps":[["leaf",[2048,1536,1280],[],[8192],[],0]]}',NULL);
INSERT INTO "plans" VALUES(7,'[[47,[[3305,1]]],[32,[[3234,1]]],[22,[[3182,1]]],[39,[[3018,1]]],[10,[[1488,1]]]]',NULL,NULL);
INSERT INTO "plans" VALUES(9,'[[1,0,[[0,0,544,1968],[544,0,544,1968],[1088,0,544,1968],[1632,0,544,1968]]],[1,0,[[0,0,724,564],[0,564,724,564],[0,1128,724,564],[724,0,724,564],[724,564,724,564],[724,1128,724,564],[1448,0,724,564],[1448,564,724,564],[1448,1128,724,564],[2172,0,544,1968]]]]',NULL,NULL);
INSERT INTO "plans" VALUES(10,'[[1,0,[[0,0,544,1968],[544,0,544,1968],[1088,0,544,1968],[1632,0,544,1968]]],[1,0,[[0,0,724,564],[0,564,724,564],[0,1128,724,564],[724,0,724,564],[724,564,724,564],[724,1128,724,564],[1448,0,724,564],[1448,564,724,564],[1448,1128,724,564],[2172,0,544,1968]]]]',NULL,NULL);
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
INSERT INTO "published" VALUES('mill','',49,49,'o.csv',2,1);
CREATE TABLE reported (
	instance_id INTEGER NOT NULL, 
	method TEXT NOT NULL, 
	cost DOUBLE, 
	seconds DOUBLE, 
	source TEXT NOT NULL, 
	CONSTRAINT pk_reported PRIMARY KEY (instance_id, method), 
	CONSTRAINT fk_reported_instance_id FOREIGN KEY(instance_id) REFERENCES instances (id)
);
INSERT INTO "reported" VALUES(2,'Elsewhere',50.0,0.2,'r.csv');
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
INSERT INTO "trace_points" VALUES(1,0,5.40490999810572247952e-04,39,38);
INSERT INTO "trace_points" VALUES(1,1,1.52442699982202611863e-03,39,39);
INSERT INTO "trace_points" VALUES(2,0,2.93944200075202388688e-03,NULL,49);
INSERT INTO "trace_points" VALUES(2,1,6.04849800038209650665e-03,49,49);
INSERT INTO "trace_points" VALUES(3,0,4.25364269995043287053e-02,1519,1354);
INSERT INTO "trace_points" VALUES(3,1,4.52601739998499397188e-02,1519,1519);
INSERT INTO "trace_points" VALUES(4,0,1.19215900031122146174e-03,1760,1354);
INSERT INTO "trace_points" VALUES(4,1,2.98462899991136509925e-03,1760,1444);
INSERT INTO "trace_points" VALUES(4,2,8.4071569999650819227e-03,1544,1444);
INSERT INTO "trace_points" VALUES(5,0,1.9508686999870405998e-02,39,38);
INSERT INTO "trace_points" VALUES(5,1,2.01596540000537061132e-02,39,39);
INSERT INTO "trace_points" VALUES(6,0,1.03495319999638013541e-02,49,48);
INSERT INTO "trace_points" VALUES(6,1,1.16251270001157536171e-02,49,49);
CREATE TABLE "variants" (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	experiment_id INTEGER NOT NULL, 
	method TEXT NOT NULL, 
	params TEXT NOT NULL, 
	code_hash TEXT NOT NULL, 
	label TEXT NOT NULL, 
	superseded BOOLEAN NOT NULL, 
	time_limit DOUBLE NOT NULL, 
	memory_limit DOUBLE, 
	threads INTEGER NOT NULL, 
	grace DOUBLE, 
	dropped BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT fk_variants_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (id)
);
INSERT INTO "variants" VALUES(1,1,'BP','{}','','BP',0,10.0,NULL,1,NULL,0);
INSERT INTO "variants" VALUES(2,1,'ME','{"demand": "cover", "maximal": false, "solver": "cbc"}','','ME',0,10.0,NULL,1,NULL,0);
INSERT INTO "variants" VALUES(3,2,'singly','{}','fb3e8459506821ca','singly',0,60.0,NULL,1,NULL,0);
INSERT INTO "variants" VALUES(4,4,'BP','{}','','BP',0,60.0,NULL,1,NULL,0);
INSERT INTO "variants" VALUES(5,4,'FFD','{}','','FFD',0,60.0,NULL,1,NULL,0);
CREATE INDEX ix_bounds_contradicted ON bounds (id) WHERE contradiction = 1;
CREATE INDEX ix_published_bounds ON published (bounds_id);
CREATE INDEX ix_attempts_job ON attempts (job_id);
CREATE INDEX ix_job_results_status ON job_results (experiment_id, status);
CREATE INDEX ix_plans_unchecked ON plans (job_id) WHERE unchecked_certificate IS NOT NULL;
CREATE INDEX ix_variants_experiment ON variants (experiment_id);
CREATE INDEX ix_instances_experiment ON instances (experiment_id);
CREATE INDEX ix_jobs_dropped ON jobs (experiment_id) WHERE dropped;
CREATE INDEX ix_jobs_lease ON jobs (lease_id) WHERE lease_id IS NOT NULL;
CREATE INDEX ix_jobs_state ON jobs (state, experiment_id, id);
CREATE VIEW results AS SELECT experiments.name AS experiment, instances.name AS instance, instances.instance_set AS instance_set, instances.item_types AS item_types, variants.method AS method, variants.params AS params, jobs.repetition AS repetition, job_results.status AS status, job_results.bars AS bars, job_results.waste AS waste, CASE WHEN (instances.counts_bars = 1 AND job_results.lower_bound < 4611686018427387904) THEN job_results.lower_bound END AS lower_bound, CASE WHEN (instances.counts_bars = 1 AND bounds.optimum < 4611686018427387904) THEN bounds.optimum END AS optimum, CASE WHEN (CAST(job_results.cost AS DOUBLE) = CAST(bounds.optimum AS DOUBLE)) THEN 0.0 ELSE (100 * (CAST(job_results.cost AS DOUBLE) - CAST(bounds.optimum AS DOUBLE))) / (CASE WHEN (CAST(bounds.optimum AS DOUBLE) > 0) THEN CAST(bounds.optimum AS DOUBLE) END + 0.0) END AS gap_pct, job_results.patterns_total AS patterns_total, job_results.patterns_kept AS patterns_kept, job_results.patterns_used AS patterns_used, job_results.enumerate_s AS enumerate_s, job_results.rank_s AS rank_s, job_results.solve_s AS solve_s, job_results.total_s AS total_s, job_results.cpu_s AS cpu_s, job_results.peak_mb AS peak_mb, environments.host AS host, jobs.attempts AS attempts, strftime('%Y-%m-%dT%H:%M:%fZ', job_results.finished_at, 'unixepoch') AS finished_at, job_results.message AS message, job_results.job_id AS job_id, variants.label AS variant, jobs.seed AS seed, instances.pieces AS pieces, instances.stock_length AS stock_length, bounds.fingerprint AS fingerprint, CASE WHEN (instances.counts_bars = 1 AND bounds.best_bound < 4611686018427387904) THEN bounds.best_bound END AS best_bound, CASE WHEN (CAST(job_results.cost AS DOUBLE) = CAST(bounds.best_bound AS DOUBLE)) THEN 0.0 ELSE (100 * (CAST(job_results.cost AS DOUBLE) - CAST(bounds.best_bound AS DOUBLE))) / (CASE WHEN (CAST(bounds.best_bound AS DOUBLE) > 0) THEN CAST(bounds.best_bound AS DOUBLE) END + 0.0) END AS bound_gap_pct, job_results.proof AS proof, CASE WHEN (instances.counts_bars = 1 AND job_results.claimed_bound < 4611686018427387904) THEN job_results.claimed_bound END AS claimed_bound, CASE WHEN (instances.counts_bars = 1 AND bounds.published_lower < 4611686018427387904) THEN bounds.published_lower END AS published_lower, CASE WHEN (instances.counts_bars = 1 AND bounds.published_upper < 4611686018427387904) THEN bounds.published_upper END AS published_upper, bounds.contradiction AS contradiction, job_results.ranking_reused AS ranking_reused, job_results.time_limit AS time_limit, job_results.memory_limit AS memory_limit, job_results.threads AS threads, variants.code_hash AS code_hash, environments.cpu AS cpu, environments.solver AS solver_version, jobs.instance_id AS instance_id, jobs.variant_id AS variant_id, job_results.environment_id AS environment_id, (CAST(CASE WHEN (job_results.cost < 4611686018427387904) THEN job_results.cost END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost, (CAST(CASE WHEN (job_results.lower_bound < 4611686018427387904) THEN job_results.lower_bound END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_bound, (CAST(CASE WHEN (bounds.optimum < 4611686018427387904) THEN bounds.optimum END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_optimum, job_results.time_to_best_s AS time_to_best_s, job_results.grace AS grace, instances.stock_types AS stock_types, (CAST(CASE WHEN (bounds.best_bound < 4611686018427387904) THEN bounds.best_bound END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_best_bound, (CAST(CASE WHEN (job_results.claimed_bound < 4611686018427387904) THEN job_results.claimed_bound END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_claimed_bound, (CAST(CASE WHEN (bounds.published_lower < 4611686018427387904) THEN bounds.published_lower END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_published_lower, (CAST(CASE WHEN (bounds.published_upper < 4611686018427387904) THEN bounds.published_upper END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_published_upper, CASE WHEN (variants.dropped = 1 OR jobs.dropped = 1) THEN 1 ELSE 0 END AS superseded, job_results.wait_s AS wait_s, json_extract(environments.versions, '$.cutbench') AS cutbench_version, experiments.problem AS problem, coalesce(json_extract(environments.versions, '$.solvers'), CASE WHEN (job_results.grace IS NULL) THEN 'format 0001' ELSE 'format 0002' END) AS solvers_digest 
FROM job_results JOIN experiments ON experiments.id = job_results.experiment_id LEFT OUTER JOIN jobs ON jobs.id = job_results.job_id LEFT OUTER JOIN variants ON variants.id = jobs.variant_id LEFT OUTER JOIN instances ON instances.id = jobs.instance_id LEFT OUTER JOIN bounds ON bounds.id = instances.bounds_id LEFT OUTER JOIN environments ON environments.id = job_results.environment_id;
CREATE VIEW current_results AS SELECT experiments.name AS experiment, instances.name AS instance, instances.instance_set AS instance_set, instances.item_types AS item_types, variants.method AS method, variants.params AS params, jobs.repetition AS repetition, job_results.status AS status, job_results.bars AS bars, job_results.waste AS waste, CASE WHEN (instances.counts_bars = 1 AND job_results.lower_bound < 4611686018427387904) THEN job_results.lower_bound END AS lower_bound, CASE WHEN (instances.counts_bars = 1 AND bounds.optimum < 4611686018427387904) THEN bounds.optimum END AS optimum, CASE WHEN (CAST(job_results.cost AS DOUBLE) = CAST(bounds.optimum AS DOUBLE)) THEN 0.0 ELSE (100 * (CAST(job_results.cost AS DOUBLE) - CAST(bounds.optimum AS DOUBLE))) / (CASE WHEN (CAST(bounds.optimum AS DOUBLE) > 0) THEN CAST(bounds.optimum AS DOUBLE) END + 0.0) END AS gap_pct, job_results.patterns_total AS patterns_total, job_results.patterns_kept AS patterns_kept, job_results.patterns_used AS patterns_used, job_results.enumerate_s AS enumerate_s, job_results.rank_s AS rank_s, job_results.solve_s AS solve_s, job_results.total_s AS total_s, job_results.cpu_s AS cpu_s, job_results.peak_mb AS peak_mb, environments.host AS host, jobs.attempts AS attempts, strftime('%Y-%m-%dT%H:%M:%fZ', job_results.finished_at, 'unixepoch') AS finished_at, job_results.message AS message, job_results.job_id AS job_id, variants.label AS variant, jobs.seed AS seed, instances.pieces AS pieces, instances.stock_length AS stock_length, bounds.fingerprint AS fingerprint, CASE WHEN (instances.counts_bars = 1 AND bounds.best_bound < 4611686018427387904) THEN bounds.best_bound END AS best_bound, CASE WHEN (CAST(job_results.cost AS DOUBLE) = CAST(bounds.best_bound AS DOUBLE)) THEN 0.0 ELSE (100 * (CAST(job_results.cost AS DOUBLE) - CAST(bounds.best_bound AS DOUBLE))) / (CASE WHEN (CAST(bounds.best_bound AS DOUBLE) > 0) THEN CAST(bounds.best_bound AS DOUBLE) END + 0.0) END AS bound_gap_pct, job_results.proof AS proof, CASE WHEN (instances.counts_bars = 1 AND job_results.claimed_bound < 4611686018427387904) THEN job_results.claimed_bound END AS claimed_bound, CASE WHEN (instances.counts_bars = 1 AND bounds.published_lower < 4611686018427387904) THEN bounds.published_lower END AS published_lower, CASE WHEN (instances.counts_bars = 1 AND bounds.published_upper < 4611686018427387904) THEN bounds.published_upper END AS published_upper, bounds.contradiction AS contradiction, job_results.ranking_reused AS ranking_reused, job_results.time_limit AS time_limit, job_results.memory_limit AS memory_limit, job_results.threads AS threads, variants.code_hash AS code_hash, environments.cpu AS cpu, environments.solver AS solver_version, jobs.instance_id AS instance_id, jobs.variant_id AS variant_id, job_results.environment_id AS environment_id, (CAST(CASE WHEN (job_results.cost < 4611686018427387904) THEN job_results.cost END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost, (CAST(CASE WHEN (job_results.lower_bound < 4611686018427387904) THEN job_results.lower_bound END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_bound, (CAST(CASE WHEN (bounds.optimum < 4611686018427387904) THEN bounds.optimum END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_optimum, job_results.time_to_best_s AS time_to_best_s, job_results.grace AS grace, instances.stock_types AS stock_types, (CAST(CASE WHEN (bounds.best_bound < 4611686018427387904) THEN bounds.best_bound END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_best_bound, (CAST(CASE WHEN (job_results.claimed_bound < 4611686018427387904) THEN job_results.claimed_bound END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_claimed_bound, (CAST(CASE WHEN (bounds.published_lower < 4611686018427387904) THEN bounds.published_lower END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_published_lower, (CAST(CASE WHEN (bounds.published_upper < 4611686018427387904) THEN bounds.published_upper END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_published_upper, CASE WHEN (variants.dropped = 1 OR jobs.dropped = 1) THEN 1 ELSE 0 END AS superseded, job_results.wait_s AS wait_s, json_extract(environments.versions, '$.cutbench') AS cutbench_version, experiments.problem AS problem, coalesce(json_extract(environments.versions, '$.solvers'), CASE WHEN (job_results.grace IS NULL) THEN 'format 0001' ELSE 'format 0002' END) AS solvers_digest 
FROM job_results JOIN experiments ON experiments.id = job_results.experiment_id LEFT OUTER JOIN jobs ON jobs.id = job_results.job_id LEFT OUTER JOIN variants ON variants.id = jobs.variant_id LEFT OUTER JOIN instances ON instances.id = jobs.instance_id LEFT OUTER JOIN bounds ON bounds.id = instances.bounds_id LEFT OUTER JOIN environments ON environments.id = job_results.environment_id 
WHERE NOT (variants.dropped = 1 OR jobs.dropped = 1);
CREATE VIEW traces AS SELECT trace_points.job_id AS job_id, trace_points.seconds AS seconds, (CAST(CASE WHEN (trace_points.cost < 4611686018427387904) THEN trace_points.cost END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost, (CAST(CASE WHEN (trace_points.cost_bound < 4611686018427387904) THEN trace_points.cost_bound END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_bound 
FROM trace_points JOIN jobs ON jobs.id = trace_points.job_id JOIN instances ON instances.id = jobs.instance_id UNION ALL SELECT job_results.job_id AS job_id, coalesce(job_results.time_to_best_s, job_results.total_s) AS seconds, (CAST(CASE WHEN (job_results.cost < 4611686018427387904) THEN job_results.cost END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost, (CAST(CASE WHEN (job_results.lower_bound < 4611686018427387904) THEN job_results.lower_bound END AS DOUBLE) * instances.cost_numerator) / (CAST(instances.cost_denominator AS DOUBLE) + 0.0) AS cost_bound 
FROM job_results JOIN jobs ON jobs.id = job_results.job_id JOIN instances ON instances.id = jobs.instance_id 
WHERE job_results.cost IS NOT NULL AND NOT (EXISTS (SELECT * 
FROM trace_points 
WHERE trace_points.job_id = job_results.job_id));
CREATE VIEW metrics AS SELECT job_metrics.job_id, job_metrics.name, job_metrics.value 
FROM job_metrics;
CREATE VIEW reported_results AS SELECT experiments.name AS experiment, instances.name AS instance, instances.instance_set AS instance_set, reported.instance_id, reported.method, reported.cost, reported.seconds, reported.source 
FROM reported JOIN instances ON instances.id = reported.instance_id JOIN experiments ON experiments.id = instances.experiment_id;
CREATE VIEW instance_features AS SELECT instances.id AS instance_id, instances.min_share AS min_share, instances.material / (CAST(instances.pieces AS DOUBLE) + 0.0) AS mean_share, instances.max_share AS max_share, instances.share_spread AS share_spread, CAST(instances.pieces AS DOUBLE) / (instances.material + 0.0) AS pieces_per_bar, CAST(instances.pieces AS DOUBLE) / (CAST(instances.item_types AS DOUBLE) + 0.0) AS mean_demand, instances.max_demand AS max_demand, (100 * (CAST(CASE WHEN (instances.counts_bars = 1 AND bounds.best_bound >= instances.material AND bounds.best_bound < 4611686018427387904) THEN bounds.best_bound END AS DOUBLE) - instances.material)) / (CAST(CASE WHEN (instances.counts_bars = 1 AND bounds.best_bound >= instances.material AND bounds.best_bound < 4611686018427387904) THEN bounds.best_bound END AS DOUBLE) + 0.0) AS bound_waste_pct 
FROM instances LEFT OUTER JOIN bounds ON bounds.id = instances.bounds_id;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('variants',5);
INSERT INTO "sqlite_sequence" VALUES('instances',6);
INSERT INTO "sqlite_sequence" VALUES('jobs',10);
INSERT INTO "sqlite_sequence" VALUES('experiments',4);
INSERT INTO "sqlite_sequence" VALUES('leases',4);
COMMIT;
