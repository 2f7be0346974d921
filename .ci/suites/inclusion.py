#!/usr/bin/env python3
"""Check `treegate subset` on the inclusion questions of the artmc collection.

The archive holds Timbuk automata and inclusion.tsv, whose columns are `smaller`,
`bigger`, `subset` (yes, no or unknown) and `libvata_seconds`. Each witness is also
put through `treegate validate`. Times are the user CPU time of the whole process.
"""

import argparse
import csv
import resource
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import dataclass
from pathlib import Path

ANSWERS = {0: "yes", 1: "no"}


@dataclass(frozen=True)
class Result:
    """One question, and what came of it."""

    question: str
    expected: str
    answer: str
    is_large: bool
    seconds: float

    def is_right(self) -> bool:
        """Tell whether there is an answer, and it is the known one if there is one."""
        return self.answer in ANSWERS.values() and self.expected in (
            self.answer,
            "unknown",
        )


def run(*command: str | Path, text: str = "") -> subprocess.CompletedProcess[str]:
    """Run a command with `text` as its input."""
    return subprocess.run(
        command, input=text, capture_output=True, text=True, check=False
    )


def user_seconds() -> float:
    """Return the user CPU time of all finished children."""
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime


def ask(binary: Path, folder: Path, row: dict[str, str]) -> Result:
    """Put one row's question to the binary."""
    pair = folder / row["smaller"], folder / row["bigger"]
    before = user_seconds()
    done = run(binary, "subset", *pair)
    seconds = user_seconds() - before
    answer = ANSWERS.get(done.returncode, f"status {done.returncode}")
    if answer == "no":
        verdicts = [
            run(binary, "validate", "--schema", path, "-", text=done.stdout).returncode
            for path in pair
        ]
        if verdicts != [0, 1]:
            answer = f"no, with a witness that gets the statuses {verdicts}"
    question = f"{row['smaller']} in {row['bigger']}"
    return Result(
        question, row["subset"], answer, bool(row["libvata_seconds"]), seconds
    )


def ask_all(binary: Path, archive: Path) -> list[Result]:
    """Unpack the archive and put all its questions."""
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(archive) as tar:
            tar.extractall(folder, filter="data")
        table = next(Path(folder).rglob("inclusion.tsv"), None)
        if table is None:
            sys.exit(f"{archive} has no inclusion.tsv")
        with table.open(encoding="utf-8", newline="") as lines:
            rows = csv.DictReader(lines, delimiter="\t")
            return [ask(binary, table.parent, row) for row in rows]


def main() -> int:
    """Print the wrong answers, the open ones and the totals; fail if any is wrong."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="a release build of treegate")
    parser.add_argument("archive", type=Path, help="the collection, as a tar archive")
    arguments = parser.parse_args()
    try:
        results = ask_all(arguments.binary.resolve(), arguments.archive)
    except (OSError, tarfile.TarError) as error:
        sys.exit(str(error))

    for result in results:
        if not result.is_right():
            print(f"WRONG {result.question}: {result.answer}, not {result.expected}")
        elif result.expected == "unknown":
            print(f"open  {result.question}: {result.answer} in {result.seconds:.2f} s")
    known = [result for result in results if result.expected != "unknown"]
    large = [result.seconds for result in known if result.is_large]
    print(f"{sum(map(Result.is_right, known))} of {len(known)} known answers are right")
    print(f"the {len(large)} large pairs among them took {sum(large):.2f} s")
    return 0 if results and all(map(Result.is_right, results)) else 1


if __name__ == "__main__":
    sys.exit(main())
