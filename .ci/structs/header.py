"""Reads the types in a header from `treegate compile`, and decodes a struct's bytes by them.

It knows only C's rules for laying out a struct, and nothing of the layout's table or steps.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from math import prod
from typing import NamedTuple

PACKED = {
    "bool": "?",
    "char": "B",
    "float": "f",
    "double": "d",
    **{f"int{8 << at}_t": code for at, code in enumerate("bhiq")},
    **{f"uint{8 << at}_t": code for at, code in enumerate("BHIQ")},
}
TIME = struct.Struct("<i5B?hI")


class Time(NamedTuple):
    """The fields of a `tg_time`."""

    year: int
    month: int
    day: int
    hour: int
    minute: int
    second: int
    has_offset: bool
    offset_minutes: int
    nanosecond: int


class Single(float):
    """The value of a `float`."""


@dataclass
class Constant:
    """A value of an enumeration: what it may be called, without the type's prefix."""

    names: set[str]


@dataclass
class Compound:
    """The values that are present in a struct or a union, each item of a list apart."""

    values: list[tuple[str, "Value"]]
    # The names that it has room for, where those are known.
    room: frozenset[str] = frozenset()


Value = None | bool | int | float | str | bytes | Time | Constant | Compound


class Member(NamedTuple):
    """One declaration in a struct. `union` tells whether it is a variant."""

    of: str
    name: str
    lengths: list[int]
    union: bool


class Header:
    """The types of one header. A microcontroller's enumerations are as short as they can be."""

    def __init__(self, text: str, has_short_enums: bool = False) -> None:
        text = re.sub(r"/\*.*?\*/", "", text, flags=re.DOTALL)
        self.enums = {}
        for name, body in re.findall(r"typedef enum (\w+) \{(.*?)\}", text, re.DOTALL):
            # The constants of a union's tag are named after the union.
            prefix = name.upper().removesuffix("_KIND" if "_UNSET" in body else "")
            self.enums[name] = [it.removeprefix(prefix) for it in words(body)]
        self.scalars = dict(PACKED)
        for of, name in re.findall(r"typedef (\w+) (\w+);", text):
            self.scalars[name] = PACKED[of]
        for name, constants in self.enums.items():
            is_short = has_short_enums and len(constants) <= 256
            self.scalars[name] = "B" if is_short else "H" if has_short_enums else "I"
        self.sizes = {"tg_time": (TIME.size, 4)}
        for name, code in self.scalars.items():
            self.sizes[name] = (struct.calcsize(code),) * 2
        self.structs: dict[str, dict[str, tuple[int, Member]]] = {}
        for name, body in re.findall(
            r"typedef struct (\w+) \{(.*?)\n\}", text, re.DOTALL
        ):
            self.lay_out(name, list(members(body)))
        self.document = list(self.structs)[-1]
        names = re.search(r"\nenum \{(.*?)\}", text, re.DOTALL)
        self.names = [
            it.split("_NAME_", 1)[1] for it in words(names[1] if names else "")
        ]

    def lay_out(self, name: str, declared: list[Member]) -> None:
        """A union is the last member of its struct."""
        alignment = max(self.sizes[it.of][1] for it in declared)
        of_union = max([self.sizes[it.of][1] for it in declared if it.union], default=1)
        self.structs[name], end, size = {}, 0, 0
        for member in declared:
            one, own = self.sizes[member.of]
            offset = round_up(end, of_union if member.union else own)
            self.structs[name][member.name] = (offset, member)
            size = max(size, offset + one * prod(member.lengths))
            end = end if member.union else size
        self.sizes[name] = (round_up(size, alignment), alignment)

    def decode(self, data: bytes) -> Compound:
        """The values in the bytes of the document's struct."""
        if len(data) != self.sizes[self.document][0]:
            raise ValueError(f"{self.document} does not have {len(data)} bytes")
        return self.compound(self.document, memoryview(data))

    def compound(self, of: str, data: memoryview) -> Compound:
        """The values of one struct or union."""
        fields = self.structs[of]

        def number(name: str) -> int | None:
            if name not in fields or fields[name][1].of not in self.scalars:
                return None
            offset, member = fields[name]
            return int(struct.unpack_from(self.scalars[member.of], data, offset)[0])

        stems = {name.rstrip("_"): name for name in fields}
        marks = {
            f"{stem}{suffix}"
            for stem, name in stems.items()
            for suffix in ("_count", "_len")
            if fields[name][1].lengths
        }
        names = [name for name in fields if name not in marks | {"tg_work", "unused"}]
        if "kind" in fields and self.enums.get(fields["kind"][1].of, [""])[
            0
        ].startswith("_UNSET"):
            variants = self.enums[fields["kind"][1].of]
            chosen = variants[number("kind") or 0].lower().strip("_")
            name = stems.get(chosen) or stems.get(f"n{chosen}")
            if name is None or not fields[name][1].union:
                values: list[tuple[str, Value]] = (
                    [(chosen, None)] if number("kind") else []
                )
                return Compound(values, frozenset(variants[1:]))
            names = [name]
        values = []
        for name in names:
            (offset, member), stem = fields[name], name.rstrip("_")
            if name.startswith("has_") and member.of == "bool" and not member.lengths:
                if name[4:] not in stems and number(name):
                    values.append((name[4:], None))
            elif number(f"has_{stem}") != 0:
                count = number(f"{stem}_count") if f"{stem}_count" in marks else None
                length = number(f"{stem}_len") if f"{stem}_len" in marks else None
                values += [
                    (name, it)
                    for it in self.field(member, data[offset:], count, length)
                ]
        return Compound(values, frozenset(fields))

    def field(
        self, member: Member, data: memoryview, count: int | None, length: int | None
    ) -> Iterator[Value]:
        """The value of a field, or those of its items."""
        if length is not None:
            yield bytes(data[:length])
            return
        size = member.lengths[-1] if member.of == "char" else self.sizes[member.of][0]
        for index in range(1 if count is None else count):
            yield self.value(member.of, data[index * size :][:size])

    def value(self, of: str, data: memoryview) -> Value:
        """One value."""
        if of in self.structs:
            return self.compound(of, data)
        if of == "char":
            return bytes(data)[: bytes(data).index(0)].decode()
        if of == "tg_time":
            return Time(*TIME.unpack(data))
        number: float = struct.unpack(self.scalars[of], data)[0]
        if of in self.enums:
            return Constant({self.enums[of][int(number)]})
        return Single(number) if of == "float" else number


def members(body: str) -> Iterator[Member]:
    """The declarations in the body of a struct."""
    for indent, of, name, lengths in re.findall(r"\n( +)(\w+) (\w+)([\[\d\]]*);", body):
        yield Member(of, name, [int(it) for it in words(lengths)], len(indent) > 4)


def words(text: str) -> list[str]:
    """The identifiers and numbers in `text`."""
    return re.findall(r"\w+", text)


def round_up(offset: int, alignment: int) -> int:
    """The next multiple of `alignment`."""
    return -(-offset // alignment) * alignment
