"""Finds the suites, which are beside the checkout and not in it."""

import sys
import tarfile
from functools import cache
from pathlib import Path

SUITES = Path(__file__).resolve().parents[2] / "shared/suites"


@cache
def unpack(suite: str, folder: Path) -> Path:
    """Unpacks a suite into `folder`, and gives the folder of its manifest."""
    archive = SUITES / f"{suite}.tar.xz"
    if not archive.is_file():
        sys.exit(f"This check needs ../shared, but {archive} is missing.")
    with tarfile.open(archive) as tar:
        tar.extractall(folder)
    return folder / suite
