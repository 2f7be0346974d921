"""Asks xmllint and jing about the schemas of a manifest, for mutations.py and samples.py.

The manifest is a table with the columns id, schema, document and expect, and maybe flags.
xmllint is the peer for XML Schema and DTD, and jing for RELAX NG.
"""

import argparse
import csv
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    """A parser of the arguments that both scripts take."""
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    add("treegate", type=Path, help="the binary to test")
    add("manifest", type=Path, help="lists the schemas and their documents")
    add("--only", default="", help="a regular expression for the schemas to use")
    add("--seed", type=int, default=1)
    add("--jing", type=Path, default=Path("/usr/share/java/jing.jar"), help="its jar")
    add("--keep", type=Path, help="a folder in which to leave the documents")
    return parser


def valid_documents(options: argparse.Namespace) -> dict[Path, list[Path]]:
    """Each chosen schema, and the documents that it accepts."""
    base = options.manifest.resolve().parent
    documents: dict[Path, list[Path]] = {}
    with options.manifest.open(encoding="utf-8") as lines:
        for row in csv.DictReader(lines, delimiter="\t"):
            if "." in row["schema"] and re.search(options.only, row["schema"]):
                valid = documents.setdefault(base / row["schema"], [])
                if row["expect"] == "valid":
                    valid.append(base / row["document"])
    return documents


def usable_schemas(options: argparse.Namespace) -> dict[Path, list[str]]:
    """Each chosen schema that compiles, and the flags that it needs."""
    base = options.manifest.resolve().parent
    with options.manifest.open(encoding="utf-8") as lines:
        return {
            base / row["schema"]: (row.get("flags") or "").split()
            for row in csv.DictReader(lines, delimiter="\t")
            if "." in row["schema"]
            and row["expect"] != "bad-schema"
            and re.search(options.only, row["schema"])
        }


@contextmanager
def folder_for(schema: Path, options: argparse.Namespace) -> Iterator[Path]:
    """A folder for the documents that are made for `schema`."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).resolve() / schema.name
        folder.mkdir(parents=True, exist_ok=True)
        yield folder


def environment(schema: Path) -> dict[str, str]:
    """The environment, with the nearest catalog beside or above the schema."""
    catalogs = (folder / "catalog.xml" for folder in schema.parents)
    nearest = next((path for path in catalogs if path.exists()), None)
    return os.environ | ({"XML_CATALOG_FILES": str(nearest)} if nearest else {})


def run(schema: Path, *command: str | Path) -> tuple[int, str]:
    """Runs a command with the schema's catalog, and returns what it says."""
    done = subprocess.run(
        command, capture_output=True, check=False, timeout=600, env=environment(schema)
    )
    return done.returncode, (done.stdout + done.stderr).decode(errors="replace")


def ask_peer(schema: Path, paths: list[Path], jing: Path) -> dict[Path, str] | None:
    """The first complaint about each invalid file, or None if the peer cannot judge."""
    if schema.suffix in (".rng", ".rnc"):
        syntax = ["-c"] if schema.suffix == ".rnc" else []
        # A run is too short for the optimising compiler to pay.
        java = ("java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-jar", jing)
        status, said = run(schema, *java, *syntax, schema, *paths)
        has_failed = "fatal:" in said
    else:
        flag = "--dtdvalid" if schema.suffix == ".dtd" else "--schema"
        options = ("--noout", "--nonet", "--noent", flag)
        status, said = run(schema, "xmllint", *options, schema, *paths)
        # xmllint passes anything under a DTD's non-deterministic content model.
        has_failed = status not in (0, 3) or "is not determinist" in said
    known = {str(path): path for path in paths}
    complaints: dict[Path, str] = {}
    for line in said.splitlines():
        location, _, complaint = line.partition(":")
        if location in known and re.search(r"\berror ?:", complaint):
            complaints.setdefault(known[location], complaint)
    if has_failed or (status != 0 and not complaints):
        return None
    return complaints
