//! Shapes, written much as CDDL writes types. A name stands before `=`, and a comment in `<>`.

use alloc::{format, string::String, vec::Vec};

use crate::{
    schema::{NoFiles, ReadOptions, Resource, Schema},
    shape::{Form, Key, Member, Particle, ParticleId, Scalar, ShapeId, Shapes},
};

fn unless_empty(before: &str, text: &str, after: &str) -> String {
    if text.is_empty() { String::new() } else { format!("{before}{text}{after}") }
}

fn bound(bound: Option<impl core::fmt::Display>) -> String {
    bound.map_or_else(String::new, |bound| format!("{bound}"))
}

fn scalar(scalar: &Scalar) -> String {
    match scalar {
        Scalar::Integer { min, max, constants } => {
            let names: String = constants.iter().map(|it| format!(" {}:{}", it.0, it.1)).collect();
            format!("{}..{}{names}", bound(*min), bound(*max))
        }
        Scalar::Enum { values, .. } => {
            values.iter().map(|it| format!("'{}'{}", it.0, unless_empty("<", &it.1, ">"))).collect()
        }
        Scalar::Text { max_bytes, .. } => format!("text{}", bound(*max_bytes)),
        Scalar::Bytes { max_bytes, .. } => format!("bytes{}", bound(*max_bytes)),
        Scalar::Float { is_single } => if *is_single { "single" } else { "double" }.into(),
        other => format!("{other:?}"),
    }
}

fn shape(shapes: &Shapes, id: ShapeId, open: &[ShapeId]) -> String {
    if open.contains(&id) {
        return shapes[id].name.clone();
    }
    let open = &[open, &[id]].concat();
    let form = match &shapes[id].form {
        Form::Scalar(it) => scalar(it),
        Form::Record(group) => format!("{{{}}}", particle(shapes, *group, open)),
        Form::Array(group) => format!("[{}]", particle(shapes, *group, open)),
        Form::Tag(number, content) => format!("#{number}({})", shape(shapes, *content, open)),
        Form::OneOf(parts) => {
            parts.iter().map(|&it| shape(shapes, it, open)).collect::<Vec<_>>().join(" / ")
        }
        Form::Obstacle(_) | Form::Words { .. } => "!".into(),
    };
    unless_empty("", &shapes[id].name, "=") + &unless_empty("<", &shapes[id].doc, ">") + &form
}

fn particle(shapes: &Shapes, id: ParticleId, open: &[ShapeId]) -> String {
    let list = |parts: &[ParticleId], sign| {
        parts.iter().map(|&it| particle(shapes, it, open)).collect::<Vec<_>>().join(sign)
    };
    match &shapes[id] {
        Particle::Member(Member { key, name, doc, shape: value, default }) => {
            let key = if *key == Key::Position { String::new() } else { format!("@{key:?}") };
            let (doc, value) = (unless_empty("<", doc, ">"), shape(shapes, *value, open));
            format!(
                "{name}{key}{doc}: {value}{}",
                unless_empty(" or ", &bound(default.as_ref()), "")
            )
        }
        Particle::Sequence(parts) => list(parts, ", "),
        Particle::Interleave(parts) => list(parts, " & "),
        Particle::Choice { name, parts } => format!("{name}({})", list(parts, " // ")),
        Particle::Repeat(part, it) => {
            format!("{}*{}({})", it.min, bound(it.max), list(&[*part], ""))
        }
    }
}

/// Checks each schema against the shape of its root, which is called `a`.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let options = ReadOptions { shapes: true, lenient: true, ..ReadOptions::default() };
    let wrong = cases.iter().filter_map(|&(cddl, expected)| {
        let schema = Schema::read(&Resource::new("s.cddl", cddl), &mut NoFiles, &options).unwrap();
        let shapes = schema.shapes().unwrap();
        let found = shape(shapes, shapes.roots[0].shape, &[]);
        (found.trim_start_matches("a=") != expected).then_some((cddl, found))
    });
    assert_eq!(wrong.collect::<Vec<_>>(), []);
}

