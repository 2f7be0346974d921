#!/usr/bin/env python3
"""Builds fuzz targets, runs each for some CPU time, and prints a table of all runs in FOLDER so far.

fuzz/seeds.py must have filled FOLDER. The status is 1 if this run has a finding, whose input is
then in FOLDER/findings. Needs Linux, whose /proc tells a running program's CPU time.
"""

import argparse
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import tomllib
from collections import defaultdict
from pathlib import Path

from seeds import longest

FUZZ = Path(__file__).resolve().parent
TARGETS = tomllib.loads((FUZZ / "Cargo.toml").read_text())["bin"]
COVERAGE = "--cfg fuzzing -Cpasses=sancov-module" + "".join(
    f" -Cllvm-args=-sanitizer-coverage-{option}"
    for option in ["level=4", "inline-8bit-counters", "pc-table", "trace-compares"]
)
DICTIONARIES = {
    "xml": "xml dtd xsd rng questions",
    "json": "json json_schema structs",
    "cddl": "cddl",
    "omega": "ltl s1s hoa",
    "framing": "sequences",
}
# The CPU seconds after which one input counts as a hang.
HANG = 60


def build(folder: Path, variant: str, targets: list[str]) -> None:
    """Builds to FOLDER/VARIANT. With `--target`, build scripts are not instrumented."""
    host = subprocess.check_output(["rustc", "--print=host-tuple"], text=True).strip()
    toolchain = ["+nightly"] if variant == "address" else []
    command = ["cargo", *toolchain, "build", "--release", "--locked", "--target", host]
    command += [f"--target-dir={folder}/target", *(f"--bin={it}" for it in targets)]
    if variant == "firmware":
        command += ["--no-default-features", "--features=link"]
    flags = COVERAGE + (" -Zsanitizer=address" if variant == "address" else "")
    subprocess.run(command, cwd=FUZZ, env=os.environ | {"RUSTFLAGS": flags}, check=True)
    (folder / variant).mkdir(exist_ok=True)
    for target in targets:
        # A rename, so that a campaign that is running keeps its program.
        copy = shutil.copy(
            folder / "target" / host / "release" / target, folder / "new"
        )
        os.replace(copy, folder / variant / target)


def user_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return int(fields[11]) / os.sysconf("SC_CLK_TCK")


def run(folder: Path, variant: str, target: str, seconds: float) -> bool:
    """Runs one target, adds a line to FOLDER/log.tsv, and tells whether it has a finding."""
    command = [f"{variant}/{target}", f"corpus/{target}", "-print_final_stats=1"]
    command += [f"-max_len={longest(target)}"]
    command += [f"-artifact_prefix=findings/{target}-"]
    # libFuzzer's own limits go by the clock, which says little on a busy machine.
    command += ["-timeout=0", "-report_slow_units=100000"]
    for name, users in DICTIONARIES.items():
        if target in users.split():
            command.append(f"-dict={FUZZ}/dictionaries/{name}.dict")
    output, used = folder / f"{variant}/{target}.log", 0.0
    with output.open("w") as file:
        fuzzer = subprocess.Popen(command, cwd=folder, stderr=file)
    while fuzzer.poll() is None:
        used = user_seconds(fuzzer.pid)
        if used > seconds:
            # The first lets the current input end; the second saves it as a finding.
            is_hung = used > seconds + HANG
            fuzzer.send_signal(signal.SIGABRT if is_hung else signal.SIGUSR1)
        time.sleep(0.5)
    runs = re.findall(r"executed_units: (\d+)", output.read_text(errors="replace"))
    has_finding = fuzzer.returncode != 0
    with (folder / "log.tsv").open("a") as log:
        row = [target, variant, round(used), runs[-1] if runs else 0, int(has_finding)]
        print(*row, sep="\t", file=log)
    return has_finding


def print_table(folder: Path) -> None:
    rows = defaultdict(list)
    for line in (folder / "log.tsv").read_text().splitlines():
        target, variant, *figures = line.split("\t")
        rows[target, variant].append([int(figure) for figure in figures])
    print("| target | build | user CPU minutes | runs | findings |")
    print("|---|---|--:|--:|--:|")
    for (target, variant), slices in sorted(rows.items()):
        seconds, runs, found = map(sum, zip(*slices))
        print(f"| `{target}` | {variant} | {seconds / 60:.1f} | {runs:,} | {found} |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=lambda path: Path(path).resolve())
    parser.add_argument("targets", nargs="*", help="by default, all that the build has")
    parser.add_argument("--minutes", type=float, default=15, help="for each target")
    variants = ["workstation", "firmware", "address"]
    parser.add_argument("--build", choices=variants, default=variants[0])
    parser.add_argument("--reuse", action="store_true", help="do not build again")
    options = parser.parse_intermixed_args()
    folder, variant = options.folder, options.build
    targets = options.targets or [
        target["name"]
        for target in TARGETS
        if variant != "firmware" or "required-features" not in target
    ]
    if not options.reuse:
        build(folder, variant, targets)
    if not options.minutes:
        return 0
    (folder / "findings").mkdir(exist_ok=True)
    findings = [run(folder, variant, it, 60 * options.minutes) for it in targets]
    print_table(folder)
    return any(findings)


if __name__ == "__main__":
    sys.exit(main())
