"""Builds examples/firmware and runs it under QEMU, for examples.py and sizes.py."""

import filecmp
import os
import subprocess
import sys
import textwrap
from collections.abc import Sequence
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "examples/data"
CHARGER = DATA / "charger"
FIRMWARE = ROOT / "examples/firmware"
BUILD = ROOT / "target/cross"

M3 = "mps2-an385"
M0 = "microbit"
BOARDS = [M0, M3, "mps2-an386", "mps2-an505", "virt"]
TARGETS = {M0: "thumbv6m-none-eabi", M3: "thumbv7m-none-eabi"}
EVERY_DATATYPE = "xml,patterns,floats,calendar,xsi"
# The firmware has room for 2,048 bytes, with its own name.
LONGEST_COMMAND_LINE = 1900

# What the library in BUILD was last made for: a board and features.
library: list[str | Path | None] = []

# Schemas in the suites.
BOOT_NOTIFICATION = ("json-real", "ocpp/v16-BootNotification.json")
CHARGING_PROFILE = ("json-real", "ocpp/v201-SetChargingProfileRequest.json")
SUIT = ("cddl", "suit/manifest.cddl")


def output(*command: str | Path, cwd: Path = ROOT, may_fail: bool = False) -> str:
    """What a command prints. Its failure ends the script."""
    result = subprocess.run(
        command,
        cwd=cwd,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        check=False,
    )
    if result.returncode != 0 and not may_fail:
        sys.exit(
            f"{' '.join(map(str, command))} failed:\n{result.stdout}{result.stderr}"
        )
    return result.stdout or result.stderr


@cache
def treegate() -> Path:
    """The command that compiles the schemas."""
    if "TREEGATE" in os.environ:
        return Path(os.environ["TREEGATE"]).resolve()
    output("cargo", "build", "--target-dir", "target")
    return ROOT / "target/debug/treegate"


def run(
    documents: Sequence[Path], may_fail: bool = False, **variables: str | Path
) -> list[str]:
    """The lines that the firmware prints, built with these variables of its Makefile."""
    variables["TREEGATE"] = treegate()
    # Only sizes.py reads the IR, but Cargo would build the same library again for other flags.
    variables["RUSTC_FLAGS"] = "--emit=llvm-ir"
    make = ["make", "-s", "run", *(f"{name}={it}" for name, it in variables.items())]
    wanted = [variables.get("BOARD"), variables["FEATURES"]]
    if library == wanted:
        make.append("--assume-old=library")
    library[:] = wanted
    names = " ".join(os.path.relpath(path, FIRMWARE) for path in documents)
    batches = textwrap.wrap(names, LONGEST_COMMAND_LINE, break_on_hyphens=False)
    lines = []
    for batch in batches or [""]:
        printed = output(*make, f"DOCUMENTS={batch}", cwd=FIRMWARE, may_fail=may_fail)
        lines += printed.splitlines()
        make.append("--assume-old=firmware")
    return lines


def library_ir(board: str) -> Path:
    """The LLVM IR of the library that has just run on a board."""
    built = BUILD / TARGETS[board] / "small/libtreegate.a"
    kept = built.parent.glob("deps/libtreegate-*.a")
    archive = next(it for it in kept if filecmp.cmp(it, built, shallow=False))
    return archive.with_name(f"{archive.stem.removeprefix('lib')}.ll")


@cache
def unpack(suite: str) -> Path:
    """Unpacks a suite, and gives the folder of its manifest."""
    output(".ci/unpack", BUILD, suite)
    return BUILD / suite


def real(family: str) -> Path:
    """The folder of a real schema and its documents."""
    return unpack("real") / family


def cases(suite: str, schema: str) -> tuple[Path, dict[Path, bool]]:
    """A schema of a suite, and whether each of its documents is valid."""
    root = unpack(suite)
    lines = (root / "manifest.tsv").read_text().splitlines()
    rows = [line.split("\t") for line in lines]
    return root / schema, {
        root / row[2]: row[3] == "valid" for row in rows if row[1] == schema and row[2]
    }


def gpx_track(points: int, last_latitude: str = "59.9", last_day: str = "28") -> Path:
    """A track whose last point is as given."""
    places = [(f"59.{index:05}", "28") for index in range(points)] + [
        (last_latitude, last_day)
    ]
    track = "".join(
        f'<trkpt lat="{latitude}" lon="10.{index:05}"><ele>{index % 90}.5</ele>'
        f"<time>2026-02-{day}T10:{index // 60 % 60:02}:{index % 60:02}Z</time></trkpt>\n"
        for index, (latitude, day) in enumerate(places)
    )
    path = BUILD / f"track-{last_latitude}-{last_day}.gpx"
    path.write_text(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<gpx xmlns="http://www.topografix.com/GPX/1/1" version="1.1" creator="boards.py">\n'
        f"<trk><name>A walk</name><trkseg>\n{track}</trkseg></trk></gpx>\n"
    )
    return path
