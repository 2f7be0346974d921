#!/usr/bin/env python3
"""Goes just past each limit of docs/limits.md, in 512 MB of address space.

The status must be 3, unless there is a verdict already, and the message must name the limit and any
flag. Where an input just within the limit is given too, that one must pass. Arguments choose cases
by a part of their names.

A case's name tells its row: the start of the first column, a colon, and words of the row. A row
without a case is a failure.
"""

import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache
from itertools import islice, product
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs/limits.md"
ADDRESS_SPACE = 512_000_000
SECONDS = 20
MIB = 1 << 20
RNG = "xmlns='http://relaxng.org/ns/structure/1.0'"

Files = dict[str, str]
"""Texts by name. The first is the one that the command is given; `-` comes through a pipe.

A byte that is not UTF-8, such as 0x81, is written as U+DC81.
"""


class Case(NamedTuple):
    """A limit, and how to make an input of any size that it bounds."""

    name: str
    command: str
    make: Callable[[int], Files]
    within: int | None
    past: int
    words: str
    flag: str = ""
    status: int = 3


def each(template: str, count: int, between: str = "") -> str:
    """`count` copies, with `@` for the copy's number and `^` for the next."""
    if "^" in template:
        return between.join(
            template.replace("@", str(n)).replace("^", str(n + 1)) for n in range(count)
        )
    return between.join(template.replace("@", str(n)) for n in range(count))


def nest(before: str, core: str, after: str, depth: int) -> str:
    """`core` inside `depth` pairs."""
    return before * depth + core + after * depth


def xml(text: str, **schemas: str) -> Files:
    """A document, and schemas that are called `s` with each keyword as the extension."""
    return {"d.xml": text} | {f"s.{kind}": it for kind, it in schemas.items()}


def schema(body: str) -> str:
    """The text of an XML Schema."""
    return f"<schema xmlns='http://www.w3.org/2001/XMLSchema'>{body}</schema>"


def xsd(body: str) -> Files:
    """An XML Schema whose own names have the prefix `t`."""
    own = "<schema targetNamespace='t' xmlns:t='t'"
    return {"s.xsd": schema(body).replace("<schema", own, 1)}


def restricted(base: str, facets: str) -> str:
    """The element `a`, of a restricted simple type."""
    restriction = f"<restriction base='{base}'>{facets}</restriction>"
    return f"<element name='a'><simpleType>{restriction}</simpleType></element>"


def counts_apart(count: int) -> Files:
    """A value in which a large count begins at `count` places that are not adjacent."""
    facet = "<pattern value='[ab]*(a[ab]{1000000})?'/>"
    return xml(f"<a>{'ab' * count}</a>", xsd=schema(restricted("string", facet)))


def pattern(text: str) -> Files:
    """An XML Schema with one pattern."""
    return xsd(restricted("string", f"<pattern value='{text}'/>"))


def asserted(keyword: str, text: str) -> Files:
    """A string, and a JSON Schema with one keyword."""
    return {"d.json": f'"{text}"', "s.json": f"{{{keyword}}}"}


def entity_chain(depth: int) -> str:
    """Declarations under which `&e0;` opens `depth` entities."""
    return each("<!ENTITY e@ '&e^;'>", depth - 1) + f"<!ENTITY e{depth - 1} 'x'>"


def laughs(levels: int) -> str:
    """Declarations under which `&e0;` is 10 ** `levels` kilobytes."""
    tens = each(f"<!ENTITY e@ '{'&e^;' * 10}'>", levels)
    return f"{tens}<!ENTITY e{levels} '{'x' * 1000}'>"


def in_content(entities: str) -> Files:
    """A document that uses `&e0;`."""
    return xml(f"<!DOCTYPE a [{entities}]><a>&e0;</a>")


def in_default(entities: str) -> Files:
    """A DTD that uses `&e0;`."""
    return {"s.dtd": f"{entities}<!ELEMENT a EMPTY><!ATTLIST a b CDATA '&e0;'>"}


