//! The paths in the options, matched a step at a time on the way down from the root.
//!
//! A [`State`] holds how far each path has got. With `--skip trk/name`, the state below any `trk`
//! says that one step has matched, and every other state is the first one. So only the types of
//! `trk` and its `name` are laid out apart from their other uses.

use alloc::{
    format,
    string::{String, ToString},
    vec::Vec,
};

use crate::{
    message::Message,
    shape::{Key, Member},
    structs::{StructError, StructOptions},
};

/// What an option does to the members that its path matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    Keep,
    Skip,
    Each,
    Text,
    Length(u32),
    Items(u32),
}

impl Effect {
    fn flag(self) -> &'static str {
        match self {
            Self::Keep => "--keep",
            Self::Skip => "--skip",
            Self::Each => "--each",
            Self::Text => "--text",
            Self::Length(_) => "--max-length",
            Self::Items(_) => "--max-items",
        }
    }

    /// What its path must match.
    fn subject(self) -> &'static str {
        match self {
            Self::Keep | Self::Skip => "member",
            Self::Each | Self::Items(_) => "list",
            Self::Text => "number, time or enumeration",
            Self::Length(_) => "text or bytes",
        }
    }
}

struct Path {
    written: String,
    steps: Vec<String>,
    is_absolute: bool,
    effect: Effect,
    has_matched: bool,
    has_applied: bool,
}

impl Path {
    fn new(written: &str, effect: Effect) -> Self {
        let written = printable(written);
        let rest = written.strip_prefix('/');
        let steps = match rest {
            Some("") => Vec::new(),
            _ => rest.unwrap_or(&written).split('/').map(String::from).collect(),
        };
        let is_absolute = rest.is_some();
        Self { written, steps, is_absolute, effect, has_matched: false, has_applied: false }
    }
}

/// Where a member stands with regard to `keep` and `skip`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Scope {
    /// It is kept only if something below it is.
    Above,
    Kept,
    Skipped,
}

/// All that the paths need to know of the way to a member.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct State {
    /// Paths, each with a number of its steps that match the last steps taken. They are in order.
    progress: Vec<(usize, usize)>,
    pub scope: Scope,
}

/// All paths of the options.
pub(super) struct Paths(Vec<Path>);

impl Paths {
    pub(super) fn new(options: &StructOptions) -> Result<Self, StructError> {
        let StructOptions { keep, skip, each, text, lengths, items, .. } = options;
        if options.max_items == Some(0) || items.iter().any(|&(_, count)| count == 0) {
            let message = "--max-items must be at least 1; --skip PATH leaves a list out";
            return Err(StructError::wrong_option(message.into()));
        }
        let mut paths = Vec::new();
        for (all, effect) in
            [(keep, Effect::Keep), (skip, Effect::Skip), (each, Effect::Each), (text, Effect::Text)]
        {
            paths.extend(all.iter().map(|path| Path::new(path, effect)));
        }
        paths.extend(lengths.iter().map(|(path, len)| Path::new(path, Effect::Length(*len))));
        paths.extend(items.iter().map(|(path, count)| Path::new(path, Effect::Items(*count))));
        Ok(Self(paths))
    }

    /// The number of paths, which is the cost of a step.
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// The state of the document.
    pub(super) fn start(&mut self) -> State {
        let keeps_all = self.0.iter().all(|path| path.effect != Effect::Keep);
        let progress = (0..self.0.len()).filter(|&path| self.0[path].is_absolute);
        let progress = progress.map(|path| (path, 0)).collect();
        self.arrive(progress, if keeps_all { Scope::Kept } else { Scope::Above })
    }

    /// The state of `member`, which is spelt `step`, if its parent has `state`.
    pub(super) fn step(&mut self, state: &State, member: &Member, step: &str) -> State {
        let number = if let Key::Integer(key) = member.key { Some(key.to_string()) } else { None };
        let fresh = (0..self.0.len()).filter(|&path| !self.0[path].is_absolute);
        let tried = fresh.map(|path| (path, 0)).chain(state.progress.iter().copied());
        let advanced = tried.filter_map(|(path, done)| match self.0[path].steps.get(done) {
            Some(next) => {
                (next == step || Some(next) == number.as_ref()).then_some((path, done + 1))
            }
            // What is said of an element's value holds of its text.
            None => (member.key == Key::Text).then_some((path, done)),
        });
        let mut progress: Vec<_> = advanced.collect();
        progress.sort_unstable();
        progress.dedup();
        self.arrive(progress, state.scope)
    }

