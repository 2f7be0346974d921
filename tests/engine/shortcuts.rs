//! The engine's short cuts against its general way, which a listener to events forces.

use fastrand::Rng;
use treegate::{Compiled, Format, Listener, Options, Stop, Validator, write_binary};

use crate::{compiled, xsd};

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

/// Runs a document both ways, and insists that they agree.
fn both_ways(schema: &Compiled, format: Format, room: usize, document: &[u8]) -> Option<Stop> {
    let [quick, general] = [false, true].map(|wants_events| {
        let mut memory = vec![0; room];
        let mut validator = Validator::new(schema.image(), format, &mut memory).unwrap();
        let mut errors = Errors { wants_events, reports: Vec::new() };
        _ = document.chunks(300).try_for_each(|chunk| validator.feed_with(chunk, &mut errors));
        let stop = validator.finish_with(&mut errors).err();
        (stop, validator.report().map(|report| report.to_string()), errors.reports)
    });
    assert_eq!(quick, general, "{}", document.escape_ascii());
    quick.0
}

#[test]
fn twins_and_wildcards_are_chosen_as_in_the_general_way() {
    let schema = compiled(
        "namespace n = 'urn:n' namespace local = ''
        element r { element d {
            (  (attribute t { 'a' }, element s { attribute v { xsd:string { pattern = '[ab]+' } }? }?)
             | (attribute t { 'b' | 'c' }, element s { xsd:int }?)
             | (attribute t { 'c' | string 'a b' }, element s { empty }*)
             | (attribute t { xsd:token { pattern = '1 ?2' } }, element s { 'a' | 'b' }))
            & attribute n:* - n:no { 'a' | xsd:int }* & element * - (local:* | n:no) { text }*
        }* }",
    );
    let values = ["a", "a", "b", "c", " a ", "a b", "a  b", "1  2", "12", "7", ""];
    let (mut random, mut valid) = (Rng::with_seed(1), 0);
    for _ in 0..600 {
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
        document += &format!("</r>{:40}", "");
        valid += usize::from(both_ways(&schema, Format::Xml, 4096, document.as_bytes()).is_none());
    }
    assert!((5..500).contains(&valid), "{valid}");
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
    let (mut random, mut valid) = (Rng::with_seed(1), 0);
    for _ in 0..400 {
        let (mut document, mut depth) = (String::from("<r xmlns:o='urn:o'>"), 1);
        for _ in 0..random.usize(..9) {
            let (piece, step) = match random.u8(..5) {
                0 | 1 => (random.choice(starts).unwrap(), 1),
                2 if depth > 1 => ("</r>", -1),
                _ => (random.choice(leaves).unwrap(), 0),
            };
            (document, depth) = (document + piece, depth + step);
        }
        document += &format!("{}{:40}", "</r>".repeat(depth as usize), "");
        valid +=
            usize::from(both_ways(&schema, Format::Xml, 1 << 14, document.as_bytes()).is_none());
    }
    assert!((40..360).contains(&valid), "{valid}");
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
            stops.push(both_ways(&schema, Format::Binary, room, &bytes));
        }
        assert!(stops.contains(&None) && stops.iter().any(Option::is_some));
    }
}
