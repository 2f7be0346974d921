#!/usr/bin/env python3
"""Prints what filling a struct adds to the time of validating, on this machine.

It takes the schemas and documents of .ci/structs/devices.py, and needs that folder and .ci/firmware
on PYTHONPATH. TREEGATE may name the command.
"""

from pathlib import Path

from boards import BUILD, ROOT, output, treegate
from devices import FLAGS, loads


def main() -> None:
    """Builds a library as a workstation's, and a program for each schema."""
    library, program = BUILD / "host.a", BUILD / "structs"
    host = output("rustc", "--print", "host-tuple").strip()
    output("packaging/library", host, "full,fast", library)
    print("| schema | validating, MB/s | filling too | adds |\n|---|--:|--:|--:|")
    for schema, document, form in loads():
        flags = ["--struct", *FLAGS[schema.name].split(), "--name=schema"]
        output(treegate(), "compile", schema, *flags, "-o", BUILD / "schema.h")
        options = [
            "-O2",
            f"-DFORMAT=TG_FORMAT_{form}",
            f"-I{ROOT}/include",
            f"-I{BUILD}",
        ]
        output(
            "cc", *options, Path(__file__).with_name("main.c"), library, "-o", program
        )
        size = document.stat().st_size
        plain, filled = map(
            float, output(program, document, str(1 + 2**20 // size)).split()
        )
        speeds = f"{size / plain * 1e3:.0f} | {size / filled * 1e3:.0f}"
        print(f"| {schema.name} | {speeds} | {filled / plain - 1:.0%} |")


if __name__ == "__main__":
    main()
