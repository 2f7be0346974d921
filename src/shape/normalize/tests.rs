use alloc::{borrow::ToOwned, collections::BTreeSet, format, string::String, vec, vec::Vec};

use fastrand::Rng;

use crate::{
    automata::Budget,
    shape::{
        Form, Key, Member, Model, Occurs, Particle, ParticleId, Scalar, ShapeId, Shapes, Space,
    },
};

/// Members by their keys, each with a value: its shape's only integer.
type Word = Vec<(Key, i128)>;

const LONGEST_WORD: usize = 4;

fn element(local: &str) -> Key {
    Key::Element { namespace: String::new(), local: local.into() }
}

fn member(key: Key, shape: ShapeId) -> Member {
    Member { key, name: String::new(), doc: String::new(), shape, default: None }
}

fn integers(min: i128, max: i128) -> Form {
    Form::Scalar(Scalar::Integer { min: Some(min), max: Some(max), constants: Vec::new() })
}

fn enumeration(values: &[&str], space: Space) -> Form {
    let values = values.iter().map(|&value| (value.into(), String::new())).collect();
    Form::Scalar(Scalar::Enum { values, space })
}

/// The normal form of `shapes` with this root, and the root's shape in it.
fn normalize(mut shapes: Shapes, root: ShapeId) -> (Shapes, ShapeId) {
    shapes.roots = vec![member(Key::Position, root)];
    let normal = shapes.normalized(Budget::DEFAULT).unwrap();
    let root = normal.roots[0].shape;
    (normal, root)
}

/// Reads postfix: a letter is an element; `,`, `&` and `|` join two; `?` and `*` repeat one.
fn record(shapes: &mut Shapes, postfix: &str) -> ShapeId {
    let (mut stack, null) = (Vec::new(), shapes.add(Form::Scalar(Scalar::Null)));
    for sign in postfix.chars() {
        let operands = if sign.is_alphabetic() { 0 } else { 1 + usize::from(",&|".contains(sign)) };
        let parts = stack.split_off(stack.len() - operands);
        stack.push(shapes.particle(match sign {
            ',' => Particle::Sequence(parts),
            '&' => Particle::Interleave(parts),
            '|' => Particle::Choice { name: String::new(), parts },
            '?' => Particle::Repeat(parts[0], Occurs::OPTIONAL),
            '*' => Particle::Repeat(parts[0], Occurs { min: 0, max: None }),
            _ => Particle::Member(member(element(&String::from(sign)), null)),
        }));
    }
    shapes.add(Form::Record(stack[0]))
}

fn show(shapes: &Shapes, id: ParticleId) -> String {
    let parts: Vec<_> = shapes[id].parts().iter().map(|&part| show(shapes, part)).collect();
    match &shapes[id] {
        Particle::Member(Member { key: Key::Element { local, .. }, .. }) => local.clone(),
        Particle::Member(member) => format!("{:?}", member.key),
        Particle::Sequence(_) => format!("({})", parts.join(", ")),
        Particle::Interleave(_) => format!("({})", parts.join(" & ")),
        Particle::Choice { .. } => format!("({})", parts.join(" | ")),
        Particle::Repeat(_, Occurs::OPTIONAL) => format!("{}?", parts[0]),
        Particle::Repeat(_, Occurs { min, max: None }) => format!("{}{{{min},}}", parts[0]),
        Particle::Repeat(_, Occurs { min, max: Some(max) }) => {
            format!("{}{{{min},{max}}}", parts[0])
        }
    }
}

fn content(shapes: &Shapes, id: ShapeId) -> ParticleId {
    match shapes[id].form {
        Form::Record(particle) | Form::Array(particle) => particle,
        ref other => panic!("{other:?} has no members"),
    }
}

fn united_records(records: &[&str]) -> String {
    let mut shapes = Shapes::default();
    let parts = records.iter().map(|postfix| record(&mut shapes, postfix)).collect();
    let root = shapes.add(Form::OneOf(parts));
    let (normal, root) = normalize(shapes, root);
    show(&normal, content(&normal, root))
}

fn united(model: Model, forms: &[Form]) -> Vec<Form> {
    let mut shapes = Shapes { model, ..Shapes::default() };
    let parts = forms.iter().map(|form| shapes.add(form.clone())).collect();
    let root = shapes.add(Form::OneOf(parts));
    let (normal, root) = normalize(shapes, root);
    match &normal[root].form {
        Form::OneOf(parts) => parts.iter().map(|&part| normal[part].form.clone()).collect(),
        form => vec![form.clone()],
    }
}

