"""Bounds the stack that the library's functions take on a Cortex-M.

The frames and the direct calls are read from the linked firmware, so the routines of the C library
count too. The calls through pointers are read from the library's LLVM IR: each may reach any function
of its signature whose address is taken by code that the same entry point reaches. The bound is the
heaviest chain of calls in which no function comes twice. A cycle of direct calls is an error.
"""

import re
import sys
from bisect import bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import TypeVar

from boards import output

GLOBAL = re.compile(r'@("[^"]+"|[\w.$]+)')
DIRECT_CALL = re.compile(GLOBAL.pattern + r"\(")
INDIRECT_CALL = re.compile(r'\bcall (.*?) %(?:"[^"]+"|[\w.$]+)\((.*)\)')
DEFINITION = re.compile(r"define (.*?) " + GLOBAL.pattern + r"\((.*)\)")
TYPE = re.compile(r"\b(?:void|ptr|i\d+|float|double)\b")
BRANCH = re.compile(r"(bl?)(?:eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?(?:\.[nw])?")
T = TypeVar("T")


@dataclass(eq=False)
class Function:
    """A function in the firmware."""

    name: str
    frame: int = 0
    calls: set["Function"] = field(default_factory=set)
    jumps: set["Function"] = field(default_factory=set)
    branches_by_register: bool = False

    def is_outlined(self) -> bool:
        """Whether it is a piece that LLVM has cut out of others, and runs in their frames."""
        return self.name.startswith("OUTLINED_FUNCTION")


@dataclass
class Item:
    """A function or a constant in the IR."""

    signature: str = ""
    indirect_calls: set[str] = field(default_factory=set)
    addresses_taken: set[str] = field(default_factory=set)


def closure(start: Iterable[T], successors: Callable[[T], Iterable[T]]) -> set[T]:
    """All that `start` leads to, itself included."""
    found, pending = set(), list(start)
    while pending:
        if (node := pending.pop()) not in found:
            found.add(node)
            pending.extend(successors(node))
    return found


@cache
def signature(result: str, parameters: str) -> str:
    """The types of a call or a definition, without their names and attributes."""
    noise = re.compile(r'\([^()]*\)|[%@](?:"[^"]+"|[\w.$]+)')
    text = f"{result} -> {parameters}"
    while noise.search(text):
        text = noise.sub("", text)
    return " -> ".join(" ".join(TYPE.findall(part)) for part in text.split(" -> "))


@cache
def read_ir(path: Path) -> dict[str, Item]:
    """The functions and constants of an LLVM module, by their symbols."""
    items: dict[str, Item] = {}
    item = Item()
    for line in path.read_text().splitlines():
        if definition := DEFINITION.match(line):
            item = Item(signature(definition[1], definition[3]))
            items[definition[2].strip('"')] = item
            continue
        if constant := GLOBAL.match(line):
            item = items[constant[1].strip('"')] = Item()
            line = re.sub(r'c"[^"]*"', "", line[constant.end() :])
        elif not line.startswith("  "):
            continue
        if call := INDIRECT_CALL.search(line):
            item.indirect_calls.add(signature(call[1], call[2]))
        names = GLOBAL.findall(DIRECT_CALL.sub("", line))
        item.addresses_taken.update(name.strip('"') for name in names)
    return items


def pushed(mnemonic: str, operands: str) -> int:
    """The bytes by which an instruction lowers the stack pointer."""
    if (
        mnemonic.startswith("push")
        or mnemonic.startswith("stmdb")
        and operands.startswith("sp!")
    ):
        return 4 * len(operands.partition("{")[2].split(","))
    if found := re.search(r"\[sp, #-(\d+)\]!", operands):
        return int(found[1])
    if mnemonic.startswith("sub") and (
        found := re.match(r"sp, (?:sp, )?#(\d+)", operands)
    ):
        return int(found[1])
    is_by_register = re.match(
        r"sp, (sp, )?[a-z]\w+$", operands
    ) and not mnemonic.startswith("mov")
    if is_by_register or mnemonic.startswith("vpush"):
        sys.exit(f"cannot tell what `{mnemonic} {operands}` does to the stack")
    return 0


