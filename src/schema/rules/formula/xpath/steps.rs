//! Location paths: steps, axes and predicates.
//!
//! `//` abbreviates `/descendant-or-self::node()/`, which selects text nodes too. It is therefore
//! merged with the step after it, where that makes the text nodes irrelevant: `//a` is read as
//! `/descendant::a`.

use alloc::{format, vec, vec::Vec};

use super::{Parser, Value, beyond, meaning::Selection};
use crate::{
    automata::{
        hedge::NameSet,
        ranked::logic::{Move, PathId},
    },
    schema::{
        Diagnostic,
        rules::{cursor::Cursor, formula::condition::Condition},
    },
};

impl<'s> Parser<'_, 's, '_> {
    pub(super) fn path(&mut self) -> Result<Value, Diagnostic> {
        let mut selection = if self.cursor.sees("(") {
            let (start, value) = (*self.cursor, self.group()?);
            if !self.cursor.rest().starts_with(['/', '[']) {
                return Ok(value);
            }
            let path = self.elements(value, &start)?;
            self.predicates(path.into())?
        } else if self.cursor.sees("/") {
            let root = self.root();
            let mut after = *self.cursor;
            after.eat("/");
            if after.peek_name().is_empty() && !after.rest().starts_with(['/', '*', '@', '.', '('])
            {
                *self.cursor = after;
            }
            root
        } else {
            self.step(PathId::STAY.into(), false)?
        };
        loop {
            let is_deep = self.cursor.eat("//");
            if !is_deep && !self.cursor.eat("/") {
                return Ok(Value::Nodes(vec![selection]));
            }
            selection = self.step(selection, is_deep)?;
        }
    }

    fn root(&mut self) -> Selection {
        if self.is_at_root {
            self.absolutes += 1;
            return PathId::STAY.into();
        }
        let filter = Condition::Name(NameSet::any()).negated().into();
        Selection { path: self.repeated(Move::Up), filter, attribute: None }
    }

    /// Reads `(expression)` or `(path)*`.
    fn group(&mut self) -> Result<Value, Diagnostic> {
        let (start, absolutes) = (*self.cursor, self.absolutes);
        self.cursor.expect("(")?;
        let value = self.or()?;
        self.cursor.expect(")")?;
        if !self.cursor.eat("*") {
            return Ok(value);
        } else if self.absolutes > absolutes {
            return Err(beyond(&start, "repeating an absolute path"));
        }
        let body = self.elements(value, &start)?;
        Ok(Value::Nodes(vec![self.pdl.star(body).into()]))
    }

    /// `value` as a path that can go on.
    fn elements(&mut self, value: Value, start: &Cursor<'_>) -> Result<PathId, Diagnostic> {
        let Value::Nodes(nodes) = value else { return Err(start.fault("expected a path here")) };
        if nodes.iter().any(|selection| selection.attribute.is_some()) {
            return Err(beyond(start, "going on from an attribute"));
        }
        let paths: Vec<PathId> = nodes.into_iter().map(|it| self.closed(it)).collect();
        Ok(paths[1..].iter().fold(paths[0], |all, &path| self.pdl.either(all, path)))
    }

    /// Reads a step and its predicates. It is deep if it comes after `//`.
    fn step(&mut self, mut from: Selection, is_deep: bool) -> Result<Selection, Diagnostic> {
        let start = *self.cursor;
        if from.attribute.is_some() {
            return Err(beyond(&start, "going on from an attribute"));
        }
        if self.cursor.sees("(") {
            let value = self.away_from_root(Self::group)?;
            let path = self.elements(value, &start)?;
            let descent = if is_deep { self.repeated(Move::Down) } else { PathId::STAY };
            let (from, path) = (self.closed(from), self.pdl.then(descent, path));
            let path = self.pdl.then(from, path);
            return self.predicates(path.into());
        }
        let (mut axis, names) = self.axis_and_test()?;
        match (axis, &names) {
            _ if !is_deep => {}
            ("child" | "descendant", _) => axis = "descendant",
            ("self" | "descendant-or-self", Some(_)) => axis = "descendant-or-self",
            ("attribute", _) => from = self.along(from, "descendant-or-self", &start)?,
            _ => return Err(beyond(&start, "a step from the text nodes of `//` (write `//*/`)")),
        }
        if axis == "attribute" {
            return self.predicates(Selection { attribute: names, ..from });
        }
        let mut to = self.along(from, axis, &start)?;
        // Only some axes can reach the document node, which `*` does not match.
        let may_be_root = axis.ends_with("self") || matches!(axis, "parent" | "ancestor");
        if let Some(names) = names.filter(|names| may_be_root || *names != NameSet::any()) {
            to.filter = self.both(to.filter, Condition::Name(names).into());
        }
        self.predicates(to)
    }

