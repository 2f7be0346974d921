//! DTDs, as schemas and as a document's own DOCTYPE.

#![cfg(feature = "alloc")]

use std::collections::BTreeSet;

use treegate::{
    CompileOptions, Format, Image, Limit, Options, Stop, Validator, compile,
    schema::{Diagnostic, NoFiles, ReadOptions, Reference, Resolver, Resource, Schema, Severity},
};

struct Files<'a>(&'a [(&'a str, &'a str)]);

impl Resolver for Files<'_> {
    fn resolve(&mut self, reference: Reference<'_>) -> Result<Resource, String> {
        let file = self.0.iter().find(|(name, _)| *name == reference.target);
        file.map(|(name, text)| resource(name, text)).ok_or("no such file".into())
    }
}

fn resource(location: &str, text: &str) -> Resource {
    Resource::new(location, text)
}

fn read(dtd: &str, lenient: bool) -> Result<Schema, Diagnostic> {
    let mut options = ReadOptions::default();
    options.lenient = lenient;
    Schema::read(&resource("test.dtd", dtd), &mut NoFiles, &options)
}

/// Whether `schema` accepts `document`.
fn run(schema: &Schema, document: &str) -> Result<bool, Limit> {
    let compiled = compile(schema, &CompileOptions::default()).unwrap();
    let mut memory = vec![0; 1 << 16];
    let mut validator = Validator::new(compiled.image(), Format::Xml, &mut memory).unwrap();
    match validator.feed(document.as_bytes()).and_then(|()| validator.finish()) {
        Err(Stop::Limit(limit)) => Err(limit),
        result => Ok(result.is_ok()),
    }
}

/// Whether `document` is valid under its own DOCTYPE, which must be sound.
fn verdict(document: &str, files: &[(&str, &str)]) -> Result<bool, Limit> {
    let (source, options) = (resource("test.xml", document), ReadOptions::default());
    run(&Schema::from_doctype(&source, &mut Files(files), &options).unwrap(), document)
}

/// Tries each body with `dtd` as the internal subset, and as the external one.
fn assert_verdicts(dtd: &str, valid: &[&str], invalid: &[&str]) {
    for doctype in [format!("<!DOCTYPE r [{dtd}]>"), "<!DOCTYPE r SYSTEM 'x'>".into()] {
        for body in valid.iter().chain(invalid) {
            let found = verdict(&format!("{doctype}{body}"), &[("x", dtd)]);
            assert_eq!(found, Ok(valid.contains(body)), "{doctype}{body}");
        }
    }
}

#[test]
fn content_models() {
    let dtd = "<!ELEMENT r (a, (b | c)+, a?)> <!ELEMENT a EMPTY> <!ELEMENT b (#PCDATA | a)*> <!ELEMENT c ANY>";
    assert_verdicts(
        dtd,
        &["<r><a/><b/></r>", "<r> <a></a> <!-- x --><c>x<r><a/><c/></r></c><b>x<a/>y</b><a/></r>"],
        &[
            "<r><a/></r>",
            "<r><a/><b><c/></b></r>",
            "<r>x<a/><b/></r>",
            "<r>&#32;<a/><b/></r>",
            "<r><![CDATA[]]><a/><b/></r>",
            "<r><a> </a><b/></r>",
            "<r><a><!-- x --></a><b/></r>",
            "<r><a/><c><undeclared/></c></r>",
            "<a/>",
        ],
    );
}

#[test]
fn attribute_types() {
    let dtd = r#"<!ELEMENT r (r*)> <!NOTATION png PUBLIC "png"> <!ENTITY logo SYSTEM "l.png" NDATA png>
        <!ATTLIST r id ID #IMPLIED refs IDREFS #IMPLIED e ENTITY #IMPLIED t NMTOKENS #IMPLIED
                    n NOTATION (png) #IMPLIED k (x | y) "x" f CDATA #FIXED "1 2">
        <!ATTLIST r k CDATA #REQUIRED>"#;
    assert_verdicts(
        dtd,
        &[
            "<r/>",
            "<r refs='a b' id=' a '><r id='b' e='logo' t=' 1  a:b ' n='png' k=' y' f='1\n2'/></r>",
        ],
        &[
            "<r id='1'/>",
            "<r id='a:b'/>",
            "<r id='a'><r id='a'/></r>",
            "<r refs='a'/>",
            "<r e='png'/>",
            "<r t='a&#9;b'/>",
            "<r n='gif'/>",
            "<r k='z'/>",
            "<r f=' 1 2'/>",
            "<r other=''/>",
            "<r xmlns='urn:x'/>",
        ],
    );
}

