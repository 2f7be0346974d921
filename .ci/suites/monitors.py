#!/usr/bin/env python3
"""Have Spot confirm at which message each monitor breaks.

The formulas are those of the omega suite, and the traces are seeded. A rule must break
at the first message after which no state of Spot's trimmed Büchi automaton is left, and
be kept once none is left of that for its negation. It needs `spottl` from PyPI.
"""

import argparse
import csv
import json
import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import spot  # type: ignore[import-untyped, import-not-found, unused-ignore]
from shared import unpack
from spot import buddy

TRACES = 12
LENGTH = 12
Trace = list[dict[str, bool]]


def dies_at(automaton: Any, trace: Trace) -> int | None:
    """Return the number of the first letter after which the language is empty."""
    variables = {name: automaton.register_ap(name) for name in trace[0]}
    states = set() if automaton.is_empty() else {automaton.get_init_state_number()}
    for number, letter in enumerate(trace, 1):
        cube = buddy.bddtrue
        for name, holds in letter.items():
            cube &= (buddy.bdd_ithvar if holds else buddy.bdd_nithvar)(variables[name])
        edges = (edge for state in states for edge in automaton.out(state))
        states = {edge.dst for edge in edges if edge.cond & cube != buddy.bddfalse}
        if not states:
            return number
    return None


def random_trace(names: list[str], generator: random.Random) -> Trace:
    """Return letters in which each proposition has odds of its own."""
    odds = {name: generator.choice([0.1, 0.5, 0.9]) for name in names}
    return [
        {name: generator.random() < odds[name] for name in names} for _ in range(LENGTH)
    ]


def check(binary: Path, formula: str, folder: Path, tally: Counter[str]) -> None:
    """Monitor some traces under one formula, and count the outcomes."""
    holds, fails = (
        spot.scc_filter_states(spot.translate(text, "Buchi", "low"))
        for text in (formula, f"!({formula})")
    )
    names = [it.ap_name() for it in spot.atomic_prop_collect(spot.formula(formula))]
    generator = random.Random(formula)
    traces = {f"{it}.jsonl": random_trace(names, generator) for it in range(TRACES)}
    (folder / "rule.ltl").write_text(formula, encoding="utf-8")
    for name, trace in traces.items():
        lines = (json.dumps(letter) + "\n" for letter in trace)
        (folder / name).write_text("".join(lines), encoding="utf-8")
    command = [str(binary), "monitor", "--json", "-j1", "rule.ltl", *traces]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    found = {
        it.get("file"): it["rules"]["rule"] if "rules" in it else it.get("index")
        for it in map(json.loads, done.stdout.splitlines())
    }
    for name, trace in traces.items():
        state = "open" if dies_at(fails, trace) is None else "kept"
        expected = dies_at(holds, trace) or state
        tally["broken" if expected != state else state] += 1
        if found.get(name) != expected:
            tally["wrong"] += 1
            print(f"{formula}: {found.get(name)}, not {expected}, on {trace}")


def main() -> int:
    """Print the disagreements and the totals; fail if there is one."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="an optimised build of treegate")
    parser.add_argument("suite", type=Path, nargs="?", help="the suite, if unpacked")
    arguments = parser.parse_args()
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        suite = arguments.suite or unpack("omega", Path(folder))
        with (suite / "formulas.tsv").open(encoding="utf-8", newline="") as lines:
            for row in csv.DictReader(lines, delimiter="\t"):
                check(arguments.binary.resolve(), row["formula"], Path(folder), tally)
    print(", ".join(f"{count} {outcome}" for outcome, count in sorted(tally.items())))
    return 1 if tally["wrong"] else 0


if __name__ == "__main__":
    sys.exit(main())
