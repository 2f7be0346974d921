//! Random RELAX NG. Few names make it ambiguous, and it keeps to section 7 by construction.

use fastrand::Rng;

use super::document::Event;
use super::pattern::{ATOMS, Grammar, Names, OTHERS, Operator, Pattern, REST_OF_P, VALUES};
use super::{Family, seeds};

#[test]
fn grammars_agree_with_derivatives() {
    Family { location: "s.rnc", generate, write, events, length: 30 }.test(seeds(0..150));
}

#[test]
fn choices_that_attributes_decide_agree_with_derivatives() {
    Family { location: "s.rnc", generate: variants, write, events, length: 20 }.test(seeds(0..100));
}

/// What section 7 leaves to a pattern in its place.
#[derive(Clone, Copy)]
struct Room {
    elements: Names,
    attributes: Names,
    has_text: bool,
    has_value: bool,
    is_repeated: bool,
}

struct Generator<'r> {
    rng: &'r mut Rng,
    contents: usize,
    /// The weights of elements, attributes, text, values, `empty` and `notAllowed`.
    leaves: [u8; 6],
    /// The weights of choices, groups, interleaves, options and repetitions.
    operators: [u8; 5],
}

fn generate(rng: &mut Rng) -> Grammar {
    // Each grammar has a taste of its own, so that rare combinations come up.
    let leaves = [8, 8, 3, 4, 1, 1].map(|most| rng.u8(..=most));
    let operators = [4, 4, 4, 2, 3].map(|most| rng.u8(..=most));
    let [elements, attributes] = [(); 2].map(|()| [0x03, 0x07, 0x1F, 0xE1, 0xFF][rng.usize(..5)]);
    let room = Room { elements, attributes, has_text: true, has_value: true, is_repeated: false };
    let mut generator = Generator { contents: rng.usize(2..6), rng, leaves, operators };
    let sizes = [20, 8, 3, 6, 1].into_iter().take(generator.contents);
    let contents = sizes.map(|most| generator.sized(most, room)).collect();
    let mut start = Pattern::Element(1, 0);
    if generator.rng.u8(..4) == 0 {
        start = start.join(Operator::Choice, generator.element(elements));
    }
    Grammar { start, contents }
}

/// Many variants of an element, and of its content, which have attributes in common.
fn variants(rng: &mut Rng) -> Grammar {
    let room =
        Room { elements: 3, attributes: 0x18, has_text: true, has_value: true, is_repeated: false };
    let mut generator =
        Generator { contents: 5, rng, leaves: [4, 4, 1, 1, 2, 0], operators: [1; 5] };
    let rests = [(); 2].map(|()| generator.sized(4, room));
    let variant = |generator: &mut Generator| {
        let rest = generator.rng.choice(&rests).unwrap().clone();
        [1, 2, 4].into_iter().fold(rest, |rest, name| generator.with_attribute(rest, name))
    };
    // A choice of forty takes more than one register for its mask.
    let choice = |generator: &mut Generator| {
        let more = generator.rng.choice([0, 0, 0, 0, 1, 2, 4, 40]).unwrap();
        (0..more).fold(variant(generator), |all, _| all.join(Operator::Choice, variant(generator)))
    };
    let elements = (1..5).map(|content| Pattern::Element(1, content));
    let children = elements.reduce(|all, one| all.join(Operator::Choice, one)).unwrap();
    let mut contents = vec![Pattern::Repeat(children.into(), 0, None)];
    contents.extend((1..5).map(|_| choice(&mut generator)));
    Grammar { start: Pattern::Element(1, 0), contents }
}