#[test]
fn members_with_one_key_are_merged() {
    for (postfix, normal) in [
        ("ab,ac,|", "(a, (b | c))"),
        ("ba,ca?,|", "((b | c), a?)"),
        ("abc|,a*,", "(a{1,} & (b | c))"),
        ("ka,a,z,*", "(k, a{2,2}, z){0,}"),
        ("ab,a|", "(a, b?)"),
        ("a?b|c|", "(a | b | c)?"),
        ("ab,ba,|", "(a & b)"),
        ("a*?*", "a{0,}"),
    ] {
        assert_eq!(united_records(&[postfix]), normal, "{postfix}");
    }
}

#[test]
fn records_are_merged_by_key() {
    assert_eq!(united_records(&["ab,", "ac,"]), "(a & b? & c?)");
}

#[test]
fn like_kinds_unite() {
    let text = |max, space| Form::Scalar(Scalar::Text { max_bytes: max, space });
    let (null, float) =
        (Form::Scalar(Scalar::Null), Form::Scalar(Scalar::Float { is_single: false }));
    let words = |values| enumeration(values, Space::Preserve);
    let items = |forms: &[Form]| united(Model::Items, forms);
    assert_eq!(items(&[integers(0, 9), null.clone(), integers(5, 20)]), [integers(0, 20), null]);
    assert_eq!(items(&[integers(0, 9), float.clone()]), [float]);
    assert_eq!(items(&[words(&["a", "b"]), words(&["b", "c"])]), [words(&["a", "b", "c"])]);
    let (short, long) = (text(Some(2), Space::Preserve), text(Some(4), Space::Preserve));
    assert_eq!(items(&[words(&["long"]), short.clone()]), [long]);
    let xml = |forms: &[Form]| united(Model::Xml, forms);
    assert_eq!(xml(&[integers(0, 9), words(&["all"])]), [text(Some(60), Space::Collapse)]);
    assert_eq!(xml(&[integers(0, 9), short]), [text(None, Space::Preserve)]);
}

#[test]
fn text_beside_elements_is_an_obstacle() {
    let mut shapes = Shapes::default();
    let parts = vec![record(&mut shapes, "a"), shapes.add(integers(0, 9))];
    let root = shapes.add(Form::OneOf(parts));
    let (normal, root) = normalize(shapes, root);
    let content = content(&normal, root);
    assert_eq!(show(&normal, content), "(a? & Text?)");
    let text = members(&normal, content)[1].shape;
    assert!(matches!(normal[text].form, Form::Obstacle(_)));
}

#[test]
fn a_union_of_recursive_shapes_is_named_after_the_part_that_it_equals() {
    let mut shapes = Shapes::default();
    let mut parts = Vec::new();
    for (name, max) in [("narrow", 5), ("wide", 9)] {
        let (value, list) = (shapes.add(integers(0, max)), shapes.add(Form::OneOf(Vec::new())));
        let [value, next] = [("value", value), ("next", list)]
            .map(|(name, shape)| shapes.particle(Particle::Member(member(element(name), shape))));
        let next = shapes.particle(Particle::Repeat(next, Occurs::OPTIONAL));
        let form = Form::Record(shapes.particle(Particle::Sequence(vec![value, next])));
        let shape = &mut shapes.shapes[list.0 as usize];
        (shape.name, shape.doc, shape.form) = (name.into(), name.to_uppercase(), form);
        parts.push(list);
    }
    let root = shapes.add(Form::OneOf(parts));
    let (normal, root) = normalize(shapes, root);
    assert_eq!((&*normal[root].name, &*normal[root].doc), ("wide", "WIDE"));
    assert_eq!(members(&normal, content(&normal, root))[1].shape, root);
}

#[test]
fn deep_particles_are_flattened() {
    let names = (0..1000).filter_map(|index| char::from_u32(0x4E00 + index));
    let postfix = "a".to_owned() + &names.map(|name| format!("{name},?")).collect::<String>();
    let shown = united_records(&[&postfix]);
    assert!(shown.chars().take_while(|&it| it == '(').count() < 50);
}

fn members(shapes: &Shapes, id: ParticleId) -> Vec<&Member> {
    match &shapes[id] {
        Particle::Member(member) => vec![member],
        group => group.parts().iter().flat_map(|&part| members(shapes, part)).collect(),
    }
}

