//! The listener that fills a Rust type.
//!
//! Safe code cannot keep a reference into a struct from one chunk to the next. So each value is
//! reached from the root, by the steps of the members that are open.

use core::{any::Any, fmt};

use super::{
    Fill, Layout, Value,
    machine::{Machine, Scalar, Stack, State, Target},
    table::{LAST_STEP, NONE, Op, Table, flag, has, kind},
};
use crate::{
    event::{self, Limit},
    image::Image,
    validator::{Heard, Listener, Observer, SetupError, Unnamed},
};

/// Fills a `T` with the values of one document after another. Pass it to each call of
/// [`feed_with`](crate::Validator::feed_with) and [`finish_with`](crate::Validator::finish_with).
///
/// A value that does not fit stops the document with [`Limit::Field`], and a list that is full with
/// [`Limit::List`]. The report has the path.
pub struct Filler<T: Layout> {
    value: T,
    state: State,
    work: T::Work,
}

impl<T: Layout> Filler<T> {
    /// A filler for the documents of `image`.
    ///
    /// # Errors
    /// If `T` was made for another image, or needs the feature `floats` or a later release.
    pub fn new(image: &Image<'_>) -> Result<Self, SetupError> {
        Table::new(T::TABLE).check(image.checksum())?;
        Ok(Self { value: T::default(), state: State::default(), work: T::WORK })
    }

    /// The values of the latest document. Trust them only once that has been accepted. They stay
    /// until the next document's root begins.
    pub fn value(&self) -> &T {
        &self.value
    }

    /// The same, to keep.
    pub fn into_value(self) -> T {
        self.value
    }

    /// The listener for a type that was made with `--each`. `each` gets the number of an item's name
    /// and the item, which it can downcast. The item is valid, but the document may yet be rejected.
    pub fn each(&mut self, each: impl FnMut(u32, &dyn Any)) -> impl Listener {
        let mut each = each;
        Calling(self, move |name, told: Told<'_>| {
            if let Told::Item(item) = told {
                each(name, item);
            }
        })
    }

    /// The listener for a type that was made with `--typed`. `values` gets each value with the
    /// number of its name. The value is valid, but the document may yet be rejected.
    pub fn values(&mut self, values: impl FnMut(u32, Value<'_>)) -> impl Listener {
        let mut values = values;
        Calling(self, move |name, told: Told<'_>| {
            if let Told::Value(value) = told {
                values(name, value);
            }
        })
    }

    fn lend(&mut self, callback: Option<Callback<'_>>, act: &mut dyn FnMut(&mut dyn Observer)) {
        let target = Fields { root: &mut self.value, callback: callback.map(|it| it as _) };
        act(&mut Machine::new(T::TABLE, &mut self.state, self.work.as_mut(), target));
    }
}

impl<T: Layout> Listener for Filler<T> {
    fn lend_observer(&mut self, act: Unnamed<'_>) {
        self.lend(None, act.0);
    }
}

impl<T: Layout + fmt::Debug> fmt::Debug for Filler<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Filler").field("value", &self.value).finish_non_exhaustive()
    }
}

/// What a callback gets.
enum Told<'t> {
    Item(&'t dyn Any),
    Value(Value<'t>),
}

type Callback<'c> = &'c mut dyn FnMut(u32, Told<'_>);

/// A filler with its callback.
struct Calling<'f, T: Layout, F>(&'f mut Filler<T>, F);

impl<T: Layout, F: FnMut(u32, Told<'_>)> Listener for Calling<'_, T, F> {
    fn lend_observer(&mut self, act: Unnamed<'_>) {
        self.0.lend(Some(&mut self.1), act.0);
    }
}

/// The target for any Rust type.
struct Fields<'t> {
    root: &'t mut dyn Fill,
    callback: Option<Callback<'t>>,
}

/// The value of the innermost member. If that `is_new`, its own steps add to lists and clear them.
fn reach<'f>(root: &'f mut dyn Fill, stack: &Stack<'_>, is_new: bool) -> Option<&'f mut dyn Fill> {
    let mut place = root;
    for (depth, member) in (1..).zip(stack.members()).filter(|(_, it)| it.steps() != NONE) {
        let is_new = is_new && depth == stack.state.depth;
        for &[how, low, high] in stack.table.steps(member.steps()) {
            let (op, index) = (how & !LAST_STEP, u16::from_le_bytes([low, high]).into());
            if op == Op::Mark as u8 {
                place.field(index)?;
            } else {
                place = place.field(index)?;
            }
            if op == Op::Push as u8 || op == Op::Last as u8 {
                place = place.item(is_new && op == Op::Push as u8)?;
            } else if op == Op::Renew as u8 && is_new {
                place.clear();
            }
            if how & LAST_STEP != 0 {
                break;
            }
        }
    }
    Some(place)
}

impl Fields<'_> {
    /// Stores `value`, or tells the callback of it if there is no struct.
    fn put(&mut self, stack: &Stack<'_>, value: Value<'_>) -> Option<()> {
        let member = stack.top();
        match value {
            _ if !stack.is_told() => {}
            _ if stack.table.has(has::NO_STRUCT) => {
                self.callback.as_mut()?(member.name().into(), Told::Value(value));
            }
            Value::Start | Value::End | Value::Null => {}
            _ if member.steps() == NONE => {}
            _ => reach(self.root, stack, false)?.put(value)?,
        }
        Some(())
    }
}

