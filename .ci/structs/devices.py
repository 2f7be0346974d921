#!/usr/bin/env python3
"""Fills structs on a Cortex-M0, and measures what that costs on a Cortex-M3.

It needs .ci/firmware on PYTHONPATH. Any argument picks the checks of that name.
"""

import re
import struct
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import cbor2
from boards import (
    BOOT_NOTIFICATION,
    BUILD,
    CHARGING_PROFILE,
    DATA,
    M0,
    M3,
    ROOT,
    cases,
    gpx_track,
    output,
    real,
    run,
    unpack,
)
from header import Compound, Constant, Header, Value
from reader import Comparison, Node, defaults, nodes_of, read
from sizes import FORBIDDEN

HERE = Path(__file__).resolve().parent
SENML = ("cddl", "senml/cbor.cddl")
# RFC 8428, table 4.
LABELS = [
    "bs",
    "bv",
    "bu",
    "bt",
    "bn",
    "bver",
    "n",
    "u",
    "v",
    "vs",
    "vb",
    "s",
    "t",
    "ut",
    "vd",
]
FLAGS = {
    "devcfg.xsd": "",
    "readings.xsd": "--max-items=reading=4 --max-length=16",
    "v16-BootNotification.json": "",
    "v201-SetChargingProfileRequest.json": "--max-items=chargingSchedulePeriod=24 "
    "--max-items=chargingSchedule=3 --skip=salesTariff --skip=customData",
    "cbor.cddl": "--skip-obstacles --max-items=13 --max-length=40",
    "gpx.xsd": "--keep=trkpt --each=trkpt --skip-obstacles --max-items=1 --max-length=16",
}
POINTS = 100_000


def valid(place: tuple[str, str]) -> tuple[Path, list[Path]]:
    """A schema of a suite, and its valid documents."""
    schema, documents = cases(*place)
    return schema, [path for path, is_valid in documents.items() if is_valid]


def configurations() -> tuple[Path, list[Path]]:
    """The gateway's schema, and its documents."""
    folder = unpack("faults") / "device"
    documents = set(folder.glob("*.xml")) - set(folder.glob("readings-*"))
    return folder / "devcfg.xsd", sorted(documents)


def fill(
    schema: Path, documents: Sequence[Path], form: str, flags: str = ""
) -> list[bytes]:
    """What the firmware gives for each document, which must be valid."""
    lines = run(
        documents,
        BOARD=M0,
        FEATURES="full",
        SCHEMA=schema,
        SCHEMA_FLAGS=f"--struct {FLAGS[schema.name]}",
        FORMAT=f"TG_FORMAT_{form}",
        MAIN=HERE / "board.c",
        CFLAGS=flags,
    )
    for document, line in zip(documents, lines, strict=True):
        if not line.startswith("00 "):
            sys.exit(f"{document.name} got status {line[:2]}")
    return [bytes.fromhex(line[3:]) for line in lines]


def compare(
    schema: Path, documents: list[Path], form: str, reader: Callable[[Path], Node]
) -> dict[str, Compound]:
    """Each document's struct, which must have the values that `reader` finds."""
    structs, comparison = fill(schema, documents, form), Comparison(defaults(schema))
    header = Header((BUILD / "schema.h").read_text(), has_short_enums=True)
    found = {
        path.name: header.decode(it)
        for path, it in zip(documents, structs, strict=True)
    }
    for path in documents:
        comparison.compare(found[path.name], reader(path))
    print(f"{schema.name}, {len(documents)} documents: {dict(comparison.counts)}")
    if not comparison.counts["equal"] or comparison.counts["left"]:
        sys.exit(f"{schema.name}: values were left out")
    return found


def root(path: Path) -> Node:
    """The root of a document in XML or JSON."""
    return read(path).children[0]


def at(value: Value, path: str) -> Value:
    """The first value at a path of fields."""
    for name in path.split("."):
        assert isinstance(value, Compound)
        value = next(it for key, it in value.values if key == name)
    return value


def gateway() -> None:
    """The reader knows no schema, so the defaults and the white space are spelt out here."""
    source = (HERE / "board.c").read_text()
    lines = source[
        source.index("/* From here") : source.index("/* To here")
    ].splitlines()[1:]
    if len(lines) > 10:
        sys.exit(f"reading a document takes {len(lines)} lines of C")
    schema, documents = configurations()
    found, folder = compare(schema, documents, "XML", root), schema.parent
    found |= compare(
        DATA / "readings.xsd", sorted(folder.glob("readings-*.xml")), "XML", root
    )
    for document, path, expected in [
        ("defaults.xml", "broker.tls", True),
        ("defaults.xml", "broker.port", 1883),
        ("defaults.xml", "serial.parity", Constant({"_EVEN"})),
        ("spaces.xml", "name", "Boiler room gateway"),
        ("spaces.xml", "broker.port", 8883),
        ("wide.xml", "name", "Котельная номер два, шлюз север"),
        ("readings-padded.xml", "reading.celsius", -35.5),
    ]:
        if (value := at(found[document], path)) != expected:
            sys.exit(f"{document}: {path} is {value!r}")


def profile() -> None:
    """OCPP's SetChargingProfile."""
    compare(*valid(CHARGING_PROFILE), "JSON", root)


