//! Keeps sets of objects small, which is what keeps the survey near linear. An object that does not fit in a set
//! escapes, and the set holds an unknown value in its place.

use crate::domain::{Addr, Kind, Lattice, Types, Value};

/// How many emitters, functions and other objects a set holds.
type Limits = [usize; 3];

const AMPLE: Limits = [12, 12, 6];
const THRIFTY: Limits = [3, 3, 2];
const PROTOTYPES: Limits = [2, 2, 3];

#[derive(Default)]
pub struct Room {
    /// The survey has taken many steps for the size of the program.
    pub is_thrifty: bool,
    pub overflow: Vec<Addr>,
}

impl Room {
    pub fn join(&mut self, into: &mut Value, value: &Value) -> bool {
        self.join_within(if self.is_thrifty { THRIFTY } else { AMPLE }, into, value)
    }

    pub fn join_prototypes(&mut self, into: &mut Value, value: &Value) -> bool {
        self.join_within(PROTOTYPES, into, value)
    }

    #[inline]
    pub fn bounded(&mut self, value: Value) -> Value {
        if value.width() <= AMPLE[2] {
            return value;
        }
        let mut bounded = Value::NONE;
        self.join_within(AMPLE, &mut bounded, &value);
        bounded
    }

    #[inline]
    fn join_within(&mut self, room: Limits, into: &mut Value, value: &Value) -> bool {
        if into.plainly_covers(value) {
            return false;
        }
        let fits = into.width() + value.width() <= 2 || into.has_objects_of(value);
        if fits { into.join(value) } else { self.squeeze(room, into, value) }
    }

    #[inline(never)]
    fn squeeze(&mut self, mut room: Limits, into: &mut Value, value: &Value) -> bool {
        let sort = |object: Addr| match object.kind() {
            Kind::Emitter | Kind::Scope => 0,
            kind if kind.is_callable() => 1,
            _ => 2,
        };
        into.objects().for_each(|object| room[sort(object)] = room[sort(object)].saturating_sub(1));
        let first = self.overflow.len();
        for object in value.objects().filter(|&object| !into.contains(object)) {
            match room[sort(object)].checked_sub(1) {
                Some(left) => room[sort(object)] = left,
                None => self.overflow.push(object),
            }
        }
        let dropped = &self.overflow[first..];
        if dropped.is_empty() {
            return into.join(value);
        }
        let kept = value.filter(Types::all(), |_| true, |object| dropped.binary_search(&object).is_err());
        into.join(&kept.with(Types::UNKNOWN))
    }
}
