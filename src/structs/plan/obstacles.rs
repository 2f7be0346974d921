//! Names what stands in the way of a layout: by its path, and with the flag that cures it.
//!
//! A problem of a node is an obstacle at every path that leads there, and there may be exponentially
//! many. So they are counted bottom-up, and only nodes with a count are entered to list the first.

use alloc::{format, string::String, vec, vec::Vec};

use super::{
    Count, Field, Value,
    graph::{Content, DOCUMENT, Edge, NodeId},
    layout::Layout,
    paths::{printable, shell_word},
    pieces::Route,
};
use crate::structs::StructError;

/// The bytes that the document's struct must stay below.
pub(super) const MAX_SIZE: u64 = 16 << 20;
/// How many obstacles an error names.
const NAMED: usize = 10;
/// How many omissions a plan names.
const NAMED_OMISSIONS: usize = 100;

/// How often the search for those may meet one again.
const MAX_REPEATS: u64 = 1000;
const KEEP: &str = "--keep PATH keeps only what you need, and validates the rest";

/// Why something cannot be laid out as the options are.
#[derive(PartialEq)]
pub(super) enum Problem {
    /// It can only be skipped. The text is a clause that says why.
    NoLayout(String),
    Length,
    Items,
    TooLong,
    /// Its default needs this many bytes.
    DefaultLength(usize),
    /// Its default has this many words.
    DefaultItems(usize),
}

impl Problem {
    /// Says what is wrong at `path`, and what helps. If `recurs`, no path covers all its places.
    fn line(&self, path: &str, recurs: bool) -> String {
        let word = shell_word(path);
        let bound = shell_word(&format!("{path}=N"));
        match self {
            Self::NoLayout(why) if recurs => {
                format!("`{path}` has no layout, as {}: give --skip-obstacles", printable(why))
            }
            Self::NoLayout(why) => format!(
                "`{path}` has no layout, as {}: give --skip-obstacles, or --skip {word}",
                printable(why)
            ),
            Self::Length => format!(
                "`{path}` has no greatest length: give --max-length N, or --max-length {bound}"
            ),
            Self::Items => format!(
                "`{path}` has no greatest number of items: give --max-items N, or --max-items {bound}"
            ),
            Self::TooLong => format!("`{path}` may take 16 MiB or more: give --max-length {bound}"),
            Self::DefaultLength(len) => format!(
                "`{path}` has no room for its default: give --max-length {}",
                shell_word(&format!("{path}={len}"))
            ),
            Self::DefaultItems(count) => format!(
                "`{path}` has no room for its default: give --max-items {}",
                shell_word(&format!("{path}={count}"))
            ),
        }
    }
}

/// Fails if there are obstacles. Otherwise it gives what `skip_obstacles` has left out, and why.
pub(super) fn check(layout: &Layout<'_>) -> Result<Vec<(String, String)>, StructError> {
    let is_omitted = |problem: &Problem| {
        layout.options.skip_obstacles && matches!(problem, Problem::NoLayout(_))
    };
    let recurs = layout.options.typed && !layout.walk.cuts.is_empty();
    let (found, count) = find(layout, NAMED, |problem| !is_omitted(problem));
    if count > 0 {
        let lines = found.into_iter().map(|(path, it)| (path.clone(), it.line(&path, recurs)));
        let error = StructError::of_obstacles(lines.collect(), count);
        return Err(match count > NAMED as u64 {
            true => error.with_advice(KEEP),
            false => error,
        });
    }
    check_size(layout)?;
    let (found, count) = find(layout, NAMED_OMISSIONS, is_omitted);
    let others = (count > found.len() as u64)
        .then(|| ("...".into(), "further paths have no layout either".into()));
    let omitted = found.into_iter().filter_map(|(path, problem)| match problem {
        Problem::NoLayout(why) => Some((path, why.clone())),
        _ => None,
    });
    Ok(omitted.chain(others).collect())
}

