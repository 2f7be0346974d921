#!/usr/bin/env python3
"""Builds treegate and the inputs, runs it beside its peers, and prints tables of ratios.

Needs Debian's libxml2-utils, libxml2-dev, expat, libexpat1-dev, libxerces-c-samples, jing, trang
and xkb-data. Times are those of the whole process by the wall clock, on one core. Without the two
builds it takes about six minutes.
"""

import argparse
import math
import os
import re
import statistics
import subprocess
import tarfile
import time
from dataclasses import dataclass
from pathlib import Path

import inputs
from inputs import Case

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "target/compare"
TREEGATE = ROOT / "target/release/treegate"
PEERS = WORK / "release/peers"
PATIENCE = 20
VALIDATORS = ["xmllint", "Xerces-C", "jing", "xsd-schema"]
READERS = ["expat", "quick-xml", "scan"]
INDUSTRIES = ["autosar", "netex", "epub", "fhir"]

Command = list[str | Path]


@dataclass(frozen=True)
class Binaries:
    """The two programs that are built from this repository."""

    treegate: Path
    peers: Path


def once(command: Command, patience: float = PATIENCE) -> float | None:
    """The seconds that a command takes; infinite if too long, and None if it fails."""
    start = time.perf_counter()
    try:
        done = subprocess.run(
            command, capture_output=True, timeout=patience, check=False
        )
    except subprocess.TimeoutExpired:
        return math.inf
    # xmllint's SAX mode and xmlwf tell of a fault without failing.
    is_faulty = done.returncode != 0 or re.search(
        rb"fails to validate|[Ee]rror", done.stdout + done.stderr
    )
    return None if is_faulty else time.perf_counter() - start


def seconds(modes: list[Command], runs: int) -> float | None:
    """The median time of the fastest mode that works."""
    least, fastest = None, modes[0]
    for mode in modes:
        # A mode gets no more time than it needs to be the fastest.
        taken = once(mode, min(PATIENCE, 1 + (least or PATIENCE)))
        if taken is not None and (least is None or taken < least):
            least, fastest = taken, mode
    if least is None:
        return None
    more = [once(fastest) for _ in range(runs - 1 if least < 1.5 else 0)]
    return statistics.median([least, *filter(None, more)])


def hinted(case: Case) -> Path:
    """A copy that names its XML Schema, which is how Xerces-C's sample finds one."""
    target = re.search(r'targetNamespace="([^"]*)"', case.schema.read_text("utf-8"))
    hint = (
        f'schemaLocation="{target[1]} {case.schema}"'
        if target
        else f'noNamespaceSchemaLocation="{case.schema}"'
    )
    hint = f' xmlns:hint="http://www.w3.org/2001/XMLSchema-instance" hint:{hint}'
    copy = WORK / "hinted.xml"
    text = re.sub(r'\sxsi:schemaLocation="[^"]*"', "", case.document.read_text("utf-8"))
    root = re.match(r"(?:\s|<\?.*?\?>|<!--.*?-->)*<[\w:]+", text, re.DOTALL)
    assert root
    copy.write_text(root[0] + hint + text[root.end() :], "utf-8")
    return copy


def commands(case: Case, binaries: Binaries) -> dict[str, list[Command]]:
    """Each program's ways of reading a case."""
    schema, document = case.schema, case.document
    treegate, peers = binaries.treegate, binaries.peers
    xmllint: Command = ["xmllint", "--noout", "--nonet"]
    jing: Command = [
        "java",
        "-XX:+UseSerialGC",
        "-jar",
        "/usr/share/java/jing.jar",
        *(["-c"] if schema.suffix == ".rnc" else []),
        schema,
        document,
    ]
    image = WORK / "schema.tgi"
    subprocess.run([treegate, "compile", "--quiet", schema, "-o", image], check=True)
    found: dict[str, list[Command]] = {
        "from an image": [
            [treegate, "validate", "--quiet", "--schema", image, document]
        ],
        "treegate": [[treegate, "validate", "--quiet", "--schema", schema, document]],
        "expat": [["xmlwf", "-n", document], ["xmlwf", document]],
        "quick-xml": [[peers, "quick-xml", document]],
        "scan": [["wc", "-l", document]],
    }
    if schema.suffix == ".dtd":
        found["xmllint"] = [
            [*xmllint, *mode, "--valid", document] for mode in (["--stream"], [])
        ]
        found["Xerces-C"] = [["SAXCount", "-v=always", document]]
    elif schema.suffix == ".xsd":
        found["xmllint"] = [
            [*xmllint, *mode, "--schema", schema, document]
            for mode in (["--sax"], ["--stream"], [])
        ]
        found["Xerces-C"] = [["SAXCount", "-v=always", "-n", "-s", hinted(case)]]
        found["xsd-schema"] = [[peers, "xsd-schema", schema, document]]
    elif schema.suffix == ".rnc":
        found["jing"] = [jing]
    else:
        found["xmllint"] = [
            [*xmllint, *mode, "--relaxng", schema, document]
            for mode in (["--stream"], [])
        ]
        found["jing"] = [jing]
    return found


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def heading(title: str, *cells: str) -> None:
    print(f"\n{title}\n")
    row(*cells)
    row(*["---"] * len(cells))