def ids(count: int) -> Files:
    """A document with IDs that share their first kilobyte."""
    dtd = "<!ELEMENT a (a*)><!ATTLIST a id ID #IMPLIED>"
    return xml("<a>" + each(f"<a id='{'i' * 1000}@'/>", count) + "</a>", dtd=dtd)


def models(count: int) -> Files:
    """A document that names so many grammars."""
    grammars = {f"{n}.rnc": "element a { empty }" for n in range(count)}
    return xml(each("<?xml-model href='@.rnc'?>", count) + "<a/>") | grammars


def inner_hints(count: int) -> Files:
    """A document whose children each name a further XML Schema."""
    hint = "i:noNamespaceSchemaLocation"
    root = f"<a xmlns:i='http://www.w3.org/2001/XMLSchema-instance' {hint}='s.xsd'>"
    text = root + each(f"<b {hint}='@.xsd'/>", count) + "</a>"
    further = {f"{n}.xsd": schema("") for n in range(count)}
    return xml(text, xsd=schema("<element name='a'/>")) | further


def readings(count: int) -> Files:
    """A document whose root has `count` readings until its attribute comes."""
    grammar = each(
        "element a { attribute b@ { text }, element c@ { empty } }", count, "|"
    )
    return xml("<a b0=''><c0/></a>", rnc=grammar)


def parts(mebibytes: int) -> Files:
    """A DTD that includes files of 1 MiB each."""
    top = each("<!ENTITY % p@ SYSTEM '@.ent'>%p@;", mebibytes) + "<!ELEMENT a EMPTY>"
    return {"s.dtd": top} | {f"{n}.ent": " " * MIB for n in range(mebibytes)}


def xsd_files(count: int) -> Files:
    """An XML Schema in `count` files."""
    top = each("<include schemaLocation='@.xsd'/>", count - 1) + "<element name='a'/>"
    return {"s.xsd": schema(top)} | {f"{n}.xsd": schema("") for n in range(count - 1)}


def rnc_chain(count: int) -> Files:
    """A RELAX NG grammar in `count` files, each naming the next."""
    files = {f"{n}.rnc": f"external '{n + 1}.rnc'" for n in range(count - 1)}
    return files | {f"{count - 1}.rnc": "element a { empty }"}


def groups(depth: int, references: int) -> Files:
    """An XML Schema whose groups each refer to the next so many times."""
    inner = "<group ref='t:g^'/>" * references
    chain = each(f"<group name='g@'><sequence>{inner}</sequence></group>", depth)
    last = f"<group name='g{depth}'><sequence><element name='b'/></sequence></group>"
    root = "<element name='a'><complexType><group ref='t:g0'/></complexType></element>"
    return xsd(root + chain + last)


def derivations(depth: int) -> Files:
    """An XML Schema with a chain of simple types."""
    chain = each("<simpleType name='t@'><restriction base='t:t^'/></simpleType>", depth)
    last = f"<simpleType name='t{depth}'><restriction base='string'/></simpleType>"
    return xsd("<element name='a' type='t:t0'/>" + chain + last)


def unions(depth: int) -> Files:
    """An XML Schema with unions of restricted unions."""
    union = "<simpleType><union memberTypes='t:t^ int'/></simpleType>"
    step = f"<restriction>{union}<pattern value='.*'/></restriction>"
    chain = each(f"<simpleType name='t@'>{step}</simpleType>", depth)
    last = f"<simpleType name='t{depth}'><restriction base='date'/></simpleType>"
    return xsd("<element name='a' type='t:t0'/>" + chain + last)


def nth_from_root(n: int) -> Files:
    """An automaton that determinizes to 2 ** `n` states."""
    rules = (
        each("a(q@) -> q^ b(q@) -> q^ ", n) + "e -> p a(p) -> p b(p) -> p a(p) -> q0"
    )
    states = f"States p {each('q@ ', n + 1)} Final States q{n}"
    return {"s.timbuk": f"Ops a:1 b:1 e:0 Automaton n {states} Transitions {rules}"}


def prefixed(length: int) -> Files:
    """A document with a QName whose prefix is so long."""
    prefix = "p" * length
    qname = schema("<element name='a' type='QName'/>")
    return xml(f"<a xmlns:{prefix}='u'>{prefix}:b</a>", xsd=qname)


