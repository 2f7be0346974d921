//! The engine's short cuts against its general path.

use fastrand::Rng;
use treegate::automata::Budget;
use treegate::schema::{Resource, Rules};
use treegate::{
    CompileOptions, Compiled, Format, Listener, Options, Stop, Validator, write_binary,
};

use crate::{compiled, schema};

/// Goes on after each error, and keeps the reports.
struct Errors {
    wants_events: bool,
    reports: Vec<String>,
}

impl Listener for Errors {
    fn error(&mut self, report: &treegate::Report<'_>) -> bool {
        self.reports.push(report.to_string());
        true
    }

    fn wants_events(&self) -> bool {
        self.wants_events
    }
}

/// Why a document stopped, and all its reports.
type Outcome = (Option<Stop>, Option<String>, Vec<String>);

fn run(
    schema: &Compiled,
    format: Format,
    room: usize,
    document: &[u8],
    wants_events: bool,
) -> Outcome {
    let mut memory = vec![0; room];
    let mut validator = Validator::new(schema.image(), format, &mut memory).unwrap();
    let mut errors = Errors { wants_events, reports: Vec::new() };
    _ = document.chunks(300).try_for_each(|chunk| validator.feed_with(chunk, &mut errors));
    let stop = validator.finish_with(&mut errors).err();
    (stop, validator.report().map(|report| report.to_string()), errors.reports)
}

/// A schema with rules, and the same with so many idle rules that no short cut applies.
struct BothWays([Compiled; 2]);

impl BothWays {
    fn new(text: &str, rules: &str) -> Self {
        Self([0, 33].map(|count| {
            let idle = String::from_iter((0..count).map(|n| format!(" forbid idle{n}: /idle")));
            let mut all = Rules::default();
            all.file(&Resource::new("test.rules", format!("{rules}{idle}"))).unwrap();
            let schema = if count == 0 && rules.is_empty() {
                schema(text)
            } else {
                all.on_top_of(schema(text), Budget::DEFAULT).unwrap()
            };
            treegate::compile(&schema, &CompileOptions::default()).unwrap()
        }))
    }

    /// Whether `document` is valid. Both ways must agree, with a listener to events and without.
    fn accepts(&self, document: &str) -> bool {
        let [quick, general] = &self.0;
        let bytes = format!("{document}{:40}", "").into_bytes();
        let expected = run(general, Format::Xml, 1 << 17, &bytes, false);
        for wants_events in [false, true] {
            assert_eq!(
                run(quick, Format::Xml, 1 << 18, &bytes, wants_events),
                expected,
                "{document}"
            );
        }
        expected.0.is_none()
    }
}

fn xsd(body: &str) -> String {
    format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{body}</xs:schema>")
}

/// A root `r` that begins with `root`, and holds nested `starts` of further `r`s and `leaves`.
fn nested(random: &mut Rng, root: &str, starts: &[&str], leaves: &[&str]) -> String {
    let (mut document, mut depth) = (String::from(root), 1);
    for _ in 0..random.usize(..9) {
        let (piece, step) = match random.u8(..5) {
            0 | 1 => (*random.choice(starts).unwrap(), 1),
            2 if depth > 1 => ("</r>", -1),
            _ => (*random.choice(leaves).unwrap(), 0),
        };
        (document, depth) = (document + piece, depth + step);
    }
    document + &"</r>".repeat(depth as usize)
}