def senml() -> None:
    """A pack's records have numbers for keys."""

    def pack(path: Path) -> Node:
        records: Any = cbor2.loads(path.read_bytes())
        # Any other key is a wildcard's.
        named = [
            {LABELS[key + 6]: it[key] for key in it if isinstance(key, int)}
            for it in records
        ]
        return Node("", "", nodes_of("items", named))

    compare(*valid(SENML), "CBOR", pack)


def track() -> None:
    """A track that is 300 times as large as the RAM."""
    points, expected = [], 0
    for index in range(POINTS):
        lat, lon, ele = (
            f"{59 + index / 7e5:.6f}",
            f"{index / 9e3 - 5:.4f}",
            f"{index % 97}.5",
        )
        point, numbers, time = f'<trkpt lat="{lat}" lon="{lon}"', [lat, lon], -1
        if index % 50 == 0:
            second = index // 50
            written = f"1970-01-02T01:{second // 60:02}:{second % 60:02}+01:00"
            point += f"><ele>{ele}</ele><time>{written}</time></trkpt"
            numbers, time = [*numbers, ele], 86_400 + second
        points.append(point + (">\n" if time >= 0 else "/>\n"))
        for byte in struct.pack(f"<{len(numbers)}dq", *map(float, numbers), time):
            expected = (expected * 33 + byte) % 2**32
    path = BUILD / "long-track.gpx"
    path.write_text(
        '<gpx xmlns="http://www.topografix.com/GPX/1/1" version="1.1" creator="devices.py">'
        f"<trk><trkseg>\n{''.join(points)}</trkseg></trk></gpx>\n"
    )
    if fill(real("gpx") / "gpx.xsd", [path], "XML", "-DTRACK") != [
        struct.pack("<I", expected)
    ]:
        sys.exit("the track's points have another hash")
    print(f"gpx.xsd: {POINTS:,} points in {path.stat().st_size:,} bytes")


class Cost(NamedTuple):
    """What a firmware takes."""

    flash: int
    ticks: int
    stack: int


def measure(
    schema: Path, document: Path, form: str, features: str, fills: bool
) -> Cost:
    """The library's flash, and the time and the stack for one document."""
    (line,) = run(
        [document],
        BOARD=M3,
        FEATURES=features,
        SCHEMA=schema,
        SCHEMA_FLAGS=f"--struct {FLAGS[schema.name]}" if fills else "",
        FORMAT=f"TG_FORMAT_{form}",
        MAIN=ROOT / ".ci/firmware/measure.c",
        CFLAGS=f"-DMEMORY={4096 if form == 'XML' else 1024}"
        + " -DFILL" * fills
        + " -DEACH" * (fills and schema.stem == "gpx"),
    )
    status, _, ticks, _, stack = (int(number, 16) for number in line.split())
    if status != 0:
        sys.exit(f"{document.name} got status {status}")
    if forbidden := FORBIDDEN.findall(
        output("arm-none-eabi-nm", "--demangle", BUILD / "firmware.elf")
    ):
        sys.exit(f"{schema.name} links in {forbidden}")
    sections = output("arm-none-eabi-size", "-A", BUILD / "firmware.elf").split()
    return Cost(int(sections[sections.index(".treegate") + 1]), ticks, stack)


def layout_size() -> int:
    """The bytes of the table and the steps in the firmware that has just run."""
    text = (BUILD / "schema.h").read_text()
    table, steps = (int(it) for it in re.findall(r"_layout_\w+\[(\d+)\]", text))
    return table + 16 * steps


def loads() -> Iterator[tuple[Path, Path, str]]:
    """The schemas that are measured, each with its largest document and the format."""
    for (schema, documents), form in [
        (configurations(), "XML"),
        (valid(BOOT_NOTIFICATION), "JSON"),
        ((real("gpx") / "gpx.xsd", [gpx_track(300)]), "XML"),
        (valid(CHARGING_PROFILE), "JSON"),
        (valid(SENML), "CBOR"),
    ]:
        yield schema, max(documents, key=lambda path: (path.stat().st_size, path)), form


def costs() -> None:
    """Prints the table of docs/structs.md. A ceiling on flash only keeps a figure from growing."""
    builds = [("xml,patterns,numbers,calendar,identity,xsi", 4800), ("json", 5400)]
    faults = []
    print("| schema | flash | the layout | time | stack |\n|---|--:|--:|--:|--:|")
    for (schema, document, form), (features, ceiling) in zip(
        loads(), builds + [("full", 8400)] * 3, strict=True
    ):
        plain = measure(schema, document, form, features, fills=False)
        with_structs = features if features == "full" else f"{features},structs"
        filled = measure(schema, document, form, with_structs, fills=True)
        flash, time = filled.flash - plain.flash, filled.ticks / plain.ticks - 1
        stack = filled.stack - plain.stack
        print(
            f"| {schema.name} | {flash:,} | {layout_size():,} | {time:.0%} | {stack} |",
            flush=True,
        )
        if flash > ceiling or time > 1 / 3:
            faults.append(
                f"{schema.name}: past {ceiling} bytes of flash, or a third of the time"
            )
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    for check in [gateway, profile, senml, track, costs]:
        if check.__name__ in sys.argv[1:] or not sys.argv[1:]:
            check()
