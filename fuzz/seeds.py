#!/usr/bin/env python3
"""Writes seeds for each fuzz target to FOLDER/corpus, and the sample images to FOLDER/images.

Usage: fuzz/seeds.py BINARY FOLDER [FILE...]

A file is a further seed in HOA or PGSolver's format, or a manifest. That lists schemas and
documents, in the second and third of its tab-separated columns.
"""

import hashlib
import json
import re
import struct
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from xml.parsers import expat

FUZZ = Path(__file__).resolve().parent
SAMPLES = FUZZ.parent / "tests/compatibility"
# In the order of src/samples.rs.
XML = ["host", "manual", "not-short", "page", "shop", "values"]
RANKED = ["find", "list", "not-find", "swap"]
ITEMS = ["order", "logic", "values", "records", "groups", "signed"]
# In the order of targets/schemas/structs.rs.
SHAPED = ["json_schema", "cddl", "xsd", "dtd", "rng", "rnc"]
BOUNDS = ["--skip-obstacles", "--max-length=30", "--max-items=3"]
# A program that writes a layout as the last parts of an input for `layouts`.
DUMP = r"""#include <stdio.h>
#include "s.h"
int main(void) {
    uint16_t sizes[] = {s_layout.size, s_layout.work};
    fwrite(sizes, 1, sizeof sizes, stdout), fputs("\n~~\n", stdout);
    fwrite(s_layout.table, 1, s_layout.table_len, stdout), fputs("\n~~\n", stdout);
    if (s_layout.steps) fwrite(s_layout.steps, sizeof(tg_step), s_layout.step_count, stdout);
}"""
CHARGER = FUZZ.parent / "examples/data/charger"
SYMBOLS = [b"nil", b"a", b"b", b"g", b"f"]
READERS = ["dtd", "xsd", "rng", "rnc", "cddl", "timbuk", "rules"]

Seed = tuple[str, list[bytes]]


def longest(target: str) -> int:
    """The most bytes of an input."""
    return {"image": 24576, "layouts": 8192}.get(target, 4096)


def events(document: bytes) -> bytes:
    """The script of calls.c that gives a document as events."""
    calls: list[str] = []

    def split(name: str) -> str:
        return name if "\n" in name else "\n" + name

    def start(name: str, attributes: dict[str, str]) -> None:
        calls.append("s" + split(name))
        calls.extend(f"a{split(key)}\n{value}" for key, value in attributes.items())

    parser = expat.ParserCreate(namespace_separator="\n")
    parser.StartNamespaceDeclHandler = lambda prefix, uri: calls.append(
        f"n{prefix or ''}\n{uri}"
    )
    parser.StartElementHandler = start
    parser.CharacterDataHandler = lambda text: calls.append("t" + text)
    parser.EndElementHandler = lambda _: calls.append("e")
    # A malformed document gives the events before its fault.
    with suppress(expat.ExpatError):
        parser.Parse(document)
    return "\n".join([*calls, "z"]).encode()


def calls(image: int, format: int, script: bytes) -> Seed:
    return "calls", [bytes([image, format, 15]) + bytes(7) + script]


def sample_seeds(name: str) -> Iterator[Seed]:
    command, *cases = (SAMPLES / f"v1/{name}.cases").read_bytes().splitlines()
    source = SAMPLES / command.split()[3].decode()
    schema, image = source.read_bytes(), (SAMPLES / f"v1/{name}.tgi").read_bytes()
    number = (XML + RANKED).index(name)
    for document in (case.split(b" ", 1)[1] for case in cases):
        yield source.suffix[1:], [schema, document]
        yield "image", [image, document]
        if name in XML:
            yield "xml", [document, bytes([number])]
            yield "questions", [schema, document, schema]
            yield calls(number, 0, events(document))
            yield calls(number, 1, b"cgf" + document + b"\nz")
            continue
        names = [each for each in re.findall(rb"\w+", document) if each in SYMBOLS]
        binary = b"\x89TGB" + bytes(map(SYMBOLS.index, names))
        yield "term", [document, bytes([RANKED.index(name)])]
        yield "binary", [binary, bytes([RANKED.index(name)])]
        yield "image", [image, binary, b"\x01"]
        yield calls(number, 0, b"".join(b"y" + each + b"\n" for each in names) + b"z")
        yield calls(number, 2, b"cf" + document + b"\nz")


def cbor(value: object) -> bytes:
    """A value of JSON, as CBOR."""

    def head(major: int, argument: int) -> bytes:
        if argument < 24:
            return bytes([major << 5 | argument])
        return struct.pack(">BQ", major << 5 | 27, argument)

    match value:
        case None | bool():
            return {False: b"\xf4", True: b"\xf5", None: b"\xf6"}[value]
        case int():
            return head(0, value) if value >= 0 else head(1, -1 - value)
        case str():
            return head(3, len(value.encode())) + value.encode()
        case list():
            return head(4, len(value)) + b"".join(map(cbor, value))
        case dict():
            members = (cbor(key) + cbor(item) for key, item in value.items())
            return head(5, len(value)) + b"".join(members)
    return struct.pack(">Bd", 0xFB, value)


