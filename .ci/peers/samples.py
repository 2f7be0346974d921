#!/usr/bin/env python3
"""Has a peer judge the documents that treegate makes up.

For each schema in the manifest, samples must be valid and near misses invalid. Schemas
that share a folder are compared both ways with `subset`, and each witness must be valid
for the first and invalid for the second. The exit status is 1 if the peer disagrees or
a command has no answer, or if nothing was judged.
"""

import argparse
import itertools
import re
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from peers import argument_parser, ask_peer, environment, folder_for, usable_schemas


@dataclass
class Claim:
    """What treegate says of a document, under one schema."""

    story: str
    text: bytes
    is_valid: bool


def treegate(
    binary: Path, command: str, schema: Path, *words: str | Path
) -> subprocess.CompletedProcess[bytes]:
    """Runs one command, with the catalog of its first schema."""
    return subprocess.run(
        [binary, command, schema, *words],
        capture_output=True,
        check=False,
        timeout=600,
        env=environment(schema),
    )


def sample(
    schema: Path, needed: list[str], claims: list[Claim], options: argparse.Namespace
) -> bool:
    """Adds the samples and the near misses, and tells whether all were made."""
    for flags in [[]] if options.quick else [[], ["--invalid"]]:
        numbers = [f"--{it}={getattr(options, it)}" for it in ("seed", "count", "size")]
        done = treegate(options.treegate, "sample", schema, *needed, *numbers, *flags)
        if done.returncode != 0:
            print(f"{schema.name} cannot be sampled: {done.stderr.decode()}")
            return False
        story = "a near miss" if flags else "a sample"
        claims += (Claim(story, line, not flags) for line in done.stdout.splitlines())
    return True


def compare(
    inner: Path, outer: Path, claims: dict[Path, list[Claim]], binary: Path
) -> bool:
    """Adds the witness, if there is one, and tells whether there was an answer."""
    done = treegate(binary, "subset", inner, outer)
    story = f"{inner.name} in {outer.name}"
    answer = {0: "yes", 1: "no"}.get(done.returncode, done.stderr.decode())
    print(f"{story}: {answer}")
    if done.returncode == 1:
        claims[inner].append(Claim(f"the witness against {story}", done.stdout, True))
        claims[outer].append(Claim(f"the witness against {story}", done.stdout, False))
    return done.returncode in (0, 1)


def judge(
    schema: Path, claims: list[Claim], folder: Path, jing: Path
) -> tuple[int, int]:
    """The number of claims that the peer judged, and of those that it disputes."""
    paths = [folder / f"{number}.xml" for number in range(len(claims))]
    for path, claim in zip(paths, claims, strict=True):
        path.write_bytes(claim.text)
    complaints = ask_peer(schema, paths, jing) if paths else {}
    if complaints is None:
        print(f"left out {schema.name}: the peer cannot judge by it")
        return 0, 0
    disputed = 0
    for path, claim in zip(paths, claims, strict=True):
        if claim.is_valid == (path in complaints):
            disputed += 1
            print(f"{path} ({claim.story}): {complaints.get(path, 'valid')}")
    print(f"{schema.name}: {len(claims)} documents, {disputed} disputed")
    return len(claims), disputed


def parse_arguments() -> argparse.Namespace:
    """Reads the command line."""
    parser = argument_parser(__doc__)
    add = parser.add_argument
    add("--count", type=int, default=100, help="samples, and as many near misses")
    add("--size", type=int, default=20, help="of a sample, in elements")
    add("--quick", action="store_true", help="make no near misses and no witnesses")
    add("--unjudged", help="a regular expression for the schemas to keep from the peer")
    return parser.parse_args()


def main() -> int:
    """Makes the documents, and has each schema's judged in one batch."""
    options = parse_arguments()
    schemas = dict(sorted(usable_schemas(options).items()))
    claims: dict[Path, list[Claim]] = defaultdict(list)
    failures = sum(
        not sample(schema, flags, claims[schema], options)
        for schema, flags in schemas.items()
    )
    for inner, outer in itertools.permutations(schemas, 2):
        if inner.parent == outer.parent and not options.quick:
            failures += not compare(inner, outer, claims, options.treegate)
    total = disputed = 0
    for schema in schemas:
        if options.unjudged and re.search(options.unjudged, schema.name):
            continue
        with folder_for(schema, options) as folder:
            judged, differing = judge(schema, claims[schema], folder, options.jing)
        total += judged
        disputed += differing
    print(f"the peer agrees on {total - disputed} of {total} documents")
    return int(failures > 0 or disputed > 0 or total == 0)


if __name__ == "__main__":
    sys.exit(main())
