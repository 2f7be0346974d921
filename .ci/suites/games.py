#!/usr/bin/env python3
"""Check `treegate solve` on the parity games of the omega suite.

games.tsv gives each game's nodes, how many Even wins, and the sum of their numbers.
No game may take a second. Times are the user CPU time of the whole process.
"""

import argparse
import csv
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from shared import unpack

COLUMNS = ("nodes", "won_by_even", "sum_of_their_numbers")
SECONDS = 1.0


def user_seconds() -> float:
    """Return the user CPU time of all finished children."""
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime


def fault(binary: Path, suite: Path, row: dict[str, str]) -> str | None:
    """Solve one row's game, and tell what is wrong."""
    command = [str(binary), "solve", "--quiet", str(suite / row["file"])]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        return f"status {done.returncode}: {done.stderr}"
    lines = [line.rstrip(";").split() for line in done.stdout.splitlines()[1:]]
    even = [int(node) for node, winner, *_ in lines if winner == "0"]
    found = [len(lines), len(even), sum(even)]
    expected = [int(row[column]) for column in COLUMNS]
    return None if found == expected else f"{found}, not {expected}"


def main() -> int:
    """Print the faults and the totals; fail if there is a fault."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="a build of treegate")
    parser.add_argument("suite", type=Path, nargs="?", help="the suite, if unpacked")
    arguments = parser.parse_args()
    faults, times = 0, []
    with tempfile.TemporaryDirectory() as folder:
        suite = arguments.suite or unpack("omega", Path(folder))
        table = (suite / "games.tsv").read_text(encoding="utf-8").splitlines()
        for row in csv.DictReader(table, delimiter="\t"):
            before = user_seconds()
            wrong = fault(arguments.binary.resolve(), suite, row)
            times.append(user_seconds() - before)
            if wrong or times[-1] >= SECONDS:
                print(f"{row['file']}: {wrong or f'{times[-1]:.2f} s'}")
                faults += 1
    print(f"{len(times)} games, {faults} faults; the slowest took {max(times):.2f} s")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
