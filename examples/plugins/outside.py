"""A method that is another program, such as one in C++. Its time, memory and processes count toward the limits."""

import subprocess
from pathlib import Path

import cutbench

PROGRAM = Path(__file__).with_name("next_fit.awk")


@cutbench.method(depends_on=[PROGRAM])
def next_fit(instance: cutbench.Instance, context: cutbench.Context, tries: int = 1) -> None:
    """Next fit in awk, longest first and then in random orders."""
    settings = {"seed": context.seed, "seconds": context.time_left(), "tries": tries}
    command = ["awk", *(f"-v{name}={value}" for name, value in settings.items()), "-f", str(PROGRAM)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as program:
        program.stdin.write(f"{instance.stock_length}\n")
        program.stdin.writelines(f"{length} {demand}\n" for length, demand in instance.items)
        program.stdin.close()
        # Each plan counts from when it is reported, even if the program then overruns and is killed.
        for line in program.stdout:
            context.report([list(map(int, bar.split())) for bar in line.split(",")])
    if program.returncode:
        raise subprocess.CalledProcessError(program.returncode, command)
