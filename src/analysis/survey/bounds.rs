//! Keeps sets of objects small, which is what keeps the survey near linear. An object that does not fit in a set
//! escapes, and the set holds an unknown value in its place.

use crate::domain::{Addr, Kind, Lattice, Types, Value};

/// How many emitters, functions, other objects and functions that use events a set holds. The last are many, because
/// a table of plugins is what leads an emitter to its sites.
type Limits = [usize; 4];
const WIDE: Limits = [12, 12, 6, 64];
const NARROW: Limits = [3, 3, 2, 64];
const TIGHT: Limits = [1, 1, 1, 1];
const PROTOTYPES: Limits = [2, 2, 3, 2];

/// The more steps the survey has taken for the size of the program, the fewer objects a set takes in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Width {
    #[default]
    Wide,
    Narrow,
    Tight,
}

#[derive(Default)]
pub struct Bounds {
    pub width: Width,
    /// For each function, whether it could be a plugin: a module's own function that uses events and takes a parameter.
    pub is_eventful: Vec<bool>,
    pub overflow: Vec<Addr>,
}

impl Bounds {
    pub fn join(&mut self, into: &mut Value, value: &Value) -> bool {
        self.join_within([WIDE, NARROW, TIGHT][self.width as usize], into, value)
    }

    pub fn join_prototypes(&mut self, into: &mut Value, value: &Value) -> bool {
        self.join_within(PROTOTYPES, into, value)
    }

    /// A result that overflows is unknown whichever objects it keeps, and those would be followed wherever it goes.
    /// So it keeps only its emitters, and the functions that use events.
    #[inline]
    pub fn bounded(&mut self, value: Value) -> Value {
        let limits = if self.width == Width::Tight { NARROW } else { WIDE };
        let mut places = limits;
        if value.width() <= limits[2]
            || value.objects().all(|object| take_place(&mut places, object, &self.is_eventful))
        {
            return value;
        }
        let mut bounded = Value::NONE;
        self.join_or_overflow([limits[0], 0, 0, limits[3]], &mut bounded, &value);
        bounded
    }

    #[inline]
    fn join_within(&mut self, places: Limits, into: &mut Value, value: &Value) -> bool {
        if into.plainly_covers(value) {
            return false;
        }
        let fits = into.width() + value.width() <= 2 || into.has_objects_of(value);
        if fits { into.join(value) } else { self.join_or_overflow(places, into, value) }
    }

    #[inline(never)]
    fn join_or_overflow(&mut self, mut places: Limits, into: &mut Value, value: &Value) -> bool {
        into.objects().for_each(|object| _ = take_place(&mut places, object, &self.is_eventful));
        let first = self.overflow.len();
        self.overflow.extend(
            value.objects().filter(|&it| !into.contains(it) && !take_place(&mut places, it, &self.is_eventful)),
        );
        let dropped = &self.overflow[first..];
        if dropped.is_empty() {
            return into.join(value);
        }
        let kept = value.filter(Types::all(), |_| true, |object| dropped.binary_search(&object).is_err());
        into.join(&kept.with(Types::UNKNOWN))
    }
}

/// Says whether there was a place left for the object.
fn take_place(places: &mut Limits, object: Addr, is_eventful: &[bool]) -> bool {
    let left = match object.kind() {
        // No escape could stand for the variables of a scope that was left out.
        Kind::Scope => return true,
        Kind::Emitter => &mut places[0],
        Kind::Function if is_eventful.get(object.site() as usize) == Some(&true) => &mut places[3],
        kind if kind.is_callable() => &mut places[1],
        _ => &mut places[2],
    };
    left.checked_sub(1).map(|fewer| *left = fewer).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_is_whole_until_it_overflows_and_then_keeps_only_its_emitters() {
        let emitter = Value::from(Addr::fixed(Kind::Emitter, 0));
        let objects = |count| (0..count as u32).map(|site| Addr::fixed(Kind::Object, site));
        let result = |count| objects(count).collect::<Value>().joined(&emitter);
        let mut bounds = Bounds::default();
        assert_eq!(bounds.bounded(result(WIDE[2])), result(WIDE[2]));
        assert_eq!(bounds.overflow, []);
        assert_eq!(bounds.bounded(result(WIDE[2] + 1)), emitter.clone().with(Types::UNKNOWN));
        assert_eq!(bounds.overflow, objects(WIDE[2] + 1).collect::<Vec<_>>());
    }
}
