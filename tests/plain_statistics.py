"""What the commands should print, worked out from `export` with the standard library alone."""

import math
from collections import Counter, defaultdict
from fractions import Fraction
from statistics import fmean, median

FAILURES = ("timeout", "memory", "too_large", "invalid", "error")


def midranks(values):
    return [
        sum(other < value for other in values) + (sum(other == value for other in values) + 1) / 2 for value in values
    ]


def exact_p(differences):
    """Of the two-sided signed-rank test. None if all are zero."""
    if not (differences := [each for each in differences if each]):
        return None
    ranks, sums = midranks([abs(each) for each in differences]), Counter({0: 1})
    for rank in ranks:
        sums = Counter({total + rank: n for total, n in sums.items()}) + Counter(
            {total - rank: n for total, n in sums.items()}
        )
    seen = abs(sum(math.copysign(rank, each) for rank, each in zip(ranks, differences, strict=True)))
    return sum(n for total, n in sums.items() if abs(total) >= seen) / 2 ** len(ranks)


def holm(p_values):
    order = sorted(p_values)
    return [min(1, max(other * (len(order) - at) for at, other in enumerate(order) if other <= p)) for p in p_values]


def grouped(rows, key):
    groups = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return dict(groups)


def per_instance(rows, value):
    """The mean over each instance's repetitions that have the value."""
    known = ([each for each in map(value, own) if each is not None] for own in grouped(rows, "instance_id").values())
    return [fmean(own) for own in known if own]


def over(summarise, rows, value):
    values = per_instance(rows, value if callable(value) else lambda row: row[value])
    return summarise(values) if values else None


def charged(row, column="total_s"):
    return row["time_limit"] if row["status"] in FAILURES else row[column]


def shifted_mean(rows, column="total_s"):
    mean = over(fmean, rows, lambda row: math.log1p(charged(row, column)))
    return mean and math.expm1(mean)


def no_plan(rows):
    return sum(row["cost"] is None for row in rows)


def gap_of(cost, reference):
    return 100 * (cost - reference) / reference


def primal_integral(row, trace):
    reference, limit = row["cost_optimum"] or row["cost_best_bound"], row["time_limit"]
    points = [(each["seconds"], each["cost"]) for each in trace if each["cost"] and row["cost"]]
    ends = [*(seconds for seconds, _ in points[1:]), limit]
    return limit - sum((end - start) * reference / cost for (start, cost), end in zip(points, ends, strict=False))


def figures(rows, traces):
    """One method's, by the names of `table`'s measures and of the summary's columns."""
    return {
        "gap": over(fmean, rows, "gap_pct"),
        "median": over(median, rows, "gap_pct"),
        "worst-gap": max((row["gap_pct"] for row in rows if row["gap_pct"] is not None), default=None),
        "bound-gap": over(fmean, rows, "bound_gap_pct"),
        "at-optimum": over(fmean, rows, lambda row: row["optimum"] and 100 * (row["cost"] == row["optimum"])),
        "cost": over(sum, rows, "cost"),
        "patterns": over(sum, rows, "patterns_used"),
        "time": shifted_mean(rows),
        "cpu-time": shifted_mean(rows, "cpu_s"),
        "mean-time": over(fmean, rows, charged),
        "time-to-best": over(fmean, rows, "time_to_best_s"),
        "primal-integral": over(fmean, rows, lambda row: primal_integral(row, traces.get(row["job_id"], ()))),
    } | {column: over(fmean, rows, column) for column in ("total_s", "cpu_s", "wait_s", "solve_s")}


def common_sample(rows):
    """The instances on which every method has finished, with a plan in every job."""
    methods = len(grouped(rows, "variant"))
    by_instance = grouped(rows, "instance_id").items()
    return {key for key, own in by_instance if len(grouped(own, "variant")) == methods and not no_plan(own)}


def standing(rows, measure):
    """Of one method's jobs on one instance. Less is better."""
    value = over(fmean, rows, "cost" if measure == "cost" else charged)
    return Fraction(no_plan(rows), len(rows)), math.inf if value is None else value


def duel(baseline, candidate, measure):
    """The candidate's wins, the ties, its losses and p, on the instances that both have finished."""
    gains, score = [], Counter()
    theirs, ours = grouped(baseline, "instance_id"), grouped(candidate, "instance_id")
    for key in theirs.keys() & ours.keys():
        (their_share, their), (our_share, our) = standing(theirs[key], measure), standing(ours[key], measure)
        tie = their == our
        if their_share != our_share:
            gain, tie = math.copysign(math.inf, their_share - our_share), False
        elif measure == "cost":
            gain = 0 if tie else round(100 * (their - our) / min(their, our), 9)
        else:
            gain = math.log((their + 0.001) / (our + 0.001))
            tie = abs(gain) <= math.log(1.1) or abs(their - our) < 0.001
        gains.append(gain)
        score["ties" if tie else "wins" if gain > 0 else "losses"] += 1
    return {key: score[key] for key in ("wins", "ties", "losses")} | {"p_value": exact_p(gains)}


def mean_ranks(rows, measure):
    methods = list(grouped(rows, "variant"))
    by_instance = [grouped(own, "variant") for own in grouped(rows, "instance_id").values()]
    ranks = [
        midranks([standing(own[name], measure) for name in methods]) for own in by_instance if len(own) == len(methods)
    ]
    return dict(zip(methods, map(fmean, zip(*ranks, strict=True)), strict=True))
