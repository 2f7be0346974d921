"""JSON Schema and CDDL."""

from random import Random

from limits import each

from . import Family, Syntax, split
from .grammars import regex

JSON = '{"allOf": [§], "$defs": {¶"z": true}}'
DEFINITION, REFERENCE = '"d¤": §,', '{"$ref": "#/$defs/d¤"}'
LOGIC = ['{"allOf": [§,§]}', '{"anyOf": [§,§]}', '{"oneOf": [§,§]}']


def json_members(random: Random, size: int) -> str:
    """An object with many members, and many further keywords that bear on each."""
    names, others = split(random, size)
    listed = each('"p@"', min(names, size // others), ",")
    keyword, part = random.choice([
        ("patternProperties", '"@$": {"maxLength": @}'),
        ("dependentRequired", f'"p@": [{listed}]'),
        ("dependentSchemas", '"p@": {"properties": {"p^": {"const": @}}}'),
        ("$defs", '"d@": {"$id": "d@", "$anchor": "a@", "$dynamicAnchor": "n", "$dynamicRef": "#n"}'),
    ])  # fmt: skip
    value = random.choice(['{"minimum": @}', '{"$ref": "#"}', '{"enum": ["@", [@]]}'])
    properties = each(f'"p@": {value}', names, ",")
    closed = random.choice(["additionalProperties", "unevaluatedProperties", "items"])
    return f'{{"properties": {{{properties}}}, "{keyword}": {{{each(part, others, ",")}}}, "{closed}": false}}'


def json_enumerations(random: Random, size: int) -> str:
    """A large enumeration, and many uses that narrow it."""
    values, uses = split(random, size)
    value = random.choice(["@", '"v@"', "@.5e@", "[@, ^]", '{"k@": @}', '{"k": [@]}'])
    narrow = random.choice(['"minimum": @', '"pattern": "@"', '"not": {"const": @}'])
    use = f'{{"$ref": "#/$defs/e", {narrow}}}'
    places = [
        '"properties": {' + each(f'"p@": {use}', uses, ",") + "}",
        f'"prefixItems": [{each(use, uses, ",")}]',
        f'"oneOf": [{each(use, uses, ",")}]',
    ]
    return f'{{{random.choice(places)}, "$defs": {{"e": {{"enum": [{each(value, values, ",")}]}}}}}}'


def cddl_extensions(random: Random, size: int) -> str:
    """A socket with many plugs, and many uses of it."""
    plugs, uses = split(random, size)
    plug, use = random.choice([
        ("$s /= @", "$s"), ("$s /= #6.@(a)", "[* $s]"), ("$s /= @", "uint .bits $s"), ("$s /= '@'", "{* $s => @}"),
        ("$$s //= (@: int)", "{* $$s, k@: 1}"), ("$$s //= (k@: @)", "&$$s"), ("$$s //= (@, a)", "[* $$s, @]"),
    ])  # fmt: skip
    return f"a = {{{each(f'? u@: {use},', uses)}}}\n" + each(plug + "\n", plugs)


def cddl_literals(random: Random, size: int) -> str:
    """Constants that are computed from one another."""
    steps, width = min(size, random.choice([12, 24, 100])), random.choice([1, 2, size])
    first, operator = random.choice([('"v@"', "cat"), ("' @'", "det"), ("@", "plus")])
    chain = each(f"d@ = d^ .{operator} {random.choice(['d^', first])}\n", steps)
    return f"{chain}d{steps} = {each(first, width, ' / ')}"


# fmt: off
FAMILIES: dict[str, Family] = {
    "objects.json": Syntax(
        JSON,
        ['{"required": ["p@"]}', '{"properties": {"p@": {"const": @}}}', '{"properties": {"k": {"const": @}}, "required": ["p@"]}',
         '{"patternProperties": {"@$": {"type": "string"}}}', '{"maxProperties": ¤}', '{"propertyNames": {"pattern": "@"}}'],
        LOGIC,
        ['{"not": §}', '{"properties": {"w@": §}}', '{"additionalProperties": §}', '{"if": §, "then": {"required": ["t@"]}}',
         '{"allOf": [§], "unevaluatedProperties": false}', '{"dependentSchemas": {"w@": §}}'],
        DEFINITION, REFERENCE, '{"properties": {"g@": §}}'),
    "arrays.json": Syntax(
        JSON,
        ['{"maxItems": @}', '{"contains": {"const": @}, "minContains": ¤}', '{"const": [@, [@]]}', '{"uniqueItems": true}'],
        [*LOGIC, '{"prefixItems": [§,§]}'],
        ['{"not": §}', '{"items": §}', '{"contains": §}', '{"allOf": [§], "unevaluatedItems": false}'],
        DEFINITION, REFERENCE, '{"items": §}'),
    "scalars.json": Syntax(
        JSON,
        ['{"const": @}', '{"const": "v@"}', '{"minimum": @, "maximum": @.5}', '{"multipleOf": 1@}', '{"pattern": "a@.*b"}',
         '{"minLength": @}', '{"enum": ["v@", @, null]}'],
        LOGIC, ['{"not": §}', '{"propertyNames": §}', '{"if": {"const": @}, "else": §}'], DEFINITION, REFERENCE),
    "patterns.json": regex('{"pattern": "§"}', "(?=§).", "(?<!§)a", r"\\b§", r"\\p{L}§"),
    "members.json": json_members,
    "enumerations.json": json_enumerations,
    "types.cddl": Syntax(
        "a = §\n¶", ["@", '"v@"', "(1@..1@0)", "(tstr .size @)", "{k: @, ? p@: int}", "#6.@(int)", '(tstr .regexp "@.*")'],
        ["(§ / §)", "[§, §]"],
        ["[* §]", "{? w@: §}", "{* (§) => int}", "#6.@(§)", "(bstr .cbor (§))", "((§) .and (any .ne @))"],
        "d¤ = §\n", "d¤", "[* §]"),
    "arrays.cddl": Syntax(
        "a = [§]\n¶", ["@", "? @", "* int", "0*¤ tstr"], ["(§, §)", "(§ // §)"],
        ["(? (§))", "(* (§))", "(2*¤ (§))", "[§]"], "d¤ = (§,)\n", "d¤", "? [§]"),
    "maps.cddl": Syntax(
        "a = {§}\n¶", ["k@: int", "? k@: @", "? @ => tstr", "* (1@..1@0) => @", "k: @"], ["(§, §)", "(§ // §)"],
        ["(? (§))", "(* (§))", "w@: {§}"], "d¤ = (§,)\n", "d¤", "? g@: {§}"),
    "generics.cddl": Syntax(
        "a = r<int>\nr<t> = §\n¶", ["t", "@", "[t, @]"], ["(§ / §)", "[§, §]"], ["[* §]", "r<(§)>"],
        "d¤<t> = §\n", "d¤<[t, t]>", "[* §]"),
    "literals.cddl": cddl_literals,
    "abnf.cddl": Syntax(
        "a = tstr .abnf 'r\nr = §\n¶'", ['"v@"', "%x30-39", "*%x61-7A"], ["(§ §)", "(§ / §)"],
        ["[§]", "*(§)", "1*¤(§)"], "d¤ = §\n", "d¤"),
    "extensions.cddl": cddl_extensions,
}
# fmt: on
