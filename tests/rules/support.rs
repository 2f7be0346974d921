//! All small trees, and short ways from a rule's text to its verdicts.

use std::{fmt::Write, sync::LazyLock};

use fastrand::Rng;
use treegate::{
    CompileOptions, Compiled, Format, Stop, Validator,
    automata::{Automaton, Builder, Tree},
    compile,
    schema::{Diagnostic, NoFiles, ReadOptions, Resource, Schema},
};

pub const ALPHABET: &str = "alphabet a:0, b:0, g:1, f:2";
pub const SYMBOLS: [(&str, usize); 4] = [("a", 0), ("b", 0), ("g", 1), ("f", 2)];

/// A tree as its nodes in preorder. Node 0 is XPath's document node, and node 1 the root.
#[derive(Clone, Debug)]
pub struct Doc(pub Vec<Node>);

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub name: &'static str,
    pub attributes: Vec<(&'static str, &'static str)>,
    pub parent: usize,
    pub children: Vec<usize>,
}

/// Every tree over [`SYMBOLS`] with at most 6 nodes.
pub static TERMS: LazyLock<Vec<(Doc, Tree)>> = LazyLock::new(|| {
    let fitting = |node: &Node| {
        let symbols = SYMBOLS.iter().filter(|(_, arity)| *arity == node.children.len());
        symbols.map(|&(name, _)| Node { name, ..node.clone() }).collect()
    };
    all(6, fitting).into_iter().map(|doc| (doc.clone(), doc.term(1).parse().unwrap())).collect()
});

/// Every document of at most 4 `a`s and `b`s, and some larger ones with attributes.
pub static DOCUMENTS: LazyLock<Vec<(Doc, String)>> = LazyLock::new(|| {
    let mut docs = all(4, |node| ["a", "b"].map(|name| Node { name, ..node.clone() }).into());
    let random = &mut Rng::with_seed(0);
    for mut doc in all(6, |node| vec![node.clone()]) {
        for node in &mut doc.0[1..] {
            node.name = pick(random, &["a", "b", "c"]);
            let attributes = ["x", "y", "z"].map(|name| (name, pick(random, &["1", "2", ""])));
            node.attributes = attributes.into_iter().filter(|_| random.u8(..3) == 0).collect();
        }
        docs.push(doc);
    }
    docs.into_iter().map(|doc| (doc.clone(), doc.xml(1))).collect()
});

/// Every shape of up to `size` nodes, with each of `labelled` at each node.
fn all(size: usize, labelled: impl Fn(&Node) -> Vec<Node>) -> Vec<Doc> {
    let mut shapes = vec![Doc(vec![Node::default()]).grown(0)];
    let mut done = 0;
    while shapes[done].0.len() <= size {
        let (shape, last) = (shapes[done].clone(), shapes[done].0.len() - 1);
        shapes.extend((1..=last).filter(|&it| shape.is_above(it, last)).map(|it| shape.grown(it)));
        done += 1;
    }
    for at in 1..=size {
        let relabel = |doc: &Doc| match doc.0.get(at) {
            None => vec![doc.clone()],
            Some(node) => (labelled(node).into_iter())
                .map(|node| Doc([&doc.0[..at], &[node], &doc.0[at + 1..]].concat()))
                .collect(),
        };
        shapes = shapes.iter().flat_map(relabel).collect();
    }
    shapes
}

impl Doc {
    fn grown(&self, parent: usize) -> Self {
        let mut nodes = self.0.clone();
        nodes[parent].children.push(self.0.len());
        nodes.push(Node { parent, ..Node::default() });
        Self(nodes)
    }

    /// Whether `x` is `y` or an ancestor of it.
    pub fn is_above(&self, x: usize, y: usize) -> bool {
        x == y || y > x && self.is_above(x, self.0[y].parent)
    }

    pub fn is_child(&self, parent: usize, y: usize) -> bool {
        y > 0 && self.0[y].parent == parent
    }

    pub fn is_later(&self, x: usize, y: usize) -> bool {
        0 < x && x < y && self.0[x].parent == self.0[y].parent
    }

    pub fn is_next(&self, x: usize, y: usize) -> bool {
        self.is_later(x, y) && self.place(x) + 1 == self.place(y)
    }

