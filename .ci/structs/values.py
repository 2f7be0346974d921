#!/usr/bin/env python3
"""Holds the structs and typed values of real schemas to an independent reader.

usage: values.py TREEGATE LIBRARY FOLDER [PATTERN]

FOLDER holds the suites `real` and `json-real`. For each schema of the first, and of OCPP in the
second, the command must give a header or name a flag. With flags, the header must compile as C99 and
C++17 without a warning, and under the sanitizers each valid document must give the reader's values.
"""

import re
import struct
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from header import TIME, Compound, Constant, Header, Single, Time, Value
from reader import Comparison, Mismatch, Node, defaults, plain, read

ROOT = Path(__file__).resolve().parents[2]
WARNINGS = ["-Wall", "-Wextra", "-Werror", "-pedantic", f"-I{ROOT}/include"]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
# The bounds for what the documents have no more of.
ITEMS, LENGTH = 1, 32
# DocBook would go on for long.
MOST_FLAGS = 12
# The fields of a `tg_value`, with the text as padding.
VALUE = struct.Struct("<IIqd16x16s")
START, END, NULL, BOOL, INTEGER, UNSIGNED, FLOAT, A_TIME, ENUM, TEXT, BYTES = range(
    1, 12
)
# The least that must have been compared and found equal.
FLOORS = {"--struct": 69_442, "--typed": 159_490}


class Case(NamedTuple):
    """A header, and the documents for it."""

    schema: Path
    mode: str
    header: Path
    documents: dict[Path, Node]


def schemas(folder: Path) -> Iterator[tuple[Path, list[Path]]]:
    """Each schema, with its valid documents."""
    for suite, prefix in [("real", ""), ("json-real", "ocpp/")]:
        lines = (folder / suite / "manifest.tsv").read_text().splitlines()[1:]
        rows = [line.split("\t") for line in lines]
        for schema in sorted({row[1] for row in rows if row[1].startswith(prefix)}):
            valid = [row[2] for row in rows if row[1] == schema and row[3] == "valid"]
            yield folder / suite / schema, [folder / suite / it for it in valid]


def bounds(documents: list[Node], variants: set[str]) -> dict[str, str]:
    """The flags that give `documents` room, each under the words in which the command may refuse it."""
    most: Counter[tuple[str, str]] = Counter()
    nodes = list(documents)
    for node in nodes:
        nodes += node.children
        counts = Counter(child.name for child in node.children)
        # A repeated choice is one list for all of its names.
        of_choice = sum(
            count for name, count in counts.items() if plain(name) in variants
        )
        for child in node.children:
            path = f"{node.name}/{child.name}".lstrip("/")
            items = of_choice if plain(child.name) in variants else counts[child.name]
            words = len(child.text.split()) if counts[child.name] == 1 else 0
            for flag, need in [
                ("--max-items", max(items, words if child.name.startswith("@") else 1)),
                ("--max-length", len(child.text.encode())),
            ]:
                most[flag, path] = max(most[flag, path], need, 1)
    return {
        f"`{path}` of {flag}": f"{flag}={path}={need}"
        for (flag, path), need in most.items()
        if path
    }


def compile_schema(
    treegate: str, schema: Path, header: Path, *flags: str
) -> str | None:
    """Writes the header, or gives the command's complaint."""
    command = [
        treegate,
        "compile",
        str(schema),
        "--name",
        header.stem,
        "-o",
        str(header),
        *flags,
    ]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode == 0:
        return None
    if (
        " matches no" in result.stderr
        or result.returncode == 3
        and " --" in result.stderr
    ):
        return result.stderr
    sys.exit(f"{schema}: neither a header nor a flag:\n{result.stderr}")


def write_header(treegate: str, case: Case) -> str | None:
    """Writes the header with room for the documents, or gives the obstacle that remains."""

    def attempt(*flags: str) -> str | None:
        return compile_schema(treegate, case.schema, case.header, case.mode, *flags)

    documents = list(case.documents.values())
    if case.mode == "--typed":
        needs = (it.rsplit("=")[-1] for it in bounds(documents, set()).values())
        return attempt(
            "--skip-obstacles", f"--max-length={max([256, *map(int, needs)])}"
        )
    if attempt() is None:
        return None
    flags = ["--skip-obstacles", f"--max-items={ITEMS}", f"--max-length={LENGTH}"]
    structs = Header(case.header.read_text()).structs if attempt(*flags) is None else {}
    unions = [it for it in structs.values() if "kind" in it]
    wanted = bounds(documents, {plain(name) for it in unions for name in it})
    while complaint := attempt(*flags, *wanted.values()):
        unknown = re.findall(r"`[^`]*` of --[\w-]+", complaint)
        wanted = {key: it for key, it in wanted.items() if key not in unknown}
        # Follow the advice. The flags for the documents come later, and win.
        lower = [
            f"--max-items={it}=1"
            for it in re.findall(r"--max-items (/\S*)=N", complaint)
        ]
        lower += [
            f"--max-length={it}"
            for it in re.findall(r"--max-length (/\S*=\d+)", complaint)
        ]
        if not unknown and (set(lower) <= set(flags) or len(flags) > MOST_FLAGS):
            return complaint
        flags += lower
    return None