def compare_large(cases: list[Case], binaries: Binaries) -> None:
    names = ["treegate", "from an image", *VALIDATORS, *READERS]
    title = f"MB/s; `slow` is over {PATIENCE} s, and counts as that in the ratio"
    heading(title, "input", *names, "× fastest validator", "× quick-xml")
    ratios = []
    for case in cases:
        found = commands(case, binaries)
        times = {name: seconds(modes, 5) for name, modes in found.items()}
        ours = times["treegate"]
        assert ours, f"treegate refuses {case.document}"
        size = case.document.stat().st_size
        cells = [speed(size, times[name]) if name in times else "" for name in names]
        for rivals in VALIDATORS, ["quick-xml"]:
            theirs = [
                min(taken, PATIENCE) for name in rivals if (taken := times.get(name))
            ]
            cells.append(f"{min(theirs) / ours:.1f}" if theirs else "")
            if theirs and rivals is VALIDATORS:
                ratios.append(min(theirs) / ours)
        row(case.name, *cells)
    mean = statistics.geometric_mean(ratios)
    print(f"\nGeometric mean against the fastest validator: {mean:.1f}")


def speed(size: int, taken: float | None) -> str:
    if taken is None:
        return "fails"
    return "slow" if math.isinf(taken) else f"{size / 1e6 / taken:.0f}"


def compare_small(cases: list[Case], binaries: Binaries) -> None:
    heading(
        "One small file with its schema's compilation, ms",
        "input",
        "treegate",
        "xmllint",
    )
    for case in cases:
        found = commands(case, binaries)
        times = [seconds(found[name], 201) for name in ("treegate", "xmllint")]
        row(case.name, *(f"{1e3 * taken:.2f}" if taken else "fails" for taken in times))
    message = cases[0]
    lines = subprocess.check_output(
        [binaries.peers, "messages", message.schema, message.document], text=True
    )
    names, nanoseconds = zip(*map(str.split, lines.splitlines()), strict=True)
    heading(
        f"One GPX message of {message.document.stat().st_size} bytes after a reset, µs",
        *names,
    )
    row(*(f"{int(taken) / 1e3:.1f}" for taken in nanoseconds))


def build(folder: Path, *flags: str | Path) -> None:
    subprocess.run(
        ["cargo", "build", "--quiet", "--release", *flags], cwd=folder, check=True
    )


def unpack(archive: Path, folders: list[str]) -> None:
    prefixes = tuple(f"{folder}/" for folder in folders)
    with tarfile.open(archive) as suite:
        suite.extractall(WORK, (it for it in suite if it.name.startswith(prefixes)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "suites", type=Path, help="the folder with the suites' archives"
    )
    parser.add_argument("--treegate", type=Path, help="a binary that is ready")
    parser.add_argument(
        "--peers", type=Path, help="a ready build of this folder's crate"
    )
    parser.add_argument(
        "--size", type=int, default=inputs.SIZE, help="the bytes of a large input"
    )
    arguments = parser.parse_args()
    if not arguments.treegate:
        build(ROOT)
    if not arguments.peers:
        build(Path(__file__).parent, "--target-dir", WORK)
    binaries = Binaries(
        (arguments.treegate or TREEGATE).resolve(), (arguments.peers or PEERS).resolve()
    )
    unpack(arguments.suites / "real.tar.xz", ["real"])
    unpack(
        arguments.suites / "industry.tar.xz", [f"industry/{it}" for it in INDUSTRIES]
    )
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    cases = inputs.large(WORK / "real", WORK, arguments.size)
    cases += inputs.industrial(WORK / "industry", WORK, arguments.size)
    compare_large(cases, binaries)
    compare_small(inputs.small(WORK / "real", WORK), binaries)


if __name__ == "__main__":
    main()