    fn arrive(&mut self, progress: Vec<(usize, usize)>, mut scope: Scope) -> State {
        for &(path, done) in &progress {
            let path = &mut self.0[path];
            if done == path.steps.len() {
                path.has_matched = true;
                match (path.effect, scope) {
                    (Effect::Skip, _) => scope = Scope::Skipped,
                    (Effect::Keep, Scope::Above) => scope = Scope::Kept,
                    _ => {}
                }
            }
        }
        State { progress, scope }
    }

    /// The last effect that ends at `state` and that `pick` wants. All such count as applied.
    pub(super) fn apply<T>(
        &mut self,
        state: &State,
        pick: impl Fn(Effect) -> Option<T>,
    ) -> Option<T> {
        let mut last = None;
        for &(path, done) in &state.progress {
            let path = &mut self.0[path];
            if let Some(picked) = pick(path.effect).filter(|_| done == path.steps.len()) {
                path.has_applied = true;
                last = Some(picked);
            }
        }
        last
    }

    /// Whether the list at `state` goes through a callback. The lists in its items then do not.
    pub(super) fn take_each(&mut self, state: &mut State) -> bool {
        let is_each = self.apply(state, |effect| (effect == Effect::Each).then_some(())).is_some();
        state.progress.retain(|&(path, done)| {
            self.0[path].effect != Effect::Each || done < self.0[path].steps.len()
        });
        is_each
    }

    /// Whether an absolute path leads through `state` to something below it.
    pub(super) fn leads_below(&self, state: &State) -> bool {
        let mut paths = state.progress.iter().map(|&(path, done)| (&self.0[path], done));
        paths.any(|(path, done)| path.is_absolute && done < path.steps.len())
    }

    /// Whether `state` is not kept itself, and a path of `keep` could match below it.
    pub(super) fn may_keep_below(&self, state: &State) -> bool {
        let is_under_way = |index| state.progress.iter().any(|&(path, _)| path == index);
        let mut keeps = self.0.iter().enumerate().filter(|(_, path)| path.effect == Effect::Keep);
        state.scope == Scope::Above
            && keeps.any(|(index, path)| !path.is_absolute || is_under_way(index))
    }

    /// Whether nothing below `state` is kept or matched.
    pub(super) fn is_dead(&self, state: &State) -> bool {
        state.scope != Scope::Kept
            && state.progress.is_empty()
            && self.0.iter().all(|path| path.is_absolute)
    }

    /// Names each path that has had no effect.
    pub(super) fn check(&self) -> Result<(), StructError> {
        let mut lines = Vec::new();
        for Path { written, effect, has_matched, has_applied, .. } in &self.0 {
            let what = match effect {
                _ if !has_matched => "nothing".into(),
                Effect::Keep | Effect::Skip => continue,
                _ if *has_applied => continue,
                _ => format!("no {}", effect.subject()),
            };
            lines.push(format!("the path `{written}` of {} matches {what}", effect.flag()));
        }
        if lines.is_empty() {
            return Ok(());
        }
        let advice = "a path is `/root/child/@attribute`, or its last steps without the first `/`";
        Err(StructError::wrong_option(lines.join("; ")).with_advice(advice))
    }
}

/// How a path spells the step to `member`, which is called `name`.
pub(super) fn step(member: &Member, name: &str) -> String {
    let name = match &member.key {
        Key::Text => return "text()".into(),
        Key::Wildcard => return "*".into(),
        Key::Nil => return "@nil".into(),
        Key::Attribute { local, .. } => &format!("@{local}"),
        Key::Name(key) if key.is_empty() => return "\"\"".into(),
        Key::Element { local: key, .. } | Key::Name(key) => key,
        Key::Integer(key) if member.name.is_empty() => return key.to_string(),
        Key::Integer(_) | Key::Bytes(_) | Key::Position => name,
    };
    // As in a JSON Pointer.
    printable(&name.replace('~', "~0").replace('/', "~1"))
}

/// `text` with its control codes escaped.
pub(super) fn printable(text: &str) -> String {
    let mut bytes = Vec::new();
    Message(&mut |piece| bytes.extend_from_slice(piece)).foreign(text.as_bytes());
    String::from_utf8_lossy(&bytes).into_owned()
}

/// `text` as one word of a shell.
pub(super) fn shell_word(text: &str) -> String {
    if text.chars().all(|it| it.is_alphanumeric() || "/@_-.:=".contains(it)) {
        text.into()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
