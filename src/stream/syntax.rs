//! The ways in which input can be malformed, each with its message.
//!
//! A [`Syntax`] is one byte, so it is cheap to return. The text is linked only into programs that
//! ask for a description.

/// A rule of its format that the input breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    UnexpectedEnd,
    TrailingInput,
    #[cfg(feature = "cbor")]
    Cbor(super::cbor::Malformed),
    NotUtf8,
    NotUtf16,
    NotAscii,
    NotDeclaredUtf8,
    ExpectedSymbol,
    ExpectedSeparator,
    TooFewChildren,
    TooManyChildren,
    WrongEncoding,
    UnmarkedUtf16,
    Character,
    ExpectedName,
    Colon,
    ExpectedSpace,
    ExpectedEquals,
    ExpectedQuote,
    ExpectedClose,
    ExpectedAttribute,
    ExpectedRoot,
    Markup,
    LessThanInValue,
    CdataEndInText,
    HyphensInComment,
    Reference,
    CharacterReference,
    ControlReference,
    ReservedTarget,
    XmlDeclaration,
    PublicId,
    MismatchedEndTag,
    DuplicateAttribute,
    UndeclaredPrefix,
    ReservedNamespace,
    EmptyNamespace,
    UndeclaredEntity,
    RecursiveEntity,
    UnparsedEntity,
    ExternalEntityInValue,
    UnbalancedEntity,
    Declaration,
    ContentModel,
    ParameterEntityInDeclaration,
    #[cfg(feature = "json")]
    Json(super::json::Fault),
}

impl Syntax {
    /// The fault in words, with no names. A decoder's `explain` adds those.
    pub(crate) fn message(self) -> &'static str {
        match self {
            Self::UnexpectedEnd => "the input ends before the document does",
            Self::TrailingInput => "there is more input after the end of the document",
            #[cfg(feature = "cbor")]
            Self::Cbor(malformed) => malformed.message(),
            Self::NotUtf8 => "these bytes are not UTF-8, and no other encoding is declared",
            Self::NotUtf16 => {
                "these bytes are not UTF-16, the encoding that the document begins in"
            }
            Self::NotAscii => "this byte is not ASCII, the declared encoding",
            Self::NotDeclaredUtf8 => "these bytes are not UTF-8, the declared encoding",
            Self::ExpectedSymbol => "expected a symbol",
            Self::ExpectedSeparator => "expected `,` or `)`",
            Self::TooFewChildren => "too few children",
            Self::TooManyChildren => "too many children",
            Self::WrongEncoding => "the document's first bytes contradict the declared encoding",
            Self::UnmarkedUtf16 => "UTF-16 needs a byte-order mark or an encoding declaration",
            Self::Character => "XML does not allow this character",
            Self::ExpectedName => "expected a name",
            Self::Colon => "with namespaces, a name cannot have a colon here",
            Self::ExpectedSpace => "expected white space",
            Self::ExpectedEquals => "expected `=`",
            Self::ExpectedQuote => "expected a value in quotes",
            Self::ExpectedClose => "expected `>`",
            Self::ExpectedAttribute => "expected white space and an attribute, `>` or `/>`",
            Self::ExpectedRoot => "expected the root element",
            Self::Markup => "this markup is unknown or out of place",
            Self::LessThanInValue => "an attribute value cannot hold `<`; write `&lt;`",
            Self::CdataEndInText => "text cannot hold `]]>`; write `]]&gt;`",
            Self::HyphensInComment => "a comment cannot hold `--`",
            Self::Reference => {
                "a reference is `&name;`, `&#10;` or `&#xA;`; write `&amp;` for an ampersand"
            }
            Self::CharacterReference => "the reference is to a character that XML does not allow",
            Self::ControlReference => {
                "the reference is to a control character that XML 1.0 does not allow"
            }
            Self::ReservedTarget => {
                "`<?xml` must be in lower case and at the very start of the document"
            }
            Self::XmlDeclaration => {
                "expected `<?xml version=\"1.0\"`, then perhaps `encoding` and `standalone`, then `?>`"
            }
            Self::PublicId => "a public identifier cannot hold this character",
            Self::MismatchedEndTag => "mismatched end tag",
            Self::DuplicateAttribute => "repeated attribute",
            Self::UndeclaredPrefix => "no namespace is declared for the prefix of the name",
            Self::ReservedNamespace => {
                "the prefixes `xml` and `xmlns` and their namespaces are reserved"
            }
            Self::EmptyNamespace => "a prefix cannot be bound to the empty namespace",
            Self::UndeclaredEntity => "undeclared entity",
            Self::RecursiveEntity => "recursive entity",
            Self::UnparsedEntity => "reference to the unparsed entity",
            Self::ExternalEntityInValue => "an attribute value cannot refer to the external entity",
            Self::UnbalancedEntity => "markup must begin and end in the same entity",
            Self::Declaration => "malformed declaration",
            Self::ContentModel => "malformed content model",
            Self::ParameterEntityInDeclaration => {
                "in the internal subset, a parameter entity can be used only between declarations"
            }
            #[cfg(feature = "json")]
            Self::Json(fault) => fault.message(),
        }
    }
}
