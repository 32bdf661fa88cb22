"""Every figure that a person reads, against a plain computation from `export`, on seeded experiments."""

import itertools
import json
import math
import random
import re
from statistics import fmean

import pytest
from click.testing import CliRunner

from cutbench.cli.main import cli
from cutbench.reporting import drawing
from tests import plain_statistics as plain
from tests.plain_statistics import grouped
from tests.shell import Shell, experiment

pytestmark = pytest.mark.processes

PLUGIN = '''
import random
import cutbench

@cutbench.method
def erratic(instance, context, skill: int = 1, fails: float = 0.0):
    """Improves a few times, and then may fail in any way."""
    rng = random.Random(f"{EDITION} {instance.items} {context.seed} {skill} {fails}")
    pieces, bars = [length for length, demand in instance.items for _ in range(demand)], []
    for piece in pieces:
        fitting = [bar for bar in bars if sum(bar) + piece <= instance.stock_length]
        fitting[0].append(piece) if fitting else bars.append([piece])
    context.report([[piece] for piece in pieces])
    for _ in range(rng.randint(0, 4 - skill)):
        bars.append([max(bars, key=len).pop()])
    context.report(bars)
    if rng.random() >= fails:
        return bars
    if (way := rng.random()) < 0.5:
        raise RuntimeError("crashed")
    return bars[1:]

@cutbench.method
def gives_up(instance, context):
    if sum(instance.lengths) % 3 == 0:
        return cutbench.Outcome(status=cutbench.Status.INFEASIBLE)
    return erratic(instance, context, 3)

@cutbench.method
def prover(instance, context):
    """It has no proof to give, so optima are known only where a plan meets the material."""
    return erratic(instance, context, 4)
'''
TABLE_MEASURES = {
    **dict.fromkeys(("gap", "worst-gap", "bound-gap", "cost", "patterns", "time", "mean-time", "cpu-time"), min),
    "time-to-best": min,
    "primal-integral": min,
    "at-optimum": max,
    "proved": max,
    "plans": max,
}
SUMMARY_COLUMNS = {
    "gap_mean_pct": "gap",
    "gap_median_pct": "median",
    "gap_worst_pct": "worst-gap",
    "sgm_s": "time",
    "bound_gap_mean_pct": "bound-gap",
    "at_optimum_pct": "at-optimum",
    "time_to_best_s": "time-to-best",
    **{"primal_integral_s": "primal-integral"} | {name: name for name in ("total_s", "cpu_s", "wait_s", "solve_s")},
}


class Stored:
    """The commands run in this process, since there are hundreds."""

    def __init__(self, shell):
        self.folder, self._db = shell.folder, shell.env["CUTBENCH_DB"]
        self.every = json.loads(self("export", "--format", "json"))
        self.rows = [row for row in self.every if not row["superseded"]]
        self.methods = grouped(self.rows, "variant")
        self.traces = grouped(json.loads(self("export", "--traces", "--format", "json")), "job_id")
        unknown = {row["instance_id"]: row["optimum"] is None for row in self.rows}
        self.gap = "bound-gap" if fmean(unknown.values()) > 0.1 else "gap"

    def __call__(self, command, *arguments, stream="stdout"):
        done = CliRunner().invoke(cli, [command, "e", *map(str, arguments), "--db", self._db], catch_exceptions=False)
        return getattr(done, stream)

    def figures(self, rows, paired=False):
        sample = plain.common_sample(self.rows) if paired else {row["instance_id"] for row in rows}
        counts = {"proved": sum(row["status"] == "optimal" for row in rows), "plans": len(rows) - plain.no_plan(rows)}
        return plain.figures([row for row in rows if row["instance_id"] in sample], self.traces) | counts