#[test]
fn a_fixed_value_may_name_entities() {
    let dtd = "<!ELEMENT r ANY> <!NOTATION n SYSTEM ''> <!ENTITY a SYSTEM '' NDATA n>
        <!ENTITY b SYSTEM '' NDATA n> <!ATTLIST r e ENTITY #FIXED 'a' s ENTITIES #FIXED 'a b'>";
    assert_verdicts(dtd, &["<r/>", "<r e='a' s=' a  b'/>"], &["<r e='b'/>", "<r s='b a'/>"]);
}

#[test]
fn defaults_count_where_they_are_used() {
    let dtd = "<!ELEMENT r (p:a?)> <!ELEMENT p:a EMPTY>
        <!ATTLIST r xmlns:p CDATA #FIXED 'urn:p' id ID #IMPLIED> <!ATTLIST p:a to IDREF 'top'>";
    assert_verdicts(dtd, &["<r/>", "<r id='top'><p:a/></r>"], &["<r><p:a/></r>"]);
}

#[test]
fn parameter_entities_and_conditional_sections() {
    let dtd = r#"<?xml encoding="UTF-8"?>
        <!ENTITY % draft "INCLUDE"> <!ENTITY % draft "IGNORE">
        <!ENTITY % name "r"> <!ENTITY % a "a"> <!ENTITY % model "(%a;, &#37;a;)">
        <![%draft;[ <!ELEMENT%name;%model;> <![ IGNORE [ <![ nonsense ]]> %unknown; ]]> ]]>
        <!ENTITY % rest '<!ELEMENT a EMPTY>'> %rest;"#;
    assert_eq!(verdict("<!DOCTYPE r SYSTEM 'x'><r><a/><a/></r>", &[("x", dtd)]), Ok(true));
    assert_eq!(verdict("<!DOCTYPE r SYSTEM 'x'><r><a/></r>", &[("x", dtd)]), Ok(false));
    let overridden = "<!DOCTYPE r SYSTEM 'x' [<!ENTITY % model 'EMPTY'>]><r/>";
    assert_eq!(verdict(overridden, &[("x", dtd)]), Ok(true));
}

#[test]
fn external_entities_count_only_where_they_are_used() {
    let dtd = "<!ELEMENT r (r)?> <!ENTITY good SYSTEM 'good'> <!ENTITY bad SYSTEM 'bad'> <!ENTITY lost SYSTEM 'lost'>";
    let files =
        [("good", "<?xml encoding='UTF-8'?><r/>\r\n"), ("bad", "<?xml version='1.0'?><r/>")];
    let using = |entity| verdict(&format!("<!DOCTYPE r [{dtd}]><r>{entity}</r>"), &files);
    assert_eq!(using(""), Ok(true));
    assert_eq!(using("&good;"), Ok(true));
    assert_eq!(using("&good;&good;"), Ok(false));
    assert_eq!(using("&bad;"), Ok(false));
    assert_eq!(using("&lost;"), Err(Limit::ExternalEntity));
}

#[test]
fn a_standalone_document_depends_on_no_external_declaration() {
    let dtd = "<!ELEMENT r (r?)> <!ATTLIST r d CDATA 'x' t NMTOKENS #IMPLIED i ID #IMPLIED> <!ENTITY e ''>";
    let heads = ["SYSTEM 'x'".into(), format!("[<!ENTITY % all \"{dtd}\"> %all;]")];
    for head in &heads {
        let check = |standalone, body| {
            let prolog =
                format!("<?xml version='1.0' standalone='{standalone}'?><!DOCTYPE r {head}>");
            verdict(&(prolog + body), &[("x", dtd)])
        };
        assert_eq!(check("yes", "<r d='' t='a b'/>"), Ok(true));
        assert_eq!(check("yes", "<r d='' i='a'><r d='' i='a'/></r>"), Ok(false));
        for body in ["<r/>", "<r d='' t='a  b'/>", "<r d=''> </r>", "<r d='&e;'/>"] {
            assert_eq!(
                (check("no", body), check("yes", body)),
                (Ok(true), Ok(false)),
                "{head} {body}"
            );
        }
    }
}

