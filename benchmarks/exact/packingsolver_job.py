"""Solve one instance with packingsolver. Runs in an interpreter of its own, with JSON on standard input and output."""

import json
import sys
import time

import packingsolver.onedimensional as peer


def main() -> None:
    job = json.load(sys.stdin)
    builder = peer.InstanceBuilder()
    builder.set_objective(peer.Objective.VariableSizedBinPacking if job["stocks"] else peer.Objective.BinPacking)
    pieces = sum(demand for _, demand in job["items"])
    for length, cost, count in job["stocks"]:
        builder.add_bin_type(length, cost=cost, copies=min(count or pieces, pieces))
    if not job["stocks"]:
        builder.add_bin_type(job["stock_length"], copies=pieces)
    for length, demand in job["items"]:
        builder.add_item_type(length, copies=demand)
    instance = builder.build()
    parameters = peer.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = job["time_limit"], 0
    started = time.perf_counter()
    output = peer.optimize(instance, parameters)
    seconds = time.perf_counter() - started
    cost = output.solution.cost() if job["stocks"] else output.solution.number_of_bins()
    bound = output.variable_sized_bin_packing_bound if job["stocks"] else output.bin_packing_bound
    print(json.dumps({"cost": cost if output.solution.full() else None, "lower_bound": bound, "seconds": seconds}))


if __name__ == "__main__":
    main()
