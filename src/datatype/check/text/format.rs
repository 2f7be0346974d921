//! The formats and the contents of JSON Schema.
//!
//! Most are a rule of `formats.abnf`, and so a table. The others add a check of their own, which
//! takes the feature `formats`.

use alloc::{format, vec, vec::Vec};

use super::{Body, Compiled, Formula, NEEDED_TABLE, idna};
use crate::{
    automata::Meter,
    datatype::{
        Check,
        lower::table,
        regex::{
            Effort, Pattern,
            abnf::{self, Symbols},
        },
    },
    image::Needs,
    value::check::text::{
        host::{self, IS_OF_MAILBOX, TAKES_UNICODE},
        json, leap_second,
        pattern::IS_ON_BYTES,
        regex, tag,
    },
};

/// How a format is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Method {
    /// By the rule with the format's name.
    OwnRule,
    Rule(&'static str),
    /// By its own rule, and for a leap second in the time that begins at this offset.
    Time(u8),
    /// By its own rule, and by its length.
    AsciiHost,
    /// By IDNA, with these flags.
    Host(u8),
    WideMailbox,
    Regex,
}

/// Each format, and the first draft that defines it so. A later definition is listed later.
const FORMATS: [(&str, u16, Method); 22] = [
    ("date-time", 4, Method::Time("yyyy-mm-ddT".len() as u8)),
    ("email", 4, Method::Rule("addr-spec")),
    ("hostname", 4, Method::AsciiHost),
    ("ipv4", 4, Method::OwnRule),
    ("ipv6", 4, Method::OwnRule),
    ("uri", 4, Method::OwnRule),
    ("json-pointer", 6, Method::OwnRule),
    ("uri-reference", 6, Method::OwnRule),
    ("uri-template", 6, Method::OwnRule),
    ("date", 7, Method::OwnRule),
    ("hostname", 7, Method::Host(0)),
    ("idn-email", 7, Method::WideMailbox),
    ("idn-hostname", 7, Method::Host(TAKES_UNICODE)),
    ("iri", 7, Method::OwnRule),
    ("iri-reference", 7, Method::OwnRule),
    ("regex", 7, Method::Regex),
    ("relative-json-pointer", 7, Method::OwnRule),
    ("time", 7, Method::Time(0)),
    ("duration", 2019, Method::OwnRule),
    ("uuid", 2019, Method::OwnRule),
    ("email", 2020, Method::Rule("mailbox")),
    ("relative-json-pointer", 2020, Method::Rule("moving-json-pointer")),
];

/// The general categories, by all the names that ECMA-262 takes.
pub(super) const CATEGORIES: &str = "\
    C Other Cc Control cntrl Cf Format Cn Unassigned Co Private_Use Cs Surrogate L Letter \
    LC Cased_Letter Ll Lowercase_Letter Lm Modifier_Letter Lo Other_Letter Lt Titlecase_Letter \
    Lu Uppercase_Letter M Mark Combining_Mark Mc Spacing_Mark Me Enclosing_Mark Mn Nonspacing_Mark \
    N Number Nd Decimal_Number digit Nl Letter_Number No Other_Number P Punctuation punct \
    Pc Connector_Punctuation Pd Dash_Punctuation Pe Close_Punctuation Pf Final_Punctuation \
    Pi Initial_Punctuation Po Other_Punctuation Ps Open_Punctuation S Symbol Sc Currency_Symbol \
    Sk Modifier_Symbol Sm Math_Symbol So Other_Symbol Z Separator Zl Line_Separator \
    Zp Paragraph_Separator Zs Space_Separator";

/// The binary properties, likewise.
pub(super) const PROPERTIES: &str = "\
    ASCII ASCII_Hex_Digit AHex Alphabetic Alpha Any Assigned Bidi_Control Bidi_C Bidi_Mirrored \
    Bidi_M Case_Ignorable CI Cased Changes_When_Casefolded CWCF Changes_When_Casemapped CWCM \
    Changes_When_Lowercased CWL Changes_When_NFKC_Casefolded CWKCF Changes_When_Titlecased CWT \
    Changes_When_Uppercased CWU Dash Default_Ignorable_Code_Point DI Deprecated Dep Diacritic Dia \
    Emoji Emoji_Component EComp Emoji_Modifier EMod Emoji_Modifier_Base EBase Emoji_Presentation \
    EPres Extended_Pictographic ExtPict Extender Ext Grapheme_Base Gr_Base Grapheme_Extend Gr_Ext \
    Hex_Digit Hex IDS_Binary_Operator IDSB IDS_Trinary_Operator IDST ID_Continue IDC ID_Start IDS \
    Ideographic Ideo Join_Control Join_C Logical_Order_Exception LOE Lowercase Lower Math \
    Noncharacter_Code_Point NChar Pattern_Syntax Pat_Syn Pattern_White_Space Pat_WS Quotation_Mark \
    QMark Radical Regional_Indicator RI Sentence_Terminal STerm Soft_Dotted SD \
    Terminal_Punctuation Term Unified_Ideograph UIdeo Uppercase Upper Variation_Selector VS \
    White_Space space WSpace XID_Continue XIDC XID_Start XIDS";

