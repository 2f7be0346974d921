//! The internal subset, entities and defaults.

use super::*;
use crate::event::Limit;
use crate::stream::Syntax;

#[test]
fn declarations_change_what_the_document_says() {
    for (subset, root, expected) in [
        (
            "<!ELEMENT a ((b|c)+, d?)*><!ELEMENT b (#PCDATA|c)*><!NOTATION n PUBLIC 'p'><?p?><!---->",
            "<a/>",
            "<a></a>",
        ),
        (
            "<!ENTITY e '<b>&f;</b>]'><!ENTITY f '&#38;#60;'><!ENTITY f 'later'>",
            "<a>&e;]></a>",
            "<a>~<b>~^<</b>]]></a>",
        ),
        (
            "<!ENTITY e '1&#13;2\r\n&f;&f;\"'><!ENTITY f ''>",
            "<a b=\"&e;.\">&e;</a>",
            "<a b='1 2 \".'>~1\r2\n~~\"</a>",
        ),
        ("<!ENTITY e '<b c=\"&f;\"/>x'><!ENTITY f 'y'>", "<a>&e;</a>", "<a>~<b c='y'></b>x</a>"),
        (
            "<!ENTITY % p '<!ENTITY e \"x\">&#37;q;<!ENTITY f \"&e;\">'><!ENTITY % q '<!ENTITY g \"&f;\">'>%p;",
            "<a>&g;</a>",
            "<a>~~~x</a>",
        ),
        (
            "<!ATTLIST a b CDATA ' 1 ' c (x|y) ' x ' d ID #IMPLIED><!ATTLIST a b CDATA '2' e CDATA #FIXED '3'>",
            "<a d=' 4  5&#32;' e='6'/>",
            "<a d='4 5' e='6' b=' 1 ' c='x'></a>",
        ),
        (
            "<!ATTLIST a xmlns CDATA 'u' xmlns:p CDATA 'v'>",
            "<a xmlns:p='w'><p:b/></a>",
            "<{u}a><{w}b></{w}b></{u}a>",
        ),
        ("<!ENTITY e SYSTEM 's' NDATA n>", "<a entity='e'/>", "<a entity='e'true></a>"),
        ("<!ENTITY % p SYSTEM 's'>%p;<!ATTLIST a b CDATA ''>", "<a>&e;</a>", "<a>~</a>"),
        ("<!ATTLIST a b CDATA '1&e;2'><!ENTITY % p ''>%p;", "<a/>", "<a b='12'></a>"),
    ] {
        assert_eq!(events(format!("<!DOCTYPE a [{subset}] >{root}")), expected);
    }
}

#[test]
fn each_fault_has_its_name_and_place() {
    use Syntax::*;
    for (marked, syntax) in [
        ("<!ELEMENT a (b|c¦,d)>", ContentModel),
        ("<!ELEMENT a (#PCDATA|b)¦>", ContentModel),
        ("<!ELEMENT a (b) ¦*>", ExpectedClose),
        ("<!ATTLIST a b ¦STRING #IMPLIED>", Declaration),
        ("<!ATTLIST a b CDATA '¦&e;'><!ENTITY e ''>]", UndeclaredEntity),
        ("<!ENTITY % e SYSTEM 's' ¦NDATA n>", ExpectedClose),
        ("<!ENTITY e '¦%p;'>", ParameterEntityInDeclaration),
        ("<!ELEMENT a ¦%p;>", ParameterEntityInDeclaration),
        ("¦<![INCLUDE[]]>", Markup),
        ("<!ENTITY % p '<!ELEMENT a'>¦%p; ANY>", UnbalancedEntity),
        ("<!ENTITY % p ']>'>¦%p;", UnbalancedEntity),
        ("<!ENTITY % p '&#37;p;'>¦%p;", RecursiveEntity),
        ("<!ENTITY e '&f;'><!ENTITY f '&e;'>]><a>¦&e;", RecursiveEntity),
        ("<!ENTITY e '&f;'><!ENTITY f '&#60;'>]><a b='x¦&e;'>", LessThanInValue),
        ("<!ENTITY e '<b>'>]><a>¦&e;</b>", UnbalancedEntity),
        ("<!ENTITY e '</a><a>'>]><a>¦&e;", UnbalancedEntity),
        ("<!ENTITY e '<!--'>]><a>¦&e;-->", UnbalancedEntity),
        ("<!ENTITY e SYSTEM 's' NDATA n>]><a>¦&e;", UnparsedEntity),
        ("<!ENTITY e SYSTEM 's'>]><a b='¦&e;'>", ExternalEntityInValue),
    ] {
        assert_halts(&format!("<!DOCTYPE a [{marked}"), syntax);
    }
    assert_halts("<!DOCTYPE a [<!ENTITY e 'x<no/>'>]><a>¦&e;</a>", Refused);
}

