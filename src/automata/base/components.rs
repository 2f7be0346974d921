//! Strongly connected components, by Tarjan's algorithm with a stack of its own.
//!
//! With the edges 0 → 1, 1 → 0 and 1 → 2, the search finishes {2} first and then {0, 1}. So the
//! components of the three nodes are 1, 1 and 0. It takes linear time.

use alloc::{vec, vec::Vec};

/// The component of each of `count` nodes. No edge leads to a component with a higher number.
pub(crate) fn components<I: Iterator<Item = usize>>(
    count: usize,
    successors: impl Fn(usize) -> I,
) -> Vec<u32> {
    const NONE: u32 = u32::MAX;
    let mut component = vec![NONE; count];
    // For each visited node, the lowest place in `open` that it is known to reach.
    let mut lowest = vec![NONE; count];
    let (mut open, mut path, mut found) = (Vec::new(), Vec::new(), 0);
    for root in 0..count {
        let mut entered = (lowest[root] == NONE).then_some(root);
        loop {
            if let Some(node) = entered.take() {
                lowest[node] = open.len() as u32;
                path.push((node, open.len(), successors(node).peekable()));
                open.push(node);
            }
            let Some((node, place, rest)) = path.last_mut() else { break };
            match rest.peek() {
                Some(&next) if lowest[next] == NONE => entered = Some(next),
                Some(&next) => {
                    if component[next] == NONE {
                        lowest[*node] = lowest[*node].min(lowest[next]);
                    }
                    rest.next();
                }
                None => {
                    if lowest[*node] as usize == *place {
                        open.drain(*place..).for_each(|member| component[member] = found);
                        found += 1;
                    }
                    path.pop();
                }
            }
        }
    }
    component
}

#[test]
fn nodes_share_a_component_if_each_reaches_the_other() {
    const NODES: usize = 7;
    let mut random = fastrand::Rng::with_seed(0);
    for _ in 0..300 {
        let edges = [(); NODES].map(|()| [(); NODES].map(|()| random.u8(..5) == 0));
        let pairs = || (0..NODES * NODES).map(|at| (at / NODES, at % NODES));
        let mut reaches = edges;
        for via in 0..NODES {
            pairs()
                .for_each(|(a, b)| reaches[a][b] |= a == b || reaches[a][via] && reaches[via][b]);
        }
        let found = components(NODES, |from| (0..NODES).filter(move |&to| edges[from][to]));
        for (a, b) in pairs() {
            assert_eq!(found[a] == found[b], reaches[a][b] && reaches[b][a]);
            assert!(!reaches[a][b] || found[a] >= found[b]);
        }
    }
}
