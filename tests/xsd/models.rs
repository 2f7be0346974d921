//! Random content models with counters, against an automaton that spells the counts out.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::{Gate, plain, read, read_with, root};

const LETTERS: [char; 3] = ['a', 'b', 'c'];
/// A lax wildcard; in a document, a name that only it matches.
const ANY: char = '*';
/// The head of a large substitution group, and one of its members.
const HEAD: char = 'H';
const MEMBER: char = 'M';

#[derive(Clone)]
enum Term {
    Letter(char),
    Sequence(Vec<usize>),
    Choice(Vec<usize>),
}

/// A particle by its index, and how many more times it must and may occur.
type Pending = (usize, u32, Option<u32>);

/// What is still to be matched, last first.
type State = Vec<Pending>;

/// Particles, parts before wholes.
#[derive(Default)]
struct Model(Vec<(Term, u32, Option<u32>)>);

impl Model {
    fn random(rng: &mut Rng, letters: &[char]) -> Self {
        let mut model = Self::default();
        let parts = vec![model.grow(rng, 3, letters), model.grow(rng, 0, letters)];
        model.add(Term::Sequence(parts), 1, Some(1));
        model
    }

    /// Each of `letters` in a part of its own, and nearly all parts optional.
    fn long(rng: &mut Rng, letters: &[char]) -> Self {
        let mut model = Self::default();
        let parts = Vec::from_iter(letters.chunks(1).map(|it| model.grow(rng, 0, it)));
        parts.iter().filter(|_| rng.u32(..40) > 0).for_each(|&part| model.0[part].1 = 0);
        model.add(Term::Sequence(parts), 1, [Some(1), Some(1), Some(2), None][rng.usize(..4)]);
        model
    }

    fn add(&mut self, term: Term, min: u32, max: Option<u32>) -> usize {
        self.0.push((term, min, max));
        self.0.len() - 1
    }

    fn grow(&mut self, rng: &mut Rng, depth: u32, letters: &[char]) -> usize {
        let term = if rng.u32(..=depth) == 0 {
            Term::Letter(letters[rng.usize(..letters.len())])
        } else {
            let parts = (0..rng.usize(1..=2)).map(|_| self.grow(rng, depth - 1, letters)).collect();
            if rng.bool() { Term::Sequence(parts) } else { Term::Choice(parts) }
        };
        // Fixed counts are the subtle case, so they are frequent.
        let ranges =
            [(1, 1), (1, 1), (1, 1), (2, 2), (2, 2), (3, 3), (0, 1), (1, 2), (2, 3), (3, 4)];
        match ranges.get(rng.usize(..=ranges.len())) {
            Some(&(min, max)) => self.add(term, min, Some(max)),
            None => self.add(term, rng.u32(..3), None),
        }
    }

    fn schema(&self) -> String {
        root(&self.write(self.0.len() - 1))
    }

    fn write(&self, index: usize) -> String {
        let (term, min, max) = &self.0[index];
        let max = max.map_or("unbounded".into(), |max| max.to_string());
        let occurs = format!("minOccurs='{min}' maxOccurs='{max}'");
        let (tag, parts) = match term {
            Term::Letter(ANY) => return format!("<any processContents='lax' {occurs}/>"),
            Term::Letter(name @ (HEAD | MEMBER)) => {
                return format!("<element ref='{name}' {occurs}/>");
            }
            Term::Letter(name) => {
                return format!("<element name='{name}' type='xs:hexBinary' {occurs}/>");
            }
            Term::Sequence(parts) => ("sequence", parts),
            Term::Choice(parts) => ("choice", parts),
        };
        let parts: String = parts.iter().map(|&part| self.write(part)).collect();
        format!("<{tag} {occurs}>{parts}</{tag}>")
    }

    fn pending(&self, index: usize) -> Pending {
        (index, self.0[index].1, self.0[index].2)
    }

    fn start(&self) -> BTreeSet<State> {
        [vec![self.pending(self.0.len() - 1)]].into()
    }