#[test]
fn a_standalone_document_uses_no_external_parameter_entity() {
    let read = |standalone| {
        let document = format!(
            "<?xml version='1.0' standalone='{standalone}'?>
            <!DOCTYPE r [<!ENTITY % x SYSTEM 'x'> %x; %inner;]>"
        );
        let mut files = Files(&[("x", "<!ENTITY % inner '<!ELEMENT r EMPTY>'>")]);
        Schema::from_doctype(&resource("test.xml", &document), &mut files, &ReadOptions::default())
    };
    assert!(read("no").is_ok());
    assert!(read("yes").unwrap_err().message.contains("Standalone Document Declaration"));
}

#[test]
fn an_external_parameter_entity_overrules_the_rest_of_the_internal_subset() {
    let first = "<!ATTLIST r f CDATA #FIXED 'x' t NMTOKEN #IMPLIED e ENTITY #IMPLIED>
        <!ENTITY parsed ''> <!ENTITY % p ''>";
    let subset = "<!ELEMENT r ANY> <!ENTITY % x SYSTEM 'x'> %x;
        <!ATTLIST r f NMTOKEN #IMPLIED t NMTOKEN #IMPLIED own NMTOKEN #IMPLIED>
        <!NOTATION n SYSTEM ''> <!ENTITY parsed SYSTEM '' NDATA n> <!ENTITY own 'x'>";
    for (standalone, more, body, is_valid) in [
        ("no", "<!ENTITY % p 'no markup'> %p;", "<r t=' x'>&parsed;</r>", true),
        ("no", "", "<r f=' x'/>", false),
        ("no", "", "<r e='parsed'/>", false),
        ("yes", "", "<r f='x' own=' &own;'>&own;</r>", true),
        ("yes", "", "<r f='x' t=' x'/>", false),
        ("yes", "", "<r f='x'>&parsed;</r>", false),
    ] {
        let document = format!(
            "<?xml version='1.0' standalone='{standalone}'?><!DOCTYPE r [{subset}{more}]>{body}"
        );
        assert_eq!(verdict(&document, &[("x", first)]), Ok(is_valid), "{standalone} {body}");
    }
}

/// What is wrong with `bytes` as an external subset.
fn subset_fault(bytes: Vec<u8>) -> Option<Diagnostic> {
    struct Subset(Vec<u8>);
    impl Resolver for Subset {
        fn resolve(&mut self, _: Reference<'_>) -> Result<Resource, String> {
            Ok(Resource::new("x", self.0.clone()))
        }
    }
    let document = resource("test.xml", "<!DOCTYPE r SYSTEM 'x'>");
    Schema::from_doctype(&document, &mut Subset(bytes), &ReadOptions::default()).err()
}

#[test]
fn utf_16_needs_a_mark_or_a_declaration() {
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        let fault = |text: &str| subset_fault(text.encode_utf16().flat_map(order).collect());
        assert_eq!(fault("\u{FEFF}<!ELEMENT r EMPTY>"), None);
        let Diagnostic { severity, message, .. } = fault("<!ELEMENT r EMPTY>").unwrap();
        assert!(severity == Severity::Faulty && message.contains("byte-order mark"), "{message}");
    }
}

