#!/usr/bin/env python3
"""Shows how time and memory grow with documents, schemas and keys.

Needs GNU time and a release build. The cases `shapes` and `ranked` need valgrind, and the others
../shared. The status is 1 if one of those misses its goal.
"""

import argparse
import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import growth
from growth import Bench
from run import TREEGATE, Command, heading, row

ANYTHING = "start = e e = element * { attribute * { text }*, (e | text)* }"
IDS = "element r { element e { attribute id { xsd:ID } }* }"


def colliding_ids(count: int) -> str:
    """IDs under a comb: keys branch off at four bits of each byte of a shared prefix."""
    teeth = ["o" * at + it + "o" * (106 - at) for at in range(100) for it in "nmkg"]
    ids = teeth + [f"{'o' * 100}{i:07}" for i in range(count)]
    return "<r>" + "".join(f"<e id='{it}'/>" for it in ids) + "</r>"


SHAPES: list[tuple[str, str, int, Callable[[int], str]]] = [
    ("length", ANYTHING, 100_000, lambda n: "<r>" + "<e a='1'>text</e>" * n + "</r>"),
    ("depth", ANYTHING, 20_000, lambda n: "<e>" * n + "</e>" * n),
    (
        "attributes",
        ANYTHING,
        20_000,
        lambda n: "<e" + "".join(f" a{i:06}=''" for i in range(n)) + "/>",
    ),
    (
        "namespaces",
        ANYTHING,
        20_000,
        lambda n: (
            "<r"
            + "".join(f" xmlns:p{i:06}='u:{i:06}'" for i in range(n))
            + ">"
            + "".join(f"<p{i:06}:e/>" for i in range(n))
            + "</r>"
        ),
    ),
    (
        "IDs",
        IDS,
        100_000,
        lambda n: "<r>" + "".join(f"<e id='i{i:07}'/>" for i in range(n)) + "</r>",
    ),
    ("colliding IDs", IDS, 10_000, colliding_ids),
]

OPS = "Ops a:0 b:0 f:2\nAutomaton A\n"
# Doyen's example: some two a-leaves have their lowest common ancestor three levels above.
COUSINS = (
    OPS
    + "States q0 q1 q2 q3 n\nFinal States q0\nTransitions\na -> q3\nb -> n\nf(q1,q1) -> q0\nf(n,n) -> n\n"
)
for other in ["q0", "q1", "q2", "q3", "n"]:
    for child, target in [("q0", "q0"), ("q2", "q1"), ("q3", "q2"), ("q1", "n")]:
        COUSINS += f"f({child},{other}) -> {target}\nf({other},{child}) -> {target}\n"
ANY_TREE = OPS + "States q\nFinal States q\nTransitions\na -> q\nb -> q\nf(q,q) -> q\n"


def instructions(command: Command) -> int:
    said = subprocess.run(
        [
            "valgrind",
            "--tool=cachegrind",
            "--cache-sim=no",
            "--cachegrind-out-file=/dev/null",
            *command,
        ],
        capture_output=True,
        text=True,
        check=True,
    )
    return int(re.findall(r"I +refs: +([\d,]+)", said.stderr)[0].replace(",", ""))


def measure(command: Command) -> tuple[int, float, int]:
    """Instructions, the least of seven times, and KiB of resident memory."""
    times = []
    for _ in range(7):
        start = time.perf_counter()
        subprocess.run(command, check=True)
        times.append(time.perf_counter() - start)
    resident = subprocess.run(
        ["time", "-f", "%M", *command], capture_output=True, text=True, check=True
    )
    return instructions(command), min(times), int(resident.stderr)


def binary_tree(inner: int) -> bytes:
    """A random tree over a, b and f, in binary preorder."""
    draw, pending, out = random.Random(1), [inner], bytearray(b"\x89TGB")
    while pending:
        size = pending.pop()
        out.append(2 if size else draw.randrange(2))
        if size:
            left = draw.randrange(size)
            pending += [size - 1 - left, left]
    return bytes(out)


def shapes(bench: Bench) -> None:
    """Ten times the input. Start-up is measured alone and taken off."""
    schema, document = bench.folder / "schema.rnc", bench.folder / "document"
    heading(
        "Ten times the input", "in", "from", "× instructions", "× time", "resident MB"
    )
    for name, grammar, count, text in SHAPES:
        schema.write_text(grammar)
        results = []
        for size in (1, count, 10 * count):
            document.write_text(text(size))
            results.append(measure(bench.validate(schema, document)))
        base, small, large = results
        ratios = [
            f"{(large[part] - base[part]) / (small[part] - base[part]):.1f}"
            for part in (0, 1)
        ]
        row(
            name,
            f"{count:,}",
            *ratios,
            f"{small[2] / 1024:.1f} → {large[2] / 1024:.1f}",
        )


def ranked(bench: Bench) -> None:
    """The instructions for a ranked node."""
    schema, document = bench.folder / "schema.timbuk", bench.folder / "document"
    heading("Binary preorder", "form", "instructions a node")
    for name, automaton in [("DTA", ANY_TREE), ("state sets, Doyen's L₃", COUSINS)]:
        schema.write_text(automaton)
        counts = []
        for inner in (100_000, 600_000):
            document.write_bytes(binary_tree(inner))
            counts.append(instructions(bench.validate(schema, document)))
        row(name, f"{(counts[1] - counts[0]) / 1e6:.1f}")


def main() -> None:
    tables = {"shapes": shapes, "ranked": ranked}
    known = [*tables, *growth.CASES]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "cases", nargs="*", default=known, help=f"of {', '.join(known)}; by default all"
    )
    parser.add_argument(
        "--treegate", type=Path, default=TREEGATE, help="the binary to measure"
    )
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.cases if name not in known]:
        parser.error(f"there is no case {unknown[0]}")
    if not arguments.treegate.is_file():
        parser.error(f"{arguments.treegate} is missing: run cargo build --release")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.treegate.resolve(), Path(scratch))
        for name in filter(tables.__contains__, arguments.cases):
            tables[name](bench)
        names = [name for name in arguments.cases if name in growth.CASES]
        if names and not growth.measure(bench, names):
            sys.exit(1)


if __name__ == "__main__":
    main()