def agreeing_keys(count: int) -> Files:
    """A map of CBOR whose two keys of 259 bytes, heads included, agree in `count`."""
    keys = ["y\x01\x00" + ("a" * (count - 3)).ljust(256, last) for last in "bc"]
    return {"d.cbor": "\udca2" + "".join(key + "\x00" for key in keys)}


def meta_schemas(count: int) -> Files:
    """A JSON Schema, and a chain of meta-schemas."""
    chain = {f"{n}.json": f'{{"$schema": "{n + 1}.json"}}' for n in range(count)}
    return chain | {f"{count}.json": "{}"}


def dynamic_scopes(levels: int) -> Files:
    """A JSON Schema in which each level binds a dynamic anchor in one of two ways."""
    branch = '{"$id": "%s@", "$dynamicAnchor": "n@", "$ref": "top#/$defs/d^"}'
    level = f'"d@": {{"anyOf": [{branch % "a"}, {branch % "b"}]}}, '
    definitions = f'{{{each(level, levels)} "d{levels}": true}}'
    return {"s.json": f'{{"$id": "top", "$ref": "#/$defs/d0", "$defs": {definitions}}}'}


def conditional_patterns(count: int) -> Files:
    """A JSON Schema whose branches each evaluate the members of another pattern."""
    branches = each('{"patternProperties": {"a@b": {"const": @}}}', count, ",")
    return {"s.json": f'{{"anyOf": [{branches}], "unevaluatedProperties": false}}'}


def reference_clique(count: int) -> Files:
    """A JSON Schema whose definitions all apply each other to the same item."""
    parts = each('{"$ref": "#/$defs/d@"}', count, ",")
    definitions = each(f'"d@": {{"minimum": @, "allOf": [{parts}]}}', count, ",")
    return {"s.json": f'{{"$ref": "#/$defs/d0", "$defs": {{{definitions}}}}}'}


def colliding(count: int) -> Files:
    """A tag whose attributes have one hash: either word of a pair takes it to the same state."""
    words = "oaysvct gldiswm vlzifai lafcqmu okltldj gewakps dmmaouz crpkfxi yvqxswy lwygoeh qaplxkj modvhhs yghzchc hkjqcte"
    pairs = re.findall(r"(\w+) (\w+)", words)
    names = islice(map("".join, product(*pairs)), count)
    return xml("<a" + "".join(f" {name}=''" for name in names) + "/>")


def key(kind: str, value: str, attributes: str = "") -> Files:
    """A document whose one value is a key."""
    constraint = "<key name='k'><selector xpath='.'/><field xpath='.'/></key>"
    element = f"<element name='a' type='{kind}'>{constraint}</element>"
    return xml(f"<a {attributes}>{value}</a>", xsd=schema(element))


def bounded(kind: str, most: str, value: str) -> Files:
    """A document whose one value is under a facet."""
    facet = f"<maxInclusive value='{most}'/>"
    return xml(f"<a>{value}</a>", xsd=schema(restricted(kind, facet)))


def wide_unions(count: int) -> Files:
    """A union of patterns, each of which takes much scratch."""
    facet = "<pattern value='[ab]*(a[ab]{1000000}c@)?'/>"
    member = (
        f"<simpleType><restriction base='string'>{facet}</restriction></simpleType>"
    )
    union = f"<simpleType><union>{each(member, count)}</union></simpleType>"
    return xsd(f"<element name='a'>{union}</element>")


def rnc(content: str, definitions: str = "") -> Files:
    """A RELAX NG grammar whose root has this content."""
    return {"s.rnc": f"start = element a {{ {content} }} {definitions}"}


def number(keyword: str, text: str) -> Files:
    """A JSON Schema with one number."""
    return {"s.json": f'{{"{keyword}": {text}}}'}


