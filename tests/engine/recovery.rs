//! Going on after an error gives each error once.

use treegate::{Compiled, Format, Listener, Name, Report, Stop, Validator, Violation};

use crate::{compiled, documents::BOOK};

struct Errors(Vec<Violation>);

impl Listener for Errors {
    fn error(&mut self, report: &Report) -> bool {
        let Stop::Invalid(violation) = report.stop() else { panic!("{report}") };
        self.0.push(violation);
        true
    }
}

fn errors(schema: &Compiled, document: &str) -> Vec<Violation> {
    let (mut memory, mut errors) = ([0; 8192], Errors(Vec::new()));
    let mut validator = Validator::new(schema.image(), Format::Xml, &mut memory).unwrap();
    validator.feed_with(document.as_bytes(), &mut errors).unwrap();
    assert_eq!(validator.finish().is_ok(), errors.0.is_empty());
    errors.0
}

#[test]
fn one_fault_is_one_error() {
    let book = compiled(BOOK);
    for content in
        ["<titel>x<y/></titel><chapter/>", "<author/><chapter/>", "<title/><stray/><chapter/>"]
    {
        assert_eq!(
            errors(&book, &format!("<book>{content}</book>")),
            [Violation::Element],
            "{content}"
        );
    }
    assert_eq!(errors(&book, "<book><title/>a&amp;b<chapter/></book>"), [Violation::Text]);
}

#[test]
fn every_fault_is_found() {
    use Violation::*;
    let document =
        "<book><chapter kind='x' y='z'><ref/><ref to='p'/><ref to='q'>text</ref></chapter></book>";
    assert_eq!(
        errors(&compiled(BOOK), document),
        [Element, AttributeValue, Attribute, MissingAttribute, Text, UnknownId, UnknownId]
    );
}

#[test]
fn no_events_follow_an_error() {
    struct Log(String);
    impl Listener for Log {
        fn start(&mut self, name: Name<'_>) {
            self.0 += name.local;
        }
        fn text(&mut self, text: &str) {
            self.0 += text;
        }
        fn error(&mut self, _: &Report) -> bool {
            self.0 += "!";
            true
        }
    }
    let book = compiled(BOOK);
    for size in [1, 100] {
        let (mut memory, mut log) = ([0; 8192], Log(String::new()));
        let mut validator = Validator::new(book.image(), Format::Xml, &mut memory).unwrap();
        for chunk in b"<book><title/>stray<chapter/></book>".chunks(size) {
            validator.feed_with(chunk, &mut log).unwrap();
        }
        assert_eq!(log.0, "booktitle!");
    }
}