impl Generator<'_> {
    /// `rest`, perhaps with an attribute of this name that is required or optional.
    fn with_attribute(&mut self, rest: Pattern, name: Names) -> Pattern {
        let value = self.rng.choice([0, 2, 3, 4]).filter(|_| self.rng.bool());
        let mut attribute =
            Pattern::Attribute(name, value.map_or(Pattern::Text, Pattern::Value).into());
        match self.rng.u8(..4) {
            0 => return rest,
            1 => {}
            _ => attribute = Pattern::Repeat(attribute.into(), 0, Some(1)),
        }
        attribute.join(if self.rng.bool() { Operator::Group } else { Operator::Interleave }, rest)
    }

    fn sized(&mut self, most: usize, room: Room) -> Pattern {
        let size = self.rng.usize(1..=most);
        self.pattern(size, room)
    }

    fn pattern(&mut self, size: usize, room: Room) -> Pattern {
        if size <= 1 {
            return self.leaf(room);
        }
        let (operator, left, right) = match self.pick(&{ self.operators }) {
            0 => (Operator::Choice, room, room),
            1 => self.share(Operator::Group, room),
            2 => self.share(Operator::Interleave, room),
            3 => return Pattern::Repeat(self.pattern(size - 1, room).into(), 0, Some(1)),
            _ => {
                let body =
                    self.pattern(size - 1, Room { has_value: false, is_repeated: true, ..room });
                return Pattern::Repeat(body.into(), self.rng.u32(..2), None);
            }
        };
        let part = self.rng.usize(1..size);
        self.pattern(part, left).join(operator, self.pattern(size - part, right))
    }

    /// Shares out `room` between the operands of a group or an interleave.
    fn share(&mut self, operator: Operator, room: Room) -> (Operator, Room, Room) {
        let attributes = if room.is_repeated { 0 } else { room.attributes };
        let (mut one, mut other) = (room, room);
        one.attributes = self.part_of(attributes);
        other.attributes = attributes & !one.attributes;
        if room.has_value && self.rng.u8(..4) == 0 {
            (other.elements, other.has_text, other.has_value) = (0, false, false);
        } else {
            (one.has_value, other.has_value) = (false, false);
            if operator == Operator::Interleave {
                one.elements = self.part_of(room.elements);
                (other.elements, other.has_text) = (room.elements & !one.elements, false);
            }
        }
        if self.rng.bool() { (operator, one, other) } else { (operator, other, one) }
    }

    /// Some of `names`: if possible, neither none nor all.
    fn part_of(&mut self, names: Names) -> Names {
        let mut parts = (0..8).map(|_| names & self.rng.u8(..));
        parts.find(|&part| part != 0 && part != names).unwrap_or(names)
    }

    fn leaf(&mut self, room: Room) -> Pattern {
        let fits =
            [room.elements != 0, room.attributes != 0, room.has_text, room.has_value, true, true];
        let mut weights: [u8; 6] =
            std::array::from_fn(|kind| self.leaves[kind] * u8::from(fits[kind]));
        weights[if fits[0] { 0 } else { 4 }] += 2;
        match self.pick(&weights) {
            0 => self.element(room.elements),
            1 => self.attribute(room),
            2 => Pattern::Text,
            3 => Pattern::Value(self.rng.usize(..VALUES.len())),
            4 => Pattern::Empty,
            _ => Pattern::NotAllowed,
        }
    }

    fn element(&mut self, among: Names) -> Pattern {
        Pattern::Element(
            self.names(among),
            self.rng.usize(..self.contents).max(self.rng.usize(..2)),
        )
    }

    fn attribute(&mut self, room: Room) -> Pattern {
        let names = self.names(room.attributes);
        let attribute = Pattern::Attribute(names, self.string().into());
        if names & (REST_OF_P | OTHERS) == 0 || room.is_repeated {
            return attribute;
        }
        Pattern::Repeat(attribute.into(), self.rng.u32(..2), None)
    }

    fn string(&mut self) -> Pattern {
        match self.pick(&[4, 6, 1, 2]) {
            0 => Pattern::Text,
            1 => Pattern::Value(self.rng.usize(..VALUES.len())),
            2 => Pattern::Empty,
            _ => self.string().join(Operator::Choice, self.string()),
        }
    }

    fn names(&mut self, among: Names) -> Names {
        if self.rng.u8(..4) == 0 {
            return self.part_of(among);
        }
        1 << self.pick(&std::array::from_fn::<_, 8, _>(|bit| among >> bit & 1))
    }

    /// An index, by weight; the first if all weights are zero.
    fn pick(&mut self, weights: &[u8]) -> usize {
        let (drawn, mut sum) = (self.rng.u8(..weights.iter().sum::<u8>().max(1)), 0);
        let is_past = |weight: &u8| {
            sum += weight;
            sum > drawn
        };
        weights.iter().position(is_past).unwrap_or(0)
    }
}

fn events() -> Vec<Event> {
    const TEXTS: [&str; 6] = ["x", " x ", "y", "1", "x 1 2", " "];
    let mut events = vec![Event::Open, Event::End];
    events.extend(TEXTS.map(Event::Text));
    for name in ATOMS.concat() {
        events.push(Event::Start(name));
        events.extend(["", "x", "y", "1", " x ", " "].map(|value| Event::Attribute(name, value)));
    }
    events
}

fn write(grammar: &Grammar) -> String {
    let contents = grammar.contents.iter().enumerate();
    let definitions: String = contents.map(|(n, it)| format!("\nc{n} = {}", compact(it))).collect();
    format!("namespace p = 'p'\nstart = {}{definitions}", compact(&grammar.start))
}

fn compact(pattern: &Pattern) -> String {
    match pattern {
        Pattern::Empty => "empty".into(),
        Pattern::NotAllowed | Pattern::WrongValue => "notAllowed".into(),
        Pattern::Text => "text".into(),
        Pattern::Value(value) => VALUES[*value].0.into(),
        Pattern::Attribute(names, value) => {
            format!("attribute {} {{{}}}", class(*names), compact(value))
        }
        Pattern::Element(names, content) => format!("element {} {{c{content}}}", class(*names)),
        Pattern::Join(operator, left, right) => {
            format!(
                "({}{}{})",
                compact(left),
                [" | ", ", ", " & "][*operator as usize],
                compact(right)
            )
        }
        Pattern::Repeat(body, _, Some(_)) => format!("({}?)", compact(body)),
        Pattern::Repeat(body, 0, None) => format!("({}*)", compact(body)),
        Pattern::Repeat(body, _, None) => format!("({}+)", compact(body)),
    }
}

fn class(names: Names) -> String {
    const P_A: Names = 1 << 5;
    if names & OTHERS != 0 {
        return if names == Names::MAX { "*".into() } else { format!("(* - ({}))", class(!names)) };
    }
    let mut parts: Vec<_> =
        (0..5).filter(|bit| names >> bit & 1 == 1).map(|bit| ATOMS[bit][0]).collect();
    match (names & REST_OF_P != 0, names & P_A != 0) {
        (true, true) => parts.push("p:*"),
        (true, false) => parts.push("(p:* - p:a)"),
        (false, true) => parts.push("p:a"),
        (false, false) => {}
    }
    parts.join(" | ")
}
