#!/usr/bin/env python3
"""Runs the suites through other builds of the library, and through the command.

The compiler brings the feature `fast` with it, so the command never runs the code that a firmware
gets, nor that for other CPUs. Each build must give each document the command's status, offset, line
and column. The cases that have no image, or that a device cannot read, are counted by their reason.

Suites that have many cases for each schema are also scored here, where it is compiled only once.
"""

import argparse
import csv
import gzip
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from drivers import Command, aarch64, native, output, wasm32
from shared import unpack

SUITES = [
    "artmc",
    "faults",
    "industry",
    "real",
    "relaxng",
    "xml",
    "xsd",
    "xsd-datatypes",
    "cbor",
    "cddl",
    "json",
    "json-real",
    "json-schema",
    "json-schema-optional",
]
STATUS = {
    "valid": "0",
    "invalid": "1",
    "good-schema": "0",
    "bad-schema": "2",
    "no-verdict": "3",
}


@dataclass
class Case:
    """A document, and what is known of it so far."""

    name: str
    document: Path
    is_valid: bool
    image: Path | None = None
    expected: str = ""
    left_out: str = ""


def drive(driver: Command, cases: list[Case]) -> list[str]:
    """Gives a driver all the cases at once."""
    return output(
        *driver,
        text="".join(f"{case.image or ''}\t{case.document}\n" for case in cases),
    )


def outcome(record: dict[str, object]) -> str:
    """The command's last word on a document, as the driver would write it."""
    keys = ["status", "offset", "line", "column"]
    if "offset" in record:
        record = {"line": 0, "column": 0} | record
    return " ".join(str(record[key]) for key in keys if key in record) or "0"


@dataclass
class Suite:
    """An unpacked suite, and the programs that judge it."""

    folder: Path
    treegate: Path
    doctype_driver: Command
    cases: list[Case] = field(default_factory=list)
    # The status of each compilation, by schema and flags.
    compiled: dict[tuple[str, str], int] = field(default_factory=dict)

    def rows(self) -> list[dict[str, str]]:
        """The rows of the manifest."""
        with (self.folder / "manifest.tsv").open(encoding="utf-8") as lines:
            return list(csv.DictReader(lines, delimiter="\t", restval=""))

    def groups(self) -> dict[tuple[str, str], list[Case]]:
        """The cases that have a document, by their schema and flags."""
        groups = defaultdict(list)
        for row in self.rows():
            if row["document"]:
                document = inflated(self.folder / row["document"])
                case = Case(row["id"], document, row["expect"] == "valid")
                groups[row["schema"], row.get("flags", "")].append(case)
        return groups

    def run(
        self, schema: str, *arguments: str | Path
    ) -> subprocess.CompletedProcess[bytes]:
        """Runs the command, with the catalog of the schema's family if it has one."""
        catalog = self.folder / schema.split("/")[0] / "catalog.xml"
        variables = {"XML_CATALOG_FILES": str(catalog)} if catalog.exists() else {}
        return subprocess.run(
            [self.treegate, *arguments],
            cwd=self.folder,
            env=os.environ | variables,
            capture_output=True,
            check=False,
        )

    def prepare(self, number: int, schema: str, flags: str, cases: list[Case]) -> None:
        """Gives each case of a group its image and the command's outcome, or a reason for none."""
        image = self.folder / f"{number}.tgi"
        # The suites' flags are either limits on the document, or all for the compiler.
        limits, options = (
            (flags.split(), []) if "--max-" in flags else ([], flags.split())
        )
        how = {"well-formed": ["--well-formed"], "doctype": []}.get(
            schema, ["--schema", str(image)]
        )
        if schema == "doctype":
            self.compile_doctypes(number, cases)
        elif "--allow-read" in options:
            leave_out(cases, "entities in files, which only the command reads")
        elif schema != "well-formed":
            for case in cases:
                case.image = image
            status = self.run(
                schema, "compile", schema, *options, "-o", image
            ).returncode
            self.compiled[schema, flags] = status
            if status in (2, 3):
                leave_out(cases, "a schema that is refused")
        if cases := [case for case in cases if not (case.left_out or case.expected)]:
            documents = [case.document for case in cases]
            done = self.run(
                schema, "validate", "--json", "--jobs=1", *how, *limits, *documents
            )
            records = [
                it
                for it in map(json.loads, done.stdout.splitlines())
                if it["type"] != "warning"
            ]
            for case, record in zip(cases, records, strict=True):
                case.expected = outcome(record)

    def scores(self, floor: float) -> bool:
        """Prints the command's wrong answers and its score. Tells whether that reaches `floor`."""
        rows = self.rows()
        answers = {case.name: case.expected[:1] for case in self.cases}

        def answer(row: dict[str, str]) -> str:
            schema, flags = row["schema"], row.get("flags", "")
            status = self.compiled.get((schema, flags))
            if status is None and not row["document"]:
                status = self.run(schema, "inspect", schema, *flags.split()).returncode
            return answers.get(row["id"]) or str(status)

        with ThreadPoolExecutor(2) as pool:
            found = list(pool.map(answer, rows))
        right = 0
        for row, status in zip(rows, found, strict=True):
            if status == STATUS[row["expect"]]:
                right += 1
            else:
                print(f"{row['id']} expected {row['expect']} got status {status}")
        score = 100 * right / len(rows)
        print(f"{self.folder.name}: {right} of {len(rows)} right ({score:.2f}%)")
        return score >= floor

    def compile_doctypes(self, number: int, cases: list[Case]) -> None:
        """Makes an image of each document's own DTD. If it has no sound one, checks well-formedness."""
        for index, case in enumerate(cases):
            case.image = self.folder / f"{number}-{index}.tgi"
        drive(self.doctype_driver, cases)
        without_dtd = []
        for case in cases:
            text = case.document.read_bytes()
            if b"<?xml-model" in text or b"chemaLocation" in text:
                case.left_out = (
                    "schemas named by xml-model or xsi:, which only the command follows"
                )
            elif case.image and not case.image.exists() and not case.is_valid:
                case.image = None
                without_dtd.append(case)
        self.prepare(number, "well-formed", "", without_dtd)


