"""DTD, XML Schema, RELAX NG and rules."""

from random import Random

from limits import RNG, each

from . import Family, Syntax, split

XSD = "<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:t='t' targetNamespace='t'>§</schema>"
ROOT = "<element name='a'><complexType>§</complexType></element>"
TYPES = "datatypeLibrary='http://www.w3.org/2001/XMLSchema-datatypes'"


def regex(file: str, *wrappers: str) -> Syntax:
    """Regular expressions, with the wrappers that only some dialects have."""
    common = ["(§)?", "(§)*", "(§){¤}", "(§){1,¤}", ".*§", *wrappers]
    leaves = ["a@", "[a-f@]", ".", "[^@]?", "a.{¤}", "[ab]*"]
    return Syntax(file, leaves, ["§§", "(§|§)"], common)


def dtd_declarations(random: Random, size: int) -> str:
    """Many elements, which share a content model and attributes."""
    elements, parts = split(random, size)
    names = each("e@", parts, "|")
    model = random.choice(["ANY", f"({names})*", f"(#PCDATA|{names})*", "(e0?)"])
    kinds = [each(" a@ CDATA #IMPLIED", parts), each(" a@ NMTOKEN 'v@'", parts)]
    attributes = random.choice(["", *kinds, f"a ({names}) #REQUIRED"])
    shared = f'<!ENTITY % m "{model}"><!ENTITY % a "{attributes}">'
    return shared + each("<!ELEMENT e@ %m;><!ATTLIST e@ %a;>", elements)


