#!/usr/bin/env python3
"""Times treegate on JSON and CBOR beside its peers, and prints tables of MB/s.

Needs Debian's g++, rapidjson-dev, libsimdjson-dev and npm, and installs the other peers. All documents
are in memory. A time is the least of many passes over a set, on one core, in rounds that take turns.
"""

import argparse
import csv
import os
import re
import statistics
import subprocess
import sys
import tarfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
WORK = HERE.parents[1] / "target/items"
OURS = WORK / "release/items"
VENV = WORK / "venv/bin"
ROUNDS = 4
# The schemas of the suite `cddl`, each with a name and the rule for zcbor.
CBOR = {
    "SenML": ("senml/cbor.cddl", "SenML-Pack"),
    "COSE_Sign1": ("cose/sign1.cddl", "suite-root"),
    "COSE_Encrypt": ("cose/encrypt.cddl", "suite-root"),
    "Cardano transactions": ("cardano/conway-transaction.cddl", "transaction"),
    "Cardano blocks": ("cardano/babbage-block.cddl", "block"),
}

Command = list[str | Path]


def run(*command: str | Path) -> None:
    subprocess.run(command, check=True, stdout=sys.stderr)


def prepare(suites: Path) -> None:
    for name in ("json-bench", "cddl"):
        with tarfile.open(suites / f"{name}.tar.xz") as suite:
            suite.extractall(WORK)
    manifest = HERE / "Cargo.toml"
    run(
        "cargo", "build", "--release", "--manifest-path", manifest, "--target-dir", WORK
    )
    run(
        "g++", "-O3", "-DNDEBUG", HERE / "peers.cpp", "-lsimdjson", "-o", WORK / "peers"
    )
    run("npm", "install", "--silent", "--prefix", WORK, "ajv@8")
    run(sys.executable, "-m", "venv", VENV.parent)
    run(
        VENV / "pip",
        "install",
        "-q",
        "zcbor==0.9.1",
        "cbor2<6",
    )


def seconds(command: Command) -> float | None:
    """What a driver prints; None if it refuses the schema or a document."""
    environment = {**os.environ, "NODE_PATH": str(WORK / "node_modules")}
    done = subprocess.run(command, capture_output=True, env=environment, check=False)
    return float(done.stdout) if done.returncode == 0 else None


def speeds(commands: dict[str, Command], size: int) -> dict[str, float]:
    best: dict[str, float] = {}
    for _ in range(ROUNDS):
        for name, command in commands.items():
            if taken := seconds(command):
                best[name] = max(best.get(name, 0), size / 1e6 / taken)
    return best


def table(rows: dict[str, dict[str, float]], names: list[str]) -> None:
    """The speeds, and the ratio of the first to the second."""
    print("\n| set |", " | ".join(names), f"| × {names[1]} |")
    print("|---|" + "--:|" * (len(names) + 1))
    ratios = {title: row[names[0]] / row[names[1]] for title, row in rows.items()}
    for title, row in rows.items():
        cells = [f"{row[name]:.0f}" if name in row else "" for name in names]
        print(f"| {title} |", " | ".join(cells), f"| {ratios[title]:.2f} |")
    columns = [[row[name] for row in rows.values() if name in row] for name in names]
    means = [
        f"{statistics.geometric_mean(it):.0f} ({len(it)})" if it else ""
        for it in columns
    ]
    mean = statistics.geometric_mean(ratios.values())
    print("| geometric mean (sets) |", " | ".join(means), f"| {mean:.2f} |")


def compare_json() -> None:
    rows = {}
    for schema in sorted(WORK.glob("json-bench/*/schema.json")):
        lines = schema.with_name("instances.jsonl")
        commands: dict[str, Command] = {
            "treegate": [OURS, "json", schema, lines],
            "jsonschema-rs": [OURS, "jsonschema", schema, lines],
            "RapidJSON": [WORK / "peers", "rapidjson", schema, lines],
            "ajv": ["node", HERE / "ajv.js", schema, lines],
            "simdjson": [WORK / "peers", "simdjson", schema, lines],
        }
        rows[schema.parent.name] = speeds(commands, lines.stat().st_size)
    table(rows, list(commands))


def zcbor(schema: Path, rule: str) -> Path | None:
    """A program with zcbor's decoder for `rule`, if zcbor can read the schema."""
    folder = WORK / "zcbor" / schema.parent.name / schema.stem
    folder.mkdir(parents=True, exist_ok=True)
    # It wants one rule on a line and a comma after a bracket, and has neither patterns nor all of the prelude.
    text = re.sub(r"(?<=\d) +(?=\w+ +=)", "\n", schema.read_text())
    text = re.sub(r'\.regexp +"[^"]*"', "", text).replace(
        "decfrac", "#6.4([e: int, m: int])"
    )
    text = re.sub(r"\)(?= *;.*\n *\*)", "),", text)
    (folder / "schema.cddl").write_text(text)
    generate: Command = [VENV / "zcbor", "code", "-c", "schema.cddl", "-d", "-t", rule]
    generate += [
        "--oc",
        "decode.c",
        "--oh",
        "decode.h",
        "--default-max-qty",
        "32",
        "--copy-sources",
    ]
    if subprocess.run(
        generate, cwd=folder, capture_output=True, check=False
    ).returncode:
        return None
    found = re.search(
        r"int (cbor_decode_\w+)\([^*]*\*[^,]*,[^,]*,\s*([^*]+)\*",
        (folder / "decode.h").read_text(),
    )
    if not found:
        return None
    sources = [
        folder / name for name in ("decode.c", "zcbor_decode.c", "zcbor_common.c")
    ]
    names = [f"-DDECODE={found[1]}", f"-DRESULT={found[2]}", f"-I{folder}"]
    build: Command = [
        "gcc",
        "-O3",
        "-flto",
        *names,
        *sources,
        HERE / "zcbor.c",
        "-o",
        folder / "time",
    ]
    return (
        None
        if subprocess.run(build, capture_output=True, check=False).returncode
        else folder / "time"
    )


def compare_cbor() -> None:
    with (WORK / "cddl/manifest.tsv").open() as manifest:
        cases = [
            case
            for case in csv.DictReader(manifest, delimiter="\t")
            if case["expect"] == "valid"
        ]
    rows = {}
    for title, (name, rule) in CBOR.items():
        schema = WORK / "cddl" / name
        # Only the sources' own examples, and not the suite's variants of them.
        documents = [case["document"] for case in cases if case["schema"] == name]
        files = [
            WORK / "cddl" / it
            for it in documents
            if not re.search(r"\.(reversed|indefinite|json)", it)
        ]
        commands: dict[str, Command] = {
            "treegate": [OURS, "cbor", schema, *files],
            "ciborium": [OURS, "ciborium", schema, *files],
        }
        if program := zcbor(schema, rule):
            commands["zcbor"] = [program, *files]
        rows[title] = speeds(commands, sum(file.stat().st_size for file in files))
    table(rows, ["treegate", "ciborium", "zcbor"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "suites", type=Path, help="the folder with the suites' archives"
    )
    prepare(parser.parse_args().suites)
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    compare_json()
    compare_cbor()


if __name__ == "__main__":
    main()
