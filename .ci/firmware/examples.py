#!/usr/bin/env python3
"""Runs the example firmware on a Cortex-M0, M3, M4F and M33, and on RV32IMC.

The images are made by the 64-bit host's command.
"""

import re
import sys
from pathlib import Path

from boards import (
    BOARDS,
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
    output,
    real,
    run,
)


def expect(lines: list[str], *patterns: str) -> None:
    """Ends the script unless each line matches its pattern."""
    print(*lines, sep="\n")
    if len(lines) != len(patterns) or not all(map(re.search, patterns, lines)):
        sys.exit(f"expected lines that match {patterns}")


def pair(document: str) -> list[Path]:
    """An example document, and its invalid twin."""
    return [DATA / document, DATA / document.replace(".", "-bad.")]


def check_examples(board: str) -> None:
    """A DTA, its complement, a DTD, an XML Schema, an ambiguous grammar, JSON and CBOR."""
    print(f"== {board}")
    for schema, flags, document, form, verdicts in [
        ("list.timbuk", "", "list.term", "TERM", [": ok$", ": invalid: .*`nil`"]),
        ("list.timbuk", "--complement", "list.term", "TERM", [": invalid: ", ": ok$"]),
        ("menu.dtd", "", "menu.xml", "XML", [": ok$", ": invalid: line 5, .*`title`"]),
        (
            "readings.xsd",
            "",
            "readings.xml",
            "XML",
            [": ok$", ": invalid: line 5, .*`181`"],
        ),
        ("log.rnc", "", "log.xml", "XML", [": ok$", ": invalid: line 4, .*`cleared`"]),
        (
            "items/pump.schema.json",
            "",
            "items/pump.json",
            "JSON",
            [": ok$", ": invalid: line 6, .*/schedule/1/hour"],
        ),
        (
            "items/update.cddl",
            "",
            "items/update.cbor",
            "CBOR",
            [": ok$", ": invalid: offset 35: .*/manifest/1/1"],
        ),
    ]:
        lines = run(
            pair(document),
            BOARD=board,
            FEATURES="full",
            SCHEMA=DATA / schema,
            SCHEMA_FLAGS=flags,
            FORMAT=f"TG_FORMAT_{form}",
        )
        expect(lines, *verdicts)


def check_large_pattern() -> None:
    """A workstation's masks have 64 bits, so only here do they have 32."""
    print("== a pattern that is too large for a table")
    schema = BUILD / "large-pattern.xsd"
    schema.write_text(
        "<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='a'><simpleType>"
        "<restriction base='string'><pattern value='[ab]*a[ab]{70}(c{1,3}d){2,40}'/>"
        "</restriction></simpleType></element></schema>"
    )
    texts = ["ab" * 50 + "b" + "ccd" * 40, "ab" * 50 + "cdcd", "a" * 71 + "cd" * 41]
    documents = [BUILD / f"large-pattern-{index}.xml" for index in range(len(texts))]
    for document, text in zip(documents, texts, strict=True):
        document.write_text(f"<a>{text}</a>")
    lines = run(
        documents, BOARD=M3, FEATURES="full", SCHEMA=schema, FORMAT="TG_FORMAT_XML"
    )
    expect(lines, ": ok$", ": invalid: .*pattern", ": invalid: .*pattern")


def check_charger() -> None:
    """Three temporal rules, whose state outlasts a reboot."""
    print("== a charging session")
    lines = run(
        [CHARGER / "session.jsonl", CHARGER / "rebooted.jsonl"],
        BOARD=M3,
        FEATURES="json,sequences,monitors",
        SCHEMA=CHARGER / "messages.json",
        SCHEMA_FLAGS=f"--rules={CHARGER / 'charger.rules'}",
        MAIN="charger.c",
    )
    after = ["restored", "ok", "ok", "breaks one-at-a-time$", "invalid", "ok"]
    expect(lines, "first boot", *["ok"] * 6, *after)


def check_real_items(place: tuple[str, str], features: str, form: str) -> None:
    """A schema's documents in a suite, on the micro:bit, in chunks of 16 bytes."""
    schema, documents = cases(*place)
    print(f"== {len(documents)} documents of {schema.name}")
    lines = run(
        list(documents),
        BOARD=M0,
        FEATURES=features,
        SCHEMA=schema,
        FORMAT=f"TG_FORMAT_{form}",
        CFLAGS="-DCHUNK=16",
    )
    for line, is_valid in zip(lines, documents.values(), strict=True):
        if not re.search(": ok$" if is_valid else ": invalid: ", line):
            sys.exit(f"wrong verdict: {line}")


def check_early_drop() -> None:
    """An envelope is dropped at a fault inside its nested byte strings, with its rest unread."""
    schema, documents = cases(*SUIT)
    envelope = next(
        path for path, is_valid in documents.items() if is_valid
    ).read_bytes()
    # The digest is `[-16, bytes]`, inside two byte strings. Its algorithm becomes an empty text.
    at = envelope.index(b"\x82\x2f\x58\x20") + 1
    damaged = BUILD / "damaged.cbor"
    damaged.write_bytes(envelope[:at] + b"\x60" + envelope[at + 1 :])
    print(f"== an envelope of {len(envelope)} bytes that is damaged at byte {at}")
    lines = run(
        [damaged],
        BOARD=M0,
        FEATURES="cbor,patterns",
        SCHEMA=schema,
        FORMAT="TG_FORMAT_CBOR",
        CFLAGS="-DCHUNK=16",
    )
    expect(lines, f": invalid: offset {at}: ")


def main() -> None:
    """Runs every check."""
    for board in BOARDS:
        check_examples(board)
    check_large_pattern()
    check_charger()

    print("== a GPX track of six times the micro:bit's RAM")
    schema = real("gpx") / "gpx.xsd"
    tracks = [
        gpx_track(1100),
        gpx_track(1100, last_latitude="90.1"),
        gpx_track(1100, last_day="29"),
    ]
    lines = run(tracks, BOARD=M0, FEATURES=EVERY_DATATYPE, SCHEMA=schema)
    expect(
        lines,
        ": ok$",
        r"invalid: line 1104, .*`90\.1`",
        "invalid: line 1104, .*`2026-02-29",
    )

    check_real_items(BOOT_NOTIFICATION, "json", "JSON")
    check_real_items(CHARGING_PROFILE, "json", "JSON")
    check_real_items(SUIT, "cbor,patterns", "CBOR")
    check_early_drop()

    print("== an image that needs a feature that was left out")
    lines = run([], may_fail=True, FEATURES=EVERY_DATATYPE, SCHEMA=DATA / "log.rnc")
    expect(lines, "not supported by this build: .*`sets`")

    print("== the Rust firmware")
    arguments = [
        "thumbv7m-none-eabi",
        "run",
        "--quiet",
        "--profile=small",
        f"--target-dir={BUILD}",
    ]
    printed = output(
        ROOT / "packaging/cargo-cross", *arguments, cwd=ROOT / "examples/rust-firmware"
    )
    expect(printed.splitlines()[-2:], ":8883, 2 sensors$", "^line 6, .*`250000`")


if __name__ == "__main__":
    main()
