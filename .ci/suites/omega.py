#!/usr/bin/env python3
"""Have Spot confirm the automata on infinite words that treegate builds.

For each formula and automaton of the omega suite, `buchi`, `determinize` and
`complement` must give the right language in the right form, and `inspect` the right
classes. The formulas' automata must be small in sum, and no command may be slow.
Times are the user CPU time of the whole process. It needs `spottl` from PyPI.
"""

import argparse
import csv
import json
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import spot  # type: ignore[import-untyped, import-not-found, unused-ignore]
from shared import unpack

# The classes that each of the suite's names implies.
CLASSES = {
    "safety": {"safety", "recurrence", "persistence"},
    "guarantee": {"guarantee", "recurrence", "persistence"},
    "obligation": {"recurrence", "persistence"},
    "recurrence": {"recurrence"},
    "persistence": {"persistence"},
    "reactivity": set(),
}
# The most states in sum, as a multiple of Spot's.
CEILINGS = {
    "spot_buchi_states": 1.25,
    "spot_parity_states": 1.5,
    "spot_complement_states": 1.5,
}
SECONDS = {".ltl": 1.0, ".hoa": 10.0}


@dataclass
class Case:
    """One file, its row of the suite's table, and what came of it."""

    path: Path
    row: dict[str, str]
    faults: list[str] = field(default_factory=list)
    states: dict[str, int] = field(default_factory=dict)
    seconds: float = 0.0

    def run(self, binary: Path, *command: str) -> str:
        """Return what a command prints for this file."""
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        done = subprocess.run(
            [binary, *command, self.path], capture_output=True, text=True, check=False
        )
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        self.seconds = max(self.seconds, seconds)
        self.require(seconds < SECONDS[self.path.suffix], f"{command[0]} is slow")
        if done.returncode:
            sys.exit(f"{command[0]} {self.path.name}: {done.stderr}")
        return done.stdout

    def require(self, holds: bool, fault: str) -> None:
        """Note `fault` unless all is well."""
        if not holds:
            self.faults.append(f"{self.path.name}: {fault}")


def classes_of(parity: Any) -> set[str]:
    """Return the classes of a deterministic automaton's language, by Spot."""
    found = set()
    sides = (
        (parity, "safety", "recurrence"),
        (spot.dualize(parity), "guarantee", "persistence"),
    )
    for automaton, closed, buchi in sides:
        closure = spot.scc_filter_states(automaton)
        closure.set_acceptance(0, "t")
        if automaton.is_empty() or not closure.intersects(spot.dualize(automaton)):
            found.add(closed)
        if automaton.is_empty() or spot.buchi_type_to_buchi(automaton) is not None:
            found.add(buchi)
    return found


def check(binary: Path, case: Case) -> Case:
    """Put one file through the four commands."""
    if formula := case.row.get("formula"):
        given, opposite = spot.translate(formula), spot.translate(f"!({formula})")
    else:
        given = spot.automaton(str(case.path))
        opposite = spot.complement(given)
    buchi, parity, complement = (
        spot.automaton(case.run(binary, command), trust_hoa=False)
        for command in ("buchi", "determinize", "complement")
    )
    case.require(buchi.is_sba().is_true(), "buchi has no accepting states")
    for name, automaton, inside, outside in (
        ("determinize", parity, given, opposite),
        ("complement", complement, opposite, given),
    ):
        is_parity = automaton.acc().is_parity()[0] and spot.is_deterministic(automaton)
        case.require(is_parity, f"{name} is not deterministic parity")
        is_wrong = automaton.intersects(outside)
        is_wrong = is_wrong or spot.dualize(automaton).intersects(inside)
        case.require(not is_wrong, f"{name} has the wrong language")
    is_right = not buchi.intersects(opposite) and spot.contains(buchi, given)
    case.require(is_right, "buchi has the wrong language")

    classes = set(json.loads(case.run(binary, "inspect", "--json"))["classes"])
    if formula:
        expected = set().union(*(CLASSES[name] for name in case.row["class"].split()))
    else:
        expected = classes_of(parity)
    case.require(classes == expected, f"the classes are {classes}, not {expected}")
    for column, automaton in zip(CEILINGS, (buchi, parity, complement), strict=True):
        if column in case.row:
            case.states[column] = automaton.num_states()
    return case


def cases(suite: Path, folder: Path) -> list[Case]:
    """Return the suite's cases. The formulas are written to files in `folder`."""
    found = []
    for table in ("formulas.tsv", "automata.tsv"):
        with (suite / table).open(encoding="utf-8", newline="") as lines:
            for row in csv.DictReader(lines, delimiter="\t"):
                if "formula" in row:
                    path = folder / f"{row['id']}.ltl"
                    path.write_text(row["formula"], encoding="utf-8")
                else:
                    path = suite / row["file"]
                found.append(Case(path, row))
    return found


def main() -> int:
    """Print the faults and the totals; fail if there is a fault."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="an optimised build of treegate")
    parser.add_argument("suite", type=Path, nargs="?", help="the suite, if unpacked")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(2) as pool:
        suite = arguments.suite or unpack("omega", Path(folder))
        run = partial(check, arguments.binary.resolve())
        done = list(pool.map(run, cases(suite, Path(folder))))

    faults = [fault for case in done for fault in case.faults]
    ours: Counter[str] = Counter()
    theirs: Counter[str] = Counter()
    for case in done:
        ours.update(case.states)
        theirs.update({column: int(case.row[column]) for column in case.states})
    for column, ceiling in CEILINGS.items():
        ratio = ours[column] / theirs[column]
        print(f"{column}: {theirs[column]}; ours: {ours[column]}, {ratio:.2f} times")
        if ratio > ceiling:
            faults.append(f"more than {ceiling} times {column}")
    for suffix in SECONDS:
        slowest = max(
            (case for case in done if case.path.suffix == suffix),
            key=lambda case: case.seconds,
        )
        print(f"the slowest command on {slowest.path.name}: {slowest.seconds:.2f} s")
    print(*faults, f"{len(done)} cases, {len(faults)} faults", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