WELL_FORMED, COMPILE = "validate --well-formed", "compile -o out.tgi"
ASSERT = "validate d.json --schema s.json --assert-format"
VALIDATE = "validate -s s.xsd"
UNIQUE = {"s.json": '{"uniqueItems": true}'}
# With nines after it, this is just below the middle between two floats.
NEAR_TIE = "1.000000059604644775390624"
STRUCT = "compile --struct -o out.h"
HOLDS_JSON = '"contentMediaType": "application/json"'
EMPTY = "=''"
MARKUP = ("markup limit", "--max-markup")
NESTED, EXPANDED, SIZE = "--max-entity-depth", "--max-expansion", "--max-schema-size"

# fmt: off
CASES = [
    Case("a document: depth", WELL_FORMED, lambda n: xml(nest("<a>", "", "</a>", n)),
         10**6, 10**6 + 1, "depth limit", "--max-depth"),
    Case("a document: depth (term)", "validate -s s.timbuk",
         lambda n: {"d.term": nest("a(", "e", ")", n - 1)} | nth_from_root(1),
         10**6, 10**6 + 1, "depth limit", "--max-depth"),
    Case("a document: depth (JSON)", WELL_FORMED, lambda n: {"d.json": nest("[", "", "]", n)},
         10**6, 10**6 + 1, "depth limit", "--max-depth"),
    Case("a document: depth (CBOR)", WELL_FORMED, lambda n: {"d.cbor": "\udc81" * n + "\x00"},
         10**6, 10**6 + 1, "depth limit", "--max-depth"),
    Case("a document: keys of CBOR", f"{WELL_FORMED} --deterministic", agreeing_keys, 255, 256, "256"),
    Case("a document: a name", WELL_FORMED, lambda n: xml(f"<{'a' * n}/>"), None, 64 * MIB + 1, *MARKUP),
    Case("a document: a tag's attributes (one)", WELL_FORMED, lambda n: xml(f"<a b='{'x' * n}'/>"),
         63 * MIB, 64 * MIB, *MARKUP),
    Case("a document: a tag's attributes (many)", WELL_FORMED, lambda n: xml(f"<a{each(' b@' + 'b' * 50 + EMPTY, n)}/>"),
         10**5, 12 * 10**5, *MARKUP),
    Case("a document: namespaces", WELL_FORMED, lambda n: xml(each(f"<a xmlns:p@='{'u' * 999}'>", n) + "</a>" * n),
         50_000, 70_000, *MARKUP),
    Case("a document: precedes the root", "validate", lambda n: xml(f"<!--{'x' * n}"), None, 96 * MIB, *MARKUP),
    Case("a document: xml-model", "validate --max-depth 9 --max-markup 1M --max-table 1M", models, 16, 17, "16"),
    Case("a document: schemas named below", "validate", inner_hints, 1000, 1001, "1000"),
    Case("a document: IDs", "validate -s s.dtd", ids, None, 135_000, "IDs", "--max-table"),
    Case("a document: readings", "validate -s s.rnc", readings, 1024, 1025, "alternatives", "--max-alternatives"),
    Case("depths of errors", "validate -k -s s.dtd",
         lambda n: xml("<a>" * n + "<a b=''/>" * n, dtd="<!ELEMENT a ANY>"), None, 500_000, "too deep", status=1),
    Case("a document: entities within", WELL_FORMED, lambda n: in_content(entity_chain(n)), 64, 65, "nested entity", NESTED),
    Case("a document: text from entities", WELL_FORMED, lambda n: in_content(laughs(n)), 4, 9, "amplification", EXPANDED),
    Case("a value: prefix", "validate -s s.xsd", prefixed, 64, 65, "limit"),
    Case("a DTD: entities", COMPILE, lambda n: in_default(entity_chain(n)), 64, 65, "entities nest", NESTED),
    Case("any schema: text from entities (DTD)", COMPILE, lambda n: in_default(laughs(n)), 3, 9, "entities expand", EXPANDED),
    Case("a DTD: groups", COMPILE, lambda n: {"s.dtd": f"<!ELEMENT a {nest('(', 'a?', ')', n)}>"}, 128, 129, "128"),
    Case("any schema: files together (one)", COMPILE, lambda n: {"s.dtd": "<!ELEMENT a EMPTY>".ljust(n)},
         64 * MIB, 64 * MIB + 1, "schema's size", SIZE),
    Case("any schema: files together", COMPILE, parts, 63, 64, "schema's size", SIZE),
    Case("any schema: files together (endless)", f"{COMPILE} /dev/zero --except", lambda _: {"s.dtd": ""}, None, 0, "schema's size", SIZE),
    Case("any schema: text from entities", COMPILE,
         lambda n: {"s.rng": f"<!DOCTYPE a [{laughs(n)}]><element name='a' {RNG}><value>&e0;</value></element>"},
         1, 9, "entities expand", EXPANDED),
    Case("a schema in XML: depth", COMPILE,
         lambda n: {"s.rng": f"<element name='a' {RNG}>{nest('<group>', '<empty/>', '</group>', n - 2)}</element>"},
         200, 201, "200"),
    Case("XML Schema: files", COMPILE, xsd_files, None, 10_001, "10000"),
    Case("XML Schema: a name", COMPILE, lambda n: xsd(f"<element name='{'a' * n}'/>"), 4096, 4097, "4096"),
    Case("XML Schema: definitions (groups)", COMPILE, lambda n: groups(n, 1), 250, 257, "256"),
    Case("XML Schema: definitions (types)", COMPILE, derivations, 250, 257, "256"),
    Case("any schema: each step", COMPILE, lambda n: groups(n, 2), 10, 40, "budget", "--budget"),
    Case("RELAX NG: files within", COMPILE, rnc_chain, 64, 65, "64"),
    Case("a schema in XML: brackets", COMPILE, lambda n: {"s.rnc": f"element a {{ {nest('(', 'empty', ')', n)} }}"},
         190, 201, "200"),
    Case("RELAX NG: through references", COMPILE,
         lambda n: {"s.rnc": f"start = element a {{ p0 }} {each('p@ = text, p^ ', n)} p{n} = empty"},
         200, 1001, "1000"),
    Case("a pattern: levels", COMPILE, lambda n: pattern(nest("(", "a", ")", n)), 64, 65, "64"),
    Case("a pattern: its text", COMPILE, lambda n: pattern("a" * n), 300_000, 1_000_000, "1000000"),
    Case("a pattern: a count", COMPILE, lambda n: pattern(f"a?b{{{n}}}"), 2**32 - 1, 2**32, "4294967295"),
    Case("a value: separate counts", VALIDATE, counts_apart, 100, 600, "pattern"),
    Case("a pattern: its table", COMPILE, lambda n: {"s.json": f'{{"pattern": "^a{{{n}}}b?\\\\b."}}'},
         1000, 70_000, "look-around"),
    Case("a value: open groups", ASSERT, lambda n: asserted('"format": "regex"', nest("(", "", ")", n)), 63, 64, "on values"),
    Case("a value: depth of JSON", ASSERT, lambda n: asserted(HOLDS_JSON, nest("[", "", "]", n)), 255, 256, "on values"),
    Case("a datatype: unions", COMPILE, unions, 10, 65, "64"),
    Case("a datatype: enumeration", COMPILE, lambda n: xsd(restricted("string", each("<enumeration value='v@'/>", n))),
         None, 65_532, "65531"),
    Case("an image: names", COMPILE, lambda n: {"s.dtd": each("<!ELEMENT e@ EMPTY>", n)}, None, 65_536, "image"),
    Case("JSON Schema: meta-schemas", COMPILE, meta_schemas, 16, 17, "16 meta-schemas"),
    Case("JSON Schema: maxContains", COMPILE, lambda n: {"s.json": f'{{"contains": true, "maxContains": {n}}}'},
         2**32 - 2, 2**32 - 1, "4294967294"),
    Case("JSON Schema: dynamic scopes", COMPILE, dynamic_scopes, 6, 30, "budget", "--budget"),
    Case("JSON Schema: unevaluated", COMPILE, conditional_patterns, 5, 30, "budget", "--budget"),
    Case("JSON Schema: cycles", COMPILE, reference_clique, 4, 15, "budget", "--budget"),
    Case("rules: nesting", COMPILE, lambda n: {"s.rules": f"forbid r: //a[{nest('(', 'b', ')', n)}]"}, 30, 65, "64"),
    Case("rules: steps", COMPILE, lambda n: {"s.rules": f"forbid r: {'/a' * n}"}, 20, 257, "256"),
    Case("temporal rules: propositions", COMPILE,
         lambda n: {"s.rules": each("proposition p@: /a@ ", n) + "require r: ltl { G p0 }"}, 20, 1001, "1000"),
    Case("temporal rules: all monitors", COMPILE, lambda n: {"s.rules": each(f"require r@{'x' * 60_000}: ltl {{ G a }} ", n)}, 6, 7, "65534"),
    Case("an image: arity", COMPILE,
         lambda n: {"s.timbuk": f"Ops e:0 f:{n} Automaton n States q Final States q Transitions e -> q"},
         65_535, 65_536, "65535"),
    Case("any schema: a construction", "determinize -o out.timbuk", nth_from_root, 10, 30, "budget", "--budget"),
    Case("CDDL: brackets", COMPILE, lambda n: {"s.cddl": "a = " + nest("[", "int", "]", n)}, 127, 128, "128"),
    Case("CDDL: definitions", COMPILE, lambda n: {"s.cddl": each("r@ = r^ / 1\n", n) + f"r{n} = 0"}, 250, 260, "256"),
    Case("CDDL: positions", COMPILE, lambda n: {"s.cddl": f"a = [*{n} int, int]"}, 100, 5000, "4096"),
    Case("CDDL: counted entries", COMPILE, lambda n: {"s.cddl": "a = {" + each("int => @,", n) + "}"}, 4, 11, "10 counted"),
    Case("CDDL: rounds", COMPILE, lambda n: {"s.cddl": f"a = {{*{n} (int => 1, tstr => 2)}}"}, 16, 17, "16 rounds"),
    Case("LTL: propositions", "buchi", lambda n: {"s.ltl": each("p@", n, " | ")}, 100, 1001, "1000"),
    Case("LTL: temporal operators", "buchi", lambda n: {"s.ltl": "X" * n + "a"}, 1000, 1001, "1000"),
    Case("LTL: bound variables", "buchi", lambda n: {"s.s1s": f"exists {each('S@', n, ', ')}: true"}, 1000, 1001, "1000"),
    Case("LTL: x + n", "buchi", lambda n: {"s.s1s": f"a({n})"}, 1000, 1001, "1000"),
    Case("LTL: brackets", "buchi", lambda n: {"s.ltl": nest("(", "a", ")", n)}, 64, 65, "64"),
    Case("a parity game: a priority", "solve", lambda n: {"g.pg": f"0 {n} 0 0;"}, 2**32 - 1, 2**32, "4294967295"),
    Case("an image: constants", COMPILE, lambda n: {"s.json": '{"enum": [' + each('"@"', n, ",") + "]}"}, 65_000, 66_000, "constants"),
    Case("an image: bytes of one", COMPILE, lambda n: {"s.json": f'{{"const": "{"a" * n}"}}'}, 65_535, 65_536, "bytes in a key"),
    Case("an image: the frame", COMPILE, lambda n: {"s.json": '{"anyOf": [' + each('{"multipleOf": 1@}', n, ",") + "]}"}, 500, 2000, "one open item"),
    Case("an image: choices", COMPILE, lambda n: {"s.json": each('{"required": ["@"], "not": ', n) + "{}" + "}" * n}, 390, 410, "400 deep"),
    Case("any schema: all rules together", COMPILE,
         lambda n: {"s.rules": each("require r@: ltl { X[900] a } ", n)}, None, 20_000, "reading the file", "--budget"),
    Case("a document: precedes $schema", "validate --format json",
         lambda n: {"-": f'{{"a": "{"x" * n}", "$schema": "s.json"}}', "s.json": "{}"}, MIB, 65 * MIB, *MARKUP),
    Case("a document: uniqueItems", "validate -s s.json --max-table 1M",
         lambda n: {"d.json": f"[{each('@', n, ',')}]"} | UNIQUE, 10_000, 100_000, "limit", "--max-table"),
    Case("a document: 100 times", f"{WELL_FORMED} --max-expansion 1",
         lambda n: xml(f"<!DOCTYPE a [<!ENTITY e '{'x' * n}'>]><a>{'&e;' * 10_000}</a>"), 250, 350, "amplification", "--max-amplification"),
    Case("a document: collide", WELL_FORMED, colliding, 64, 128, *MARKUP),
    Case("a document: comments", f"{WELL_FORMED} --max-markup 1K",
         lambda n: xml(f"<a>{'x' * n}<!--{'x' * n}--></a>"), None, 16 * MIB, "", status=0),
    Case("a value: the namespace", VALIDATE, lambda n: key("QName", "p:a", f"xmlns:p='{'u' * n}'"), 2048, 2049, "on values"),
    Case("a value: digits of a number", "validate -s s.xsd --max-depth 9 --max-markup 1M",
         lambda n: bounded("decimal", "1", "0." + "1" * n), None, 2**28, "on values"),
    Case("a value: digits of a float", VALIDATE, lambda n: key("float", NEAR_TIE + "9" * n), 100, 200, "on values"),
    Case("a value: a date", VALIDATE, lambda n: key("gYear", str(n)), 280 * 10**6, 290 * 10**6, "on values"),
    Case("a value: a duration", VALIDATE, lambda n: key("duration", f"P{n}M"), 2**28 - 1, 2**28 + 1, "on values"),
    Case("a value: exponent", "validate -s s.json", lambda n: {"d.json": f"[0, 1e{'9' * n}]"} | UNIQUE, 17, 18, "on values"),
    Case("a schema in XML: nodes", f"{COMPILE} --budget 0.1",
         lambda n: xsd(f"<annotation>{'<appinfo/>' * n}</annotation><element name='a'/>"), 100_000, 400_000, "budget", "--budget"),
    Case("a schema in XML: entities", COMPILE,
         lambda n: {"s.rng": f"<!DOCTYPE a [{entity_chain(n)}]><element name='a' {RNG}><value>&e0;</value></element>"},
         64, 65, "nest", NESTED),
    Case("RELAX NG: list", COMPILE, lambda n: rnc(f"list {{ {each('xsd:int?', n, ', ')} }}"), 100, 250, "20000"),
    Case("a number: exponent", COMPILE, lambda n: number("minimum", f"1e{n}"), 10**9 - 1, 10**9, "exponent"),
    Case("a number: exponent (digits)", COMPILE, lambda n: number("minimum", "1" * n), 2000, 2001, "2,000"),
    Case("a number: divisor", COMPILE, lambda n: number("multipleOf", "1" * n), 37, 38, "37"),
    Case("a datatype: scratch", COMPILE, wide_unions, 10, 5000, "16 MiB"),
    Case("rules: their number", COMPILE, lambda n: {"s.rules": each("forbid r@: /a@ ", n)}, 1023, 1024, "1023"),
    Case("rules: a literal", COMPILE, lambda n: {"s.rules": f"forbid r: /a[@b = '{'x' * n}']"}, 16_384, 16_385, "16384"),
    Case("a parity game: its file", "solve", lambda n: {"g.pg": "0 0 0 0;".ljust(n)}, None, 256 * MIB + 1, "limit", SIZE),
    Case("an image: guards", COMPILE,
         lambda n: xsd(each("<element name='e@'><complexType><sequence><element name='b' maxOccurs='1@00'/>"
                            "</sequence></complexType></element>", n)), 1000, 33_000, "guards"),
    Case("an image: operators", COMPILE,
         lambda n: rnc("p0", each("p@ = element e@ { empty }, p^? ", n) + f"p{n} = empty"), 250, 320, "600"),
    Case("an image: registers", COMPILE,
         lambda n: {"s.dtd": f"<!ELEMENT a EMPTY><!ATTLIST a {each('b@ CDATA #REQUIRED ', n)}>"}, 8192, 8193, "256"),
    Case("a struct: its size", STRUCT, lambda n: {"s.cddl": f"a = {{b: [0*{n} uint]}}"}, 2_000_000, 2_100_000, "16 MiB"),
    Case("a struct: its table", STRUCT,
         lambda n: {"s.cddl": f"a = {{{each('k' * 1000 + '@: bool', n, ',')}}}"}, 60, 70, "65,534", "--skip"),
    Case("a sample: depth", "sample --root e0",
         lambda n: {"s.dtd": each("<!ELEMENT e@ (e^)>", n - 1) + f"<!ELEMENT e{n - 1} EMPTY>"}, 200, 201, "200"),
]
# fmt: on