#[test]
fn an_external_subset_is_in_the_encoding_that_it_declares() {
    let utf_8: fn(&str) -> Vec<u8> = |text| text.into();
    let marked = |text: &str| ["\u{FEFF}", text].concat().into_bytes();
    let latin_1 = |text: &str| text.chars().map(|c| c as u8).collect();
    let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let utf_32 = |text: &str| text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    let faulty = Some(Severity::Faulty);
    for (label, encode, name, fault) in [
        ("UTF-8", utf_8, 'é', None),
        ("UTF-16", utf_8, 'é', faulty),
        ("US-ASCII", utf_8, 'e', None),
        ("US-ASCII", latin_1, 'é', faulty),
        ("utf-8", marked, 'é', None),
        ("ISO-8859-1", marked, 'e', faulty),
        ("latin1", latin_1, 'é', None),
        // This byte is a letter in windows-1252 only.
        ("latin1", latin_1, '\u{8A}', faulty),
        ("cp1252", latin_1, '\u{8A}', None),
        ("UTF-16", big, 'é', None),
        ("UTF-16LE", big, 'é', faulty),
        ("UTF-16LE", little, 'é', None),
        ("UTF-16BE", little, 'é', faulty),
        ("UTF-8", little, 'é', faulty),
        ("UTF-32", utf_32, 'é', Some(Severity::Limit)),
    ] {
        let text = format!("<?xml encoding='{label}'?><!ELEMENT r ({name})>");
        assert_eq!(subset_fault(encode(&text)).map(|fault| fault.severity), fault, "{text}");
    }
}

#[test]
fn an_instruction_declares_no_encoding() {
    assert!(read("<?xml-note encoding='none'?><!ELEMENT r EMPTY>", false).is_ok());
}

#[test]
fn a_wrong_type_for_xml_space_is_warned_of() {
    for (kind, warnings) in [("(preserve)", 0), ("(preserve | trim)", 1), ("CDATA", 1)] {
        let dtd = format!("<!ELEMENT r EMPTY> <!ATTLIST r xml:space {kind} #IMPLIED>");
        assert_eq!(read(&dtd, false).unwrap().warnings().len(), warnings, "{kind}");
    }
}

#[test]
fn each_broken_rule_is_named() {
    for (dtd, rule) in [
        ("<!ELEMENT r ANY>", "Unique Element Type Declaration"),
        ("<!ELEMENT a (#PCDATA | r | r)*>", "No Duplicate Types"),
        ("<!ELEMENT a (#PCDATA | r)>", "`*` after mixed content"),
        ("<!ELEMENT a (r, r | r)>", "expected `,` or `)`"),
        ("<!ELEMENT a:b:c ANY>", "Namespaces in XML"),
        ("<!ENTITY a:b ''>", "Namespaces in XML"),
        ("<!ATTLIST r a ID #IMPLIED b ID #IMPLIED>", "One ID per Element Type"),
        ("<!ATTLIST r a ID 'x'>", "ID Attribute Default"),
        ("<!ATTLIST r a (x | x) #IMPLIED>", "No Duplicate Tokens"),
        ("<!ATTLIST r a (x) 'y'>", "Syntactically Correct"),
        ("<!ATTLIST r a CDATA '<'>", "No < in Attribute Values"),
        ("<!ATTLIST r a CDATA '&e;'> <!ENTITY e ''>", "Entity Declared"),
        ("<!ENTITY e SYSTEM 'x'> <!ATTLIST r a CDATA '&e;'>", "No External Entity References"),
        ("<!ENTITY e '&e;'> <!ATTLIST r a CDATA '&e;'>", "No Recursion"),
        ("<!ATTLIST r a NOTATION (n) #IMPLIED>", "Notation Declared"),
        ("<!NOTATION n SYSTEM ''> <!ATTLIST r a NOTATION (n) #IMPLIED>", "on Empty Element"),
        ("<!NOTATION n SYSTEM ''> <!NOTATION n SYSTEM ''>", "Unique Notation Name"),
        ("<!ENTITY % p '&#37;p;'> %p;", "No Recursion"),
        ("<!ENTITY % p 'ANY>'> <!ELEMENT a %p;", "Proper Declaration/PE Nesting"),
        ("<!ENTITY % p '(r'> <!ELEMENT a %p;)>", "Proper Group/PE Nesting"),
        ("<!ENTITY % p 'INCLUDE['> <![%p; ]]>", "Proper Conditional Section/PE Nesting"),
        ("<!ENTITY % p '<!ELEMENT a'> %p; ANY>", "found the end in `%p;`"),
        ("<![INCLUDE[", "no `]]>`"),
        ("<!ENTITY e '&#0;'>", "Legal Character"),
        ("<!-- a -- b -->", "cannot hold `--`"),
        ("<?xml encoding='UTF-8'?>", "very start"),
        ("<!ENTITY e PUBLIC '{' ''>", "public identifier"),
    ] {
        let fault = read(&format!("<!ELEMENT r EMPTY>\n{dtd}"), false).unwrap_err();
        assert_eq!((fault.severity, fault.places[0].line), (Severity::Faulty, 2), "{dtd}");
        assert!(fault.message.contains(rule), "{dtd}: {fault}");
    }
}

