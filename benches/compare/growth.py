"""Large schemas and many keys, each against its goal. scaling.py runs these cases.

The inputs come from ../shared: its tool big-schema, and NeTEx from its suite `industry`.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import inputs
from run import ROOT, Command, heading, row

SHARED = ROOT.parent / "shared"
BIG_SCHEMA = SHARED / "tools/big-schema"
INDUSTRY = SHARED / "suites/industry.tar.xz"
RUNS = 7


@dataclass(frozen=True)
class Bench:
    """The binary to measure, and a folder for its inputs."""

    treegate: Path
    folder: Path

    def big(self, kind: str, size: int) -> tuple[Path, Path]:
        """A generated schema and its document."""
        paths = output([BIG_SCHEMA, kind, str(size), self.folder]).splitlines()
        return Path(paths[0]), Path(paths[1])

    def validate(self, schema: Path, document: Path) -> Command:
        return [self.treegate, "validate", "--quiet", "--schema", schema, document]

    def image(self, schema: Path) -> Path:
        image = self.folder / f"{schema.stem}.tgi"
        output([self.treegate, "compile", "--quiet", schema, "-o", image])
        return image


def output(command: Command) -> str:
    """What a command prints. It must succeed."""
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def seconds(*commands: Command) -> list[float]:
    """The least time of each command. They take turns, so that noise meets them alike."""
    least = [float("inf")] * len(commands)
    for _ in range(RUNS):
        for index, command in enumerate(commands):
            start = time.perf_counter()
            output(command)
            least[index] = min(least[index], time.perf_counter() - start)
    return least


def report(case: str, figure: str, goal: str, is_met: bool) -> bool:
    row(case, figure, goal, "yes" if is_met else "NO")
    return is_met


def size(bench: Bench, kind: str, count: int) -> bool:
    """The time and the peak memory of a large schema."""
    command = bench.validate(*bench.big(kind, count))
    [taken], peak = seconds(command), bench.folder / "peak"
    output(["time", "-f", "%M", "-o", peak, *command])
    megabytes = int(peak.read_text()) * 1024 / 1e6
    figure = f"{taken:.2f} s, {megabytes:.0f} MB"
    is_met = taken < 2 and megabytes < 200
    return report(f"`{kind} {count}`", figure, "under 2 s, 200 MB", is_met)


def ratio(
    bench: Bench, kind: str, counts: tuple[int, int], most: int, compiled: bool = False
) -> bool:
    """The time of a large case against that of a small one."""
    cases = [bench.big(kind, count) for count in counts]
    if compiled:
        cases = [(bench.image(schema), document) for schema, document in cases]
    small, large = seconds(*(bench.validate(*case) for case in cases))
    case = f"`{kind} {counts[1]}` against {counts[0]}" + compiled * ", from images"
    figure = f"{large / small:.1f} times: {large * 1e3:.0f} and {small * 1e3:.0f} ms"
    return report(case, figure, f"under {most} times", large / small < most)


def netex(bench: Bench) -> bool:
    """NeTEx with its 1,500 keys: the suite's two large documents, and 32 MB made of each."""
    output(["tar", "-xf", INDUSTRY, "-C", bench.folder, "industry/netex"])
    suite = bench.folder / "industry/netex"
    schema = suite / "schema/NeTEx_publication.xsd"
    image, verdicts = bench.image(schema), []
    for name, file in [
        ("fares", "Netex_tap_tsi_B1-1080.xml"),
        ("timetable", "Netex_21_Rail_NetworkTimetable_eurostar.xml"),
    ]:
        original, large = suite / "docs" / file, bench.folder / file
        text = inputs.netex(original.read_text("utf-8"), inputs.SIZE)
        large.write_text(text, "utf-8")
        for document in original, large:
            megabytes = document.stat().st_size / 1e6
            ready, whole = seconds(
                bench.validate(image, document), bench.validate(schema, document)
            )
            case = f"NeTEx, {name}, {megabytes:.1f} MB"
            figure = f"{megabytes / ready:.0f} MB/s; {whole:.2f} s with compiling"
            goal = "50 MB/s from an image"
            verdicts.append(report(case, figure, goal, megabytes / ready >= 50))
    return all(verdicts)