def read_firmware(elf: Path) -> dict[str, Function]:
    """The functions of a firmware, by their symbols."""
    by_address: dict[int, Function] = {}
    by_name = {}
    for row in map(str.split, output("arm-none-eabi-readelf", "-sW", elf).splitlines()):
        if row[3:4] == ["FUNC"]:
            by_name[row[7]] = by_address.setdefault(
                int(row[1], 16) & ~1, Function(row[7])
            )
    starts = sorted(by_address)

    def around(address: str) -> Function:
        return by_address[starts[bisect_right(starts, int(address, 16)) - 1]]

    code = output("arm-none-eabi-objdump", "-d", "--no-show-raw-insn", elf)
    for address, mnemonic, operands in re.findall(
        r"(?m)^ +(\w+):\t([a-z][\w.]*)\t(.*)", code
    ):
        function = around(address)
        function.frame += pushed(mnemonic, operands)
        if mnemonic.startswith(("blx", "bx")) and operands != "lr":
            function.branches_by_register = True
        elif branch := BRANCH.fullmatch(mnemonic):
            target = operands.split()[0]
            if branch[1] == "bl" and int(target, 16) in by_address:
                function.calls.add(around(target))
            elif around(target) is not function:
                (function.calls if branch[1] == "bl" else function.jumps).add(
                    around(target)
                )
    return by_name


# Calls through pointers make cycles, in which the chains can be too many to try.
MOST_CHAINS = 100_000


class TooManyChains(Exception):
    """The search for the heaviest chain was given up."""


class CallGraph:
    """What the functions of a firmware may call."""

    def __init__(self, elf: Path, ir: Path) -> None:
        self.functions, self.items = read_firmware(elf), read_ir(ir)
        self.item_of = {
            it: self.items[name]
            for name, it in self.functions.items()
            if name in self.items
        }
        try:
            TopologicalSorter(
                {it: it.calls | it.jumps for it in self.functions.values()}
            ).prepare()
        except CycleError as error:
            sys.exit(
                "\n".join(
                    ["these functions recurse:", *(it.name for it in error.args[1])]
                )
            )

    def pointed_to(self, entry: str) -> set[str]:
        """The functions whose addresses may be taken during a call of `entry`."""

        def addresses(name: str) -> set[str]:
            return self.items.get(name, Item()).addresses_taken

        def successors(name: str) -> set[str]:
            function = self.functions.get(name, Function(name))
            callees = function.calls | function.jumps
            return addresses(name) | {
                name for name, it in self.functions.items() if it in callees
            }

        taken = {
            address
            for name in closure([entry], successors)
            for address in addresses(name)
        }
        return taken & self.functions.keys()

    def edges(
        self, function: Function, pointed_to: set[str]
    ) -> list[tuple[int, Function]]:
        """Each callee, after the bytes that `function` holds while it runs."""
        item = self.item_of.get(function)
        edges = [(function.frame, callee) for callee in function.calls]
        # Compiled code has given its frame back before it jumps to a whole function.
        edges += [
            (0 if item and not it.is_outlined() else function.frame, it)
            for it in function.jumps
        ]
        if item:
            pieces = [it for it in function.calls | function.jumps if it.is_outlined()]
            held = function.frame + max(
                (it.frame for it in pieces if it.branches_by_register), default=0
            )
            targets = (self.functions[name] for name in pointed_to)
            edges += [
                (held, it)
                for it in targets
                if self.item_of[it].signature in item.indirect_calls
            ]
        return edges

    def deepest(self, entry: str) -> tuple[int, list[Function]]:
        """The bound for a call of `entry`, and the chain of calls that has it."""
        pointed_to = self.pointed_to(entry)

        @cache
        def edges(function: Function) -> list[tuple[int, Function]]:
            return self.edges(function, pointed_to)

        @cache
        def below(function: Function) -> set[Function]:
            return closure([function], lambda it: (callee for _, callee in edges(it)))

        @cache
        def search(
            function: Function, callers: frozenset[Function]
        ) -> tuple[int, list[Function]]:
            if search.cache_info().currsize > MOST_CHAINS:
                raise TooManyChains
            most, chain, callers = function.frame, [], callers | {function}
            for held, callee in edges(function):
                if callee not in callers:
                    # Forgetting the callers that cannot come again lets the cache work.
                    size, rest = search(callee, callers & below(callee))
                    if held + size > most:
                        most, chain = held + size, rest
            return most, [function, *chain]

        @cache
        def estimate(function: Function) -> int:
            """A looser bound: all functions that may call each other are on the stack at once."""
            cycle = {it for it in below(function) if function in below(it)}
            exits = {callee for it in cycle for _, callee in edges(it)} - cycle
            frames = (max([it.frame, *(held for held, _ in edges(it))]) for it in cycle)
            return sum(frames) + max(map(estimate, exits), default=0)

        start = self.functions[entry]
        try:
            return search(start, frozenset())
        except TooManyChains:
            return estimate(start), [start]

    def bound(self) -> tuple[int, list[Function]]:
        """The same for the deepest of the API's functions."""
        entries = [name for name in self.functions if name.startswith("tg_")]
        return max(map(self.deepest, entries), key=lambda found: found[0])