    /// Whether the content may end in one of `states`, and where each letter particle leads.
    fn moves(&self, states: &BTreeSet<State>) -> (bool, BTreeMap<(char, usize), BTreeSet<State>>) {
        let (mut can_end, mut moves) = (false, BTreeMap::<_, BTreeSet<_>>::new());
        let (mut seen, mut stack) = (BTreeSet::new(), Vec::from_iter(states.clone()));
        while let Some(mut state) = stack.pop() {
            if !seen.insert(state.clone()) {
                continue;
            }
            let Some((index, min, max)) = state.pop() else {
                can_end = true;
                continue;
            };
            if min == 0 {
                stack.push(state.clone());
            }
            if max != Some(1) {
                state.push((index, min.saturating_sub(1), max.map(|max| max - 1)));
            }
            let then = |parts: &[usize]| {
                state
                    .iter()
                    .copied()
                    .chain(parts.iter().rev().map(|&part| self.pending(part)))
                    .collect()
            };
            match &self.0[index].0 {
                Term::Letter(name) => moves.entry((*name, index)).or_default().extend([then(&[])]),
                Term::Sequence(parts) => stack.push(then(parts)),
                Term::Choice(parts) => stack.extend(parts.chunks(1).map(then)),
            }
        }
        (can_end, moves)
    }

    /// Whether two particles compete after some input, unless there are too many states to tell.
    fn is_ambiguous(&self) -> Option<bool> {
        let (mut seen, mut stack, mut size) = (BTreeSet::new(), vec![self.start()], 0);
        while let Some(states) = stack.pop() {
            let (_, moves) = self.moves(&states);
            if moves.keys().map(|key| key.0).collect::<BTreeSet<_>>().len() < moves.len() {
                return Some(true);
            }
            size += states.len();
            if size > 300 {
                return None;
            }
            stack.extend(moves.into_values().filter(|next| seen.insert(next.clone())));
        }
        Some(false)
    }

    /// A document that mostly follows the model, and whether it is valid.
    fn sample(&self, rng: &mut Rng, root: &str, letters: &[char]) -> (String, bool) {
        let (mut children, mut states) = (String::new(), self.start());
        loop {
            let (can_end, moves) = self.moves(&states);
            let follows = rng.choice(moves.keys()).map(|key| key.0).filter(|_| rng.u32(..30) > 0);
            if rng.u32(..if can_end || follows.is_none() { 2 } else { 30 }) == 0 {
                return (format!("<{root}>{children}</{root}>"), can_end);
            }
            // Any name will do for a wildcard, unless an element takes it first.
            let follows = follows.filter(|&letter| letter != ANY);
            let letter = follows.unwrap_or(letters[rng.usize(..letters.len())]);
            let names = |own: char| own == letter || (own, letter) == (HEAD, MEMBER);
            let is_named = letter != ANY && moves.keys().any(|key| names(key.0));
            // No local element admits this text, so it tells whether one has matched.
            let has_text = letter.is_lowercase() && rng.u32(..if is_named { 30 } else { 2 }) == 0;
            let name = if letter == ANY { 'Z' } else { letter };
            children += &format!("<{name}>{}</{name}>", if has_text { "x" } else { "" });
            states = moves
                .into_iter()
                .filter(|(key, _)| if is_named { names(key.0) && !has_text } else { key.0 == ANY })
                .flat_map(|(_, next)| next)
                .collect();
        }
    }
}

/// Checks documents against `models`, all in one schema with `rest`, and counts each verdict.
fn compare(models: &[Model], letters: &[char], rest: &str, rng: &mut Rng) -> [usize; 2] {
    let element = |(index, model): (usize, &Model)| {
        let content = model.write(model.0.len() - 1);
        format!(
            "<element name='r{index}'><complexType mixed='{}'>{content}</complexType></element>",
            index % 2
        )
    };
    let mut schema: String = models.iter().enumerate().map(element).collect();
    schema += &format!(
        "{rest}<element name='{HEAD}'/><element name='{MEMBER}' substitutionGroup='{HEAD}'/>"
    );
    schema.extend((0..70).map(|n| format!("<element name='m{n}' substitutionGroup='{HEAD}'/>")));
    let gate = Gate::of(&read_with(&plain(&schema), &[], true).unwrap());
    let mut counts = [0, 0];
    for (index, model) in models.iter().enumerate() {
        for _ in 0..16 {
            let (document, is_valid) = model.sample(rng, &format!("r{index}"), letters);
            let complaint = gate.complaint(&document);
            assert_eq!(
                complaint.is_none(),
                is_valid,
                "{}\n{document}\n{complaint:?}",
                model.schema()
            );
            counts[usize::from(is_valid)] += 1;
        }
    }
    counts
}

/// A type with so many edges that its schema's rows are shared.
fn ballast() -> String {
    let fields: String =
        (0..1200).map(|n| format!("<element name='f{n}' minOccurs='0'/>")).collect();
    root(&format!("<sequence>{fields}</sequence>"))
}

