//! The values that a schema spells out: bounds, members of enumerations, defaults and fixed values.
//!
//! They are checked by lowering their datatype and running the engine's own code, so the compiler
//! and a device cannot disagree. A constant keeps its text, for messages, and a *key*: canonical
//! bytes that are equal exactly when the values are. As decimals, `1.0` and `01` have one key; as
//! strings they have two.

use alloc::{format, string::String, vec, vec::Vec};

use super::{
    Builtin, DatatypeError, Datatypes, LoweredValues,
    definition::{Constant, Definition},
    lower::float,
    quoted, written,
};
use crate::{
    automata::hedge::ValueId,
    event::Context,
    value::{
        Datatype, Values,
        atom::point::{Order, Point},
        section::WhiteSpace,
    },
};

/// The steps that any check takes, with the making of its message or its constant.
const CHECK: usize = 200;
/// XML's white space.
const SPACES: [char; 4] = [' ', '\t', '\n', '\r'];

/// A schema's namespaces. Entities are a document's to declare, so here every name is one.
struct InSchema<'a>(&'a dyn Context);

impl Context for InSchema<'_> {
    fn namespace_of(&self, prefix: &[u8]) -> Option<&[u8]> {
        self.0.namespace_of(prefix)
    }

    fn is_unparsed_entity(&self, _: &[u8]) -> bool {
        true
    }
}

/// The context of a value that refers to nothing.
pub(crate) struct Nowhere;

impl Context for Nowhere {
    fn namespace_of(&self, prefix: &[u8]) -> Option<&[u8]> {
        prefix.is_empty().then_some(&[])
    }

    fn is_unparsed_entity(&self, _: &[u8]) -> bool {
        false
    }
}

impl LoweredValues {
    /// Checks `text` against the `index`th datatype that was lowered.
    pub(super) fn check(
        &self,
        index: usize,
        text: &str,
        context: &dyn Context,
    ) -> Result<(), DatatypeError> {
        let values = Values::new(&self.bytes);
        let mut scratch = vec![0; values.scratch_size()];
        values.check(self.ids[index], text.as_bytes(), &mut scratch, context).map_err(|mismatch| {
            let reason = written(|message| values.explain(mismatch, message));
            let message = format!("{} {reason}", quoted(text));
            match mismatch.limit() {
                Some(_) => DatatypeError::limit(message),
                None => DatatypeError::fault(message),
            }
        })
    }
}

impl Datatypes {
    /// Checks that `text` is a value of `of`. Every `ENTITY` counts as declared.
    pub(crate) fn check(
        &mut self,
        of: ValueId,
        text: &str,
        context: &dyn Context,
    ) -> Result<(), DatatypeError> {
        self.spend(self.cost(of).saturating_mul(text.len() + 1).saturating_add(CHECK))?;
        self.lowered(of)?.check(0, text, &InSchema(context))
    }

    /// Whether `text` is known to be no value of `of`. If the check reaches a limit, it is not.
    pub(crate) fn refuses(&mut self, of: ValueId, text: &str, context: &dyn Context) -> bool {
        self.check(of, text, context).is_err_and(|error| !error.is_limit())
    }

    /// Whether two texts, each in its context, are both values of `of`, and the same one.
    pub(crate) fn equal(
        &mut self,
        of: ValueId,
        texts: [(&str, &dyn Context); 2],
    ) -> Result<bool, DatatypeError> {
        match texts.map(|(text, context)| self.constant(of, text, context)) {
            [Ok(a), Ok(b)] => Ok(a.key == b.key),
            [Err(error), _] | [_, Err(error)] if error.is_limit() => Err(error),
            _ => Ok(false),
        }
    }

    /// The value of `of` that `text` spells.
    pub(super) fn constant(
        &mut self,
        of: ValueId,
        text: &str,
        context: &dyn Context,
    ) -> Result<Constant, DatatypeError> {
        self.check(of, text, context)?;
        match &*self.definition(of).clone() {
            Definition::Atom(builtin, facets) => {
                Ok(atom(*builtin, facets.white_space, text, &InSchema(context)))
            }
            Definition::List(list) => {
                let text = collapsed(text);
                let tokens = text.split(' ').filter(|token| !token.is_empty());
                let items = tokens
                    .map(|token| self.constant(list.item, token, context))
                    .collect::<Result<Vec<_>, _>>()?;
                let key = items.iter().map(|item| item.key.as_slice()).collect::<Vec<_>>().join(&0);
                Ok(Constant { text, key, items: Some(items) })
            }
            Definition::Union(members) => {
                let mut values =
                    members.iter().map(|member| self.constant(member.guard, text, context));
                values
                    .find(|value| value.as_ref().err().is_none_or(|error| error.is_limit()))
                    .unwrap_or_else(|| Err(DatatypeError::fault("a union has no members")))
            }
            Definition::Default { value, .. } if text.is_empty() => Ok(value.clone()),
            Definition::Except { of, .. } | Definition::Default { of, .. } => {
                self.constant(*of, text, context)
            }
        }
    }
}

/// The value of a text that is valid for `builtin`.
pub(super) fn atom(
    builtin: Builtin,
    white_space: WhiteSpace,
    text: &str,
    context: &dyn Context,
) -> Constant {
    let text = normalized(builtin, white_space, text);
    let (values, mut key) = (Values::new(&[]), Vec::new());
    let mut scratch = vec![0; values.scratch_size()];
    let (datatype, mut write) = (Datatype(builtin as u16), |piece: &[u8]| key.extend(piece));
    values.canonical(datatype, text.as_bytes(), &mut scratch, context, &mut write);
    Constant { text, key, items: None }
}

fn normalized(builtin: Builtin, white_space: WhiteSpace, text: &str) -> String {
    let spaces: &[char] = if builtin.is_dtd() { &[' '] } else { &SPACES };
    match white_space {
        WhiteSpace::Preserve => text.into(),
        WhiteSpace::Replace => text.replace(spaces, " "),
        WhiteSpace::Collapse => collapsed_at(spaces, text),
    }
}

/// `text` with one space between its words, and no white space around them.
pub(crate) fn collapsed(text: &str) -> String {
    collapsed_at(&SPACES, text)
}

/// The same, where only `spaces` separate words.
pub(crate) fn collapsed_at(spaces: &[char], text: &str) -> String {
    if text.bytes().all(|byte| byte > b' ') {
        return text.into();
    }
    Vec::from_iter(text.split(spaces).filter(|word| !word.is_empty())).join(" ")
}

/// How two values of the ordered type `builtin` stand to each other.
pub(super) fn compare(builtin: Builtin, a: &Constant, b: &Constant) -> Order {
    if a.key == b.key {
        Order::Equal
    } else if builtin.is_floating() {
        let [a, b] = [a, b].map(|constant| float::value(builtin, &constant.text));
        a.partial_cmp(&b).map_or(Order::Neither, Order::from)
    } else {
        Point::from_key(a.form()).compare(builtin.scanner(), b.form())
    }
}

/// Checks that every value of `builtin` can be compared with `constant`.
pub(super) fn check_comparable(builtin: Builtin, constant: &Constant) -> Result<(), DatatypeError> {
    let is_exact = Point::from_key(constant.form()).is_exact(builtin.scanner());
    let message = || format!("{} spans too many years to be compared with", quoted(&constant.text));
    if is_exact { Ok(()) } else { Err(DatatypeError::limit(message())) }
}