/// The first `most` problems that `counts` picks, with their paths; and the number of all.
fn find<'l>(
    layout: &'l Layout<'_>,
    most: usize,
    counts: impl Fn(&Problem) -> bool,
) -> (Vec<(String, &'l Problem)>, u64) {
    let graph = layout.graph;
    let own = |node: NodeId| layout[node].problems.iter().filter(|(_, problem)| counts(problem));
    let children = |node: NodeId| {
        let is_ambiguous =
            matches!(graph[node].content, Content::Array) && layout[node].piece.is_none();
        let edges = graph[node].edges.iter().enumerate().filter(move |&(index, edge)| {
            !is_ambiguous && graph.wants(edge) && !layout.walk.cuts.contains(&(node, index))
        });
        edges.map(|(_, edge)| edge)
    };
    let mut totals = vec![0u64; graph.nodes.len()];
    for &node in &layout.walk.order {
        let below = children(node).map(|edge| totals[edge.target.0]);
        totals[node.0] = below.fold(own(node).count() as u64, u64::saturating_add);
    }
    let (mut found, mut repeats, mut path) = (Vec::new(), 0, String::new());
    // Each node, with the length of its parent's path and its own step.
    let mut open = vec![(DOCUMENT, 0, String::new())];
    while let Some((node, len, last)) =
        open.pop().filter(|_| found.len() < most && repeats < MAX_REPEATS)
    {
        path.replace_range(len.., &last);
        for (edge, problem) in own(node) {
            let step = edge.map(|edge| step(&graph[node].edges[edge])).unwrap_or_default();
            let obstacle = (absolute(path.clone() + &step), problem);
            // The alternatives of a member, and the items of a list, have its path.
            if found.contains(&obstacle) {
                repeats += 1;
            } else {
                found.push(obstacle);
            }
            if found.len() == most {
                break;
            }
        }
        let entered: Vec<_> =
            children(node).filter(|it| totals[it.target.0] > 0).take(most).collect();
        open.extend(entered.into_iter().rev().map(|edge| (edge.target, path.len(), step(edge))));
    }

    (found, totals[DOCUMENT.0] - repeats)
}

/// What `edge` adds to a path.
fn step(edge: &Edge<'_>) -> String {
    edge.step.as_ref().map(|step| format!("/{step}")).unwrap_or_default()
}

fn absolute(path: String) -> String {
    if path.is_empty() { "/".into() } else { path }
}

/// Fails if the struct is too large.
fn check_size(layout: &Layout<'_>) -> Result<(), StructError> {
    if layout.slot(DOCUMENT).is_none_or(|slot| layout.types.size(&slot.field) < MAX_SIZE) {
        return Ok(());
    }
    let Some((bound, path, is_list)) = greatest_bound(layout) else {
        let message = "the struct takes 16 MiB or more, as it has so many fields";
        return Err(StructError::unsupported(message).with_advice(KEEP));
    };
    let (word, lower) = (shell_word(&path), shell_word(&format!("{path}=N")));
    let (unit, cure) = match is_list {
        true => ("items", format!("--max-items {lower}, --each {word}")),
        false => ("bytes", format!("--max-length {lower}")),
    };
    let all =
        if is_list && layout.options.max_items.is_some_and(|it| it > 1 && u64::from(it) == bound) {
            "a smaller --max-items N, "
        } else {
            ""
        };
    let line = format!(
        "the struct takes 16 MiB or more, above all as `{path}` has room for {bound} {unit}: \
         give {all}{cure}, or --skip {word}"
    );
    let advice = "the bounds of lists within lists multiply, so several may have to be lowered";
    Err(StructError::of_obstacles(vec![(path, line)], 1).with_advice(advice).with_advice(KEEP))
}

/// The greatest bound in the largest member, in that one's largest member, and so on; with its path,
/// and whether it is that of a list.
fn greatest_bound(layout: &Layout<'_>) -> Option<(u64, String, bool)> {
    let (mut node, mut path, mut greatest) = (DOCUMENT, String::new(), None);
    let mut copies = 1u64;
    while let Some(piece) = &layout[node].piece {
        let field = &piece.slots[0].field;
        let weights = piece.routes.iter().map(|route| (weight(layout, field, route), route.edge));
        let Some(((_, capacity), index)) = weights.max() else {
            // A text is named only if it outweighs all the lists around it, and is too large with them.
            if let Value::Text(length) | Value::Bytes(length) = field.value
                && u64::from(length) > copies
                && (copies == 1 || copies * u64::from(length) >= MAX_SIZE / 2)
            {
                greatest = Some((length.into(), path.len(), false));
            }
            break;
        };
        let edge = &layout.graph[node].edges[index];
        path += &step(edge);
        node = edge.target;
        if edge.is_repeated {
            copies = copies.saturating_mul(capacity);
            if capacity > greatest.map_or(0, |(bound, ..)| bound) {
                greatest = Some((capacity, path.len(), true));
            }
        }
    }
    greatest.map(|(bound, len, is_list)| (bound, absolute(path[..len].into()), is_list))
}

/// The bytes of all values that `route` leads to from `field`, and how many those are.
fn weight<'l>(layout: &'l Layout<'_>, mut field: &'l Field, route: &Route) -> (u64, u64) {
    let capacity = |field: &Field| if let Count::List(it) = field.count { it.into() } else { 1 };
    let mut copies = u64::from(route.is_stored);
    for &(index, _) in route.hops.iter().skip(1) {
        copies = copies.saturating_mul(capacity(field));
        field = &layout.types.fields(field.value)[index];
    }
    (copies.saturating_mul(layout.types.size(field)), copies.saturating_mul(capacity(field)))
}
