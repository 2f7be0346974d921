//! Documents without a DTD.

use super::*;
use crate::event::Limit;
use crate::stream::Syntax;

#[test]
fn markup_becomes_events() {
    for (document, expected) in [
        ("<?xml version='1.0' standalone = \"no\" ?><!--c--><?p q?> <a/>\n<?p?>", "<a></a>"),
        ("<é-1 b = '\"' c=\">\" ></é-1\n>", "<é-1 b='\"' c='>'></é-1>"),
        ("<a>x<!-- - -->y<?p ? >?>]]<![CDATA[<&]]]>></a>", "<a>x~y~]]^<&]></a>"),
        ("<a>&lt;&amp;&#65;&#x1D11E;&#13;</a>", "<a><&^A^𝄞^\r</a>"),
        ("<a>1\r\n2\r3\r\r\n<![CDATA[\r\n\r]]></a>", "<a>1\n2\n3\n\n^\n\n</a>"),
        ("<a b=' 1\r\n2\t&#9;&quot;\r'/>", "<a b=' 1 2 \t\" '></a>"),
        ("<?xml-stylesheet x?><!DOCTYPE a PUBLIC '-//x' \"<>\"><a/>", "<a></a>"),
    ] {
        assert_eq!(events(document), expected);
    }
}

#[test]
fn namespaces_have_scopes() {
    for (document, expected) in [
        ("<a xmlns='u' b=''><c xmlns=''/><d/></a>", "<{u}a b=''><c></c><{u}d></{u}d></{u}a>"),
        (
            "<p:a p:b='' xmlns:p='&#117;'><p:a xmlns:p='v'/></p:a>",
            "<{u}a {u}b=''><{v}a></{v}a></{u}a>",
        ),
        ("<a b='' p:type='' xmlns:p='u'/>", "<a {u}type='' b=''></a>"),
        (
            "<a xmlns:p='u' prefix='p'><b prefix='q'/></a>",
            "<a prefix='p'u><b prefix='q'unbound></b></a>",
        ),
        ("<a xml:b=''/>", "<a {http://www.w3.org/XML/1998/namespace}b=''></a>"),
    ] {
        assert_eq!(events(document), expected);
    }
}

#[test]
fn each_fault_has_its_name_and_place() {
    use Syntax::*;
    for (marked, syntax) in [
        ("¦", ExpectedRoot),
        (" ¦a", ExpectedRoot),
        ("<a><b c='¦", UnexpectedEnd),
        ("<a/><!--¦", UnexpectedEnd),
        ("<a/> ¦<b/>", TrailingInput),
        ("<a>x¦\u{1}</a>", Character),
        ("<a b='¦\u{FFFF}'/>", Character),
        ("<¦1/>", ExpectedName),
        ("<a:¦1/>", ExpectedName),
        ("<a:b¦:c/>", Colon),
        ("<?a¦:b?><a/>", Colon),
        ("<?a¦=?><a/>", ExpectedSpace),
        ("<a b¦>", ExpectedEquals),
        ("<a b=¦c>", ExpectedQuote),
        ("<a/¦ >", ExpectedClose),
        ("<a b=''¦c=''>", ExpectedAttribute),
        ("¦<![CDATA[]]><a/>", Markup),
        ("<!DOCTYPE a>¦<!DOCTYPE a><a/>", Markup),
        ("<a b='¦<", LessThanInValue),
        ("<a>]¦]]></a>", CdataEndInText),
        ("<!-- ¦---><a/>", HyphensInComment),
        ("<a>&¦ </a>", Reference),
        ("<a>&#¦X41;</a>", Reference),
        ("<a>¦&#0;</a>", CharacterReference),
        ("<a>¦&#4294967361;</a>", CharacterReference),
        (" ¦<?xml version='1.0'?><a/>", ReservedTarget),
        ("<?xml¦ encoding='UTF-8'?><a/>", XmlDeclaration),
        ("<?xml version='¦2.0'?><a/>", XmlDeclaration),
        ("<!DOCTYPE a PUBLIC '¦{' ''><a/>", PublicId),
        ("<ab>¦</a>", MismatchedEndTag),
        ("<a b='' ¦b=''/>", DuplicateAttribute),
        ("<a xmlns:p='u' xmlns:q='u' p:b='' ¦q:b=''/>", DuplicateAttribute),
        ("<a xmlns='u' ¦xmlns='u'/>", DuplicateAttribute),
        ("<a><b xmlns:p='u'/><¦p:c/></a>", UndeclaredPrefix),
        ("<a ¦xmlns:xml='u'/>", ReservedNamespace),
        ("<a ¦xmlns='http://www.w3.org/2000/xmlns/'/>", ReservedNamespace),
        ("<¦xmlns:a/>", ReservedNamespace),
        ("<a ¦xmlns:p=''/>", EmptyNamespace),
        ("<a b='x¦&c;'/>", UndeclaredEntity),
    ] {
        assert_halts(marked, syntax);
    }
}