class Compiler:
    """Writes images to a folder."""

    def __init__(self, binary: str, folder: Path) -> None:
        self.binary, self.folder = binary, folder
        folder.mkdir(parents=True, exist_ok=True)

    def image(self, name: str, *arguments: str | Path) -> bytes:
        path = self.folder / f"{name}.tgi"
        subprocess.run([self.binary, "compile", *arguments, "-o", path], check=True)
        return path.read_bytes()

    def layout(self, *arguments: str | Path) -> bytes:
        """The layout in the header that these arguments give."""
        with tempfile.TemporaryDirectory() as folder:
            header, program = Path(folder, "s.h"), Path(folder, "dump")
            command = [self.binary, "compile", "--name=s", f"--output={header}"]
            subprocess.run([*command, *BOUNDS, *arguments], check=True)
            includes = [f"-I{folder}", f"-I{FUZZ.parent}/include"]
            command = ["cc", *includes, "-xc", "-", f"-o{program}"]
            subprocess.run(command, input=DUMP, text=True, check=True)
            return subprocess.check_output([program])


def item_seeds(compiler: Compiler) -> Iterator[Seed]:
    """The schemas in samples/, with the examples that they hold."""
    for number, name in enumerate(ITEMS):
        [path] = FUZZ.glob(f"samples/{name}.*")
        schema = path.read_bytes()
        if path.suffix == ".json":
            reader, image = "json_schema", compiler.image(name, path, "--assert-format")
            values = json.loads(schema)["examples"]
            documents = [("json", json.dumps(value).encode()) for value in values]
            documents += [("cbor", cbor(value)) for value in values]
        else:
            reader, image = "cddl", compiler.image(name, path)
            lines = re.findall("; example: (.*)", schema.decode())
            documents = [("cbor", bytes.fromhex(line)) for line in lines]
        for format, document in documents:
            yield format, [document, bytes([number])]
            yield reader, [schema, document]
            yield "image", [image, document, bytes([format == "cbor"])]
            if name in ("logic", "signed"):
                yield "sequences", [document * 2, bytes([3 + (format == "cbor"), 1])]


def layout_seeds(compiler: Compiler, seeds: list[Seed]) -> Iterator[Seed]:
    """Layouts for the images of `FILLED`, with the documents that `seeds` have for their schemas."""
    xml = {"shop": "shop", "datatypes": "values"}
    paths = [next(FUZZ.glob(f"samples/{it}.*")) for it in ITEMS if it != "logic"]
    for name, stem in xml.items():
        paths.append(SAMPLES / f"schemas/{stem}.xsd")
        compiler.image(name, paths[-1])
    for number, path in enumerate(paths):
        schema = path.read_bytes()
        documents = {parts[1] for _, parts in seeds if parts[0] == schema}
        each = [["--struct", "--each=/"]] if path.stem == "records" else []
        for flags in [["--struct"], ["--typed"], *each]:
            layout = compiler.layout(path, *flags)
            for document in documents:
                choices = bytes([number, is_cbor(document), 0])
                yield "layouts", [document, choices + layout]


def is_cbor(document: bytes) -> bool:
    return document[:1] >= b"\x80"


def struct_seeds(seeds: list[Seed]) -> Iterator[Seed]:
    """The seeds of the readers whose schemas have structs."""
    for target, parts in seeds:
        if target in SHAPED and len(parts) == 2:
            yield "structs", [*parts, bytes([SHAPED.index(target), is_cbor(parts[1])])]


def value_seeds(compiler: Compiler) -> Iterator[Seed]:
    """An image for each check of a value, since the one with all is too long to be forged."""
    path = FUZZ / "samples/values.json"
    for example in json.loads(path.read_bytes())["examples"]:
        for key, value in example.items():
            root = f"--root=#/properties/{key}"
            image = compiler.image("value", path, "--assert-format", root)
            yield "image", [image, json.dumps(value).encode()]


def stream_seeds(compiler: Compiler) -> Iterator[Seed]:
    """A stream in each framing. The choices are those of targets/documents/sequences.rs."""
    rules = [CHARGER / "charger.rules", FUZZ / "samples/session.rules"]
    charger = compiler.image("charger", CHARGER / "messages.json", "--rules", rules[0])
    session = compiler.image("session", rules[1])
    lines = (CHARGER / "session.jsonl").read_bytes().splitlines(keepends=True)
    rpcs = [b"<rpc><login/></rpc>", b"<rpc><write to='a'>b</write></rpc>"]
    chunks = (b"\n#%d\n%s\n##\n" % (len(rpc), rpc) for rpc in rpcs)
    for kind, framing, stream in [
        (0, 1, b"".join(lines)),
        (0, 2, b"".join(lines)),
        (0, 3, b"".join(b"\x1e" + line for line in lines)),
        (1, 1, b"".join(cbor(json.loads(line)) for line in lines)),
        (2, 1, b"".join(rpcs)),
        (2, 4, b"".join(rpc + b"]]>]]>" for rpc in rpcs)),
        (2, 5, b"<hello/>]]>]]>" + b"".join(chunks)),
        (2, 6, b"<s xmlns:a='b'>" + b" ".join(rpcs) + b"</s>"),
        (6, 2, b"f(a,b)\ng(a)\n"),
    ]:
        yield "sequences", [stream, bytes([kind, 0])]
        yield "sequences", [stream, bytes([kind, framing])]
        yield "image", [session if kind == 2 else charger, stream, bytes([kind == 1])]
    yield "rules", [rules[1].read_bytes(), rpcs[0]]


