"""A night in which everything goes wrong. The test runs a short one, and `benchmarks.faults` a long one."""

import json
import random
import signal
import sqlite3
import time
from collections import Counter
from contextlib import closing, suppress

import psutil

from models.queue import BrokerDown, Queue
from models.tether import is_gone
from tests.servers import Cable, wait_until
from tests.shell import MISBEHAVING, experiment

PLUGIN = ("--plugin", MISBEHAVING)
COMPARED = (
    "SELECT instance, variant, repetition, status, bars, waste, lower_bound, optimum, plan "
    "FROM results JOIN plans USING (job_id) WHERE experiment = 'night' ORDER BY 1, 2, 3"
)
LEASE_S = 3


class Night:
    """A `run` and a `worker` on one queue, each with `slots`. `postgres` is None for SQLite."""

    def __init__(self, shell, broker, postgres, seed, slots=4):
        self.slots, self.cables = slots, [Cable(server.port) for server in (broker, postgres) if server]
        self.shell, self.broker, self.postgres, self.rng = shell, broker, postgres, random.Random(seed)
        self.faults = [
            *(self.kill_pool_child, self.kill_worker, self.kill_run, self.freeze_worker, self.empty_broker),
            *(self.restart_broker_under_a_half_busy_worker, self.deliver_twice, self.submit_twice, self.block_writes),
            *(
                self.kill_dispatcher,
                self.kill_fork_server,
                self.freeze_slot,
                self.bad_node,
                self.full_disk,
                self.cut_off,
            ),
            *(self.freeze_helper_for_good, self.meddle, self.retry_and_copy),
            *([self.restart_postgres] if postgres else []),
        ]
        self.instances = 0
        self.run = self.worker = None

    def live_through(self, count):
        """Each fault strikes while jobs are unfinished. Returns how often each struck, and how many jobs there were."""
        shell = self.shell
        shell.env |= {"CUTBENCH_BROKER": self.broker.url, "CUTBENCH_LEASE_SECONDS": str(LEASE_S)}
        self.add_work()
        self.start_worker()
        order = [fault for _ in range(count) for fault in self.rng.sample(self.faults, len(self.faults))][:count]
        for fault in order:
            stored = shell.count("results")
            if self.unfinished() < 20 * self.slots:
                self.add_work()
            wait_until(lambda: shell.count("results") > stored)  # noqa: B023
            if self.run.poll() is not None:
                self.start_run()
            time.sleep(self.rng.uniform(0, 0.3))
            fault()
        wait_until(lambda: self.unfinished() == 0 and shell.count("results") > 0, 600)
        assert self.run.wait() == 0
        self.worker.terminate()
        self.worker.wait()
        for cable in self.cables:
            cable.close()
        shell.assert_nothing_left(within=20)
        self.verify_all()
        disturbed, jobs = shell.rows(COMPARED), 4 * self.instances
        assert len(disturbed) == len({row[:3] for row in disturbed}) == jobs
        assert disturbed == self.undisturbed()
        assert "Traceback" not in (log := shell.log.read_text())
        assert "the database failed" not in log
        return Counter(fault.__name__ for fault in order), jobs

    def verify_all(self):
        shell = self.shell
        for (name,) in shell.rows("SELECT name FROM experiments WHERE activity = 'deleting'"):
            shell("delete", name, "--yes")
        for db in [shell.env["CUTBENCH_DB"], *map(str, shell.folder.glob("archive.db"))]:
            for each in json.loads(shell("list", "--format", "json", "--db", db).stdout):
                assert "0 faults" in shell("verify", each["experiment"], "--db", db).stdout

    def undisturbed(self):
        self.shell.env["CUTBENCH_DB"] = str(self.shell.folder / "calm.db")
        del self.shell.env["CUTBENCH_BROKER"]
        self.shell("run", "night.toml", "--workers", 4 * self.slots, *PLUGIN)
        return self.shell.rows(COMPARED)

    def unfinished(self):
        return self.shell.count("jobs WHERE state IN ('queued', 'running')")

    def grow_experiment(self, instances):
        self.instances += instances
        text = experiment("FFD", "MP", "rude", "nap\nseconds = 0.6", count=self.instances, types=(5,))
        (self.shell.folder / self.shell.write("next.toml", text)).replace(self.shell.folder / "night.toml")

    def add_work(self):
        self.grow_experiment(15 * self.slots)
        if self.run is None or self.run.poll() is not None:
            self.start_run()
            wait_until(self.unfinished)
        else:
            self.shell("submit", "night.toml", *PLUGIN)

    def start_run(self):
        self.run = self.shell.start("run", "night.toml", "--workers", self.slots // 2, *PLUGIN)

    def start_worker(self):
        urls = {name: self.shell.env[name] for name in ("CUTBENCH_DB", "CUTBENCH_BROKER")}
        for cable in self.cables:
            urls = {name: cable.through(url) for name, url in urls.items()}
        self.worker = self.shell.start("worker", "--concurrency", self.slots, *PLUGIN, **urls)

    def has_lease(self, command):
        return self.shell.count(f"leases WHERE worker LIKE '%:{command.pid}'")

    def workers(self, containing=""):
        """Once the worker is up, those of its processes whose command has these words."""
        wait_until(lambda: self.has_lease(self.worker))
        return wait_until(lambda: self.shell.family(self.worker, containing))

    def signal_all(self, processes, number):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)

    def kill_pool_child(self):
        self.signal_all([self.rng.choice(wait_until(lambda: self.shell.slots(self.worker)))], signal.SIGKILL)

    def kill_dispatcher(self):
        self.signal_all(self.workers("worker.dispatcher"), signal.SIGKILL)

    def kill_fork_server(self):
        self.signal_all(
            [min(self.workers("worker.jobs.process.root_fork_server"), key=psutil.Process.create_time)], signal.SIGKILL
        )

    def freeze_helper_for_good(self):
        helper = min(
            self.workers(self.rng.choice(["worker.dispatcher", "worker.jobs.process.root_fork_server"])),
            key=lambda each: each.pid,
        )
        self.signal_all([helper], signal.SIGSTOP)
        wait_until(lambda: is_gone(helper.pid))

    def meddle(self):
        """Three commands at once on another experiment, while a large one is stored. One may be killed."""
        shell, rng, number = self.shell, self.rng, self.rng.randrange(10**6)
        top = "name = 'side'\npriority = 1"
        files = [
            shell.write(f"side{number}-{count}.toml", experiment("FFD", *more, count=count, top=top))
            for count, more in ((3000, ["GREEDY"]), (rng.randint(5, 2000), []), (5, ["throw", "rude"]))
        ]
        choices = [
            *(("submit", file, *PLUGIN) for file in files),
            *(("delete", "side", "--yes"), ("prune", "side", "--yes"), ("prune", "side", "FFD", "--yes")),
            *(("rename", "side", f"side{number}"), ("retry", "side"), ("copy", "side", "--to", "archive.db")),
            ("copy", "side", "--db", "archive.db", "--to", shell.env["CUTBENCH_DB"]),
        ]
        commands = [shell.start(*choices[0])]
        for arguments in rng.sample(choices, 3):
            time.sleep(rng.uniform(0, 0.5))
            commands.append(shell.start(*arguments))
        time.sleep(rng.uniform(0.5, 2))
        killed = rng.choice([*commands, None, None])
        killed and killed.kill()
        assert {command.wait() for command in commands if command is not killed} <= {0, 1, 2}
        killed and killed.wait()

    def retry_and_copy(self):
        commands = [("retry", "night", "--status", "optimal"), *[("copy", "night", "--to", "archive.db")] * 2]
        assert [each.wait() for each in [self.shell.start(*arguments) for arguments in commands]] == [0] * 3

    def freeze_slot(self):
        self.freeze([self.rng.choice(wait_until(lambda: self.shell.slots(self.worker)))])

    def bad_node(self):
        """It joins for a while, and cannot run one of the methods."""
        way = self.rng.choice(["load", "crash", "import", "execute"])
        bad = self.shell.start("worker", "--concurrency", self.slots, *PLUGIN, BAD_NODE=way)
        while not self.shell.count(f"machine_faults WHERE worker LIKE '%:{bad.pid}'"):
            assert bad.poll() is None
            self.add_work() if self.unfinished() < 4 * self.slots else time.sleep(0.2)
        bad.terminate()
        assert bad.wait() == 0

    def full_disk(self):
        """For the jobs. `block_writes` fills the database's."""
        self.shell.forbid_writes(self.workers())
        time.sleep(self.rng.uniform(0.5, 1) * LEASE_S)
        for _ in range(2):  # and for those that were started meanwhile
            self.shell.forbid_writes(self.shell.family(self.worker), False)

    def cut_off(self):
        self.workers()
        for cable in self.cables:
            cable.cut()
        time.sleep(self.rng.uniform(1.2, 2) * LEASE_S)
        for cable in self.cables:
            cable.mend(keep_connections=self.rng.random() < 0.5)

    def kill_worker(self):
        """With all of its processes, as when its machine loses power."""
        self.signal_all([psutil.Process(self.worker.pid), *self.workers()], signal.SIGKILL)
        self.worker.wait()
        self.start_worker()

    def kill_run(self):
        self.run.kill()
        self.run.wait()
        self.start_run()

    def freeze_worker(self):
        self.freeze(self.workers())

    def freeze(self, family):
        self.signal_all(family, signal.SIGSTOP)
        time.sleep(self.rng.uniform(1.2, 1.8) * LEASE_S)
        self.signal_all(family, signal.SIGCONT)

    def restart_broker_under_a_half_busy_worker(self):
        """The queue is drained down to one held job first. New work then shows that the worker still consumes."""
        shell, gate = self.shell, f"gate{self.instances}"
        wait_until(lambda: self.unfinished() == 0, 600)
        assert self.run.wait() == 0
        shell("submit", shell.write(f"{gate}.toml", experiment(f'gated\ngate = "{gate}"', count=1)), *PLUGIN)
        wait_until(lambda: self.has_lease(self.worker) and list(shell.folder.glob(f"{gate}.started.*")))
        self.broker.restart(self.rng.uniform(0, 1))
        shell("submit", shell.write(f"{gate}-next.toml", experiment("FFD", count=1)))
        wait_until(lambda: shell.count(f"results WHERE experiment = '{gate}-next'"))
        shell.write(gate, "")
        wait_until(lambda: self.unfinished() == 0)
        assert len(list(shell.folder.glob(f"{gate}.started.*"))) == 1
        self.add_work()

    def empty_broker(self):
        self.broker.client.flushall()

    def deliver_twice(self):
        latest = [row[0] for row in self.shell.rows("SELECT id FROM jobs ORDER BY id DESC LIMIT 120")]
        with suppress(BrokerDown):
            Queue(self.broker.url).nudge(latest * 2)

    def submit_twice(self):
        self.grow_experiment(10)
        producers = [self.shell.start("submit", "night.toml", *PLUGIN) for _ in range(2)]
        assert [producer.wait() for producer in producers] == [0, 0]

    def block_writes(self):
        seconds = self.rng.uniform(1.1, 1.5) * LEASE_S
        if self.postgres:
            setting = "ALTER SYSTEM SET default_transaction_read_only = {}"
            self.postgres.execute(setting.format("on"), "SELECT pg_reload_conf()")
            time.sleep(seconds)
            self.postgres.execute(setting.format("off"), "SELECT pg_reload_conf()")
            return
        with closing(sqlite3.connect(self.shell.env["CUTBENCH_DB"], timeout=60)) as intruder:
            intruder.execute("BEGIN EXCLUSIVE")
            time.sleep(seconds / 2)
        # Then as on a full disk: every write fails at once.
        shell, dispatchers = self.shell, self.shell.processes("worker.dispatcher")
        shell.forbid_writes(dispatchers)
        time.sleep(seconds / 2)
        shell.forbid_writes(dispatchers, False)

    def restart_postgres(self):
        wait_until(lambda: self.run.poll() is not None or self.has_lease(self.run))
        self.postgres.restart(self.rng.uniform(0, 1.5) * LEASE_S)