#[test]
fn an_element_wins_over_a_wildcard() {
    let (mut rng, letters) = (Rng::with_seed(3), ['a', 'b', HEAD, ANY]);
    let models = (0..300).map(|_| Model::random(&mut rng, &letters));
    let mut models: Vec<_> = models.filter(|model| model.is_ambiguous() == Some(false)).collect();
    let long = Vec::from_iter(('a'..='z').chain('α'..='ν').chain([HEAD, ANY]));
    let mut once = || Some(Model::long(&mut rng, &long)).filter(|it| it.0[long.len()].2 == Some(1));
    models.extend((0..8).filter_map(|_| once()));
    for rest in [String::new(), ballast()] {
        let counts = compare(&models, &letters, &rest, &mut rng);
        assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
    }
}

#[test]
fn shared_rows_give_the_same_verdicts() {
    let mut rng = Rng::with_seed(4);
    let (few, mut many) = (['a', HEAD, MEMBER], Vec::from_iter(('a'..='z').chain('α'..='ν')));
    many.extend(['a', 'b', HEAD, MEMBER]);
    let mut models = Vec::from_iter((0..60).map(|_| Model::random(&mut rng, &few)));
    for _ in 0..12 {
        rng.shuffle(&mut many);
        models.push(Model::long(&mut rng, &many));
    }
    let counts = compare(&models, &many, &ballast(), &mut rng);
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}

/// The two branches begin alike, and conflux elimination unites states that share their rows.
#[test]
fn shared_rows_survive_conflux_elimination() {
    let members: String =
        (0..70).map(|n| format!("<element name='m{n}' substitutionGroup='h'/>")).collect();
    let fields: String = (0..60).map(|n| format!("<element name='g{n}' minOccurs='0'/>")).collect();
    let schema = format!(
        "{}{members}<element name='h'/><element name='e'><complexType><choice>
           <sequence><element ref='h'/><element ref='h'/><element name='a'/></sequence>
           <sequence><element ref='m1'/><element name='g'/>{fields}</sequence>
           <sequence><element ref='m2'/>{fields}<element name='b'/></sequence>
         </choice></complexType></element>",
        ballast()
    );
    let gate = Gate::of(&read_with(&plain(&schema), &[], true).unwrap());
    assert_eq!(gate.0.obstacle(), None);
    gate.accepts(&[
        "<e><m1/><m9/><a/></e>",
        "<e><m1/><g/><g3/><g59/></e>",
        "<e><m2/><g58/><b/></e>",
    ])
    .rejects(&["<e><m3/><g/></e>", "<e><m2/><g58/><g2/><b/></e>", "<r><f1100/><f5/></r>"]);
    let complaint = gate.complaint("<r><f5/><f1/></r>").unwrap();
    assert!(complaint.contains("`f6`, `f7`") && complaint.contains("or 1183 more"), "{complaint}");
}

#[test]
fn ambiguity_is_decided_exactly() {
    let mut rng = Rng::with_seed(1);
    let mut counts = [0, 0];
    for _ in 0..700 {
        let model = Model::random(&mut rng, &LETTERS);
        let Some(is_ambiguous) = model.is_ambiguous() else { continue };
        assert_eq!(read(&model.schema()).is_err(), is_ambiguous, "{}", model.schema());
        counts[usize::from(is_ambiguous)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

/// `(a{min,max} | b){rounds} b` is ambiguous when a run of `a`s can be all rounds or one fewer.
#[test]
fn ambiguity_is_exact_at_large_bounds() {
    let is_ambiguous = |min: u64, max: u64, rounds: u64| {
        read(&root(&format!(
            "<sequence><choice minOccurs='{rounds}' maxOccurs='{rounds}'>
               <element name='a' minOccurs='{min}' maxOccurs='{max}'/><element name='b'/>
             </choice><element name='b'/></sequence>"
        )))
        .is_err()
    };
    assert!(is_ambiguous(24_999, 25_000, 25_000));
    assert!(!is_ambiguous(24_999, 25_000, 24_999));
    assert!(!is_ambiguous(25_000, 25_000, u64::MAX));
}

#[test]
fn documents_get_the_verdict_of_the_spelled_out_automaton() {
    let mut rng = Rng::with_seed(2);
    let mut counts = [0, 0];
    for _ in 0..120 {
        let model = Model::random(&mut rng, &LETTERS);
        let gate = Gate::of(&read_with(&plain(&model.schema()), &[], true).unwrap());
        for _ in 0..8 {
            let (document, is_valid) = model.sample(&mut rng, "r", &LETTERS);
            assert_eq!(
                gate.complaint(&document).is_none(),
                is_valid,
                "{}\n{document}",
                model.schema()
            );
            counts[usize::from(is_valid)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}