def choices(bench: Bench) -> bool:
    """A JSON Schema that is an `allOf` of many `anyOf`s, and objects that satisfy each."""
    commands, sizes = [], []
    for count in 200, 2000:
        branches = [
            [
                {
                    "required": [f"{name}{n}"],
                    "properties": {f"{name}{n}": {"type": "integer"}},
                }
                for name in "ab"
            ]
            for n in range(count)
        ]
        schema, document = (
            bench.folder / f"{count}.schema.json",
            bench.folder / f"{count}.json",
        )
        schema.write_text(
            json.dumps({"items": {"allOf": [{"anyOf": it} for it in branches]}})
        )
        document.write_text(
            json.dumps([{f"{'ab'[n % 2]}{n}": n for n in range(count)}] * 500)
        )
        commands.append(bench.validate(schema, document))
        sizes.append(bench.image(schema).stat().st_size)
    small, large = seconds(*commands)
    figure = f"{large / small:.1f} times: {large * 1e3:.0f} and {small * 1e3:.0f} ms; the image {sizes[1] / sizes[0]:.1f} times"
    is_met = max(large / small, sizes[1] / sizes[0]) < 14
    return report("`choices 2000` against 200", figure, "under 14 times", is_met)


def pipe(bench: Bench) -> bool:
    """A JSON array of 1 GB from a pipe."""
    schema, peak = bench.folder / "pipe.schema.json", bench.folder / "peak"
    schema.write_text(
        '{"items": {"required": ["id"], "properties": {"id": {"type": "integer"}}}}'
    )
    block = b'{"id": 12345, "name": "a reading of the pump"},' * 20_000
    command = ["time", "-f", "%M", "-o", peak, *bench.validate(schema, Path("-"))]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        assert process.stdin
        process.stdin.writelines([b"[", *[block] * (10**9 // len(block) + 1), b"0]"])
    megabytes = int(peak.read_text()) * 1024 / 1e6
    is_met = process.returncode == 0 and megabytes < 16
    return report("`pipe`", f"{megabytes:.1f} MB", "under 16 MB", is_met)


def rows(bench: Bench) -> bool:
    steps = [(10_000, 100_000), (100_000, 1_000_000)]
    verdicts = [ratio(bench, "rows", counts, 14) for counts in steps]
    return all(verdicts)


CASES: dict[str, Callable[[Bench], bool]] = {
    "defaults": lambda bench: size(bench, "defaults", 3000),
    "wildcards": lambda bench: size(bench, "wildcards", 10_000),
    "optional": lambda bench: size(bench, "optional", 5000),
    "members": lambda bench: size(bench, "members", 3000),
    "numbers": lambda bench: ratio(bench, "numbers", (600, 60_000), 3, compiled=True),
    "tables": lambda bench: ratio(bench, "tables", (10, 300), 2),
    "rows": rows,
    "netex": netex,
    "choices": choices,
    "pipe": pipe,
}


def measure(bench: Bench, names: list[str]) -> bool:
    """Prints the table for these cases. True if they all meet their goals."""
    for needed in BIG_SCHEMA, INDUSTRY:
        if not needed.exists():
            sys.exit(f"Large schemas and keys need ../shared, but {needed} is missing.")
    heading("Large schemas and many keys", "case", "figure", "goal", "met")
    verdicts = []
    for name in names:
        try:
            verdicts.append(CASES[name](bench))
        except subprocess.CalledProcessError as error:
            print(error.stderr, file=sys.stderr)
            verdicts.append(report(name, f"status {error.returncode}", "valid", False))
    return all(verdicts)