def omega_seeds() -> Iterator[Seed]:
    """The formulas, games and automata that the manual shows."""
    pages = ["automata/omega.md", "monitors.md", "automata/infinite-trees.md"]
    omega, monitors, trees = ((FUZZ.parent / "docs" / it).read_bytes() for it in pages)
    for formula in re.findall(rb"\| `([^`]+)`", omega + monitors):
        yield "ltl", [formula.replace(b"\\|", b"|")]
        yield "rules", [b"require r: ltl { %s }" % formula, b'{"a": true}']
    for sentence in re.findall(rb"(?m)^    exists.*\n.*", omega):
        yield "s1s", [sentence]
    yield "s1s", [b"forall x: exists y, S: x + 2 <= y and p(y) or not 3 in S"]
    head = b'HOA: v1 Start: 0&1 AP: 1 "a" Alias: @a !0 Acceptance: 2 Fin(0) | Inf(1)'
    yield "hoa", [head + b" --BODY-- State: 0 {0} [@a] 0&1 State: 1 0 {1} 1 --END--"]
    files = re.findall(rb"(?s)```text\n(# \S+\.(\w+).*?)```", trees)
    for text, extension in files:
        if extension == b"pg":
            yield "pg", [text]
        elif extension == b"timbuk":
            yield "infinite_trees", [text, b"t = a(t, u); u = b(u, b(u, u))"]


def manual_seeds() -> Iterator[Seed]:
    """The rules that the manual shows."""
    text = (FUZZ.parent / "docs/schemas/rules.md").read_bytes()
    for block in re.findall(rb"(?m)(?:^    .*\n)+", text):
        yield "rules", [block, b"f(a,b)" if b"alphabet" in block else b"<a><b/></a>"]
    for path in re.findall(rb"`(?:--\w+ ')?(/[^`']+)'?`", text):
        yield "rules", [b"forbid r: " + path.replace(b"\\|", b"|"), b"<a><b/></a>"]


def json_schema_seeds() -> Iterator[Seed]:
    """The schemas that the tests of JSON Schema spell out."""
    for path in (FUZZ.parent / "tests/json_schema").glob("*.rs"):
        for schema in re.findall(rb'"(\{\'[^"]*)"', path.read_bytes()):
            yield "json_schema", [schema.replace(b"'", b'"'), b'{"a": [1, "b", 1.0]}']


def cddl_seeds() -> Iterator[Seed]:
    """The schemas that the tests of CDDL spell out."""
    for path in (FUZZ.parent / "tests/cddl").glob("*.rs"):
        for schema in re.findall(rb'"(a = [^"]*)"', path.read_bytes()):
            yield "cddl", [schema.replace(b"\\n", b"\n"), b"\x82\x01\xa1\x01\x02"]


def listed_seeds(manifest: Path) -> Iterator[Seed]:
    if manifest.suffix != ".tsv":
        yield manifest.suffix[1:], [manifest.read_bytes()]
        return
    for row in manifest.read_text().splitlines()[1:]:
        paths = [manifest.parent / name for name in row.split("\t")[1:3]]
        schema, document = (p.read_bytes() if p.is_file() else b"" for p in paths)
        if not schema and paths[1].suffix in (".json", ".cbor"):
            yield paths[1].suffix[1:], [document, b"\x01"]
        elif not schema:
            yield "xml", [document]
            yield "dtd", [document]
        elif paths[0].suffix == ".json":
            yield "json_schema", [schema, document]
        elif paths[0].suffix[1:] in READERS:
            yield paths[0].suffix[1:], [schema, document]
            if paths[0].suffix != ".cddl":
                yield "questions", [schema, document, schema]


def main() -> None:
    binary, work, *files = sys.argv[1:]
    compiler = Compiler(binary, Path(work, "images"))
    seeds = [seed for name in XML + RANKED for seed in sample_seeds(name)]
    seeds += item_seeds(compiler)
    seeds += value_seeds(compiler)
    seeds += stream_seeds(compiler)
    seeds += omega_seeds()
    seeds += manual_seeds()
    seeds += json_schema_seeds()
    seeds += cddl_seeds()
    seeds += (seed for path in files for seed in listed_seeds(Path(path)))
    seeds += [*layout_seeds(compiler, seeds), *struct_seeds(seeds)]
    for target, parts in seeds:
        seed = b"\n~~\n".join(parts)
        if len(seed) <= longest(target):
            folder = Path(work, "corpus", target)
            folder.mkdir(parents=True, exist_ok=True)
            (folder / hashlib.sha1(seed).hexdigest()).write_bytes(seed)


if __name__ == "__main__":
    main()