impl Target for Fields<'_> {
    fn enter(&mut self, stack: &mut Stack<'_>) -> Result<(), Limit> {
        let member = stack.top();
        if stack.is_at_root() {
            self.root.clear();
        }
        let is_lost = member.has(flag::EACH) && self.callback.is_none();
        if is_lost || member.steps() != NONE && reach(self.root, stack, true).is_none() {
            return Err(Limit::List);
        }
        match member.kind() {
            kind::COMPOUND | kind::WORDS => self.put(stack, Value::Start).ok_or(Limit::Field),
            _ => Ok(()),
        }
    }

    fn append(&mut self, stack: &mut Stack<'_>, bytes: &[u8]) -> Option<()> {
        match stack.top().kind() {
            // A lone surrogate of JSON is no `str`.
            kind::TEXT => self.put(stack, Value::Text(str::from_utf8(bytes).ok()?)),
            _ => self.put(stack, Value::Bytes(bytes)),
        }
    }

    fn leave(&mut self, stack: &mut Stack<'_>, scalar: &Scalar) -> Option<()> {
        let (member, bits) = (stack.top(), scalar.bits);
        let value = match member.kind() {
            kind::COMPOUND | kind::WORDS => Some(Value::End),
            kind::NULL => Some(Value::Null),
            kind::BOOL => Some(Value::Bool(bits != 0)),
            kind::SIGNED | kind::UNSIGNED if scalar.is_negative => {
                Some(Value::Integer(-1 - i128::from(bits)))
            }
            kind::SIGNED | kind::UNSIGNED => Some(Value::Integer(bits.into())),
            #[cfg(feature = "floats")]
            kind::SINGLE => Some(Value::Float(f32::from_bits(bits as u32).into())),
            kind::DOUBLE => Some(Value::Float(f64::from_bits(bits))),
            kind::TIME => Some(Value::Time(scalar.time)),
            kind::ENUM => Some(Value::Enum(bits as u32)),
            _ => None,
        };
        value.map_or(Some(()), |value| self.put(stack, value))?;
        if member.has(flag::EACH) {
            let item: &dyn Fill = reach(self.root, stack, false)?;
            self.callback.as_mut()?(member.name().into(), Told::Item(item));
        }
        Some(())
    }
}

impl Observer for Machine<'_, Fields<'_>> {
    fn wants_events(&self) -> bool {
        true
    }

    fn begin(&mut self, checksum: Option<u32>) {
        Self::begin(self, checksum);
    }

    fn start(&mut self, name: &event::Name<'_>) -> Heard {
        Self::start(self, name)
    }

    fn attribute(&mut self, name: &event::Name<'_>, value: &[u8]) -> Heard {
        Self::attribute(self, name, value)
    }

    fn text(&mut self, piece: &[u8]) {
        Self::text(self, piece);
    }

    fn end(&mut self, _: &event::Name<'_>) -> Heard {
        Self::end(self)
    }

    #[cfg(feature = "fast")]
    fn wants_names_at_ends(&self) -> bool {
        false
    }

    #[cfg(feature = "ranked")]
    fn symbol(&mut self, _: u32, _: &[u8]) {}

    #[cfg(feature = "recovery")]
    fn error(&mut self, _: &crate::Report<'_>) -> bool {
        false
    }
}

#[cfg(feature = "items")]
impl crate::validator::ItemObserver for Machine<'_, Fields<'_>> {
    fn item(&mut self, event: crate::validator::ItemEvent<'_>, is_key: bool) -> Heard {
        Self::item(self, event, is_key)
    }

    fn key_at_fault(&self) -> &[u8] {
        Self::key_at_fault(self)
    }
}
