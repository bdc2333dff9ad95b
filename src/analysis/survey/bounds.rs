//! Keeps sets of objects small, which is what keeps the survey near linear. An object that does not fit in a set
//! escapes, and the set holds an unknown value in its place.

use crate::domain::{Addr, Kind, Lattice, Types, Value};
use crate::interp::{Code, Func};
use crate::ir::{FunctionId, FunctionKind, Origin};

/// What a set counts an object as. Each group has a limit of its own.
#[derive(Clone, Copy)]
pub enum Group {
    Emitter,
    Function,
    Other,
    /// A module's own function that uses events and takes a parameter. A set holds many, because a table of plugins is
    /// what leads an emitter to its sites.
    Plugin,
    /// One of Node's functions. The project's are still called once they escape, but this would be lost, and with it
    /// the emitter that it creates. So they cannot take its place.
    Library,
}

impl Group {
    pub fn of(code: &Code, func: Func) -> Group {
        let it = code.function(func);
        match it.origin {
            _ if it.ir.parent != Some(FunctionId(0)) || it.ir.kind == FunctionKind::Method => Group::Function,
            Origin::Project if it.traits.eventful && it.ir.params > 0 => Group::Plugin,
            Origin::Model => Group::Library,
            _ => Group::Function,
        }
    }
}

/// How many of each group a set holds.
type Limits = [usize; 5];
const WIDE: Limits = [12, 12, 6, 64, 12];
const NARROW: Limits = [3, 3, 2, 64, 3];
const TIGHT: Limits = [1, 1, 1, 1, 1];
const PROTOTYPES: Limits = [2, 2, 3, 2, 2];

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
    /// For each function.
    pub groups: Vec<Group>,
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
        if value.width() <= limits[Group::Other as usize]
            || value.objects().all(|object| take_place(&mut places, object, &self.groups))
        {
            return value;
        }
        let mut bounded = Value::NONE;
        let [emitters, _, _, plugins, _] = limits;
        self.join_or_overflow([emitters, 0, 0, plugins, 0], &mut bounded, &value);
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
        into.objects().for_each(|object| _ = take_place(&mut places, object, &self.groups));
        let first = self.overflow.len();
        self.overflow
            .extend(value.objects().filter(|&it| !into.contains(it) && !take_place(&mut places, it, &self.groups)));
        let dropped = &self.overflow[first..];
        if dropped.is_empty() {
            return into.join(value);
        }
        let kept = value.filter(Types::all(), |_| true, |object| dropped.binary_search(&object).is_err());
        into.join(&kept.with(Types::UNKNOWN))
    }
}

/// Says whether there was a place left for the object.
fn take_place(places: &mut Limits, object: Addr, groups: &[Group]) -> bool {
    let group = match object.kind() {
        // No escape could stand for the variables of a scope that was left out.
        Kind::Scope => return true,
        Kind::Emitter => Group::Emitter,
        Kind::Function => groups.get(object.site() as usize).copied().unwrap_or(Group::Function),
        kind if kind.is_callable() => Group::Function,
        _ => Group::Other,
    };
    let left = &mut places[group as usize];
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
