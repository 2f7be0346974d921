//! The schema for schemas (appendix A) as a table: what each element may hold, by where it stands.

use ValueSyntax::{Boolean, Count, CountOrUnbounded, Methods, NcName, OneOf, QName, Raw, Uri};

/// What an element may hold. Besides its `attributes` it may have an `id`, and foreign attributes.
pub(super) struct Rule {
    /// The names that the element may have.
    pub tags: &'static [&'static str],
    pub attributes: &'static [&'static [Attribute]],
    pub required: &'static [&'static str],
    /// Its children, in order.
    pub children: &'static [Slot],
}

pub(super) type Attribute = (&'static str, ValueSyntax);

/// A place among the children, and the elements that can fill it.
pub(super) type Slot = (Occurs, &'static [&'static Rule]);

/// How often a [`Slot`] is filled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Occurs {
    One,
    Optional,
    /// At most once, and then no later slot is filled.
    Instead,
    Any,
    Some,
}

/// The syntax of an attribute's value.
#[derive(Clone, Copy)]
pub(super) enum ValueSyntax {
    /// Any text, kept as it is.
    Raw,
    Boolean,
    NcName,
    QName,
    QNames,
    Uri,
    Count,
    CountOrUnbounded,
    /// A count of zero or one.
    AtMostOne,
    /// A count of one.
    JustOne,
    OneOf(&'static [&'static str]),
    /// `#all`, or a list of these.
    Methods(&'static [&'static str]),
    /// A wildcard's namespaces.
    Namespaces,
}

const QUALIFICATION: ValueSyntax = OneOf(&["qualified", "unqualified"]);
const BLOCK: ValueSyntax = Methods(&["extension", "restriction", "substitution"]);
const DERIVATIONS: ValueSyntax = Methods(&["extension", "restriction"]);

const NAME: &[Attribute] = &[("name", NcName)];
const REF: &[Attribute] = &[("ref", QName)];
const BASE: &[Attribute] = &[("base", QName)];
const MIXED: &[Attribute] = &[("mixed", Boolean)];
const LOCATION: &[Attribute] = &[("schemaLocation", Uri)];
const OCCURS: &[Attribute] = &[("minOccurs", Count), ("maxOccurs", CountOrUnbounded)];
const LOCAL: &[Attribute] = &[("ref", QName), ("form", QUALIFICATION)];
const DECLARATION: &[Attribute] =
    &[("name", NcName), ("type", QName), ("default", Raw), ("fixed", Raw)];
const ELEMENT: &[Attribute] = &[("nillable", Boolean), ("block", BLOCK)];
const WILDCARD: &[Attribute] = &[
    ("namespace", ValueSyntax::Namespaces),
    ("processContents", OneOf(&["skip", "lax", "strict"])),
];

static ANNOTATED: Slot = (Occurs::Optional, &[&ANNOTATION]);
static INNER_TYPE: Slot = (Occurs::Optional, &[&LOCAL_SIMPLE_TYPE]);
static FACETS: Slot = (Occurs::Any, &[&FIXABLE_FACET, &OTHER_FACET]);
static MODEL: Slot = (Occurs::Optional, &[&GROUP_REFERENCE, &ALL, &CHOICE_OR_SEQUENCE]);
static ATTRIBUTES: Slot = (Occurs::Any, &[&LOCAL_ATTRIBUTE, &ATTRIBUTE_GROUP_REFERENCE]);
static OTHER_ATTRIBUTES: Slot = (Occurs::Optional, &[&ANY_ATTRIBUTE]);

static ONLY_ANNOTATED: &[Slot] = &[ANNOTATED];
static IN_ELEMENT: &[Slot] = &[
    ANNOTATED,
    (Occurs::Optional, &[&LOCAL_SIMPLE_TYPE, &LOCAL_COMPLEX_TYPE]),
    (Occurs::Any, &[&UNIQUE_OR_KEY, &KEYREF]),
];
static IN_COMPLEX_TYPE: &[Slot] = &[
    ANNOTATED,
    (Occurs::Instead, &[&SIMPLE_CONTENT, &COMPLEX_CONTENT]),
    MODEL,
    ATTRIBUTES,
    OTHER_ATTRIBUTES,
];
static IN_SIMPLE_TYPE: &[Slot] = &[ANNOTATED, (Occurs::One, &[&RESTRICTION, &LIST, &UNION])];
static IN_ALL: &[Slot] = &[ANNOTATED, (Occurs::Any, &[&ELEMENT_IN_ALL])];
static IN_CHOICE_OR_SEQUENCE: &[Slot] =
    &[ANNOTATED, (Occurs::Any, &[&LOCAL_ELEMENT, &GROUP_REFERENCE, &CHOICE_OR_SEQUENCE, &ANY])];