    /// Reads an axis and its names, which are `None` for `node()`.
    fn axis_and_test(&mut self) -> Result<(&'s str, Option<NameSet>), Diagnostic> {
        let (start, name) = (*self.cursor, self.cursor.peek_name());
        let axis = match () {
            () if self.cursor.eat("..") => return Ok(("parent", None)),
            () if self.cursor.eat(".") => return Ok(("self", None)),
            () if self.cursor.eat("@") => "attribute",
            () if name.is_empty() || !start.sees_after(name.len(), "::") => "child",
            () if name == "namespace" => return Err(beyond(&start, "the `namespace` axis")),
            () => {
                self.cursor.advance(name.len());
                self.cursor.expect("::")?;
                name
            }
        };
        let name = self.cursor.peek_name();
        if self.sees_call(name) {
            if name != "node"
                || !matches!(axis, "self" | "parent" | "ancestor" | "ancestor-or-self")
            {
                return Err(beyond(self.cursor, &format!("`{name}()`")));
            }
            ["node", "(", ")"].into_iter().try_for_each(|it| self.cursor.expect(it))?;
            return Ok((axis, None));
        }
        let names = match axis {
            "attribute" => self.labels.names.attribute(self.cursor)?,
            _ => self.labels.names.element(self.cursor)?,
        };
        Ok((axis, Some(names)))
    }

    fn along(
        &mut self,
        from: Selection,
        axis: &str,
        at: &Cursor<'_>,
    ) -> Result<Selection, Diagnostic> {
        use Move::{Down, First, Left, Right, Up};
        // Each move, and whether it is repeated any number of times.
        let moves: &[(Move, bool)] = match axis {
            "self" => return self.labels.count(at).map(|()| from),
            "child" => &[(Down, false)],
            "first-child" => &[(First, false)],
            "parent" => &[(Up, false)],
            "next-sibling" => &[(Right, false)],
            "previous-sibling" => &[(Left, false)],
            "descendant" => &[(Down, false), (Down, true)],
            "descendant-or-self" => &[(Down, true)],
            "ancestor" => &[(Up, false), (Up, true)],
            "ancestor-or-self" => &[(Up, true)],
            "following-sibling" => &[(Right, false), (Right, true)],
            "preceding-sibling" => &[(Left, false), (Left, true)],
            "following" => &[(Up, true), (Right, false), (Right, true), (Down, true)],
            "preceding" => &[(Up, true), (Left, false), (Left, true), (Down, true)],
            _ => return Err(at.fault(format!("there is no axis `{axis}`"))),
        };
        let mut path = self.closed(from);
        for &(step, is_repeated) in moves {
            self.labels.count(at)?;
            let step = if is_repeated { self.repeated(step) } else { self.pdl.step(step) };
            path = self.pdl.then(path, step);
        }
        Ok(path.into())
    }

    fn predicates(&mut self, mut selection: Selection) -> Result<Selection, Diagnostic> {
        while self.cursor.sees("[") {
            if selection.attribute.is_some() {
                return Err(beyond(self.cursor, "a predicate on an attribute"));
            }
            self.cursor.expect("[")?;
            let filter = self.away_from_root(Self::or).and_then(|value| self.truth(value))?;
            selection.filter = self.both(selection.filter, filter);
            self.cursor.expect("]")?;
        }
        Ok(selection)
    }

    fn away_from_root(
        &mut self,
        read: fn(&mut Self) -> Result<Value, Diagnostic>,
    ) -> Result<Value, Diagnostic> {
        let was_at_root = core::mem::replace(&mut self.is_at_root, false);
        let value = read(self);
        self.is_at_root = was_at_root;
        value
    }
}