fn random_particle(shapes: &mut Shapes, keys: &[Key], depth: u32, rng: &mut Rng) -> ParticleId {
    let (sort, count) = (if depth == 0 { 0 } else { rng.u8(..6) }, rng.usize(..4));
    let mut parts = |count| {
        (0..count).map(|_| random_particle(shapes, keys, depth - 1, rng)).collect::<Vec<_>>()
    };
    let particle = match sort {
        0 => {
            let value = rng.i128(0..2);
            let shape = shapes.add(integers(value, value));
            Particle::Member(member(keys[rng.usize(..keys.len())].clone(), shape))
        }
        1 => Particle::Sequence(parts(count)),
        2 => Particle::Interleave(parts(count)),
        3 | 4 => Particle::Choice { name: String::new(), parts: parts(count) },
        _ => {
            let (part, min) = (parts(1)[0], rng.u64(..3));
            Particle::Repeat(part, Occurs { min, max: rng.bool().then(|| min + rng.u64(..2)) })
        }
    };
    shapes.particle(particle)
}

/// Each way to put two words together: one after the other, or shuffled.
fn joined(a: &[(Key, i128)], b: &[(Key, i128)], is_shuffled: bool) -> Vec<Word> {
    if !is_shuffled || a.is_empty() || b.is_empty() {
        return vec![[a, b].concat()];
    }
    let from = |a: &[_], b| {
        joined(&a[1..], b, true)
            .into_iter()
            .map(|rest| [&a[..1], &rest].concat())
            .collect::<Vec<_>>()
    };
    [from(a, b), from(b, a)].concat()
}

/// The short words that a particle admits.
fn words(shapes: &Shapes, id: ParticleId) -> BTreeSet<Word> {
    let product = |left: &BTreeSet<Word>, right: &BTreeSet<Word>, is_shuffled| {
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
        let short = pairs.filter(|(a, b)| a.len() + b.len() <= LONGEST_WORD);
        short.flat_map(|(a, b)| joined(a, b, is_shuffled)).collect::<BTreeSet<_>>()
    };
    let parts = shapes[id].parts().iter().map(|&part| words(shapes, part));
    let empty = BTreeSet::from([Word::new()]);
    match &shapes[id] {
        Particle::Member(Member { key, shape, .. }) => match shapes[*shape].form {
            Form::Scalar(Scalar::Integer { min: Some(min), max: Some(max), .. }) => {
                (min..=max).map(|value| vec![(key.clone(), value)]).collect()
            }
            ref other => panic!("{other:?} is no range"),
        },
        Particle::Sequence(_) => parts.fold(empty, |all, part| product(&all, &part, false)),
        Particle::Interleave(_) => parts.fold(empty, |all, part| product(&all, &part, true)),
        Particle::Choice { .. } => parts.flatten().collect(),
        Particle::Repeat(_, Occurs { min, max }) => {
            let (part, mut all, mut power) = (parts.flatten().collect(), BTreeSet::new(), empty);
            for count in 0..=max.unwrap_or(u64::MAX).min(*min.max(&(LONGEST_WORD as u64))) {
                all.extend(power.iter().filter(|_| count >= *min).cloned());
                power = product(&power, &part, false);
            }
            all
        }
    }
}

#[test]
fn the_normal_form_admits_all_that_a_particle_does() {
    for seed in 0..400 {
        let (mut rng, is_array) = (Rng::with_seed(seed), seed % 4 == 0);
        let keys =
            if is_array { vec![Key::Position] } else { ["a", "b", "c", "d"].map(element).into() };
        let model = if is_array { Model::Items } else { Model::Xml };
        let mut shapes = Shapes { model, ..Shapes::default() };
        let (mut parts, mut admitted) = (Vec::new(), BTreeSet::new());
        for _ in 0..rng.usize(1..3) {
            let particle = random_particle(&mut shapes, &keys, 3, &mut rng);
            admitted.extend(words(&shapes, particle));
            parts.push(shapes.add(if is_array {
                Form::Array(particle)
            } else {
                Form::Record(particle)
            }));
        }
        let root = shapes.add(Form::OneOf(parts));
        let (normal, root) = normalize(shapes, root);
        let content = content(&normal, root);
        assert!(admitted.is_subset(&words(&normal, content)), "seed {seed}");

        let members = members(&normal, content);
        let keys: BTreeSet<_> = members.iter().map(|member| &member.key).collect();
        assert!(is_array || keys.len() == members.len(), "seed {seed}");
        for particle in &normal.particles {
            if let Particle::Repeat(part, occurs) = *particle {
                assert!(occurs != Occurs::ONCE && occurs.max != Some(0), "seed {seed}");
                assert!(!matches!(normal[part], Particle::Repeat(..)), "seed {seed}");
            }
        }
    }
}
