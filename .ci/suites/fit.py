#!/usr/bin/env python3
"""Checks `inspect --fit` and `validate --memory` against each other, on a suite's valid documents.

Each must pass at its fit in any chunks and with more memory, and get status 3 with less.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

VALID, NO_VERDICT = 0, 3


def faults(treegate: Path, image: Path, document: Path) -> list[str]:
    """Each run of the document that does not get the status that its fit promises."""
    facts = subprocess.check_output(
        [treegate, "inspect", "--json", image, "--fit", document]
    )
    fit = json.loads(facts)["fit"]
    runs = [
        (fit, "128K", VALID),
        (fit, "7", VALID),
        (fit + 1, "61", VALID),
        (fit + 100_000, "128K", VALID),
        (fit - 1, "7", NO_VERDICT),
        (fit * 3 // 4, "128K", NO_VERDICT),
    ]
    found = []
    for memory, chunk, expected in runs:
        flags = [f"--schema={image}", f"--memory={memory}", f"--chunk-size={chunk}"]
        status = subprocess.run(
            [treegate, "validate", *flags, document], capture_output=True, check=False
        ).returncode
        if status != expected:
            found.append(f"{document} fits in {fit}, but {flags[1:]} gives {status}")
    return found


def main() -> int:
    """Prints each fault, and the number of documents."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="the treegate command")
    parser.add_argument("manifest", type=Path, help="an unpacked suite's manifest.tsv")
    options = parser.parse_args()
    folder = options.manifest.parent
    documents: dict[Path, list[Path]] = defaultdict(list)
    with options.manifest.open(encoding="utf-8") as lines:
        for row in csv.DictReader(lines, delimiter="\t"):
            if row["expect"] == "valid":
                documents[folder / row["schema"]].append(folder / row["document"])
    found = []
    with tempfile.TemporaryDirectory() as scratch:
        image = Path(scratch) / "schema.tgi"
        for schema, group in documents.items():
            command = [options.binary, "compile", "--quiet", schema, "-o", image]
            subprocess.run(command, check=True)
            for document in group:
                found += faults(options.binary, image, document)
    count = sum(map(len, documents.values()))
    print(*found, f"{count} documents were run at their fit", sep="\n")
    return int(bool(found) or count == 0)


if __name__ == "__main__":
    sys.exit(main())