UNREACHED = ["a document: counted", "an image: its length"]
"""The rows that take 4 GiB to reach."""
IN_FFI_TESTS = [
    f"a value in a: {it}" for it in ["text and bytes", "an integer", "depth"]
]
"""The rows that only a program reaches. Their cases are in ffi-tests/structs."""


def rows() -> list[tuple[str, str]]:
    """The table's rows: what each is in, and its words with its default."""
    table = re.findall(r"(?m)^\|([^|]*)\|([^|]*\|[^|]*)\|[^|]*\|$", DOCS.read_text())
    found: list[tuple[str, str]] = []
    for part, words in table[2:]:
        found.append((part.strip() or found[-1][0], words.replace("`", "").strip(" |")))
    return found


def is_of(name: str, row: tuple[str, str]) -> bool:
    """Whether a case's name, but for a remark in brackets, tells this row."""
    part, _, words = name.split(" (")[0].partition(": ")
    return row[0].startswith(part) and words in row[1]


def gaps() -> list[str]:
    """Where the table and the cases do not match."""
    table = rows()
    names = (
        [case.name for case in CASES if ": " in case.name] + UNREACHED + IN_FFI_TESTS
    )
    bare = [row for row in table if not any(is_of(name, row) for name in names)]
    vague = [name for name in names if sum(is_of(name, row) for row in table) != 1]
    return [f"no case for the row `{part}: {words}`" for part, words in bare] + [
        f"`{name}` does not tell one row" for name in vague
    ]


