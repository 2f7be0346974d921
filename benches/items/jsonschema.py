"""Prints the least seconds of some passes of jsonschema-rs over the lines of a file, for run.py.

What Python takes for the calls themselves is measured with an empty schema, and taken off.
"""

import importlib
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path


def least(is_valid: Callable[[bytes], bool], lines: list[bytes]) -> float:
    times = []
    first = time.perf_counter()
    while (start := time.perf_counter()) - first < 0.05:
        if not all(map(is_valid, lines)):
            sys.exit(1)
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    validator = importlib.import_module("jsonschema_rs").JsonTextValidator
    schema = json.loads(Path(sys.argv[1]).read_text())
    lines = Path(sys.argv[2]).read_bytes().splitlines()
    whole = least(
        validator(schema, validate_formats=False, offline=True).is_valid, lines
    )
    print(whole - least(validator({}).is_valid, [b"0"] * len(lines)))


if __name__ == "__main__":
    main()
