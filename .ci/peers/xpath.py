#!/usr/bin/env python3
"""Compare random path rules with `xmllint --xpath` on random documents.

Each rule is given to `treegate validate` as `--require` or `--forbid`, and its verdict
on each document must be what libxml2's XPath makes of `boolean(rule)`. The documents
hold text and comments, which rules must not notice.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

NAMES = ("a", "b", "c")
ATTRIBUTES = ("x", "y")
VALUES = ("1", "2", "", " 1")
DOWNWARD = ("", "", "", "child::", "self::", "descendant::", "descendant-or-self::")
OTHER_AXES = (
    "following-sibling::",
    "preceding-sibling::",
    "parent::",
    "ancestor::",
    "ancestor-or-self::",
    "following::",
    "preceding::",
)
LIMIT = "met a limit"


class Maker:
    """A seeded source of documents and expressions."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)

    def chance(self, probability: float) -> bool:
        """Return true with this probability."""
        return self.random.random() < probability

    def element(self, depth: int) -> str:
        """Return an element with at most `depth` levels below it."""
        name = self.random.choice(NAMES)
        attributes = "".join(
            f" {attribute}='{self.random.choice(VALUES)}'"
            for attribute in ATTRIBUTES
            if self.chance(0.3)
        )
        content = "".join(
            self.element(depth - 1) + self.random.choice(("", "", "text", "<!-- -->"))
            for _ in range(self.random.randint(0, 3) if depth else 0)
        )
        return f"<{name}{attributes}>{content}</{name}>"

    def step(self, depth: int, axes: tuple[str, ...]) -> str:
        """Return a step, perhaps with a predicate."""
        step = self.random.choice(axes) + self.random.choice((*NAMES, "*"))
        if depth and self.chance(0.5):
            step += f"[{self.expression(depth - 1, is_top=False)}]"
        return step

    def path(self, depth: int, *, is_top: bool) -> str:
        """Return a location path that selects no attribute."""
        starts = ("//", "//", "//", "/", "") if is_top else ("", "", "", ".//", "../")
        path = "/" if self.chance(0.05) else self.random.choice(starts)
        for is_last in (False, True) if self.chance(0.5) else (True,):
            is_deep = path.endswith("//")
            path += self.step(depth, DOWNWARD if is_deep else DOWNWARD + OTHER_AXES)
            if not is_last:
                path += self.random.choice(("/", "/", "/", "//", "/../"))
        return path

    def attribute(self) -> str:
        """Return a test of the context node's attributes."""
        if self.chance(0.5):
            return "@" + self.random.choice((*ATTRIBUTES, "*"))
        name, value = self.random.choice(ATTRIBUTES), self.random.choice(VALUES)
        return f"@{name}{self.random.choice(('=', '=', '!='))}'{value}'"

    def expression(self, depth: int, *, is_top: bool) -> str:
        """Return an expression whose predicates nest `depth` deep at most."""
        kind = self.random.randrange(10)
        if kind < 2:
            return f"not({self.expression(depth, is_top=is_top)})"
        if kind < 4 and not is_top:
            return self.attribute()
        path = self.path(depth, is_top=is_top)
        if kind == 4:
            return f"{path}/{self.attribute()}"
        if kind == 5:
            return f"{path} | {self.path(0, is_top=is_top)}"
        if kind == 6:
            other = self.expression(0, is_top=is_top)
            return f"{path} {self.random.choice(('and', 'or'))} {other}"
        return path


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    """Run a command and keep its output."""
    return subprocess.run(command, capture_output=True, text=True, check=False)


def compare(binary: Path, flag: str, rule: str, documents: list[Path]) -> str:
    """Return how one rule fared, and print any disagreement."""
    answers = run("xmllint", "--xpath", f"boolean({rule})", *documents).stdout.split()
    if len(answers) != len(documents):
        sys.exit(f"xmllint did not evaluate {rule}")
    done = run(binary, "validate", "--json", "--budget=0.1", flag, rule, *documents)
    if "its budget" in done.stdout or "limit on alternatives" in done.stdout:
        return LIMIT
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    valid = {line["file"] for line in lines if line["type"] == "valid"}
    allowed = "true" if flag == "--require" else "false"
    for document, answer in zip(documents, answers, strict=True):
        if done.returncode > 1 or (str(document) in valid) != (answer == allowed):
            print(f"{flag} {rule!r}: xmllint says {answer}, status {done.returncode}")
            print(f"  {document.read_text()}")
            return "wrong"
    return "agreed" if len(set(answers)) > 1 else "agreed, on one verdict for all"


def main() -> int:
    """Run the comparison, and return the exit status."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="the treegate command")
    parser.add_argument("--rules", type=int, default=200)
    parser.add_argument("--documents", type=int, default=40)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    maker = Maker(arguments.seed)
    outcomes: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        documents = [Path(folder, f"{it}.xml") for it in range(arguments.documents)]
        for number, document in enumerate(documents):
            document.write_text(maker.element(1 + number % 4))
        for _ in range(arguments.rules):
            flag = maker.random.choice(("--forbid", "--require"))
            rule = maker.expression(maker.random.choice((1, 1, 2)), is_top=True)
            outcomes[compare(arguments.binary, flag, rule, documents)] += 1
    for outcome, count in outcomes.most_common():
        print(f"{count:5} {outcome}")
    return int(outcomes["wrong"] > 0 or 10 * outcomes[LIMIT] > arguments.rules)


if __name__ == "__main__":
    sys.exit(main())
