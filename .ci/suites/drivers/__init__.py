"""Builds the programs in this folder, and gives the command that runs each."""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
TARGET = ROOT / "target/suites"
# Without `std` a panic is an endless loop.
MOST_SECONDS = 900

Command = list[str | Path]


def output(*command: str | Path, text: str = "") -> list[str]:
    """The lines that a command prints. Its failure ends the script."""
    done = subprocess.run(
        command,
        cwd=ROOT,
        input=text,
        stdout=subprocess.PIPE,
        text=True,
        timeout=MOST_SECONDS,
        check=False,
    )
    if done.returncode != 0:
        sys.exit(f"{' '.join(map(str, command))} ended with status {done.returncode}")
    return done.stdout.splitlines()


def native(name: str, *features: str, program: str = "") -> Command:
    """A Rust driver. It is built by rustc alone, so that it can share the command's library."""
    messages = output(
        *["cargo", "build", "--quiet", "--locked", "--lib", "--profile=checked"],
        *[
            f"--target-dir={TARGET}",
            "--message-format=json-render-diagnostics",
            *features,
        ],
    )
    path = TARGET / (program or name)
    library = json.loads(messages[-2])["filenames"][0]
    output(
        *["rustc", "--edition=2024", "-Dwarnings", "-Copt-level=1", "-Cpanic=abort"],
        *[f"--extern=treegate={library}", f"-Ldependency={TARGET}/checked/deps"],
        *[f".ci/suites/drivers/{name}.rs", "-o", str(path)],
    )
    return [path]


def aarch64() -> Command:
    """The C driver with the feature `fast`, under qemu-user."""
    tools, library, program = (
        "aarch64-linux-gnu-",
        f"{TARGET}/aarch64.a",
        f"{TARGET}/aarch64",
    )
    output(
        *["env", "BUILD_STD=core", "PROFILE=checked", f"CARGO_TARGET_DIR={TARGET}"],
        *[f"AR={tools}ar", f"CC={tools}gcc", f"OBJCOPY={tools}objcopy"],
        *["packaging/library", "aarch64-unknown-linux-gnu", "full,fast", library],
    )
    if not any("cmeq\tv" in line for line in output(f"{tools}objdump", "-d", library)):
        sys.exit("the library for AArch64 compares no vectors")
    output(
        *[
            f"{tools}gcc",
            "-std=c99",
            "-Wall",
            "-Wextra",
            "-Werror",
            "-static",
            "-Iinclude",
        ],
        *[".ci/suites/drivers/validate.c", library, "-o", program],
    )
    return ["qemu-aarch64", program]


def wasm32() -> Command:
    """The library with the feature `fast` and 32-bit words, under node."""
    target = "wasm32-unknown-unknown"
    # Debian's compiler comes without this linker.
    linker = (
        Path(output("rustc", "--print=target-libdir")[0]).with_name("bin") / "rust-lld"
    )
    output(
        *[
            "env",
            "BUILD_STD=core",
            "packaging/cargo-cross",
            target,
            "rustc",
            "--quiet",
            "--locked",
        ],
        *[
            "--lib",
            "--crate-type=cdylib",
            "--profile=checked",
            f"--target-dir={TARGET}/cross",
        ],
        *[
            "--no-default-features",
            "--features=capi,full,fast",
            "--",
            f"-Clinker={linker}",
        ],
    )
    return [
        "node",
        ".ci/suites/drivers/validate.js",
        TARGET / "cross" / target / "checked/treegate.wasm",
    ]