static IN_IDENTITY_CONSTRAINT: &[Slot] =
    &[ANNOTATED, (Occurs::One, &[&SELECTOR]), (Occurs::Some, &[&FIELD])];

const fn rule(
    tags: &'static [&'static str],
    attributes: &'static [&'static [Attribute]],
    required: &'static [&'static str],
    children: &'static [Slot],
) -> Rule {
    Rule { tags, attributes, required, children }
}

// Schemas and their composition (§3.15.2, §4.2).

pub(super) static SCHEMA: Rule = rule(
    &["schema"],
    &[&[
        ("targetNamespace", Uri),
        ("version", Raw),
        ("finalDefault", Methods(&["extension", "restriction", "list", "union"])),
        ("blockDefault", BLOCK),
        ("attributeFormDefault", QUALIFICATION),
        ("elementFormDefault", QUALIFICATION),
    ]],
    &[],
    &[
        (Occurs::Any, &[&INCLUDE, &IMPORT, &REDEFINE, &ANNOTATION]),
        (
            Occurs::Any,
            &[
                &TOP_SIMPLE_TYPE,
                &TOP_COMPLEX_TYPE,
                &GROUP,
                &ATTRIBUTE_GROUP,
                &TOP_ELEMENT,
                &TOP_ATTRIBUTE,
                &NOTATION,
                &ANNOTATION,
            ],
        ),
    ],
);
static INCLUDE: Rule = rule(&["include"], &[LOCATION], &["schemaLocation"], ONLY_ANNOTATED);
static IMPORT: Rule = rule(&["import"], &[LOCATION, &[("namespace", Uri)]], &[], ONLY_ANNOTATED);
static REDEFINE: Rule = rule(
    &["redefine"],
    &[LOCATION],
    &["schemaLocation"],
    &[(Occurs::Any, &[&ANNOTATION, &TOP_SIMPLE_TYPE, &TOP_COMPLEX_TYPE, &GROUP, &ATTRIBUTE_GROUP])],
);

// Attributes and attribute groups (§3.2.2, §3.6.2).

static TOP_ATTRIBUTE: Rule =
    rule(&["attribute"], &[DECLARATION], &["name"], &[ANNOTATED, INNER_TYPE]);
static LOCAL_ATTRIBUTE: Rule = rule(
    &["attribute"],
    &[DECLARATION, LOCAL, &[("use", OneOf(&["optional", "prohibited", "required"]))]],
    &[],
    &[ANNOTATED, INNER_TYPE],
);
static ATTRIBUTE_GROUP: Rule =
    rule(&["attributeGroup"], &[NAME], &["name"], &[ANNOTATED, ATTRIBUTES, OTHER_ATTRIBUTES]);
static ATTRIBUTE_GROUP_REFERENCE: Rule =
    rule(&["attributeGroup"], &[REF], &["ref"], ONLY_ANNOTATED);

// Elements (§3.3.2).

static TOP_ELEMENT: Rule = rule(
    &["element"],
    &[
        DECLARATION,
        ELEMENT,
        &[("substitutionGroup", QName), ("abstract", Boolean), ("final", DERIVATIONS)],
    ],
    &["name"],
    IN_ELEMENT,
);
static LOCAL_ELEMENT: Rule =
    rule(&["element"], &[DECLARATION, ELEMENT, LOCAL, OCCURS], &[], IN_ELEMENT);
static ELEMENT_IN_ALL: Rule = rule(
    &["element"],
    &[
        DECLARATION,
        ELEMENT,
        LOCAL,
        &[("minOccurs", ValueSyntax::AtMostOne), ("maxOccurs", ValueSyntax::AtMostOne)],
    ],
    &[],
    IN_ELEMENT,
);

// Complex types (§3.4.2).

static TOP_COMPLEX_TYPE: Rule = rule(
    &["complexType"],
    &[NAME, MIXED, &[("abstract", Boolean), ("final", DERIVATIONS), ("block", DERIVATIONS)]],
    &["name"],
    IN_COMPLEX_TYPE,
);
static LOCAL_COMPLEX_TYPE: Rule = rule(&["complexType"], &[MIXED], &[], IN_COMPLEX_TYPE);
static SIMPLE_CONTENT: Rule = rule(
    &["simpleContent"],
    &[],
    &[],
    &[ANNOTATED, (Occurs::One, &[&SIMPLE_CONTENT_RESTRICTION, &SIMPLE_CONTENT_EXTENSION])],
);
static SIMPLE_CONTENT_RESTRICTION: Rule = rule(
    &["restriction"],
    &[BASE],
    &["base"],
    &[ANNOTATED, INNER_TYPE, FACETS, ATTRIBUTES, OTHER_ATTRIBUTES],
);
static SIMPLE_CONTENT_EXTENSION: Rule =
    rule(&["extension"], &[BASE], &["base"], &[ANNOTATED, ATTRIBUTES, OTHER_ATTRIBUTES]);