#[test]
fn controls_give_bounds() {
    check(&[
        ("a = uint .size 2", "0..65535"),
        ("a = (int .ge -3) .lt 9", "0..8 / -3..-1"),
        ("a = tstr .size (1..8) / bstr .size 4 / h'0102'", "text8 / bytes4 / bytes2"),
        ("a = tstr .regexp \"[a-z]{1,5}\"", "text5"),
        ("a = tstr .and (tstr .size 3 / tstr .size 6)", "text6"),
        ("a = any .and (0..5)", "0..5"),
        ("a = (1 / 2 / \"x\") .ne 2", "1..1 / 'x'"),
        ("a = float16 / float32 .gt 0 / float / 1.5", "single / single / double / double"),
        ("a = bstr .cbor [int]", "bytes"),
        ("a = uint .bits &(r: 0, w: 2)", "0..5 r:1 w:4"),
    ]);
}

#[test]
fn rules_and_labels_give_names() {
    check(&[
        ("a = [x: bool, b, bstr .cbor b] b = c c = nil", "[x: Bool, b: c=Null, b: bytes]"),
        ("a = &(x: 1, g) / y g = (z: 3) y = -2", "1..1 x:1 / 3..3 z:3 / -2..-2 y:-2"),
        ("a = {k => nil, &(l: 2) => nil} k = -2", "{k@Integer(-2): Null, l@Integer(2): Null}"),
        ("a = {(k / \"t\") => nil} k = 1", "{(k@Integer(1): Null // t@Name(\"t\"): Null)}"),
        ("a = [g] g = (h // 1, nil) h = (0, bool)", "[g(h: 0..0, : Bool // : 1..1, : Null)]"),
        ("a = p<bool> p<t> = [first: t, ~q] q = [last: nil]", "[first: Bool, last: Null]"),
        ("a = [b / nil] b = bool", "[b: b=Bool / Null]"),
        ("a = {n} n = (? n-key => nil) n-key = 1", "{0*1(n@Integer(1): Null)}"),
        ("a = {\n4 => nil ; key id\n}", "{key-id@Integer(4)<key id>: Null}"),
        ("a = [t] t = #6.9([nil])", "[t: t=#9(t=[: Null])]"),
        ("a = [* a]", "[0*(a: a)]"),
    ]);
}

#[test]
fn a_named_key_comes_once_in_all_rounds() {
    check(&[
        (
            "a = {+ $$s, * $$none, ? 3 => $none} $$s //= (1: nil) $$s //= (2: bool)",
            "{0*1(@Integer(1): Null) & 0*1(@Integer(2): Bool)}",
        ),
        ("a = {* tstr => int}", "{0*(@Wildcard: !)}"),
    ]);
}

#[test]
fn a_default_is_among_the_values() {
    check(&[
        ("a = {1: b} b = (1..5) .default 0", "{b@Integer(1): b=1..5 / 0..0 or 0}"),
        ("a = {1: \"x\" / \"y\" .default \"x\"}", "{@Integer(1): 'x' / 'y' / 'x' or x}"),
        ("a = {1: bool .default true}", "{@Integer(1): Bool or true}"),
        ("a = {1: float32 .default 1.5}", "{@Integer(1): single or 1.5}"),
        ("a = {1: bstr .default h'0a'}", "{@Integer(1): bytes / bytes1 or 0a}"),
    ]);
}

#[test]
fn tags_and_obstacles() {
    check(&[
        ("a = [tdate]", "[: tdate=#0(Time(DateTime))]"),
        ("a = #6.<7..8>(nil) / #6(nil)", "#7(Null) / #8(Null) / !"),
        ("a = biguint", "biguint=#2(bytes) / 0.."),
        ("a = any / undefined / #4 / missing / [missing]", "! / ! / ! / ! / !"),
    ]);
}

#[test]
fn comments_are_documentation() {
    let cddl = "; Far\n\n; Above\na = [ ; Beside\n  ; One\n  ? x: \";\", ; Two\n     ; Three\n  y: nil, z: nil ; Four\n]";
    check(&[
        (cddl, "<Above\nBeside>[0*1(x<One\nTwo\nThree>: ';'), y<Four>: Null, z: Null]"),
        ("a = {k => nil}\nk = 1 ; Key", "{k@Integer(1)<Key>: Null}"),
        ("a =\n \"x\" ; Ex\n / \"y\" ; Why", "'x'<Ex> / 'y'<Why>"),
    ]);
}