@pytest.fixture(scope="module", params=range(1, 4))
def stored(request, tmp_path_factory):
    """Run; edit the plug-in, remove a method, add instances and run again; and last, leave some jobs unfinished."""
    rng = random.Random(request.param)
    top = f"repetitions = {1 + request.param % 3}\ntime_limit = 20\n"
    ours = ["BP" if request.param % 2 else "prover", "FFD"]
    theirs = [f"erratic\nskill = {n}\nfails = {rng.choice([0, 0.1, 0.4])}\nlabel = 'e{n}'" for n in (1, 2)]
    with Shell(tmp_path_factory.mktemp("stored")) as shell:

        def run(command, edition, count, *methods):
            plugin = shell.write("p.py", f"EDITION = {edition}\n{PLUGIN}")
            shell(
                command,
                shell.write("e.toml", experiment(*methods, count=count, types=(3, 5), top=top)),
                "--plugin",
                plugin,
            )

        run("run", 1, 2, "GREEDY", *ours, *theirs)
        run("run", 2, rng.randint(4, 7), *ours, *theirs)
        if request.param > 1:
            run("run", 2, 8, *ours)
            run("run", 2, 3, *ours, *theirs, "gives_up")
            run("submit", 2, 8, *ours, *theirs, "gives_up")
        else:
            run("run", 2, 7, *ours, *theirs, "gives_up")
        yield Stored(shell)


def near(value):
    return value if not isinstance(value, int | float) else pytest.approx(value, rel=1e-4, abs=1e-8)


def assert_reads(text, value):
    """To the digits that are printed."""
    if value is None:
        assert text == "–"
    else:
        assert abs(float(text.replace(",", "")) - value) <= 0.5001 * 10 ** -len(text.partition(".")[2]) + 2e-9


def tables_in(markdown):
    tables = [
        [[cell.strip().replace("\\", "") for cell in line[1:-1].split("|")] for line in part.splitlines()]
        for part in markdown.split("\n\n")
    ]
    return [[dict(zip(table[0], row, strict=True)) for row in table[2:]] for table in tables]


def test_the_experiments_have_every_trouble(stored):
    assert {"error", "invalid", "infeasible"} & {row["status"] for row in stored.rows}
    assert {row["method"] for row in stored.every if row["superseded"]} >= {"GREEDY", "erratic"}
    assert len(stored.methods) == 5


@pytest.mark.parametrize("flag", ["--unpaired", "--paired"])
@pytest.mark.parametrize("by", ["variant", "variant,item_types"])
def test_summary(stored, flag, by):
    found = json.loads(stored("summary", "--by", by, flag, "--format", "json"))
    printed = tables_in(stored("summary", "--by", by, *[flag] * (flag == "--paired"), "--format", "markdown"))
    assert sum(row["jobs"] for row in found) == len(stored.every)
    for row, quality, time in zip(found, *printed, strict=True):
        assert quality["method"].endswith("(superseded)") == row["superseded"]
        if row["superseded"]:
            continue
        own = [each for each in stored.methods[row["variant"]] if row.get("item_types") in (None, each["item_types"])]
        expected = stored.figures(own, flag == "--paired")
        assert {key: row[key] for key in SUMMARY_COLUMNS} == {
            key: near(expected[name]) for key, name in SUMMARY_COLUMNS.items()
        }
        assert (row["jobs"], row["no_plan"]) == (len(own), plain.no_plan(own))
        for cell, name in ((quality["GAP %"], "gap"), (time["sh. geo. mean s"], "time")):
            number, _, remark = cell.partition(" ")
            assert_reads(number, expected[name])
            assert remark == (f"({plain.no_plan(own)} no plan)" if plain.no_plan(own) else "")