@cache
def treegate() -> Path:
    """The command that TREEGATE names, or else a debug build."""
    if "TREEGATE" in os.environ:
        return Path(os.environ["TREEGATE"]).resolve()
    subprocess.run(["cargo", "build", "--target-dir", "target"], cwd=ROOT, check=True)
    return ROOT / "target/debug/treegate"


def cap_memory() -> None:
    """Runs in the child."""
    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))


def fault(case: Case, size: int, status: int, *words: str) -> str | None:
    """What is wrong, unless the input of `size` gives `status` and says `words`."""
    files = case.make(size)
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text, "utf-8", "surrogateescape")
        try:
            done = subprocess.run(
                [treegate(), *case.command.split(), next(iter(files))],
                cwd=folder,
                env=os.environ | {"XML_CATALOG_FILES": "", "NO_COLOR": "1"},
                preexec_fn=cap_memory,
                input=files.get("-", ""),
                timeout=SECONDS,
                capture_output=True,
                text=True,
                check=False,
            )
        except subprocess.TimeoutExpired:
            return f"at {size}: no end within {SECONDS} s"
    # A quoted line, or its number, could pass for the limit's figure.
    said = "".join(
        line
        for line in done.stderr.splitlines()
        if line.lstrip().startswith(("error", "warning", "= help"))
    )
    if done.returncode == status and all(word in said for word in words):
        return None
    return f"at {size}: status {done.returncode}, {said[:300] or done.stderr[:300]}"


def main() -> int:
    """Holds the cases against the table, and tries each chosen one."""
    chosen = [
        it for it in CASES if any(word in it.name for word in sys.argv[1:] or [""])
    ]
    failures = len(gaps())
    sys.stdout.writelines(f"{gap}\n" for gap in gaps())
    for case in chosen:
        start = time.monotonic()
        faults = [fault(case, case.past, case.status, case.words, case.flag)]
        if case.within is not None:
            faults.append(fault(case, case.within, 0))
        outcome = "; ".join(filter(None, faults))
        print(f"{case.name:40} {time.monotonic() - start:5.2f} s  {outcome or 'ok'}")
        failures += bool(outcome)
    return int(failures > 0 or not chosen)


if __name__ == "__main__":
    sys.exit(main())