def xsd_derivations(random: Random, size: int) -> str:
    """A tree of complex types, and elements that may have any of them."""
    types, elements = split(random, size)
    fan = random.choice([2, types // 200 + 2, types])
    own = random.choice(["", "<attribute name='a@'/>", "<sequence><element name='c@' minOccurs='0'/></sequence>"])  # fmt: skip
    text = "<complexType name='t0'/>"
    for n in range(1, types):
        base = random.choice([(n - 1) // fan, max(0, n - fan)]) if fan > 2 else n // 2
        extension = (
            f"<extension base='t:t{base}'>{own.replace('@', str(n))}</extension>"
        )
        text += f"<complexType name='t{n}'><complexContent>{extension}</complexContent></complexType>"
    return XSD.replace("§", text + each("<element name='e@' type='t:t0'/>", elements))


def xsd_substitutions(random: Random, size: int) -> str:
    """A tree of substitutes, and many uses of its head or of a wildcard."""
    members, uses = split(random, size)
    fan = random.choice([1, 2, members])
    text = "<element name='e0' type='int'/>" + "".join(
        f"<element name='e{n + 1}' substitutionGroup='t:e{n // fan}'/>"
        for n in range(members)
    )
    use = random.choice(
        ["<element ref='t:e0'/>", "<any/>", "<any processContents='lax'/>"]
    )
    model = f"<sequence>{use}<element name='c@'/></sequence>"
    apart = each(
        f"<element name='u@'><complexType>{model}</complexType></element>", uses
    )
    together = ROOT.replace("§", f"<sequence>{each(model, uses)}</sequence>")
    return XSD.replace("§", text + random.choice([apart, together]))


def xsd_restrictions(random: Random, size: int) -> str:
    """Many restrictions of one wide type."""
    width, types = split(random, size)
    group = random.choice(["sequence", "choice", "all"])
    part = "<element name='e@' minOccurs='0'/>"
    wide = f"<{group}>{each(part, width)}</{group}>"
    narrow = f"<{group}>{each(part, min(width, size // types))}</{group}>"
    attributes = each("<attribute name='a@'/>", random.choice([0, width]))
    derived = f"<complexContent><restriction base='t:b'>{narrow}</restriction></complexContent>"
    text = f"<complexType name='b'>{wide}{attributes}</complexType><element name='a' type='t:b'/>"
    return XSD.replace(
        "§", text + each(f"<complexType name='t@'>{derived}</complexType>", types)
    )


def xsd_values(random: Random, size: int) -> str:
    """A type with many facets, and many uses of it."""
    facets, uses = split(random, size)
    base = random.choice(["string", "decimal", "double", "NMTOKENS"])
    facet = random.choice(["<enumeration value='@'/>", "<pattern value='@.*'/>"])
    use = random.choice([
        "<element name='e@' type='t:v' default='0'/>",
        f"<element name='e@' type='t:v' fixed='{facets - 1}'/>",
        "<simpleType name='s@'><restriction base='t:v'><enumeration value='0'/></restriction></simpleType>",
        "<element name='e@'><simpleType><union memberTypes='t:v date'/></simpleType></element>",
    ])  # fmt: skip
    values = f"<restriction base='{base}'>{each(facet, facets)}</restriction>"
    text = f"<simpleType name='v'>{values}</simpleType><element name='a' type='t:v'/>"
    return XSD.replace("§", text + each(use, uses))


def xsd_keys(random: Random, size: int) -> str:
    """Many identity constraints, with many paths or fields, over many elements."""
    keys, paths = split(random, size)
    parts = min(paths, size // keys)
    selector = each(random.choice([".//t:e@", "*/t:e@"]), parts, random.choice("|/"))
    fields = each("<field xpath='*'/>", random.choice([1, parts]))
    key = f"<key name='k@'><selector xpath='{selector.replace('/.//', '/')}'/>{fields}</key>"
    root = f"<element name='a'>{each(key, keys)}</element>"
    return XSD.replace("§", root + each("<element name='e@'/>", paths))


def rnc_names(random: Random, size: int) -> str:
    """Name classes with many exceptions, beside many names."""
    classes, names = split(random, size)
    kind, operator = random.choice(["element", "attribute"]), random.choice("|,&")
    others = f"{kind} * - ({each('n@', names, '|')}) {{ text }}*"
    named = each(f"{kind} n@ {{ text }}?", names, operator)
    root = each("element e@ { (others, named) | attribute k@ { text } }", classes, "|")
    return f"start = {root} others = {others} named = {named}"


def rnc_combined(random: Random, size: int) -> str:
    """One name with many definitions."""
    body = random.choice(["element e@ { p }?", "attribute a@ { xsd:ID }?", "element e { attribute k { '@' }, p }*"])  # fmt: skip
    return "start = element a { p }\n" + each(
        f"p {random.choice('|&')}= {body}\n", size
    )


def many_rules(random: Random, size: int) -> str:
    """Many rules, each a long path."""
    rules, steps = split(random, size)
    step = random.choice(["/a@", "//a@", "/*", "/following::a@", "[b@]", "/.."])
    path = each(step, min(steps, size // rules, 250))
    return each(f"forbid r@: //e@{path}\n", min(rules, 1000))


# fmt: off
FAMILIES: dict[str, Family] = {
    "models.dtd": Syntax(
        "¶<!ELEMENT a (§)>" + each("<!ELEMENT e@ EMPTY>", 3000), ["e@", "e@?", "e@*"], ["(§,§)", "(§|§)"],
        ["(§)?", "(§)*", "(§)+"], "<!ENTITY % d¤ '§'>", "%d¤;"),
    "declarations.dtd": dtd_declarations,
    "particles.xsd": Syntax(
        XSD.replace("§", ROOT.replace("§", "<sequence>§</sequence>") + "¶"),
        ["<element name='e@'/>", "<element name='e@' minOccurs='0'/>", "<element name='e@' type='int' maxOccurs='¤'/>",
         "<any namespace='u@' minOccurs='0'/>"],
        ["<sequence>§§</sequence>", "<choice>§§</choice>"],
        ["<sequence minOccurs='0'>§</sequence>", "<choice maxOccurs='unbounded'>§</choice>",
         "<sequence minOccurs='2' maxOccurs='¤'>§</sequence>",
         "<element name='w@'><complexType><sequence>§</sequence></complexType></element>"],
        "<group name='d¤'><sequence>§</sequence></group>", "<group ref='t:d¤'/>",
        "<element name='g@' minOccurs='0'><complexType><sequence>§</sequence></complexType></element>"),
    "attributes.xsd": Syntax(
        XSD.replace("§", ROOT + "¶"), ["<attribute name='a@'/>", "<attribute name='a@' type='int' default='@'/>"], ["§§"], [],
        "<attributeGroup name='d¤'>§</attributeGroup>", "<attributeGroup ref='t:d¤'/>"),
    "unions.xsd": Syntax(
        XSD.replace("§", "<element name='a' type='§'/>¶"), ["int", "date", "NMTOKEN"], ["<union memberTypes='§ §'/>"],
        ["<restriction base='§'><pattern value='@|.*'/></restriction>", "<restriction base='§'/>"],
        "<simpleType name='d¤'>§</simpleType>", "t:d¤", alias="<restriction base='§'/>"),
    "patterns.xsd": regex(XSD.replace("§", "<element name='a'><simpleType><restriction base='string'>"
                                           "<pattern value='§'/></restriction></simpleType></element>"), r"§\w", r"[\p{L}-[@]]§"),
    "derivations.xsd": xsd_derivations,
    "substitutions.xsd": xsd_substitutions,
    "restrictions.xsd": xsd_restrictions,
    "values.xsd": xsd_values,
    "keys.xsd": xsd_keys,
    "patterns.rng": Syntax(
        f"<grammar {RNG} {TYPES}><start><element name='a'>§</element></start>¶</grammar>",
        ["<element name='e@'><empty/></element>", "<attribute name='a@'/>", "<empty/>",
         "<element name='e'><attribute name='k'><value>@</value></attribute></element>",
         "<element><nsName ns='u@'/><data type='int'/></element>"],
        ["<group>§§</group>", "<choice>§§</choice>", "<interleave>§§</interleave>"],
        ["<optional>§</optional>", "<zeroOrMore>§</zeroOrMore>", "<element name='w@'>§</element>"],
        "<define name='d¤'>§</define>", "<ref name='d¤'/>", "<optional><element name='g@'>§</element></optional>"),
    "patterns.rnc": Syntax(
        "start = element a { § }\n¶",
        ["element e@ { empty }", "element e@ { text }?", "attribute a@ { text }?", "attribute a@ { '@' }", "empty",
         "element e { attribute k { '@' }, element c@ { empty } }", "element * - e@ { xsd:int }"],
        ["(§, §)", "(§ | §)", "(§ & §)"], ["(§)?", "(§)*", "(§)+", "element w@ { § }", "element w { § }"],
        "d¤ = §\n", "d¤", "element g@ { § }?"),
    "values.rnc": Syntax(
        "start = element a { list { § } }\n¶", ["'v@'", "xsd:int '@'", "xsd:token { maxLength = '¤' }", "(xsd:token - 'v@')"],
        ["(§, §)", "(§ | §)"], ["(§)?", "(§)*"], "d¤ = §\n", "d¤"),
    "choices.rnc": Syntax(
        "start = element a { attribute b { § } }\n¶", ["'v@'", "xsd:double '@'", "xsd:token { pattern = '@.*' }"],
        ["(§ | §)"], ["(xsd:token - (§))"], "d¤ = §\n", "d¤"),
    "names.rnc": rnc_names,
    "combined.rnc": rnc_combined,
    "paths.rules": Syntax(
        "forbid r: //a[§]", ["e@", ".//e@", "following::e@", "ancestor::e@", "*/*/e@"],
        ["(§ and §)", "(§ or §)"], ["not(§)", "*[§]", "preceding-sibling::e@[§]", "(*/*)*[§]"], most=200),
    "sentences.rules": Syntax(
        "require r: mso { forall x, y: exists S: § }", ["x is e@", "y in S", "child(x, y)", "later(y, x)"],
        ["(§ and §)", "(§ or §)", "(§ <-> §)"], ["not §", "(exists y: descendant(x, y) and §)", "(forall x, S: §)"], most=200),
    "expressions.rules": Syntax(
        "alphabet f:2, g:1, a:0 require r: expression { (§) .$x a }", ["a", "$x", "_", "g(_)"],
        ["(§ | §)", "(§ .$x §)"], ["g(§)", "f(§, _)", "f($x, §)", "(§)*$x"]),
    "many.rules": many_rules,
}
# fmt: on
