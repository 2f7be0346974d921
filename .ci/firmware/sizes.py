#!/usr/bin/env python3
"""Prints the flash, RAM, stack and instructions that each feature set takes on a Cortex-M.

Fails past a ceiling, or if formatting or a panic is linked in. docs/firmware.md has the method.
Any argument picks the builds of that name. With -v, it also prints the chain of calls behind each bound on the stack.
"""

import re
import sys
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

from boards import (
    BOOT_NOTIFICATION,
    BUILD,
    CHARGER,
    CHARGING_PROFILE,
    DATA,
    EVERY_DATATYPE,
    M0,
    M3,
    ROOT,
    SUIT,
    cases,
    gpx_track,
    library_ir,
    output,
    real,
    run,
)
from stack import CallGraph

KIB = 1024
ELF = BUILD / "firmware.elf"
FORBIDDEN = re.compile(
    r"core::fmt|panic|rust_begin_unwind|_fail\b|_failed\b|ffi::freestanding"
)

# QEMU runs one instruction a nanosecond.
INSTRUCTIONS_A_TICK = {M3: 1e9 / 25e6, M0: 1e9 / 16e6}
OK, INVALID, LIMIT = 0, 1, 3
PLAIN, RULED = "JSON Lines", "JSON Lines, three monitors"
# What the code and the tables of the monitors may add to a firmware.
MONITORS = 1536
ALL_BUT_ITEMS = "doctype,encodings,terms,binary,identity,xsi,recovery,large-patterns,floats,calendar"


class Figures(NamedTuple):
    """Bytes of each kind."""

    flash: int
    stack: int
    memory: int


class Load(NamedTuple):
    """A schema, and the statuses that each document may get. Instructions are counted on the first."""

    schema: Path
    statuses: dict[Path, set[int]]
    source: str = "BYTES"
    form: str = "XML"
    memory: int | None = None
    rules: Path | None = None


class Build(NamedTuple):
    """One row of the table."""

    name: str
    board: str
    features: str
    load: Load
    ceilings: Figures


def record(kind: str, first: str = "", second: str = "", third: str = "") -> bytes:
    """An event as measure.c reads it: a kind, three lengths and three strings."""
    strings = [text.encode() for text in (first, second, third)]
    return bytes([ord(kind), *map(len, strings), *b"".join(strings)])


def events_of(document: Path) -> Path:
    """Writes the events of an XML document."""
    records: list[bytes] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        records.append(record("S", "", name))
        records.extend(record("A", "", *attribute) for attribute in attributes.items())

    def text(piece: str) -> None:
        records.extend(
            record("T", piece[at : at + 60]) for at in range(0, len(piece), 60)
        )

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.CharacterDataHandler = text
    parser.EndElementHandler = lambda _: records.append(record("E"))
    parser.Parse(document.read_bytes(), True)
    path = BUILD / f"{document.stem}.events"
    path.write_bytes(b"".join(records))
    return path


def symbols(name: str, preorder: list[str]) -> Path:
    """Writes the events of a ranked tree."""
    path = BUILD / f"{name}.events"
    path.write_bytes(b"".join(record("Y", symbol) for symbol in preorder))
    return path


def suite(family: str) -> dict[Path, set[int]]:
    """The real documents of a family, with their verdicts."""
    root = real(family).parent
    rows = [
        line.split("\t") for line in (root / "manifest.tsv").read_text().splitlines()
    ]
    return {
        root / document: {OK if verdict == "valid" else INVALID}
        for _, _, document, verdict in rows
        if document.startswith(f"{family}/")
    }


def items(place: tuple[str, str], form: str, memory: int) -> Load:
    """A schema of a suite and its documents, which must do with `memory`."""
    schema, documents = cases(*place)
    valid_first = sorted(documents.items(), key=lambda case: not case[1])
    statuses = {path: {OK if is_valid else INVALID} for path, is_valid in valid_first}
    return Load(schema, statuses, form=form, memory=memory)


def builds() -> list[Build]:
    """The rows. A ceiling in hundreds is no goal: it only keeps a figure from growing."""
    folder = real("wayland")
    wayland = Load(
        folder / "wayland.dtd", {folder / "docs/wayland.xml": {OK}} | suite("wayland")
    )
    events = {events_of(path): statuses for path, statuses in wayland.statuses.items()}
    menu = Load(
        DATA / "menu.dtd", {DATA / "menu.xml": {OK}, DATA / "menu-bad.xml": {INVALID}}
    )
    lists = {
        symbols("list", ["cons", "succ", "zero"] * 14 + ["nil"]): {OK},
        symbols("list-bad", ["cons", "nil"]): {INVALID},
    }
    # Some real files have a root tag that is longer than all of the memory.
    tracks = {path: statuses | {LIMIT} for path, statuses in suite("gpx").items()}
    gpx = Load(real("gpx") / "gpx.xsd", {gpx_track(1100): {OK}} | tracks)
    trees = Load(DATA / "list.timbuk", lists, "SYMBOLS", "EVENTS")
    parsed = Load(wayland.schema, events, "EVENTS", "EVENTS")
    boot = items(BOOT_NOTIFICATION, "JSON", 512)
    profile = items(CHARGING_PROFILE, "JSON", 512)
    old_suit = items(("cddl", "suit/manifest12.cddl"), "CBOR", KIB)
    suit = items(SUIT, "CBOR", KIB)
    session = {CHARGER / "session.jsonl": {OK}, CHARGER / "rebooted.jsonl": {INVALID}}
    lines = Load(CHARGER / "messages.json", session, "LINES", "JSON", 512)
    ordered = lines._replace(rules=CHARGER / "charger.rules")
    return [
        Build("ranked events", M3, "ranked", trees, Figures(6 * KIB, 512, KIB)),
        Build("XML events", M3, "", parsed, Figures(9000, 512, KIB)),
        Build("XML", M3, "xml", wayland, Figures(20 * KIB, 512, KIB)),
        Build("XML", M3, "xml", menu, Figures(20 * KIB, 512, KIB)),
        Build("every datatype", M3, EVERY_DATATYPE, gpx, Figures(48 * KIB, 1100, 1536)),
        Build("every datatype", M0, EVERY_DATATYPE, gpx, Figures(48 * KIB, 1300, 1536)),
        Build("JSON", M3, "json", boot, Figures(16 * KIB, 512, 512)),
        Build("JSON", M3, "json", profile, Figures(16 * KIB, 512, 512)),
        Build(PLAIN, M3, "json,sequences", lines, Figures(19100, 700, 512)),
        Build(RULED, M3, "json,sequences,monitors", ordered, Figures(20400, 700, 512)),
        Build("CBOR", M3, "cbor", old_suit, Figures(14 * KIB, 512, KIB)),
        Build("CBOR", M3, "cbor,patterns", suit, Figures(14 * KIB, 512, KIB)),
        Build(
            "all but JSON and CBOR", M3, ALL_BUT_ITEMS, gpx, Figures(72200, 1400, 1536)
        ),
        Build("everything", M3, "full", gpx, Figures(119800, 1400, 1536)),
    ]