def inflated(document: Path) -> Path:
    """The document itself, or a copy without its compression."""
    if document.suffix != ".gz":
        return document
    document.with_suffix("").write_bytes(gzip.decompress(document.read_bytes()))
    return document.with_suffix("")


def leave_out(cases: list[Case], reason: str) -> None:
    """Marks cases that cannot be compared."""
    for case in cases:
        case.left_out = reason


def prepared(suite: Suite) -> list[Case]:
    """All cases of a suite, with their images and the command's outcomes."""
    groups = suite.groups()
    with ThreadPoolExecutor(2) as pool:
        jobs = [
            pool.submit(suite.prepare, number, *key, groups[key])
            for number, key in enumerate(groups)
        ]
    for job in jobs:
        job.result()
    suite.cases = [case for group in groups.values() for case in group]
    return suite.cases


def adopt_places(driver: Command, cases: list[Case]) -> None:
    """Expects the places that `driver` gives, where its status is the command's in all chunkings.

    The command reads rejected JSON and CBOR again, and may then report an earlier place.
    """
    ready = [case for case in cases if not case.left_out]
    for case, found in zip(ready, drive(driver, ready), strict=True):
        if found[0] == case.expected[0] and "in chunks" not in found:
            case.expected = found


def compare(title: str, driver: Command, cases: list[Case]) -> bool:
    """Prints each difference and the totals. Tells whether all is the same."""
    ready, same = [case for case in cases if not case.left_out], 0
    reasons = Counter(case.left_out for case in cases if case.left_out)
    for case, found in zip(ready, drive(driver, ready), strict=True):
        if found == "encoding":
            reasons["an encoding that a device does not read"] += 1
        elif found == case.expected:
            same += 1
        else:
            print(
                f"DIFFERENT {case.name}: {found}, but the command gives {case.expected}"
            )
    compared = len(cases) - reasons.total()
    print(f"{title}: {same} of {compared} are the same as the command's", flush=True)
    for reason, count in sorted(reasons.items()):
        print(f"  {count} left out: {reason}")
    return 0 < same == compared


def main() -> int:
    """Builds the drivers, and compares each with the command."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="the treegate command")
    parser.add_argument("suites", nargs="*", default=SUITES, help="by default, all")
    parser.add_argument(
        "--at-least",
        nargs=2,
        action="append",
        default=[],
        metavar=("SUITE", "PERCENT"),
        help="also score this suite, and fail below this",
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folders = [unpack(name, Path(scratch)) for name in options.suites]
        doctype = native("doctype")
        fast = native("firmware", program="fast")
        drivers = {
            "a firmware's configuration": native(
                "firmware", "--no-default-features", "--features=full"
            ),
            "AArch64 with NEON": aarch64(),
            "wasm32": wasm32(),
        }
        suites = [
            Suite(folder, options.binary.resolve(), doctype) for folder in folders
        ]
        cases = [case for suite in suites for case in prepared(suite)]
        results = [
            suites[options.suites.index(name)].scores(float(floor))
            for name, floor in options.at_least
        ]
        if items := [it for it in cases if it.document.suffix in (".json", ".cbor")]:
            adopt_places(fast, items)
            results.append(compare("the command's library, in chunks", fast, items))
        results += [compare(title, driver, cases) for title, driver in drivers.items()]
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