#[test]
fn twins_and_wildcards_are_chosen_as_in_the_general_way() {
    let schema = BothWays::new(
        "namespace n = 'urn:n' namespace local = ''
        element r { element d {
            (  (attribute t { 'a' }, element s { attribute v { xsd:string { pattern = '[ab]+' } }? }?)
             | (attribute t { 'b' | 'c' }, element s { xsd:int }?)
             | (attribute t { 'c' | string 'a b' }, element s { empty }*)
             | (attribute t { xsd:token { pattern = '1 ?2' } }, element s { 'a' | 'b' }))
            & attribute n:* - n:no { 'a' | xsd:int }* & element * - (local:* | n:no) { text }*
        }* }", "",
    );
    let values = ["a", "a", "b", "c", " a ", "a b", "a  b", "1  2", "12", "7", ""];
    let (mut random, mut valid) = (Rng::with_seed(1), 0);
    for _ in 0..300 {
        let mut pick = |choices: &[&'static str]| choices[random.usize(..choices.len())];
        let mut document = String::from("<r xmlns:n='urn:n' xmlns:o='urn:o'>");
        for _ in 0..2 {
            let mut part = |choices| pick(choices).replace('%', pick(&values));
            document += &format!(
                "<d t='{}'{}>{}{}</d>",
                part(&["%"]),
                part(&["", "", "", " n:x='%'", " n:no='%'", " o:x='%'"]),
                part(&["", "", "<s/>", "<s>%</s>", "<s v='%'/>"]),
                part(&["", "", "<n:e>%</n:e>", "<o:e/>", "<n:no/>", "<s/>"]),
            );
        }
        valid += usize::from(schema.accepts(&(document + "</r>")));
    }
    assert!((3..250).contains(&valid), "{valid}");
}

#[test]
fn keys_are_checked_as_in_the_general_way() {
    let schema = xsd("<xs:element name='r'>
          <xs:complexType>
            <xs:choice minOccurs='0' maxOccurs='unbounded'>
              <xs:element ref='r'/><xs:element name='s' type='xs:string'/>
              <xs:element name='n' type='xs:int' default='1'/>
              <xs:any namespace='##other' processContents='skip'/>
            </xs:choice>
            <xs:attribute name='id' type='xs:token'/><xs:anyAttribute processContents='skip'/>
          </xs:complexType>
          <xs:unique name='u'><xs:selector xpath='.//r'/><xs:field xpath='@id | @no'/></xs:unique>
          <xs:key name='k' xmlns:o='urn:o'>
            <xs:selector xpath='n | o:e'/><xs:field xpath='.'/>
          </xs:key>
          <xs:keyref name='f' refer='u'><xs:selector xpath='r'/><xs:field xpath='s'/></xs:keyref>
        </xs:element>");
    let starts = ["<r>", "<r id='a'>", "<r id=' b '>", "<r id='a long identifier'>", "<r no=''>"];
    let leaves = [
        "<s>a</s>",
        "<s>b<!---->b</s>",
        "<s/>",
        "<n/>",
        "<n>1</n>",
        "<n>x</n>",
        "<o:e/>",
        "<o:f/>",
    ];
    let (schema, random) =
        (BothWays::new(&schema, "forbid deep: /r/r/r/r/r/s"), &mut Rng::with_seed(1));
    let documents = (0..200).map(|_| nested(random, "<r xmlns:o='urn:o'>", &starts, &leaves));
    let valid = documents.filter(|document| schema.accepts(document)).count();
    assert!((20..180).contains(&valid), "{valid}");
}

#[test]
fn ids_text_and_rules_are_checked_as_in_the_general_way() {
    let grammar = String::from(
        "start = r
         r = element r { attribute id { xsd:ID }?, attribute to { xsd:IDREF }?, (t | v | r)* }
         t = element t { element h { empty }?, (text | element b { text })* }
         v = element v { (attribute k { 'i' }, xsd:int) | (attribute k { 'u' }, xsd:anyURI)
                       | (attribute k { 'e' | 'f' }, element h { empty }) }",
    );
    let with_ids = xsd("<xs:element name='r'><xs:complexType>
          <xs:choice minOccurs='0' maxOccurs='unbounded'>
            <xs:element ref='r'/><xs:element name='t' type='xs:ID'/>
            <xs:element name='u' type='xs:IDREF'/>
          </xs:choice>
          <xs:attribute name='id' type='xs:ID'/><xs:attribute name='to' type='xs:IDREF'/>
        </xs:complexType></xs:element>");
    let starts = ["<r>", "<r>\n  ", "<r><!-- - -->", "<r id='a'>", "<r id='b'>", "<r to='a'>"];
    let of_grammar = [
        "<t>a<b>&lt;</b> b</t>",
        "<t> <h/>&amp;a</t>",
        "<t>a<h/></t>",
        "<t><b/></t>",
        "<v k='i'>1</v>",
        "<v k='u'>a:b</v>",
        "<v k=' u'><!---->%</v>",
        "<v k='e'><h/></v>",
        "<v k='f'><h/></v>",
        " ",
    ];
    let rules = "forbid f: //v[@k = 'f'] forbid b: //r/r//t/b require root: /r[not(@to)]";
    let random = &mut Rng::with_seed(1);
    for (schema, leaves) in
        [(grammar, &of_grammar[..]), (with_ids, &["<t>a</t>", "<u>a</u>", "<t>c</t>", " "])]
    {
        for schema in ["", rules].map(|rules| BothWays::new(&schema, rules)) {
            let documents = (0..100).map(|_| nested(random, "<r>", &starts, leaves));
            let valid = documents.filter(|document| schema.accepts(document)).count();
            assert!((10..90).contains(&valid), "{valid}");
        }
    }
}

#[test]
fn an_element_with_only_text_is_checked_as_in_the_general_way() {
    let leaves = [
        "<n>1</n>",
        "<n>x</n>",
        "<n>1</nn>",
        "<n>1</t>",
        "<t>é</t>",
        "<t>a text that is longer than any vector is</t>",
        "<t>a<n>2</n></t>",
        "<t/>a</t>",
        "<e>a</e>",
        "<once>a</once>",
        "<either>a</either>",
        "<a-name-of-more-than-16>a</a-name-of-more-than-16>",
        "<a-name-of-more-than-16>a</a-name-of-more-than-17>",
    ];
    let random = &mut Rng::with_seed(1);
    // With IDs the memory is counted in another way.
    for id in ["xsd:ID", "text"] {
        let grammar = format!(
            "start = r  n = element n {{ xsd:int }}
             r = element r {{ attribute id {{ {id} }}? & r* & n* & element once {{ text }}?
               & element t {{ (attribute a {{ text }} | attribute b {{ text }})?, (text | n)* }}*
               & element either {{ (attribute a {{ text }} | attribute b {{ text }}), text }}*
               & element e {{ text, n }}* & element a-name-of-more-than-16 {{ 'a' }}* }}"
        );
        let both = BothWays::new(&grammar, "");
        let mut valid = 0;
        for _ in 0..200 {
            let some = [leaves[0], leaves[4], leaves[9], random.choice(leaves).unwrap()];
            let document = nested(random, "<r>", &["<r>"], &some);
            if both.accepts(&document) {
                let [bytes, whole] =
                    [1, usize::MAX].map(|it| memory_used(&both.0[0], &document, it));
                assert_eq!(bytes, whole, "{document}");
                valid += 1;
            }
        }
        assert!((40..180).contains(&valid), "{valid}");
    }
}

#[test]
fn a_short_tag_counts_as_the_least_token_in_any_chunks() {
    // With one frame for each element and no table, the decoder counts the memory itself.
    let schema =
        compiled("<!ELEMENT r (#PCDATA | r | a-longer-name)*> <!ELEMENT a-longer-name ANY>");
    for document in
        ["<r><r><r/></r></r>", "<r><r>1</r></r>", "<r><a-longer-name>1</a-longer-name></r>"]
    {
        let [bytes, whole] = [1, usize::MAX].map(|it| memory_used(&schema, document, it));
        assert_eq!(bytes, whole, "{document}");
    }
}

/// The high-water mark after a valid `document`.
fn memory_used(schema: &Compiled, document: &str, chunk: usize) -> usize {
    let mut memory = vec![0; 1 << 18];
    let mut validator = Validator::new(schema.image(), Format::Xml, &mut memory).unwrap();
    let bytes = format!("{document}{:40}", "").into_bytes();
    bytes.chunks(chunk).try_for_each(|chunk| validator.feed(chunk)).unwrap();
    validator.high_water_mark().unwrap()
}

/// Adds a random tree over `a`, `b`, `g` and `f`, whose arities are 0, 0, 1 and 2.
fn grow(random: &mut Rng, height: u32, symbols: &mut Vec<u32>) {
    let symbol = if height == 0 { random.u32(..2) } else { random.u32(1..16).min(3) };
    symbols.push(symbol);
    (1..symbol).for_each(|_| grow(random, height - 1, symbols));
}

#[test]
fn binary_preorder_stops_alike_at_faults_and_at_the_end_of_memory() {
    let head = "Ops a:0 b:0 g:1 f:2 Automaton A States p q Final States q Transitions
        a -> p b -> p a -> q b -> q g(q) -> q f(p,q) -> q f(q,p) -> p";
    let mut random = Rng::with_seed(2);
    for more in ["", "g(p) -> p", "f(q,q) -> q g(q) -> p g(p) -> q"] {
        let (schema, mut stops) = (compiled(&format!("{head} {more}")), Vec::new());
        for _ in 0..100 {
            let (mut symbols, mut bytes) = (Vec::new(), Vec::new());
            let height = random.u32(..11);
            grow(&mut random, height, &mut symbols);
            write_binary(symbols, |byte| bytes.push(byte));
            let room =
                Options::default().memory_needed(&schema.image(), Format::Binary).for_depth(9);
            // A listener to events keeps a ranked tree from its short cuts.
            let [quick, general] =
                [false, true].map(|it| run(&schema, Format::Binary, room, &bytes, it));
            assert_eq!(quick, general, "{bytes:?}");
            stops.push(quick.0);
        }
        assert!(stops.contains(&None) && stops.iter().any(Option::is_some));
    }
}