def fit_header(treegate: str, case: Case) -> tuple[Case, str | None]:
    """Room for the most of every list at once can be too much, so the largest documents may go."""
    obstacle = write_header(treegate, case)
    if obstacle and write_header(treegate, case._replace(documents={})):
        return case, obstacle
    while obstacle and len(case.documents) > 1:
        kept = sorted(case.documents, key=lambda it: it.stat().st_size)
        documents = {it: case.documents[it] for it in kept[: len(kept) // 2]}
        case = case._replace(documents=documents)
        obstacle = write_header(treegate, case)
    return case, obstacle


def build(cases: list[Case], library: str, work: Path) -> Path:
    """Compiles all the headers in both languages, and gives the program that runs them."""
    rows = (
        f"{{&{name}_image, &{name}_layout, {form}, {int(case.mode == '--typed')}}},"
        for case in cases
        for name in [case.header.stem]
        for form in [
            "TG_FORMAT_JSON" if case.schema.suffix == ".json" else "TG_FORMAT_XML"
        ]
    )
    lines = [
        *(f'#include "{case.header.name}"' for case in cases),
        "struct schema { const tg_image *image; const tg_layout *layout; tg_format format; int is_typed; };",
        "const struct schema schemas[] = {",
        *rows,
        "};\n",
    ]
    (work / "schemas.h").write_text("\n".join(lines))
    source, program = Path(__file__).with_suffix(".c"), work / "values"
    for command in [
        ["c++", "-std=c++17", "-fsyntax-only", "-xc++", work / "schemas.h"],
        [
            "cc",
            "-std=c99",
            *SANITIZERS,
            f"-I{work}",
            source,
            library,
            "-lm",
            "-o",
            program,
        ],
    ]:
        subprocess.run([*map(str, command), *WARNINGS], check=True)
    return program


def records(data: bytes) -> Iterator[tuple[str, bytes]]:
    """The program's output."""
    at = 0
    while at < len(data):
        end = at + 5 + int.from_bytes(data[at + 1 : at + 5], "little")
        yield chr(data[at]), data[at + 5 : end]
        at = end


def is_single(real: float) -> bool:
    """Whether a `float` can have this value."""
    return abs(real) < 1e38 and struct.unpack("f", struct.pack("f", real))[0] == real


def typed_value(header: Header, fields: bytes, text: bytes) -> tuple[int, str, Value]:
    """The kind, the name and the value that a callback got."""
    kind, name, integer, real, time = VALUE.unpack(fields)
    names = (it[integer] for it in header.enums.values() if integer < len(it))
    values: dict[int, Value] = {
        START: Compound([]),
        BOOL: bool(integer),
        INTEGER: integer,
        UNSIGNED: integer % 2**64,
        # A callback gets a `float` widened.
        FLOAT: Single(real) if is_single(real) else real,
        A_TIME: Time(*TIME.unpack(time)),
        ENUM: Constant(set(names) if kind == ENUM else set()),
        TEXT: text.decode() if kind == TEXT else "",
        BYTES: text,
    }
    return kind, header.names[name], values.get(kind)


def end(stack: list[Compound], case: Case) -> None:
    """The items of an array have its name, and to the reader they are its parent's."""
    values, (name, _) = stack.pop().values, stack[-1].values[-1]
    if case.schema.suffix == ".json" and values and all(it == name for it, _ in values):
        stack[-1].values[-1:] = values


def results(program: Path, index: int, case: Case) -> Iterator[Compound | str]:
    """For each document, the values of its root; or a message."""
    command = [str(it) for it in (program, index, *case.documents)]
    data = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    header, stack, fields = Header(case.header.read_text()), [Compound([])], b""
    for kind, content in records(data):
        if kind == "V":
            fields = content
        elif kind == "T":
            event, name, value = typed_value(header, fields, content)
            if event == END:
                end(stack, case)
                continue
            stack[-1].values.append((name, value))
            stack += [value] if isinstance(value, Compound) else []
        else:
            yield (
                content.decode()
                if kind == "E"
                else stack[0]
                if stack[0].values
                else header.decode(content)
            )
            stack = [Compound([])]


def check(
    case: Case, found: Compound | str, document: Node, comparison: Comparison
) -> None:
    """Raises `Mismatch` unless `found` has the values of `document`."""
    if isinstance(found, str):
        raise Mismatch(found)
    if found.room - {"tg_work"} == {"root"}:
        comparison.compare(found, document)
    else:
        root = found.values[0][1] if case.mode == "--typed" else found
        comparison.compare(root, document.children[0])


def main() -> None:
    """Prints how many values of each schema were compared."""
    treegate, library, folder, *pattern = sys.argv[1:]
    totals: dict[str, Counter[str]] = {mode: Counter() for mode in FLOORS}
    with tempfile.TemporaryDirectory() as work:
        cases: list[Case] = []
        faults = []
        for schema, paths in schemas(Path(folder)):
            if not re.search("".join(pattern), str(schema)):
                continue
            documents = {path: read(path) for path in paths}
            for mode in list(FLOORS) if documents else ["--struct"]:
                case = Case(
                    schema, mode, Path(work) / f"schema{len(cases)}.h", documents
                )
                case, obstacle = fit_header(treegate, case)
                if obstacle:
                    print(
                        f"{schema.name} {mode}: {obstacle.split('error: ')[1].splitlines()[0]}"
                    )
                else:
                    cases.append(case)
        program = build(cases, library, Path(work))
        for index, case in enumerate(cases):
            comparison = Comparison(defaults(case.schema))
            for (path, document), found in zip(
                case.documents.items(), results(program, index, case), strict=True
            ):
                try:
                    check(case, found, document, comparison)
                except Mismatch as mismatch:
                    faults.append(
                        f"{case.schema.name} {case.mode} {path.name}: {mismatch}"
                    )
            print(f"{case.schema.name} {case.mode}: {dict(comparison.counts)}")
            totals[case.mode] += comparison.counts + Counter(
                headers=1, documents=len(case.documents)
            )
    for mode, counts in totals.items():
        print(f"== {mode}: {dict(counts)}")
        if counts["equal"] < FLOORS[mode] and not pattern:
            faults.append(f"{mode}: fewer than {FLOORS[mode]} values were compared")
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