/// A format, as one draft defines it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Format {
    name: &'static str,
    method: Method,
}

impl Format {
    /// The format with this name in `draft`, which is 4, 6, 7, 2019 or 2020.
    pub(crate) fn named(name: &str, draft: u16) -> Option<Self> {
        let &(name, _, method) = FORMATS.iter().rfind(|it| it.0 == name && it.1 <= draft)?;
        Some(Self { name, method })
    }

    /// The most characters that a text may have, where [`Self::checks`] leaves that open.
    pub(crate) fn longest(self) -> Option<u64> {
        (self.method == Method::AsciiHost).then_some(host::LONGEST_NAME as u64)
    }

    /// What a text in this format passes.
    pub(crate) fn checks(self, meter: &mut Meter) -> Compiled {
        let description = format!("a text in the format `{}`", self.name);
        let atom = |tag, body: Body| Formula::Atom(body.into_check(tag, &description));
        let rule = |name, meter: &mut Meter| Ok(atom(tag::PATTERN, grammar(name, 0, meter)?));
        let host = |flags, meter: &mut Meter| {
            let tables = idna::tables(flags & IS_OF_MAILBOX == 0, meter)?;
            Ok(atom(tag::HOST, irregular([vec![flags], tables].concat(), host::SCRATCH)))
        };
        match self.method {
            Method::OwnRule | Method::AsciiHost => rule(self.name, meter),
            Method::Rule(name) => rule(name, meter),
            Method::Time(offset) => {
                let leap = atom(tag::LEAP_SECOND, irregular(vec![offset], leap_second::SCRATCH));
                Ok(Formula::All(vec![rule(self.name, meter)?, leap]))
            }
            Method::Host(flags) => host(flags, meter),
            Method::WideMailbox => {
                let labels = host(TAKES_UNICODE | IS_OF_MAILBOX, meter)?;
                let at_labels = Formula::All(vec![rule("mailbox-at-labels", meter)?, labels]);
                Ok(Formula::Any(vec![rule("mailbox-at-ascii", meter)?, at_labels]))
            }
            Method::Regex => {
                let categories = CATEGORIES.split(' ').map(|name| format!("={name}").into_bytes());
                let names = Vec::from_iter(categories.chain(PROPERTIES.split(' ').map(Vec::from)));
                Ok(atom(tag::REGEX, irregular(table(&names)?, regex::SCRATCH)))
            }
        }
    }
}

/// What can be checked of a `contentEncoding` and a `contentMediaType`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Content {
    pub is_base64: bool,
    pub is_json: bool,
}

impl Content {
    /// Behind an encoding that is not known, no media type is checked.
    pub(crate) fn new(encoding: Option<&str>, media_type: Option<&str>) -> Self {
        let is_base64 = encoding.is_some_and(|name| name.eq_ignore_ascii_case("base64"));
        let essence = media_type.and_then(|it| it.split(';').next()).unwrap_or_default();
        let essence = essence.trim().to_ascii_lowercase();
        let is_json = essence == "application/json" || essence.ends_with("+json");
        Self { is_base64, is_json: is_json && (is_base64 || encoding.is_none()) }
    }

    /// What a text with this content passes.
    pub(crate) fn checks(self, meter: &mut Meter) -> Compiled {
        let mut checks: Vec<Check> = Vec::new();
        if self.is_base64 {
            checks.push(grammar("base64", 0, meter)?.into_check(tag::PATTERN, "a text in base64"));
        }
        if self.is_json {
            let Body { bytes, scratch, .. } = grammar("json", IS_ON_BYTES, meter)?;
            let bytes = [vec![self.is_base64.into()], bytes].concat();
            let description =
                if self.is_base64 { "JSON in base64" } else { "a text that holds JSON" };
            checks
                .push(irregular(bytes, json::SCRATCH + scratch).into_check(tag::JSON, description));
        }
        Ok(Formula::All(checks.into_iter().map(Formula::Atom).collect()))
    }
}

/// The table for a rule of `formats.abnf`.
fn grammar(rule: &str, flags: u8, meter: &mut Meter) -> Compiled<Body> {
    let symbols = if flags & IS_ON_BYTES != 0 { Symbols::Utf8 } else { Symbols::Plain };
    let mut expression =
        abnf::parse(&format!("{rule}\n{}", include_str!("formats.abnf")), symbols)?;
    expression.simplify();
    let pattern =
        Pattern::of(expression, rule.into(), NEEDED_TABLE, &mut Effort::default(), meter)?;
    Body::new(&pattern, flags, meter)
}

/// The body of a check that is no pattern.
fn irregular(bytes: Vec<u8>, scratch: usize) -> Body {
    Body { bytes, scratch, needs: Needs::FORMATS }
}
