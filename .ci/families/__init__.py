"""Families of large, regular schemas, for large.py.

Most of a schema language is an algebra: leaves, operators, wrappers and named definitions. A `Syntax`
spells one, and a shape such as a chain or a product can then be written in any of them. A shape's leaves
may be further shapes. What fits no algebra is a `Family` of its own.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from random import Random

Family = Callable[[Random, int], str]
"""Gives a schema with about so many parts."""

COUNTS = [2, 3, 17, 300, 5000, 65_000, 4_000_000_000]


@dataclass(frozen=True)
class Syntax:
    """Templates, in which `§` is an operand, `@` a name's number and `¤` a count."""

    file: str
    """Has the root at `§`, and the definitions at `¶`."""
    leaves: list[str]
    operators: list[str]
    """Each has two `§`, between which stands the separator."""
    wrappers: list[str]
    definition: str = ""
    reference: str = ""
    """Here and in `definition`, `¤` is the definition's number."""
    guard: str = ""
    """A wrapper under which a definition may refer to itself."""
    alias: str = ""
    """If an operand must be a name: the body of a definition that only repeats one."""
    most: int = 10**9
    """The size past which the reader refuses nearly all."""
    names: int = 10**9
    """How many names there are."""

    def __call__(self, random: Random, size: int) -> str:
        writer = Writer(self, random)
        root = writer.shape(
            min(size, random.randint(10, self.most)), random.choice([1, 1, 2, 2, 3])
        )()
        return self.file.replace("§", root).replace("¶", "".join(writer.definitions))


Part = Callable[[], str]


class Writer:
    """Writes one schema."""

    def __init__(self, syntax: Syntax, random: Random) -> None:
        self.syntax, self.random = syntax, random
        self.definitions: list[str] = []
        self.numbers, self.labels = count(), count()
        # Few names make a schema ambiguous, and many make it wide.
        self.names = random.choice([2, 30, 900, *[syntax.names] * 3])
        self.count = str(random.choice(COUNTS))

    def fill(self, template: str, operand: str = "") -> str:
        number = str(next(self.numbers) % self.names)
        text = template.replace("@", number).replace("¤", self.count)
        return text.replace("§", operand)

    def define(self, body: str, label: str = "") -> str:
        """Gives a reference to `body`, or that itself in a language without definitions."""
        if not self.syntax.definition:
            return body
        if self.syntax.alias and not body.startswith("<"):
            body = self.syntax.alias.replace("§", body)
        label = label or str(next(self.labels))
        self.definitions.append(
            self.syntax.definition.replace("¤", label).replace("§", body)
        )
        return self.syntax.reference.replace("¤", label)

    def operand(self, text: str) -> str:
        return self.define(text) if self.syntax.alias else text

    def some(self, templates: list[str]) -> Part:
        """Takes turns among one or two of `templates`."""
        chosen = self.random.choices(templates, k=self.random.choice([1, 1, 2]))
        turns = count()
        return lambda: chosen[next(turns) % len(chosen)]

    def shape(self, size: int, levels: int) -> Part:
        """A writer of so many shapes inside one another, with about `size` leaves in all."""
        syntax, random = self.syntax, self.random
        if levels == 0:
            leaves = self.some(syntax.leaves)
            return lambda: self.fill(leaves())
        own = max(2, round(size ** (random.uniform(0.2, 0.8) if levels > 1 else 1)))
        inner = self.shape(max(1, size // own), levels - 1)
        operators, wrappers = (
            self.some(syntax.operators),
            self.some(["§", *syntax.wrappers]),
        )
        # Most languages limit their depth, so half of the shapes stay below that.
        depth = min(own, random.choice([12, 30, 60, 120, own, own]))

        def join(*parts: str) -> str:
            before, between, after = operators().split("§")
            return self.operand(before + between.join(parts) + after)

        def wrap(part: str) -> str:
            template = wrappers()
            return part if template == "§" else self.operand(self.fill(template, part))

        def fold(step: Callable[[str], str], times: int) -> Part:
            def write() -> str:
                text = inner()
                for _ in range(times):
                    text = step(text)
                return text

            return write

        def wide(width: int = own) -> str:
            return join(*(wrap(inner()) for _ in range(width)))

        def product() -> str:
            shared = self.define(wide())
            return join(*(wrap(join(inner(), shared)) for _ in range(own)))

        def grid() -> str:
            layer = [self.define(inner()) for _ in range(max(2, own // depth))]
            for _ in range(depth):
                pairs = zip(layer, layer[1:] + layer[:1])
                layer = [self.define(join(wrap(a), b)) for a, b in pairs]
            return join(*layer)

        def cycles() -> str:
            labels = [str(next(self.labels)) for _ in range(own)]
            references = [syntax.reference.replace("¤", it) for it in labels]
            for index, label in enumerate(labels):
                others = (references[(index + it) % own] for it in range(1, fan + 1))
                guarded = self.fill(syntax.guard, wrap(join(inner(), *others)))
                self.define(guarded, label)
            return references[0]

        def diamond(text: str) -> str:
            sides = (self.define(wrap(join(inner(), text))) for _ in range(2))
            return self.define(join(*sides))

        fan, width = random.choice([1, 2, min(own, 40)]), max(1, own // depth)
        shapes = [
            wide,
            wide,
            fold(lambda text: wrap(join(wide(width), text)), depth),
            fold(lambda text: join(wrap(text), wide(width)), depth),
        ]
        if syntax.definition:
            chain = fold(lambda text: self.define(wrap(join(inner(), text))), own)
            doubling = fold(lambda text: self.define(join(wrap(text), text)), depth)
            shapes += [chain, doubling, fold(diamond, depth), product, grid]
        return random.choice(shapes + [cycles] * bool(syntax.guard))


def split(random: Random, size: int) -> tuple[int, int]:
    """Two sizes: each about half of `size`, or with that as their product."""
    first = max(1, round(size ** random.random()))
    return random.choice([(size // 2, size // 2), (first, max(1, size // first))])
