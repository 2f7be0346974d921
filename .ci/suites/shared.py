"""Finds the suites, which are beside the checkout and not in it."""

import subprocess
from pathlib import Path

UNPACK = Path(__file__).resolve().parents[1] / "unpack"


def unpack(suite: str, folder: Path) -> Path:
    """Unpacks a suite into `folder`, and gives the folder of its manifest."""
    subprocess.run([UNPACK, folder, suite], check=True)
    return folder / suite
