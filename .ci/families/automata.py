"""Timbuk, LTL, S1S, HOA and parity games."""

from collections.abc import Callable
from random import Random

from limits import each

from . import Family, Syntax, split


def graph(random: Random, size: int) -> tuple[int, Callable[[int], list[int]]]:
    """A number of nodes, and each one's successors: about `size` in all."""
    side = round(size**0.5)
    graphs: list[tuple[int, Callable[[int], list[int]]]] = [
        (size, lambda n: [min(n + 1, size - 1)]),
        (size, lambda n: [(n + 1) % size]),
        (size, lambda n: [n, max(n - 1, 0)]),
        (size, lambda n: [(n + 1) % size, 0]),
        (size, lambda n: [(n + 1) % size, max(n - 2, 0)]),
        (size, lambda n: [2 * n % size, (2 * n + 1) % size]),
        (size, lambda n: [(n + 1) % size, (n + side) % size]),
        (size, lambda n: [0] if n else list(range(size))),
        (side, lambda _: list(range(side))),
        (side, lambda n: list(range(n + 1))),
    ]
    return random.choice(graphs)


def timbuk(random: Random, size: int) -> str:
    """A graph whose edges are rules, perhaps with priorities."""
    arity = random.choice([0, 1, 1, 2, 2, 30])
    states, successors = graph(random, size // (1 + arity // 4))
    symbols, period = random.choice([1, 2, 50, states]), random.choice([2, 7, states])

    def rule(source: int, target: int) -> str:
        children = ",".join(f"q{(source + it) % states}" for it in range(arity))
        left = f"f{(source + target) % symbols}({children})" if arity else f"q{source}"
        return f"{left} -> q{target}\n"

    rules = "".join(rule(n, it) for n in range(states) for it in successors(n))
    leaves = each("e -> q@\n", random.choice([1, states]))
    priorities = "Priorities " + " ".join(f"q{n}:{n % period}" for n in range(states))
    head = f"Ops e:0 {each(f'f@:{arity} ', symbols)}\nFinal States q{states - 1}"
    return (
        f"{head}\n{random.choice(['', '', priorities])}\nTransitions\n{leaves}{rules}"
    )


def hoa(random: Random, size: int) -> str:
    """A graph with labels and marks."""
    states, successors = graph(random, size)
    names, sets = random.choice([1, 3, 20, 900]), random.choice([1, 1, 2, 6, 30, 400])
    clause, between = random.choice([
        ("Inf(@)", "&"), ("Fin(@)", "|"), ("(Fin(@) & Inf(^))", "|"), ("(Fin(@) | Inf(^))", "&"),
    ])  # fmt: skip
    label = random.choice(["t", "{0}", "{0} & !{1}", "{0} | {1}"])
    is_universal = random.random() < 0.2
    text = f"HOA: v1 Start: 0 AP: {names}" + each(' "p@"', names)
    lines = [f"{text} Acceptance: {sets + 1} {each(clause, sets, between)} --BODY--"]
    for n in range(states):
        lines.append(f"State: {n} {{{n % (sets + 1)}}}")
        targets = ["&".join(map(str, successors(n)))] if is_universal else successors(n)
        for index, target in enumerate(targets):
            lines.append(f"[{label.format((n + index) % names, n % names)}] {target}")
    return "\n".join([*lines, "--END--"])


def game(random: Random, size: int) -> str:
    """A graph with owners and priorities."""
    nodes, successors = graph(random, size)
    period, step = random.choice([2, 5, nodes]), random.choice([1, 2, 3, -1])
    turn = random.choice([1, 2, nodes])
    return "".join(
        f"{n} {n * step % period} {n // turn % 2} {','.join(map(str, successors(n)))};\n"
        for n in range(nodes)
    )


def monitors(random: Random, size: int) -> str:
    """Many temporal rules, on few or many propositions."""
    rules, names = split(random, size)
    rule = random.choice(
        ["G(p§ -> X !q)", "!q W p§", "G(p§ -> F[1:9] q)", "G(p§ -> X[900] q)"]
    )
    formulas = (rule.replace("§", str(n % min(names, 900))) for n in range(rules))
    return "".join(f"require r{n}: ltl {{ {it} }}\n" for n, it in enumerate(formulas))


# fmt: off
FAMILIES: dict[str, Family] = {
    "graphs.timbuk": timbuk,
    "formulas.ltl": Syntax(
        "§", ["p@", "!p@", "F p@", "G F p@", "X p@", "(p@ <-> q@)"], ["(§ & §)", "(§ | §)", "(§ U §)", "(§ xor §)", "(§ R §)"],
        ["!§", "X §", "F §", "G §", "F[1:¤] §", "G(p@ -> §)"], most=1000),
    "sentences.s1s": Syntax(
        "forall x: exists y, S: §", ["p@(x)", "p@(y + 1)", "x + @ in S", "x < y", "y = @"],
        ["(§ and §)", "(§ or §)", "(§ <-> §)"], ["not §", "(exists y: x < y and §)", "(forall x, S: §)"], most=1000),
    "labels.hoa": Syntax(
        "HOA: v1 Start: 0 AP: 900 " + each('"p@" ', 900) + "¶ Acceptance: 1 Inf(0) --BODY-- State: 0 [§] 0 {0} [0] 0 --END--",
        ["@", "!@"], ["(§ & §)", "(§ | §)"], ["!§"], "Alias: @d¤ §\n", "@d¤", names=900),
    "graphs.hoa": hoa,
    "graphs.pg": game,
    "monitors.rules": monitors,
}
# fmt: on