#[test]
fn leniency_keeps_the_first_of_two_declarations() {
    let schema = read("<!ELEMENT r EMPTY> <!ELEMENT r ANY>", true).unwrap();
    assert_eq!(schema.warnings().len(), 1);
    assert_eq!((run(&schema, "<r/>"), run(&schema, "<r>x</r>")), (Ok(true), Ok(false)));
}

#[test]
fn leniency_passes_bad_nesting_and_bad_defaults() {
    for dtd in [
        "<!ENTITY % open '(a'> <!ELEMENT r %open;, a)>",
        "<!ENTITY % end '(a, a)>'> <!ELEMENT r %end;",
        "<!ENTITY % on 'INCLUDE['> <![%on; <!ELEMENT r (a, a)> ]]>",
        "<!ELEMENT r (a, a)> <!ATTLIST r x (y | z) ''>",
    ] {
        let dtd = format!("<!ELEMENT a EMPTY> {dtd}");
        assert!(read(&dtd, false).unwrap_err().message.contains("`--lenient`"), "{dtd}");
        let schema = read(&dtd, true).unwrap();
        let verdicts = ["<r><a/><a/></r>", "<r><a/></r>", "<r x=''><a/><a/></r>"];
        assert_eq!(verdicts.map(|it| run(&schema, it)), [Ok(true), Ok(false), Ok(false)], "{dtd}");
    }
}

#[test]
fn expansion_and_nesting_are_bounded() {
    let entity = |n: usize, times| {
        format!("<!ENTITY % e{} '{}'>", n + 1, format!("&#37;e{n};").repeat(times))
    };
    let chain = |count, times| {
        let entities: String = (0..count).map(|n| entity(n, times)).collect();
        format!("<!ENTITY % e0 '<!--{}-->'>{entities}%e{count};", "x".repeat(9999))
    };
    let groups = format!("<!ELEMENT r {}r{}>", "(".repeat(9999), ")".repeat(9999));
    for dtd in [chain(9, 10), chain(99, 1), groups] {
        assert_eq!(read(&dtd, false).unwrap_err().severity, Severity::Limit);
    }
}

/// Reads `dtd` within a size of 10,000 bytes, beside a file `x` of 4,000.
fn read_small(dtd: &str) -> Result<Schema, Diagnostic> {
    let (mut options, file) = (ReadOptions::default(), " ".repeat(4000));
    options.max_schema_size = 10_000;
    Schema::read(&resource("test.dtd", dtd), &mut Files(&[("x", &file)]), &options)
}

/// `count` copies of `text`, with their numbers for `@`.
fn numbered(count: usize, text: &str) -> String {
    (0..count).map(|n| text.replace('@', &n.to_string())).collect()
}

#[test]
fn each_use_of_an_entity_counts_towards_the_size() {
    for (value, user) in [
        (numbered(20, "|a@"), "<!ELEMENT e@ (#PCDATA %p;)*>"),
        (numbered(20, ",a@"), "<!ELEMENT e@ (r %p;)>"),
        (numbered(20, "|a@"), "<!ATTLIST e@ a (r %p;) #IMPLIED>"),
        (numbered(5, " a@ CDATA #IMPLIED"), "<!ATTLIST e@ %p;>"),
        ("x".repeat(2000), "<!ENTITY e@ '%p;'>"),
        (String::new(), "<!ENTITY % f@ SYSTEM 'x'> %f@;"),
    ] {
        let with =
            |uses| format!("<!ELEMENT r ANY><!ENTITY % p '{value}'>{}", numbered(uses, user));
        read_small(&with(2)).unwrap();
        let Diagnostic { severity, message, .. } = read_small(&with(8)).unwrap_err();
        assert!(severity == Severity::Limit && message.contains("files come to"), "{user}");
    }
}

