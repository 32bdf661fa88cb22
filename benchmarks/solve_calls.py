"""What `cutbench.solve` costs beyond its method, and what reporting costs a method."""

import random
import time

import cutbench

CALLS, REPORTS = 200, 10**6


def singles(instance: cutbench.Instance, context: cutbench.Context) -> cutbench.Plan:
    return cutbench.Plan.from_patterns((demand, {length: 1}) for length, demand in instance.items)


def chatter(instance: cutbench.Instance, context: cutbench.Context, improving: bool = False) -> None:
    same, pieces = [[1] for _ in range(100)], instance.pieces
    for pairs in range(REPORTS):
        context.report(
            cutbench.Plan(((pairs + 1, ((1, 2),)), (pieces - 2 * pairs - 2, ((1, 1),)))) if improving else same
        )


def main() -> None:
    rng = random.Random(1)
    lists = [{rng.randint(1000, 4000): rng.randint(10, 50) for _ in range(5)} for _ in range(CALLS)]
    for method in ("FFD", "BP", singles):
        for keep_plan in (True, False):
            cutbench.solve(lists[0], stock=10_000, method=method, keep_plan=keep_plan)
            began = time.perf_counter()
            seconds = [
                cutbench.solve(each, stock=10_000, method=method, keep_plan=keep_plan).seconds or 0 for each in lists
            ]
            whole_ms, inside_ms = (1000 * each / CALLS for each in (time.perf_counter() - began, sum(seconds)))
            name = getattr(method, "__name__", method)
            print(
                f"{name}, keep_plan={keep_plan}: {whole_ms:.2f} ms a call, {inside_ms:.2f} of them solving and tidying"
            )
    for improving, pieces in ((False, 100), (True, 3 * REPORTS)):
        found = cutbench.solve({1: pieces}, stock=2, method=chatter, params={"improving": improving}, keep_plan=True)
        print(f"{REPORTS:,} reports, improving={improving}: {found.seconds:.2f} s, {len(found.trace)} trace points")


if __name__ == "__main__":
    main()