def stack_bound(build: Build, painted: int) -> int:
    """The bound from the call graph of the firmware that has just run."""
    bound, chain = CallGraph(ELF, library_ir(build.board)).bound()
    if "-v" in sys.argv:
        names = output("c++filt", *(function.name for function in chain)).splitlines()
        for function, name in zip(chain, names, strict=True):
            print(f"{function.frame:6} {name}", file=sys.stderr)
    if bound < painted:
        sys.exit(
            f"{build.name}: {painted} bytes of stack were used, past the bound of {bound}"
        )
    return bound


def image() -> bytes:
    """The image in the firmware that has just run."""
    pairs = re.findall(r" 0x(\w\w),", (BUILD / "schema.h").read_text())
    return bytes.fromhex("".join(pairs))


def cost_of_monitors(plain: tuple[int, bytes], ruled: tuple[int, bytes]) -> int:
    """Prints what the rules add to the library and to the image, and gives the monitors' part."""
    # The image ends in a note of 13 bytes, whose last field is the length of the tables.
    code, tables = ruled[0] - plain[0], 13 + int.from_bytes(ruled[1][-4:], "little")
    propositions = len(ruled[1]) - len(plain[1]) - tables
    print(
        f"\nMonitors: {code:,} of code, {tables} of tables; propositions: {propositions}"
    )
    return code + tables


def measure(build: Build, describes: bool) -> tuple[Figures, int, float]:
    """The figures, the bound on the stack, and the instructions a byte."""
    schema, allowed, source, form, memory, rules = build.load
    flags = [f"-D{source}"]
    flags += ["-DDESCRIBE"] if describes else []
    flags += [f"-DMEMORY={memory}"] if memory else []
    lines = run(
        list(allowed),
        BOARD=build.board,
        FEATURES=build.features,
        SCHEMA=schema,
        SCHEMA_FLAGS=f"--rules={rules}" if rules else "",
        FORMAT=f"TG_FORMAT_{form}",
        MAIN=ROOT / ".ci/firmware/measure.c",
        CFLAGS=" ".join(flags),
    )
    rows = ([int(number, 16) for number in line.split()] for line in lines)
    statuses, lengths, ticks, memories, stacks = zip(*rows, strict=True)
    for document, status in zip(allowed, statuses, strict=True):
        if status not in allowed[document]:
            sys.exit(f"{build.name}: {document.name} got status {status}")

    linked = output("arm-none-eabi-nm", "--demangle", ELF).splitlines()
    if forbidden := [symbol for symbol in linked if FORBIDDEN.search(symbol)]:
        sys.exit("\n".join([f"{build.name} links in:", *forbidden]))
    sections = output("arm-none-eabi-size", "-A", ELF).split()
    flash = int(sections[sections.index(".treegate") + 1])
    speed = ticks[0] * INSTRUCTIONS_A_TICK[build.board] / lengths[0]
    return (
        Figures(flash, max(stacks), max(memories)),
        stack_bound(build, max(stacks)),
        speed,
    )


def main() -> None:
    """Prints the table, as docs/firmware.md has it."""
    faults = []
    totals = {}
    print(
        "| build | core | schema | flash | stack | painted | memory | instructions a byte "
        "| flash with `tg_describe` | its stack | painted |\n|---|---|---|--:|--:|--:|--:|--:|--:|--:|--:|"
    )
    names = [name for name in sys.argv[1:] if name != "-v"]
    for build in builds():
        if names and build.name not in names:
            continue
        figures, bound, speed = measure(build, False)
        totals[build.name] = (figures.flash, image())
        described, described_bound, _ = measure(build, True)
        numbers = [figures.flash, bound, figures.stack, figures.memory, round(speed)]
        numbers += [described.flash, described_bound, described.stack]
        core = "M3" if build.board == M3 else "M0"
        cells = [
            build.name,
            core,
            build.load.schema.name,
            *(f"{number:,}" for number in numbers),
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
        faults += [
            f"{build.name}, {core}: {kind} is {figure}, past its ceiling of {ceiling}"
            for kind, figure, ceiling in zip(
                Figures._fields, figures, build.ceilings, strict=True
            )
            if figure > ceiling
        ]
    if {PLAIN, RULED} <= totals.keys():
        added = cost_of_monitors(totals[PLAIN], totals[RULED])
        faults += (
            [f"the monitors add {added}, past {MONITORS}"] if added > MONITORS else []
        )
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