@pytest.mark.parametrize("flag", ["--unpaired", "--paired"])
def test_table(stored, flag):
    asked = ("table", "--by", "size", "--measures", ",".join(TABLE_MEASURES), flag, "--format")
    (printed,), raw = tables_in(stored(*asked, "markdown")), json.loads(stored(*asked, "json"))
    assert [line["size"] for line in printed] == ["3", "5", "all"]
    for line, numbers in zip(printed, raw, strict=True):
        rows = [row for row in stored.rows if line["size"] in ("all", str(row["item_types"]))]
        methods = grouped(rows, "variant")
        most = sum(max(map(len, grouped(own, "variant").values())) for own in grouped(rows, "instance_id").values())
        assert int(line["n"]) == len(grouped(rows, "instance_id"))
        lacks = {name: (plain.no_plan(own), most - len(own)) for name, own in methods.items()}
        expected = {name: stored.figures(own, flag == "--paired") for name, own in methods.items()}
        for place, (measure, pick) in enumerate(TABLE_MEASURES.items()):
            whole = [expected[name][measure] for name in methods if lacks[name] == (0, 0)]
            for name, (no_plan, missing) in lacks.items():
                heading = [key for key in line if key.startswith(f"{name} ")][place]
                number, _, remark = line[heading].strip("*").partition(" ")
                assert_reads(number, value := expected[name][measure])
                assert numbers[heading] == near(value)
                counts = [f"{no_plan} no plan"] * bool(no_plan) + [f"{missing} missing"] * bool(missing)
                assert remark == (f"({', '.join(counts)})" if counts else "")
                if line[heading].startswith("**"):
                    assert not counts
                    assert_reads(number, pick(whole))
                else:
                    assert counts or value is None or value != pick(whole)


def test_a_figure_does_not_depend_on_the_other_methods(stored):
    asked = ("table", "--measures", ",".join(TABLE_MEASURES), "--format", "json")
    together = json.loads(stored(*asked))[-1]
    for name in stored.methods:
        alone = json.loads(stored(*asked, "--where", f"variant={name}"))[-1]
        own = [key for key in alone if key.startswith(f"{name} ")]
        assert len(own) >= len(TABLE_MEASURES)
        assert [alone[key] for key in own] == [near(together[key]) for key in own]


def test_compare(stored):
    everyone = json.loads(stored("compare", "--format", "json"))
    for measure in ("cost", "time"):
        assert everyone[measure]["mean_ranks"] == pytest.approx(plain.mean_ranks(stored.rows, measure))
        pairs = everyone[measure]["pairs"]
        expected = [
            plain.duel(stored.methods[pair["second"]], stored.methods[pair["first"]], measure) for pair in pairs
        ]
        assert [{key: pair[key] for key in expected[0]} for pair in pairs] == list(map(pytest.approx, expected))
        assert [pair["holm_p_value"] for pair in pairs] == pytest.approx(
            plain.holm([each["p_value"] or 1 for each in expected])
        )
    for baseline, candidate in itertools.combinations(stored.methods, 2):
        two = json.loads(stored("compare", baseline, candidate, "--format", "json"))
        for key, measure in (("bars", "cost"), ("time", "time")):
            expected = plain.duel(stored.methods[baseline], stored.methods[candidate], measure)
            assert {name: two[key][name] for name in expected} == pytest.approx(expected)


def test_the_verdict_and_the_plotted_lines(stored, monkeypatch):
    figures = []
    monkeypatch.setattr(drawing, "rendered", lambda figure, _: figures.append(figure) or b"")
    words = stored("report", "-o", stored.folder / "report.html", stream="stderr")
    assert_verdict(stored, words)
    lines = {(figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()): figure.axes[0].lines for figure in figures}
    checked = set()
    for (across, up), drawn in lines.items():
        for each in drawn:
            assert each.get_transform() == each.axes.transData
            if each.get_gid() == "legend" and not across.isidentifier():  # a parameter's figures are those of `table`
                own = stored.methods[each.get_label().partition(" (")[0]]
                assert each.get_label().endswith(f"({plain.no_plan(own)} no plan)") == bool(plain.no_plan(own))
                for x, y in each.get_xydata().tolist():
                    assert (None if math.isnan(y) else y) == near(plotted_value(stored, own, across, up, x))
                checked.add((across, up))
    assert len(checked) == 9


