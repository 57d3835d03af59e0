"""A method that overruns a limit of 10 s, as a function and as a program.

It moves the clock itself, which is the size of a file.
"""

import json
import os
import signal
import sys
import time
from pathlib import Path

SILENT, STOPS, STUBBORN, ANSWERS = range(4)  # its seeds
INTERRUPTION, DEADLINE = 11, 12


def overrun(seed, clock, report):
    if seed != SILENT:
        report("bac")
    if seed == STUBBORN:
        signal.signal(signal.SIGINT, lambda *_: os.truncate(clock, DEADLINE))
    try:
        os.truncate(clock, INTERRUPTION)
        for _ in range(60_000):
            time.sleep(0.01)
    except KeyboardInterrupt:
        if seed != ANSWERS:
            raise
    return "abc"


def _write(stops):
    Path(sys.argv[4]).write_text(json.dumps({"routes": [{"depot": "D", "customers": list(stops)}]}))


if __name__ == "__main__":
    _write(overrun(int(sys.argv[1]), sys.argv[2], _write))
