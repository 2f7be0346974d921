#!/usr/bin/env python3
"""Checks two promises on the suites: chunking never matters, and a complement is the opposite."""

import argparse
import csv
import subprocess
import sys
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HOW = {"well-formed": ["--well-formed"], "doctype": []}


def validate(
    binary: Path, folder: Path, case: dict[str, str], *flags: str
) -> tuple[int, bytes]:
    """The status and the findings, which hold the position."""
    how = HOW.get(case["schema"], ["--schema", case["schema"]])
    command = [str(binary), "validate", "--json", *how, *flags, case["document"]]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    return done.returncode, done.stdout


def ignores_chunks(binary: Path, folder: Path, case: dict[str, str]) -> bool:
    """Whether chunks of 1 and 7 bytes give what the whole document gives."""
    sizes = ["1", "7", "1000000"]
    return (
        len({validate(binary, folder, case, "--chunk-size", size) for size in sizes})
        == 1
    )


def is_complemented(binary: Path, folder: Path, case: dict[str, str]) -> bool:
    """Whether --complement gives the opposite of the suite's verdict."""
    return validate(binary, folder, case, "--complement")[0] == int(
        case["expect"] == "valid"
    )


def main() -> int:
    """Runs each check over its suite."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="the treegate command")
    parser.add_argument("suites", type=Path, help="the folder of the suites' archives")
    options = parser.parse_args()
    failures = 0
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        for suite, check in [("xml", ignores_chunks), ("artmc", is_complemented)]:
            with tarfile.open(options.suites / f"{suite}.tar.xz") as archive:
                archive.extractall(scratch)
            folder = Path(scratch) / suite
            with (folder / "manifest.tsv").open(encoding="utf-8") as lines:
                cases = list(csv.DictReader(lines, delimiter="\t"))
            jobs = [
                pool.submit(check, options.binary.resolve(), folder, case)
                for case in cases
            ]
            wrong = [
                case["id"]
                for case, job in zip(cases, jobs, strict=True)
                if not job.result()
            ]
            print(
                f"{suite}: {check.__name__} in {len(cases) - len(wrong)} of {len(cases)}",
                *wrong,
            )
            failures += len(wrong) + (not cases)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
