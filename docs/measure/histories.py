"""How time and memory grow with a history's lines and dates, and with the typical days."""

import os
import random
import subprocess
import time
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from lrpbench.instances import Vehicle, generate, write_instance

CUSTOMERS, VISITS = 200, 70


def history(dates: int, lines: int) -> str:
    """`lines` is for each visit, whose load stays the same."""
    draw, path = random.Random(0), Path(f"orders-{dates}-{lines}.csv")
    rows = ["date,customer,quantity"]
    for day in (date(2026, 1, 1) + timedelta(k) for k in range(dates)):
        for customer in draw.sample(range(1, CUSTOMERS + 1), VISITS):
            rows += [f"{day},{customer},{draw.randint(10, 40) * 10 / lines:g}"] * lines
    path.write_text("\n".join(rows))
    return f"sites.json --periods 250 --orders {path}"


def show(what: str, *commands: str) -> None:
    figures = []
    for command in commands:
        began, silent = time.perf_counter(), subprocess.DEVNULL
        process = subprocess.Popen(["lrpbench", *command.split()], stdout=silent, stderr=silent)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, command
        figures.append(f"{time.perf_counter() - began:.1f} s, {usage.ru_maxrss // 1024} MB")
    print(f"| {what} | {' | '.join(figures)} |", flush=True)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        os.chdir(folder)
        write_instance(generate(6, CUSTOMERS, vehicle=Vehicle(3000, 100)), "sites.json")
        usual, longer = history(65, 4), history(650, 4)
        show("Reading, 10 × the lines", f"inspect {usual}", f"inspect {history(65, 40)}")
        show("Reading, 10 × the dates", f"inspect {usual}", f"inspect {longer}")
        days = (f"solve {usual} --days {k} --iterations {2400 * k}" for k in (5, 50))
        show("Solving, 10 × the typical days", *days)
        studies = (f"scenarios {own} --iterations 2400 --jobs 1" for own in (usual, longer))
        show("A study, 10 × the dates", *studies)
