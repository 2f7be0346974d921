#!/usr/bin/env python3
"""Compares treegate with jsonschema-rs on seeded mutations of valid JSON documents.

A mutant has a member or an item dropped, added, repeated or renamed, or a value changed, often
to one that the schema mentions. The peer gets each referenced file from disk, through the
suite's catalog. The exit status is 1 if any verdict differs, or if nothing was compared.
"""

import argparse
import json
import random
import sys
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit
from xml.etree import ElementTree

import jsonschema_rs
from peers import argument_parser, environment, folder_for, run, valid_documents

CONTENT = ("contentEncoding", "contentMediaType")
ODD_VALUES = '[null, true, false, 0, -1, 1.5, 2.0, 4294967296, "", "x", "a b", [], {}]'


def load(path: Path) -> Any:
    """The value in a file."""
    return json.loads(path.read_bytes())


def load_for_peer(path: Path) -> Any:
    """A schema without the content keywords, which the peer always asserts in draft 7."""
    schema = load(path)
    for parent, key in list(slots(schema)):
        if key in CONTENT and isinstance(parent[key], str):
            del parent[key]
    return schema


@cache
def mappings(catalog: Path) -> list[tuple[str, str]]:
    """Each URL or prefix that a catalog maps, with its path, the longest first."""
    entries = [
        (url, f"{catalog.parent}/{entry.get('uri') or entry.get('rewritePrefix')}")
        for entry in ElementTree.parse(catalog).getroot()
        if (url := entry.get("name") or entry.get("uriStartString"))
    ]
    return sorted(entries, key=lambda entry: -len(entry[0]))


def retrieve(schema: Path, url: str) -> Any:
    """The file that `schema` means by `url`."""
    if url.startswith("file:"):
        return load_for_peer(Path(unquote(urlsplit(url).path)))
    for prefix, path in mappings(Path(environment(schema)["XML_CATALOG_FILES"])):
        if url.startswith(prefix):
            return load_for_peer(Path(path + url.removeprefix(prefix)))
    raise LookupError(f"no catalog maps {url}")


def slots(value: Any) -> Iterator[tuple[Any, Any]]:
    """Each container in `value`, with each of its keys or indexes."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from slots(value[key])


def mentions(schema: Any) -> tuple[list[str], list[Any]]:
    """The names of members that `schema` has, and its constants and bounds."""
    names, values = ["unknown"], [None]
    for parent, key in slots(schema):
        if key == "properties" and isinstance(parent[key], dict):
            names += parent[key]
        elif key == "enum" and isinstance(parent[key], list):
            values += parent[key][:20]
        elif key in ("const", "default", "minimum", "maximum"):
            values.append(parent[key])
    return names, values


def mutate(
    holder: list[Any], names: list[str], values: list[Any], rng: random.Random
) -> None:
    """Makes one change to the document that is the only item of `holder`."""
    places = list(slots(holder))
    parent, key = rng.choice(places)
    old, (other_parent, other_key) = parent[key], rng.choice(places)
    choices = [
        rng.choice(json.loads(ODD_VALUES)),
        rng.choice(values),
        other_parent[other_key],
    ]
    new = json.loads(json.dumps(rng.choice(choices)))
    match rng.randrange(5), old:
        case 0, _ if parent is not holder:
            del parent[key]
        case 1, _ if isinstance(parent, dict):
            parent[rng.choice(names)] = parent.pop(key)
        case 1 | 2 | 3, dict():
            old[rng.choice(names)] = new
        case 1 | 2 | 3, [_, *_]:
            old.append(rng.choice([new, json.loads(json.dumps(old[0]))]))
        case 2 | 3, str():
            parent[key] = rng.choice(
                [old[1:], old[:-1], old + "0", old * 9, old.upper()]
            )
        case 2 | 3, int() | float() if not isinstance(old, bool) and abs(old) < 1e12:
            parent[key] = rng.choice([old + 1, old - 1, -old, old + 0.5, old * 1000])
        case _:
            parent[key] = new


def mutants(
    schema: Path, sources: list[Path], options: argparse.Namespace
) -> Iterator[str]:
    """The texts of the mutants of a schema's documents."""
    rng = random.Random(f"{options.seed} {schema.name}")
    names, values = mentions(load(schema))
    for _ in range(options.count):
        holder = [load(rng.choice(sources))]
        for _ in range(rng.choice([1, 1, 2, 3])):
            mutate(holder, names, values, rng)
        yield json.dumps(holder[0])


def compare(
    schema: Path, sources: list[Path], folder: Path, options: argparse.Namespace
) -> list[int]:
    """The numbers of mutants, of the invalid ones, and of those on which the two differ."""
    peer = jsonschema_rs.validator_for(
        load_for_peer(schema),
        validate_formats=False,
        retriever=partial(retrieve, schema),
        base_uri=schema.as_uri(),
    )
    texts = list(mutants(schema, sources, options))
    invalid = {
        n for n, text in enumerate(texts, 1) if not peer.is_valid(json.loads(text))
    }
    lines = folder / "mutants.jsonl"
    lines.write_text("\n".join(texts) + "\n", encoding="utf-8")
    words = ("validate", "--json", "--keep-going", "--schema", schema, lines)
    status, said = run(schema, options.treegate, *words)
    if status not in (0, 1):
        print(f"{schema}: status {status}\n{said[-500:]}")
        return [len(texts), len(invalid), len(texts)]
    findings = (json.loads(line) for line in said.splitlines() if line.startswith("{"))
    rejected = {it["line"] for it in findings if it["type"] == "error"}
    for n in sorted(invalid ^ rejected):
        print(
            f"{lines}:{n}: only {'the peer' if n in invalid else 'treegate'} rejects it"
        )
    return [len(texts), len(invalid), len(invalid ^ rejected)]


def main() -> int:
    """Compares the verdicts for the schemas in the manifest."""
    parser = argument_parser(__doc__)
    parser.add_argument("--count", type=int, default=40, help="mutants for each schema")
    parser.add_argument(
        "--every", type=int, default=1, help="take one in so many schemas"
    )
    options = parser.parse_args()
    totals = [0, 0, 0]
    for schema, documents in list(valid_documents(options).items())[:: options.every]:
        if sources := [path for path in documents if path.stat().st_size < 100_000]:
            with folder_for(schema, options) as folder:
                counts = compare(schema, sources, folder, options)
            totals = [a + b for a, b in zip(totals, counts, strict=True)]
    total, invalid, differences = totals
    print(f"{total} mutants, {invalid} invalid, {differences} differ")
    return int(differences > 0 or total == 0)


if __name__ == "__main__":
    sys.exit(main())
