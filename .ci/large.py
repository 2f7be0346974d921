#!/usr/bin/env python3
"""Gives the command large, regular schemas, and wants an answer or status 3 within the budget.

Small inputs never reach a loop that is not charged to the budget. A case is named by its family and
a seed, as in `maps.cddl:7`, and is the same on every run.
"""

import argparse
import os
import re
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

from families import automata, grammars, items
from limits import MIB, treegate

FAMILIES = grammars.FAMILIES | items.FAMILIES | automata.FAMILIES
BUDGET = 0.02
# Reading, each construction and compiling have a budget each, and a step is a few nanoseconds.
SECONDS, BYTES = 50 * BUDGET, 64 * MIB + 8 * 256 * MIB * BUDGET
# What a file may cost beyond that for each of its bytes, since it is read before it can be priced.
SECONDS_A_BYTE, BYTES_A_BYTE = 1.5e-6, 64
# The other readers get the usual budget, however small the one that is given.
FRUGAL_READERS = [".dtd", ".xsd", ".rng", ".rnc"]
READING_SECONDS = 8

LAYOUT = "compile --emit=c --skip-obstacles --max-length=8 --max-items=1"
SCHEMAS = ["compile", "compile", f"{LAYOUT} --struct", f"{LAYOUT} --typed"]
WORDS = ["buchi", "determinize", "complement", "inspect", "compile"]
COMMANDS = {
    ".timbuk": [
        "compile",
        "compile",
        "determinize",
        "minimize",
        "complement",
        "sample",
    ],
    ".ltl": WORDS,
    ".s1s": WORDS,
    ".hoa": WORDS,
    ".pg": ["solve"],
    ".rules": ["compile"],
    ".xsd": [*SCHEMAS, "compile --lenient"],
}


def write(case: str, folder: Path, parts: int) -> tuple[Path, list[str]]:
    """Writes a case's schema, and gives it with the arguments that go before it."""
    family, seed = case.split(":")
    random, path = Random(case), folder / f"{seed}-{family}"
    path.write_text(FAMILIES[family](random, round(parts / 100 ** random.random())))
    command = random.choice(COMMANDS.get(path.suffix, SCHEMAS))
    return path, [*command.split(), f"--budget={BUDGET}"]


def run(path: Path, arguments: list[str], slack: float) -> tuple[int, str]:
    """The status, and what is wrong if anything is."""
    size = path.stat().st_size
    seconds = slack * (SECONDS + SECONDS_A_BYTE * size)
    memory = BYTES + BYTES_A_BYTE * size
    memory += 0 if path.suffix in FRUGAL_READERS else 256 * MIB

    most = seconds + slack * READING_SECONDS

    def confine() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (int(most) + 1,) * 2)
        resource.setrlimit(resource.RLIMIT_AS, (int(4 * memory),) * 2)

    child = subprocess.Popen(
        [treegate(), *arguments, path],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        preexec_fn=confine,  # noqa: PLW1509 - there are no threads
    )
    if child.stderr and b"reading the file ran out" in child.stderr.read():
        seconds = most
    _, ending, usage = os.wait4(child.pid, 0)
    child.returncode = status = os.waitstatus_to_exitcode(ending)
    peak = usage.ru_maxrss * 1024
    if status in range(4) and usage.ru_utime <= seconds and peak <= memory:
        return status, ""
    spent = f"{usage.ru_utime:.1f} s and {peak // MIB} MiB for {size // 1024} KiB"
    return status, f"`{' '.join(arguments)}` gave status {status} after {spent}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="a regex for the cases")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=3, help="seeds for each family")
    parser.add_argument(
        "--parts", type=int, default=40_000, help="at most, in a schema"
    )
    parser.add_argument("--slack", type=float, default=1, help="for a slower build")
    parser.add_argument("--keep", type=Path, help="a folder for the schemas that fail")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.count)
    cases = (f"{family}:{seed}" for seed in seeds for family in FAMILIES)
    statuses: Counter[int] = Counter()
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for case in filter(re.compile(options.only).search, cases):
            path, arguments = write(case, Path(folder), options.parts)
            status, fault = run(path, arguments, options.slack)
            statuses[status] += 1
            if fault:
                print(f"{case}: {fault}", flush=True)
                failures += 1
            if fault and options.keep:
                (options.keep / path.name).write_bytes(path.read_bytes())
            path.unlink()
    counts = ", ".join(f"{n} with status {it}" for it, n in sorted(statuses.items()))
    print(f"{statuses.total()} schemas: {counts}; {failures} failed")
    return int(failures > 0 or not statuses)


if __name__ == "__main__":
    sys.exit(main())
