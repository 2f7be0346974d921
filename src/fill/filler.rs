//! The listener that fills a Rust type.
//!
//! Safe code cannot keep a reference into a struct from one chunk to the next. So each value is
//! reached from the root, by the steps of the members that are open.

use core::{any::Any, fmt};

use super::{
    Fill, Layout, Time, Value,
    machine::{Machine, Stack, State, Target},
    table::{LAST_STEP, Member, NONE, Op, Table, flag, has, kind},
};
use crate::{
    image::Image,
    validator::{Listener, Observer, SetupError, Unnamed},
};

/// Fills a `T` with the values of one document after another. Pass it to each call of
/// [`feed_with`](crate::Validator::feed_with) and [`finish_with`](crate::Validator::finish_with).
///
/// A value that does not fit stops the document with [`Limit::Field`](crate::Limit::Field), and a list that is full with
/// [`Limit::List`](crate::Limit::List). The report has the path.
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
    pub fn each(&mut self, mut each: impl FnMut(u32, &dyn Any)) -> impl Listener {
        Calling(self, move |name, told: Told<'_>| {
            if let Told::Item(item) = told {
                each(name, item);
            }
        })
    }

    /// The listener for a type that was made with `--typed`. `values` gets each value with the
    /// number of its name. The value is valid, but the document may yet be rejected.
    pub fn values(&mut self, mut values: impl FnMut(u32, Value<'_>)) -> impl Listener {
        Calling(self, move |name, told: Told<'_>| {
            if let Told::Value(value) = told {
                values(name, value);
            }
        })
    }

    fn lend(&mut self, callback: Option<Callback<'_>>, act: &mut dyn FnMut(&mut dyn Observer)) {
        let target = Fields { root: &mut self.value, callback: callback.map(|it| it as _) };
        let mut machine = Machine::new(T::TABLE, self.state, self.work.as_mut(), target);
        act(&mut machine);
        self.state = machine.state();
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
    let parent =
        stack.ancestors().try_fold(root, |from, it| walk(from, &stack.table, it, false))?;
    walk(parent, &stack.table, stack.top, is_new)
}

/// Takes the steps of `member`.
fn walk<'f>(
    mut place: &'f mut dyn Fill,
    table: &Table<'_>,
    member: Member<'_>,
    is_new: bool,
) -> Option<&'f mut dyn Fill> {
    for &[how, low, high] in table.steps(member.steps()) {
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
    Some(place)
}

impl Fields<'_> {
    /// Tells the callback of `value` if there is no struct. Without a callback, it would be lost.
    fn tell(&mut self, stack: &Stack<'_>, value: Value<'_>) -> Option<()> {
        if stack.table.has(has::NO_STRUCT) && stack.is_told() {
            self.callback.as_mut()?(stack.top.name().into(), Told::Value(value));
        }
        Some(())
    }

    fn put(&mut self, stack: &Stack<'_>, value: Value<'_>) -> Option<()> {
        match stack.top.steps() {
            NONE => self.tell(stack, value),
            _ => reach(self.root, stack, false)?.put(value),
        }
    }
}

impl Target for Fields<'_> {
    fn clear(&mut self) {
        self.root.clear();
    }

    fn enter(&mut self, stack: &mut Stack<'_>) -> Option<()> {
        if stack.top.steps() != NONE {
            reach(self.root, stack, true)?;
        }
        if stack.top.kind() <= kind::WORDS { self.tell(stack, Value::Start) } else { Some(()) }
    }

    fn number(&mut self, stack: &Stack<'_>, is_negative: bool, bits: u64) -> Option<()> {
        let value = match stack.top.kind() {
            kind::BOOL => Value::Bool(bits != 0),
            #[cfg(feature = "floats")]
            kind::SINGLE => Value::Float(f32::from_bits(bits as u32).into()),
            kind::DOUBLE => Value::Float(f64::from_bits(bits)),
            kind::ENUM => Value::Enum(bits as u32),
            _ if is_negative => Value::Integer(-1 - i128::from(bits)),
            _ => Value::Integer(bits.into()),
        };
        self.put(stack, value)
    }

    fn time(&mut self, stack: &Stack<'_>, time: &Time) -> Option<()> {
        self.put(stack, Value::Time(*time))
    }

    fn append(&mut self, stack: &mut Stack<'_>, bytes: &[u8]) -> Option<()> {
        match stack.top.kind() {
            // A lone surrogate of JSON is no `str`.
            kind::TEXT => self.put(stack, Value::Text(str::from_utf8(bytes).ok()?)),
            _ => self.put(stack, Value::Bytes(bytes)),
        }
    }

    fn takes_pieces(&self, stack: &Stack<'_>) -> bool {
        !stack.table.has(has::NO_STRUCT)
    }

    fn leave(&mut self, stack: &Stack<'_>) -> Option<()> {
        if stack.top.has(flag::EACH) {
            let item: &dyn Fill = reach(self.root, stack, false)?;
            self.callback.as_mut()?(stack.top.name().into(), Told::Item(item));
        }
        match stack.top.kind() {
            ..=kind::WORDS => self.tell(stack, Value::End),
            kind::NULL => self.tell(stack, Value::Null),
            _ => Some(()),
        }
    }
}