static COMPLEX_CONTENT: Rule =
    rule(&["complexContent"], &[MIXED], &[], &[ANNOTATED, (Occurs::One, &[&COMPLEX_DERIVATION])]);
static COMPLEX_DERIVATION: Rule = rule(
    &["restriction", "extension"],
    &[BASE],
    &["base"],
    &[ANNOTATED, MODEL, ATTRIBUTES, OTHER_ATTRIBUTES],
);

// Model groups and wildcards (§3.7.2, §3.8.2, §3.10.2).

static GROUP: Rule = rule(
    &["group"],
    &[NAME],
    &["name"],
    &[ANNOTATED, (Occurs::One, &[&NAMED_ALL, &NAMED_CHOICE_OR_SEQUENCE])],
);
static GROUP_REFERENCE: Rule = rule(&["group"], &[REF, OCCURS], &["ref"], ONLY_ANNOTATED);
static ALL: Rule = rule(
    &["all"],
    &[&[("minOccurs", ValueSyntax::AtMostOne), ("maxOccurs", ValueSyntax::JustOne)]],
    &[],
    IN_ALL,
);
static NAMED_ALL: Rule = rule(&["all"], &[], &[], IN_ALL);
static CHOICE_OR_SEQUENCE: Rule =
    rule(&["choice", "sequence"], &[OCCURS], &[], IN_CHOICE_OR_SEQUENCE);
static NAMED_CHOICE_OR_SEQUENCE: Rule =
    rule(&["choice", "sequence"], &[], &[], IN_CHOICE_OR_SEQUENCE);
static ANY: Rule = rule(&["any"], &[WILDCARD, OCCURS], &[], ONLY_ANNOTATED);
static ANY_ATTRIBUTE: Rule = rule(&["anyAttribute"], &[WILDCARD], &[], ONLY_ANNOTATED);

// Identity constraints, notations and annotations (§3.11.2, §3.12.2, §3.13.2).

static UNIQUE_OR_KEY: Rule = rule(&["unique", "key"], &[NAME], &["name"], IN_IDENTITY_CONSTRAINT);
static KEYREF: Rule =
    rule(&["keyref"], &[NAME, &[("refer", QName)]], &["name", "refer"], IN_IDENTITY_CONSTRAINT);
static SELECTOR: Rule = rule(&["selector"], &[&[("xpath", Raw)]], &["xpath"], ONLY_ANNOTATED);
static FIELD: Rule = rule(&["field"], &[&[("xpath", Raw)]], &["xpath"], ONLY_ANNOTATED);
static NOTATION: Rule =
    rule(&["notation"], &[NAME, &[("public", Raw), ("system", Uri)]], &["name"], ONLY_ANNOTATED);
static ANNOTATION: Rule = rule(&["annotation"], &[], &[], &[(Occurs::Any, &[&NOTE])]);
/// The one rule whose element holds anything at all, and has no `id`.
pub(super) static NOTE: Rule = rule(&["appinfo", "documentation"], &[&[("source", Uri)]], &[], &[]);

// Simple types (§3.14.2).

static TOP_SIMPLE_TYPE: Rule = rule(
    &["simpleType"],
    &[NAME, &[("final", Methods(&["restriction", "list", "union"]))]],
    &["name"],
    IN_SIMPLE_TYPE,
);
static LOCAL_SIMPLE_TYPE: Rule = rule(&["simpleType"], &[], &[], IN_SIMPLE_TYPE);
static RESTRICTION: Rule = rule(&["restriction"], &[BASE], &[], &[ANNOTATED, INNER_TYPE, FACETS]);
static LIST: Rule = rule(&["list"], &[&[("itemType", QName)]], &[], &[ANNOTATED, INNER_TYPE]);
static UNION: Rule = rule(
    &["union"],
    &[&[("memberTypes", ValueSyntax::QNames)]],
    &[],
    &[ANNOTATED, (Occurs::Any, &[&LOCAL_SIMPLE_TYPE])],
);
static FIXABLE_FACET: Rule = rule(
    &[
        "minExclusive",
        "minInclusive",
        "maxExclusive",
        "maxInclusive",
        "totalDigits",
        "fractionDigits",
        "length",
        "minLength",
        "maxLength",
        "whiteSpace",
    ],
    &[&[("value", Raw), ("fixed", Boolean)]],
    &["value"],
    ONLY_ANNOTATED,
);
static OTHER_FACET: Rule =
    rule(&["enumeration", "pattern"], &[&[("value", Raw)]], &["value"], ONLY_ANNOTATED);