#[cfg(feature = "fast")]
#[test]
fn names_that_are_chosen_to_collide_are_a_limit() {
    // Either of a pair takes the hash to the same state.
    const PAIRS: [[&str; 2]; 7] = [
        ["oaysvct", "gldiswm"],
        ["vlzifai", "lafcqmu"],
        ["okltldj", "gewakps"],
        ["dmmaouz", "crpkfxi"],
        ["yvqxswy", "lwygoeh"],
        ["qaplxkj", "modvhhs"],
        ["yghzchc", "hkjqcte"],
    ];
    let result = |numbers: Vec<usize>| {
        let name = |n: usize| (0..7).map(|bit| PAIRS[bit][n >> bit & 1]).collect::<String>();
        let attributes: String = numbers.iter().map(|&n| format!(" {}=''", name(n))).collect();
        decode_with(format!("<a{attributes}/>").as_bytes(), 1 << 14, &Recorder::default()).result
    };
    assert_eq!(result((0..20).collect()), Ok(()));
    assert_eq!(result((0..20).chain([9]).collect()), Err(Syntax::DuplicateAttribute.into()));
    assert_eq!(result((0..128).collect()), Err(Limit::Markup.into()));

    let [one, other] = PAIRS[0];
    let root = format!("<a xmlns:p='{one}' xmlns:q='{other}' xmlns:r='third'>");
    assert!(events(format!("{root}<b p:x='' q:y='' r:x=''/></a>")).ends_with("</b></a>"));
    assert_halts(&format!("{root}¦<b p:x='' q:x=''/></a>"), Limit::Markup);
}

#[test]
fn messages_name_the_culprit() {
    assert_eq!(decode("<a><b></a>").message, "mismatched end tag `a`: `b` is still open");
    assert_eq!(decode("<a>&nbsp;</a>").message, "undeclared entity `nbsp`");
}

#[test]
fn text_comes_before_a_fault_in_it() {
    let outcome = decode(b"<a>\r\n<b>\xC3\xA9t\xE9</b></a>");
    assert_eq!((&*outcome.log, &*outcome.path), ("<a>\n<b>ét", "a/b"));
    assert_eq!(outcome.position, Position { offset: 11, line: 2, column: 6 });
}

#[test]
fn refusals_are_placed_and_can_be_passed_over() {
    for marked in ["<a>¦<no/>", "<a b='' ¦no=''>", "<late>x¦</late>", "¦<late/>", "<a>é¦!</a>"]
    {
        assert_halts(marked, Refused);
    }
    let sink = Recorder { recovers: true, ..Recorder::default() };
    let outcome = decode_with(b"<a xmlns:p='u'><no no=''/></a>", 256, &sink);
    assert_eq!(outcome.log, "<a><no[15 a/no] no=''[19 a/no]></no></a>");
    assert_eq!(outcome.result, Ok(()));
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn declaring(encoding: &str, rest: &[u8]) -> Vec<u8> {
    [format!("<?xml version='1.0' encoding='{encoding}'?>").as_bytes(), rest].concat()
}

#[test]
fn encodings_become_utf8() {
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        for start in ["\u{FEFF}", "<?xml version='1.0' encoding='utf-16'?>"] {
            let document = utf16(&format!("{start}<é>𝄞</é>"), order);
            let outcome = decode(&document);
            assert_eq!((&*outcome.log, outcome.result), ("<é>𝄞</é>", Ok(())));
            assert_eq!(outcome.position.offset, document.len() as u64);
        }
    }
    assert_eq!(events("\u{FEFF}<a/>"), "<a></a>");
    assert_eq!(events(declaring("ISO-8859-1", b"<\xE9>\xFF</\xE9>")), "<é>ÿ</é>");
    assert_eq!(events(declaring("us-ascii", b"<a/>")), "<a></a>");
}

#[test]
fn bytes_may_contradict_their_encoding() {
    let unpaired = [utf16("\u{FEFF}<a>", u16::to_le_bytes), b"\0\xD8a\0".to_vec()].concat();
    let declaration = String::from_utf8(declaring("UTF-8", b"<a/>")).unwrap();
    for (document, halt) in [
        (declaring("UTF-8", b"<a>\xE9</a>"), Halt::from(Syntax::NotDeclaredUtf8)),
        (declaring("US-ASCII", "<a>é</a>".as_bytes()), Syntax::NotAscii.into()),
        (declaring("UTF-16", b"<a/>"), Syntax::WrongEncoding.into()),
        (utf16(&declaration, u16::to_be_bytes), Syntax::WrongEncoding.into()),
        ([b"\xEF\xBB\xBF", &*declaring("latin1", b"<a/>")].concat(), Syntax::WrongEncoding.into()),
        (utf16("<a/>", u16::to_le_bytes), Syntax::UnmarkedUtf16.into()),
        (utf16(" <a/>", u16::to_be_bytes), Syntax::UnmarkedUtf16.into()),
        (utf16("<?xml version='1.0'?><a/>", u16::to_le_bytes), Syntax::UnmarkedUtf16.into()),
        (unpaired, Syntax::NotUtf16.into()),
        (declaring("UTF-7", b"<a/>"), Limit::Encoding.into()),
        (b"<\0\0\0a\0\0\0".to_vec(), Limit::Encoding.into()),
    ] {
        assert_eq!(decode(&document).result, Err(halt), "{}", document.escape_ascii());
    }
}

