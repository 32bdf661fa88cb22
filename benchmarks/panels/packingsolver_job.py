"""Solve one two-stage instance with packingsolver. Runs in an interpreter of its own, on JSON from standard input."""

import json
import sys

import packingsolver.rectangleguillotine as peer


def main() -> None:
    job = json.load(sys.stdin)
    builder = peer.InstanceBuilder()
    builder.set_objective(peer.Objective.BinPacking)
    builder.add_bin_type(*job["panel"], copies=sum(demand for *_, demand in job["items"]))
    for length, width, demand in job["items"]:
        builder.add_item_type(length, width, copies=demand)
    builder.set_predefined("2NHO")
    parameters = peer.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = job["time_limit"], 0
    output = peer.optimize(builder.build(), parameters)
    cost = output.solution.number_of_bins() if output.solution.full() else None
    print(json.dumps({"cost": cost, "bound": output.bin_packing_bound}))


if __name__ == "__main__":
    main()
