"""Builds the large documents, from Debian's xkb-data and the suites `real` and `industry`."""

import random
import re
import shutil
import subprocess
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

XKB = Path("/usr/share/X11/xkb/rules")
SIZE = 32_000_000


@dataclass(frozen=True)
class Case:
    """A valid document and its schema."""

    name: str
    schema: Path
    document: Path


def inflate(text: str, start: int, end: int, size: int) -> str:
    """Repeats text[start:end] until the whole has `size` characters."""
    return text[:start] + text[start:end] * (size // (end - start) + 1) + text[end:]


def between(text: str, after: str, before: str, size: int) -> str:
    """Repeats what stands between the first `after` and the last `before`."""
    return inflate(text, text.index(after) + len(after), text.rindex(before), size)


def gpx(size: int) -> str:
    """A track, as a receiver logs it."""
    walk = random.Random(1)
    lat, lon, height, start = 47.0, 11.0, 600.0, datetime(2024, 5, 1)
    root = (
        '<gpx version="1.1" creator="bench" xmlns="http://www.topografix.com/GPX/1/1">'
    )
    parts = [f'<?xml version="1.0" encoding="UTF-8"?>\n{root}\n <trk>\n  <trkseg>\n']
    length = len(parts[0])
    while length < size:
        lat, lon = lat + walk.uniform(-1e-4, 1e-4), lon + walk.uniform(-1e-4, 1e-4)
        height += walk.uniform(-1, 1)
        time = (start + timedelta(seconds=len(parts))).isoformat()
        parts.append(
            f'   <trkpt lat="{lat:.7f}" lon="{lon:.7f}">\n    <ele>{height:.2f}</ele>\n'
            f"    <time>{time}Z</time>\n   </trkpt>\n"
        )
        length += len(parts[-1])
    return "".join(parts) + "  </trkseg>\n </trk>\n</gpx>\n"


def docbook(real: Path, size: int) -> str:
    """Manual pages in one reference, without the IDs that repeating them would duplicate."""
    names = ["eglIntro", "eglMakeCurrent", "eglQueryContext", "eglChooseConfig"]
    pages = [(real / f"docbook5/docs/{name}.xml").read_text() for name in names]
    body = "".join(page[page.index("<refentry") :] for page in pages)
    body = re.sub(r'\sxml:id="[^"]*"', "", body)
    head = '<reference xmlns="http://docbook.org/ns/docbook" version="5.0"><title>EGL</title>\n'
    return between(f"{head}{body}</reference>\n", head, "</reference>", size)


def netex(text: str, size: int) -> str:
    """A NeTEx document with its frames repeated, each copy with keys of its own."""
    start, end = text.index("<frames>") + len("<frames>"), text.rindex("</frames>")
    frames = text[start:end]
    ids = set(re.findall(r'\sid="([^"]*)"', frames))
    # Each odd piece is the value of an `id` or a `ref`. A calendar's dates are keys too.
    pieces = re.split(r'(?:(?<=\sid=")|(?<=\sref="))([^"]*)', frames)
    more = (
        f"{copy}{piece}"
        if index % 2 and piece in ids
        else piece.replace("<CalendarDate>", f"<CalendarDate>{copy}")
        for copy in range(100, 100 + size // len(frames))
        for index, piece in enumerate(pieces)
    )
    return text[:end] + "".join(more) + text[end:]


def epub(folder: Path, size: int) -> str:
    """One chapter that has the bodies of the suite's valid XHTML documents, repeated."""
    names = ["schematron-valid", "rdfa-valid", "aria-roles-section-valid"]
    pages = [(folder / f"docs/{name}.xhtml").read_text("utf-8") for name in names]
    body = "".join(page.split("<body>")[1].split("</body>")[0] for page in pages)
    head = pages[0].split("<body>")[0] + "<body>"
    return between(f"{head}{body}</body></html>\n", head, "</body>", size)


def xkb_cases(folder: Path, size: int) -> list[Case]:
    """The keyboard layouts, under their DTD and under trang's translations of it."""
    dtd = Path(shutil.copy(XKB / "xkb.dtd", folder))
    text = between(
        (XKB / "base.xml").read_text(), "<layoutList>", "</layoutList>", size
    )
    (folder / "xkb-dtd.xml").write_text(text)
    (folder / "xkb.xml").write_text(re.sub(r"<!DOCTYPE[^>]*>", "", text))
    cases = [Case("xkb, DTD", dtd, folder / "xkb-dtd.xml")]
    for name, suffix in [("XSD", ".xsd"), ("RELAX NG", ".rng")]:
        subprocess.run(
            ["trang", dtd, dtd.with_suffix(suffix)], check=True, capture_output=True
        )
        cases.append(Case(f"xkb, {name}", dtd.with_suffix(suffix), folder / "xkb.xml"))
    return cases


def large(real: Path, folder: Path, size: int = SIZE) -> list[Case]:
    """Writes documents of at least `size` bytes into `folder`."""
    nodes = (real / "opcua-nodeset/docs/Opc.Ua.CNC.NodeSet.xml").read_text(
        encoding="utf-8-sig"
    )
    disks = (real / "libvirt/docs/domain-pci-bridge-many-disks.xml").read_text()
    texts = [
        ("GPX", "gpx/gpx.xsd", gpx(size)),
        (
            "OPC UA",
            "opcua-nodeset/UANodeSet.xsd",
            between(nodes, "</Extensions>", "</UANodeSet>", size),
        ),
        ("DocBook", "docbook5/docbookxi.rng", docbook(real, size)),
        (
            "libvirt",
            "libvirt/domain.rng",
            inflate(disks, disks.index("<disk "), disks.rindex("</disk>") + 7, size),
        ),
    ]
    return xkb_cases(folder, size) + written(texts, real, folder)


def industrial(industry: Path, folder: Path, size: int = SIZE) -> list[Case]:
    """As `large`, for the large schemas of `industry`."""

    def read(path: str) -> str:
        return (industry / path).read_text("utf-8-sig")

    ecu = read("autosar/docs/MyECU.ecuc.arxml")
    timetable = read("netex/docs/Netex_21_Rail_NetworkTimetable_eurostar.xml")
    types = read("fhir/docs/profiles-types.xml")
    texts = [
        (
            "AUTOSAR",
            "autosar/schema/autosar_4_2_2/AUTOSAR_4-2-2.xsd",
            between(ecu, "<AR-PACKAGES>", "</AR-PACKAGES>", size),
        ),
        ("NeTEx", "netex/schema/NeTEx_publication.xsd", netex(timetable, size)),
        ("EPUB", "epub/schema/30/epub-xhtml-30.rnc", epub(industry / "epub", size)),
        (
            "FHIR",
            "fhir/schema/fhir-single.xsd",
            inflate(types, types.index("<entry>"), types.rindex("</Bundle>"), size),
        ),
    ]
    return written(texts, industry, folder)


def written(texts: list[tuple[str, str, str]], suite: Path, folder: Path) -> list[Case]:
    """Writes documents, each given by its name, its schema in `suite` and its text."""
    cases = []
    for name, schema, text in texts:
        document = folder / f"{name.lower().replace(' ', '')}.xml"
        document.write_text(text, "utf-8")
        cases.append(Case(name, suite / schema, document))
    return cases


def small(real: Path, folder: Path) -> list[Case]:
    """Small documents. The first is a message of about 1 KiB."""
    (folder / "message.gpx").write_text(gpx(900))
    nodes = real / "opcua-nodeset"
    return [
        Case("GPX", real / "gpx/gpx.xsd", folder / "message.gpx"),
        Case(
            "OPC UA",
            nodes / "UANodeSet.xsd",
            nodes / "docs/Opc.Ua.IOLinkIODD.NodeSet2.xml",
        ),
    ]