    /// Which child `x` is, from 1.
    pub fn place(&self, x: usize) -> usize {
        self.0[self.0[x].parent].children.iter().filter(|&&it| it <= x).count()
    }

    fn term(&self, at: usize) -> String {
        let children: Vec<String> = self.0[at].children.iter().map(|&it| self.term(it)).collect();
        format!("{}({})", self.0[at].name, children.join(","))
    }

    fn xml(&self, at: usize) -> String {
        let Node { name, attributes, children, .. } = &self.0[at];
        let mut text = format!("<{name}");
        attributes.iter().for_each(|(name, value)| write!(text, " {name}='{value}'").unwrap());
        let content: String = children.iter().map(|&it| self.xml(it)).collect();
        format!("{text}>{content}</{name}>{}", if at == 2 { "text" } else { "" })
    }
}

pub fn pick<T: Copy>(random: &mut Rng, items: &[T]) -> T {
    items[random.u32(..items.len() as u32) as usize]
}

pub fn read(location: &str, text: &str) -> Result<Schema, Diagnostic> {
    let resource = Resource::new(location, text);
    Schema::read(&resource, &mut NoFiles, &ReadOptions::default())
}

pub fn schema(rules: &str) -> Schema {
    read("test.rules", rules).unwrap_or_else(|error| panic!("{error} in\n{rules}"))
}

pub fn automaton(rules: &str) -> Automaton {
    schema(rules).automaton().unwrap().clone()
}

/// A nondeterministic automaton over [`SYMBOLS`].
pub fn random_automaton(random: &mut Rng) -> Automaton {
    let (mut alphabet, mut builder) = (treegate::automata::Alphabet::default(), Builder::default());
    let states: Vec<_> = (0..random.u8(2..5)).map(|_| builder.add_state()).collect();
    for (name, arity) in SYMBOLS {
        let symbol = alphabet.insert(name, arity).unwrap();
        for _ in 0..=2 * arity {
            let children: Vec<_> = (0..arity).map(|_| pick(random, &states)).collect();
            builder.add_rule(symbol, &children, pick(random, &states));
        }
    }
    builder.add_final(states[0]);
    builder.build(alphabet)
}

pub fn compiled(schema: &Schema) -> Compiled {
    compile(schema, &CompileOptions::default()).unwrap()
}

/// The offset and the message of the rejection, if there is one.
pub fn rejection(compiled: &Compiled, xml: &str) -> Option<(usize, String)> {
    let mut memory = vec![0; 1 << 16];
    let mut validator = Validator::new(compiled.image(), Format::Xml, &mut memory).unwrap();
    let stop = validator.feed(xml.as_bytes()).and_then(|()| validator.finish()).err()?;
    assert!(matches!(stop, Stop::Invalid(_)), "{stop:?} on {xml}");
    validator.report().map(|it| (it.position().offset as usize, it.message().to_string()))
}

/// Checks `rule` on all small ranked trees or documents, required or forbidden. Tells whether it
/// holds in some and not in others.
pub fn check(rule: &str, is_ranked: bool, wanted: bool, holds: impl Fn(&Doc) -> bool) -> bool {
    let rule = format!("{} it: {rule}", if wanted { "require" } else { "forbid" });
    let verdicts: Vec<(&Doc, bool)> = if is_ranked {
        let automaton = automaton(&format!("{ALPHABET}\n{rule}"));
        TERMS.iter().map(|(doc, tree)| (doc, automaton.accepts(tree))).collect()
    } else {
        let compiled = compiled(&schema(&rule));
        DOCUMENTS.iter().map(|(doc, xml)| (doc, rejection(&compiled, xml).is_none())).collect()
    };
    for &(doc, is_accepted) in &verdicts {
        assert_eq!(is_accepted, holds(doc) == wanted, "{rule}\non {}", doc.xml(1));
    }
    verdicts.iter().any(|(_, is_accepted)| *is_accepted != verdicts[0].1)
}

/// Runs `case` for each seed, and makes sure that enough of them were not trivial.
pub fn for_seeds(count: u64, case: impl Fn(&mut Rng) -> bool) {
    let telling = (0..count).filter(|&seed| case(&mut Rng::with_seed(seed))).count();
    assert!(3 * telling as u64 >= count, "only {telling} of {count} cases tell trees apart");
}