def assert_verdict(stored, words):
    found = re.match(
        r"(\S+) (does best|comes first|has the best figures|and (\S+) tie).*? the (\d+) instances that both finished"
        r"(?:, it beats (\S+) on (\d+) and loses on (\d+) \(Wilcoxon, p . (\S+); p . (\S+) after Holm's correction\))?"
        r"\. The mean .*? is (\S+)% for \S+(?: \((\d+) job.*?\))? and (\S+)% for \S+?(?: \((\d+) job.*?\))?[.,]",
        words,
    )
    leader, rival = stored.methods[found[1]], stored.methods[found[3] or found[5]]
    pairs = list(itertools.combinations(stored.methods, 2))
    tests = [plain.duel(stored.methods[one], stored.methods[other], "cost") for one, other in pairs]
    holm = dict(zip(map(frozenset, pairs), plain.holm([test["p_value"] or 1 for test in tests]), strict=True))
    assert (found[2] == "does best") == all(p < 0.05 for pair, p in holm.items() if found[1] in pair)
    shared, expected = (
        grouped(leader, "instance_id").keys() & grouped(rival, "instance_id"),
        plain.duel(rival, leader, "cost"),
    )
    assert (int(found[4]), int(found[6] or 0), int(found[7] or 0)) == (
        len(shared),
        expected["wins"],
        expected["losses"],
    )
    for text, p in ((found[8], expected["p_value"]), (found[9], holm[frozenset((found[1], found[3] or found[5]))])):
        assert text is None or text == ("0.001" if p < 0.001 else f"{p:.2g}")
    for own, gap, no_plan in ((leader, found[10], found[11]), (rival, found[12], found[13])):
        own = [row for row in own if row["instance_id"] in shared]
        assert_reads(gap, stored.figures(own)[stored.gap])
        assert int(no_plan or 0) == plain.no_plan(own)
    assert not plain.no_plan(leader)
    assert f"Of {len(stored.rows)} finished jobs, {plain.no_plan(stored.rows)} had no plan" in words
    times = sorted(map(plain.shifted_mean, stored.methods.values()))
    for text, value in zip(
        re.search(r"runs from (\S+) s .* to (\S+) s", words).groups(), (times[0], times[-1]), strict=True
    ):
        assert_reads(text, value)


def plotted_value(stored, own, across, up, x):
    """What the line of the method with these results should have at x."""
    by_instance, figures = grouped(stored.every, "instance_id"), stored.figures(own)

    def best(row):
        return row["optimum"] or min(each["cost"] or math.inf for each in by_instance[row["instance_id"]])

    def time_to_best(row):
        return max(row["time_to_best_s"], 1e-6) if row["cost"] == best(row) else math.inf

    def time_ratio(row):
        fastest = min(time_to_best(each) for each in by_instance[row["instance_id"]] if not each["superseded"])
        return time_to_best(row) / fastest if row["cost"] == best(row) else math.inf

    def gap_at(row):
        reference = row["cost_optimum" if stored.gap == "gap" else "cost_best_bound"]
        costs = [
            each["cost"]
            for each in stored.traces.get(row["job_id"], ())
            if each["cost"] and each["seconds"] <= x + 1e-9
        ]
        return plain.gap_of(min(costs), reference) if reference and row["cost"] else None

    def share(value, slack):
        """Times are read to the nanosecond, so one that lies at x may count or not."""
        low, high = (100 * fmean(value(row) <= x * factor for row in own) for factor in (1 - slack, 1 + slack))
        return pytest.approx((low + high) / 2, abs=(high - low) / 2 + 1e-9) if slack > 1e-9 else high

    if across == "item types":
        return stored.figures([row for row in own if row["item_types"] == x])["time" if "time" in up else stored.gap]
    if across == "mean bars":
        assert x == near(plain.over(fmean, own, "bars"))
        return plain.over(fmean, own, "patterns_used")
    if across.startswith("shifted"):
        assert x == near(figures["time"])
        return figures[stored.gap]
    if up.startswith("mean"):
        return plain.over(fmean, own, gap_at)
    if across.startswith("bars, as a multiple"):
        return share(lambda row: (row["cost"] or math.inf) / best(row), 1e-12)
    if up.startswith("proved"):
        return share(lambda row: max(row["total_s"], 1e-6) if row["status"] == "optimal" else math.inf, 1e-3)
    return share(time_ratio if across.startswith("time, as") else time_to_best, 1e-3)
