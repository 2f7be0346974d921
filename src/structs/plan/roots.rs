//! Which root elements a struct is for.
//!
//! A DTD or an XML Schema lets any top-level element be the root, but people mean those that no
//! other contains: of `order (item*)` and `item`, only `order`. Each particle learns whether one
//! root reaches it or several, and so is visited at most twice.

use alloc::{format, string::String, vec, vec::Vec};

use hashbrown::HashMap;

use super::paths::{printable, shell_word};
use crate::shape::{Form, Member, Particle, Shapes};

/// The roots that reach a particle.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    None,
    Only(usize),
    Several,
}

/// The roots that no other contains, or else all. Callbacks cost no memory, and so get all.
pub(super) fn choose(shapes: &Shapes, is_typed: bool) -> Vec<&Member> {
    if is_typed || shapes.roots.len() < 2 {
        return shapes.roots.iter().collect();
    }
    let content = |member: &Member| match shapes[member.shape].form {
        Form::Record(particle) => Some(particle),
        _ => None,
    };
    let roots = || shapes.roots.iter().enumerate();
    let by_key: HashMap<_, _> = roots().map(|(index, root)| (&root.key, index)).collect();
    let mut is_contained = vec![false; shapes.roots.len()];
    let mut reach = vec![Reach::None; shapes.particles.len()];
    let mut open: Vec<_> =
        roots().filter_map(|(index, root)| Some((content(root)?, Reach::Only(index)))).collect();
    while let Some((particle, from)) = open.pop() {
        let known = &mut reach[particle.0 as usize];
        if *known == from || *known == Reach::Several {
            continue;
        }
        *known = if *known == Reach::None { from } else { Reach::Several };
        match &shapes[particle] {
            Particle::Member(member) => {
                if let Some(&root) = by_key.get(&member.key) {
                    is_contained[root] |= *known != Reach::Only(root);
                }
                open.extend(content(member).map(|content| (content, *known)));
            }
            group => open.extend(group.parts().iter().map(|&part| (part, *known))),
        }
    }
    let takes_all = is_contained.iter().all(|&it| it);
    roots().filter(|&(index, _)| takes_all || !is_contained[index]).map(|it| it.1).collect()
}

/// What to tell a user whose schema has `count` roots, of which these were chosen.
pub(super) fn advice(chosen: &[&Member], count: usize) -> String {
    let first = chosen.first().map_or(String::new(), |root| printable(&root.name));
    match chosen.len() {
        1 => format!("of {count} root elements, `{first}` was taken: --root NAME picks another"),
        taken => format!(
            "{taken} root elements were taken: pick one with --root NAME, such as --root {}",
            shell_word(&first)
        ),
    }
}