#[test]
fn a_host_may_transcode_and_reset() {
    let (mut memory, mut sink) = ([0; 64], Recorder::default());
    let mut decoder = XmlDecoder::new(&mut memory);
    let document = declaring("UTF-7", "<語/>".as_bytes());
    decoder.assume_utf8();
    assert_eq!(
        (decoder.feed(Some(&document), &mut sink), decoder.feed(None, &mut sink)),
        (Ok(()), Ok(()))
    );
    decoder.reset();
    assert_eq!(decoder.feed(Some(&document), &mut sink), Err(Limit::Encoding.into()));
}

#[test]
fn only_tags_and_depth_need_memory() {
    let result =
        |document: String| decode_with(document.as_bytes(), 64, &Recorder::default()).result;
    let long = "é-]? ".repeat(100);
    assert_eq!(result(format!("<a>{long}<!--{long}--><?p {long}?><![CDATA[{long}]]></a>")), Ok(()));
    assert_eq!(result(format!("<a b='{long}'/>")), Err(Limit::Markup.into()));
    assert_eq!(result("<a>".repeat(40)), Err(Limit::Depth.into()));
}

#[test]
fn the_stated_memory_is_enough() {
    let name = "n".repeat(13);
    let tag = format!("<{name} a='{}'/>", "v".repeat(336 - 21));
    let document = format!("<{name}>").repeat(15) + &tag + &format!("</{name}>").repeat(15);
    let outcome =
        decode_with(document.as_bytes(), XmlDecoder::memory_for(16), &Recorder::default());
    assert_eq!(outcome.result, Ok(()));
}

#[test]
fn long_lists_are_searched_exactly() {
    let list: String = (0..300).map(|n| format!(" xmlns:p{n}='u{n}' p{n}:a='' a{n}=''")).collect();
    let result = |more: &str| {
        decode_with(format!("<p7:a{list} {more}/>").as_bytes(), 1 << 16, &Recorder::default())
            .result
    };
    assert_eq!(result("a='' xmlns:a='u1' xml:a=''"), Ok(()));
    for repeated in ["a299=''", "xmlns:p0='v'", "xmlns:q='u150' q:a=''"] {
        assert_eq!(result(repeated), Err(Syntax::DuplicateAttribute.into()), "{repeated}");
    }
}

#[test]
fn what_needs_xml_1_1_gets_no_verdict() {
    for marked in [
        "<a>¦&#x1B;</a>",
        "<a b='¦&#1;'/>",
        "<!DOCTYPE a [<!ENTITY e '¦&#8;'>]><a/>",
        "<a xmlns:p='u'><b ¦xmlns:p=''/></a>",
        "¦\u{85}<a/>",
        "<a b=''¦\u{2028}c=''/>",
        "<a>é€\r¦\u{85}</a>",
        "<a><!--¦\u{7F}--></a>",
        "<a b='¦\u{9F}'/>",
        "<a/>¦\u{2028}",
    ] {
        let marked = format!("<?xml version='1.1'?>{marked}");
        assert_halts(&marked, Limit::Version);
        let units = marked.replace('¦', "").encode_utf16().collect::<Vec<_>>();
        let utf16 = [0xFEFF].iter().chain(&units).flat_map(|unit| unit.to_le_bytes());
        assert_eq!(decode(Vec::from_iter(utf16)).result, Err(Limit::Version.into()), "{marked}");
    }
    let latin = decode(b"<?xml version='1.1' encoding='latin1'?><a>\xE9\x85</a>");
    assert_eq!(latin.result, Err(Limit::Version.into()));
}

#[test]
fn the_rest_of_xml_1_1_is_read_as_1_0() {
    let document = "<?xml version='1.1'?><é b='\u{A0}'>\u{2029}€&#x85;𝄞</é>";
    assert_eq!(events(document), "<é b='\u{A0}'>\u{2029}€^\u{85}𝄞</é>");
    assert_eq!(events("<?xml version='1.10'?><a>\u{85}\u{7F}</a>"), "<a>\u{85}\u{7F}</a>");
    assert_halts("<?xml version='1.1'?><a>¦&#0;</a>", Syntax::CharacterReference);
    assert_halts("<?xml version='1.1'?><a b¦>\u{85}", Syntax::ExpectedEquals);
    assert_halts("<?xml version='1.1'?><a b=¦c \u{85}", Syntax::ExpectedQuote);
    assert_halts("<?xml version='1.0'?><a>¦&#1;</a>", Syntax::ControlReference);
}