#[test]
fn an_external_entity_past_the_size_gives_no_verdict() {
    let dtd = numbered(3, "<!ENTITY e@ SYSTEM 'x'>") + "<!ELEMENT r ANY>";
    let schema = read_small(&dtd).unwrap();
    assert!(schema.warnings()[0].message.contains("files come to"));
    assert_eq!(run(&schema, "<!DOCTYPE r SYSTEM 'y'><r>&e1;</r>"), Ok(true));
    assert_eq!(run(&schema, "<!DOCTYPE r SYSTEM 'y'><r>&e2;</r>"), Err(Limit::ExternalEntity));
}

#[test]
fn the_last_warning_says_that_there_are_more() {
    let schema = read(&"<!ELEMENT r EMPTY>\n".repeat(200), true).unwrap();
    assert_eq!(schema.warnings().len(), 101);
    assert_eq!(schema.warnings()[100].message, "further warnings are left out");
}

#[test]
fn the_limits_on_entities_are_options() {
    let document = b"<!DOCTYPE r [<!ENTITY a 'x'><!ENTITY b '&a;&a;'>]><r>&b;</r>";
    for (limits, expected) in [
        ((2, 100, 0), Ok(())),
        ((2, 0, 2), Ok(())),
        ((1, 100, 0), Err(Stop::Limit(Limit::EntityDepth))),
        ((2, 40, 0), Err(Stop::Limit(Limit::Amplification))),
    ] {
        let (mut options, mut memory) = (Options::default(), [0; 1024]);
        (options.max_entity_depth, options.max_expansion, options.max_amplification) = limits;
        let mut validator =
            Validator::with_options(Image::WELL_FORMED, Format::Xml, &options, &mut memory)
                .unwrap();
        assert_eq!(validator.feed(document), expected, "{limits:?}");
    }
}

/// A content model over `a` and `b` with numbered occurrences, and its words up to `LONGEST`.
fn random_model(rng: &mut fastrand::Rng, size: u32, names: &mut Vec<char>) -> (String, Words) {
    let (text, words) = if size == 1 {
        names.push(rng.char('a'..='b'));
        (names[names.len() - 1].to_string(), Words::from([vec![names.len() - 1]]))
    } else {
        let split = rng.u32(1..size);
        let (left, right) =
            (random_model(rng, split, names), random_model(rng, size - split, names));
        if rng.bool() {
            (format!("({},{})", left.0, right.0), concatenate(&left.1, &right.1))
        } else {
            (format!("({}|{})", left.0, right.0), &left.1 | &right.1)
        }
    };
    let sign = ["", "", "?", "*", "+"][rng.usize(..5)];
    let mut all = words.clone();
    if matches!(sign, "*" | "+") {
        (1..LONGEST).for_each(|_| all = &all | &concatenate(&all, &words));
    }
    all.extend(matches!(sign, "?" | "*").then(Vec::new));
    (text + sign, all)
}

type Words = BTreeSet<Vec<usize>>;
const LONGEST: usize = 6;

fn concatenate(left: &Words, right: &Words) -> Words {
    let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
    pairs.filter(|(a, b)| a.len() + b.len() <= LONGEST).map(|(a, b)| [&a[..], b].concat()).collect()
}

#[test]
fn any_model_is_validated_exactly_and_only_ambiguous_ones_are_warned_of() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..80 {
        let mut names = Vec::new();
        let (model, words) = random_model(&mut rng, 3, &mut names);
        let dtd = format!("<!ELEMENT r ({model})> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY>");
        let schema = read(&dtd, false).unwrap();
        let spell = |word: &[usize]| word.iter().map(|&at| format!("<{}/>", names[at])).collect();
        let prefixes: BTreeSet<_> =
            words.iter().flat_map(|w| (0..=w.len()).map(|n| &w[..n])).collect();
        let spelled: BTreeSet<String> = prefixes.iter().map(|prefix| spell(prefix)).collect();
        assert_eq!(!schema.warnings().is_empty(), spelled.len() < prefixes.len(), "{model}");

        let members: BTreeSet<String> = words.iter().map(|word| spell(word)).collect();
        for _ in 0..8 {
            let children: String =
                (0..rng.usize(..=LONGEST)).map(|_| format!("<{}/>", rng.char('a'..='b'))).collect();
            let verdict = run(&schema, &format!("<r>{children}</r>"));
            assert_eq!(verdict, Ok(members.contains(&children)), "{model} {children}");
        }
    }
}