#[test]
fn what_was_not_read_is_a_limit_only_for_validation() {
    let validating = Recorder { is_validating: true, ..Recorder::default() };
    for marked in [
        "<!DOCTYPE a SYSTEM 's'><a>¦&e;</a>",
        "<!DOCTYPE a SYSTEM 's'><a b='¦&e;'/>",
        "<!DOCTYPE a [<!ENTITY e SYSTEM 's'>]><a>¦&e;</a>",
        "<!DOCTYPE a [<!ENTITY % p SYSTEM 's'>¦%p;]><a/>",
    ] {
        assert_eq!(decode(marked.replace('¦', "")).result, Ok(()));
        assert_halts_with(marked, Limit::ExternalEntity, &validating);
    }
    let standalone = "<?xml version='1.0' standalone='yes'?><!DOCTYPE a SYSTEM 's'><a>¦&e;</a>";
    assert_halts(standalone, Syntax::UndeclaredEntity);
}

#[test]
fn the_sink_has_entities_and_defaults() {
    let sink = Recorder { is_validating: true, has_dtd: true, ..Recorder::default() };
    let log = |rest: &str| {
        decode_with(format!("<!DOCTYPE a SYSTEM 's'{rest}").as_bytes(), 512, &sink).log
    };
    assert_eq!(log("><a>&chapter;<d/></a>"), "<a>~<c>~1\r2\n</c>\n<d {dtd}x='&'></d></a>");
    assert_eq!(log("[<!ENTITY inner 'own'>]><d p:x='&inner;'/>"), "<d {dtd}x='own'></d>");
    assert_halts_with("<!DOCTYPE a SYSTEM 's'><a>¦&far;", Limit::ExternalEntity, &sink);
    assert_halts_with("<!DOCTYPE a SYSTEM 's'><a>¦&e;", Syntax::UndeclaredEntity, &sink);
    assert_halts_with("<a>¦&inner;", Syntax::UndeclaredEntity, &sink);
}

#[test]
fn expansion_is_bounded() {
    let result = |levels: usize, copies: usize, leaf: &str| {
        let declare = |n| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(copies));
        let subset: String = (0..levels).map(declare).collect();
        let document = format!("<!DOCTYPE a [<!ENTITY e0 '{leaf}'>{subset}]><a>&e{levels};</a>");
        decode_chunks([document.as_bytes()].into_iter(), 1 << 16, Recorder::default()).result
    };
    assert_eq!(result(63, 1, "x"), Ok(()));
    assert_eq!(result(64, 1, "x"), Err(Limit::EntityDepth.into()));
    assert_eq!(result(9, 10, &"x".repeat(9_000)), Err(Limit::Amplification.into()));
}

#[test]
fn the_names_of_open_entities_count_as_expansion() {
    let name = "n".repeat(10_000);
    let (references, declarations) = ("&e;".repeat(900), "<!ELEMENT a ANY>".repeat(900));
    for rest in [
        format!("<!ENTITY e ''><!ENTITY {name} '{references}'>]><a>&{name};</a>"),
        format!("<!ENTITY % {name} '{declarations}'>%{name};]><a/>"),
    ] {
        let document = format!("<!DOCTYPE a [{rest}");
        let outcome =
            decode_chunks([document.as_bytes()].into_iter(), 1 << 17, Recorder::default());
        assert_eq!(outcome.result, Err(Limit::Amplification.into()));
    }
}
