#!/usr/bin/env python3
"""Checks two promises on the suites: chunking never matters, and a complement is the opposite."""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

from shared import unpack

HOW = {"well-formed": ["--well-formed"], "doctype": []}

Cases = list[dict[str, str]]
"""Rows of a manifest that have one schema."""
Findings = list[dict[str, Any]]
"""The records of one document: its warnings, and then its verdict."""


def validate(binary: Path, folder: Path, cases: Cases, *flags: str) -> list[Findings]:
    """The findings for each case, which hold the status and the position."""
    schema = cases[0]["schema"]
    how = HOW.get(schema, ["--schema", schema])
    documents = [case["document"] for case in cases]
    command = [str(binary), "validate", "--json", "--jobs=1", *how, *flags, *documents]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    found: list[Findings] = [[]]
    for record in map(json.loads, done.stdout.splitlines()):
        found[-1].append(record)
        if record["type"] != "warning":
            found.append([])
    if found.pop() or len(found) != len(cases) or done.returncode < 0:
        sys.exit(f"{schema} with {flags}: not one verdict for each document")
    return found


def ignores_chunks(binary: Path, folder: Path, cases: Cases) -> list[bool]:
    """Whether chunks of 1 and 7 bytes give what the whole document gives."""
    sizes = ["1", "7", "1000000"]
    runs = [validate(binary, folder, cases, "--chunk-size", size) for size in sizes]
    return [one == seven == whole for one, seven, whole in zip(*runs, strict=True)]


def is_complemented(binary: Path, folder: Path, cases: Cases) -> list[bool]:
    """Whether --complement gives the opposite of the suite's verdict."""
    found = validate(binary, folder, cases, "--complement")
    return [
        findings[-1].get("status", 0) == int(case["expect"] == "valid")
        for case, findings in zip(cases, found, strict=True)
    ]


def by_schema(folder: Path) -> list[Cases]:
    """The cases of a suite."""
    groups = defaultdict(list)
    with (folder / "manifest.tsv").open(encoding="utf-8") as lines:
        for row in csv.DictReader(lines, delimiter="\t"):
            groups[row["schema"]].append(row)
    return list(groups.values())


def main() -> int:
    """Runs each check over its suite."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="the treegate command")
    binary = parser.parse_args().binary.resolve()
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        for suite, check in [("xml", ignores_chunks), ("artmc", is_complemented)]:
            folder = unpack(suite, Path(scratch))
            results = [
                (case["id"], holds)
                for cases in by_schema(folder)
                for case, holds in zip(cases, check(binary, folder, cases), strict=True)
            ]
            wrong = [name for name, holds in results if not holds]
            right = len(results) - len(wrong)
            print(f"{suite}: {check.__name__} in {right} of {len(results)}", *wrong)
            failures += len(wrong) + (not results)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
