//! Operators and conversions.

use super::conversion::Hint;
use super::{Completion, Interp, Store, slot};
use crate::domain::{Kind, Lattice, Shape, Types, Value};
use crate::ir::{BinaryOp, Name, UnaryOp};
use std::cmp::Ordering;
use std::sync::LazyLock;

/// A product of more constants than this is kept as a shape.
const CONCATENATIONS: usize = 16;
/// A longer string is not an event's name, and keeping it would only slow a fixpoint down.
const NAME_BYTES: usize = 80;
pub(super) const EXACT_BYTES: usize = 1000;
/// A counter is forgotten here, so that a replay need not sit through a long loop.
const COUNTER_LIMIT: u32 = 300;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Truth {
    pub can_pass: bool,
    pub can_fail: bool,
}

impl Truth {
    pub const NEITHER: Truth = Truth { can_pass: false, can_fail: false };
    pub const EITHER: Truth = Truth { can_pass: true, can_fail: true };

    pub fn of(passes: bool) -> Truth {
        Truth { can_pass: passes, can_fail: !passes }
    }

    pub fn or(self, other: Truth) -> Truth {
        Truth { can_pass: self.can_pass || other.can_pass, can_fail: self.can_fail || other.can_fail }
    }
}

impl From<Truth> for Value {
    fn from(truth: Truth) -> Value {
        let part = |possible, types| if possible { types } else { Types::empty() };
        Value::of(part(truth.can_pass, Types::TRUE) | part(truth.can_fail, Types::FALSE))
    }
}

pub(super) fn strictly_equal(left: &Value, right: &Value) -> Truth {
    if left.is_none() || right.is_none() {
        return Truth::NEITHER;
    }
    let same = left.identity().is_some() && left.identity() == right.identity();
    Truth { can_pass: left.overlaps(right), can_fail: !same }
}

/// The order of two constant strings.
pub(super) fn compare_texts(left: &Value, right: &Value) -> Option<Ordering> {
    let text = |value: &Value| value.as_name().filter(|name| name.is_string()).map(Name::text);
    Some(text(left)?.encode_utf16().cmp(text(right)?.encode_utf16()))
}

const TYPES: [(&str, Types); 8] = [
    ("undefined", Types::UNDEFINED),
    ("object", Types::NULL),
    ("boolean", Types::BOOLEAN),
    ("number", Types::NUMERIC),
    ("string", Types::STRING),
    ("symbol", Types::empty()),
    ("function", Types::empty()),
    ("bigint", Types::NUMBER),
];
const OBJECT: usize = 1;
const STRING: usize = 4;
const SYMBOL: usize = 5;
const FUNCTION: usize = 6;
const BIGINT: usize = 7;

static TYPE_NAMES: LazyLock<[Name; 8]> = LazyLock::new(|| TYPES.map(|entry| Name::new(entry.0)));

/// The part of a value whose `typeof` is, or is not, `name`.
pub(super) fn typed_part(value: &Value, name: Name, matches: bool) -> Value {
    let index = TYPE_NAMES.iter().position(|&known| known == name);
    let types = index.map_or(Types::empty(), |index| TYPES[index].1);
    let types = match index {
        _ if matches => types | Types::UNKNOWN,
        Some(BIGINT) => Types::all(),
        _ => !types,
    };
    value.filter(
        types,
        |name| (index == Some(if name.is_string() { STRING } else { SYMBOL })) == matches,
        |object| (index == Some(if object.kind().is_callable() { FUNCTION } else { OBJECT })) == matches,
    )
}

pub(super) fn type_of(value: &Value) -> Value {
    if value.is_unknown() {
        return Value::STRING;
    }
    let possible = |index: usize| match index {
        STRING => value.has_string(),
        SYMBOL => value.names().any(Name::is_symbol),
        FUNCTION => value.has_callable(),
        OBJECT => value.has(Types::NULL) || value.objects().any(|object| !object.kind().is_callable()),
        BIGINT => false,
        _ => value.has(TYPES[index].1),
    };
    (0..TYPES.len()).filter(|&index| possible(index)).map(|index| TYPE_NAMES[index]).collect()
}

/// The property keys or event names that a value stands for. Symbols stay as they are.
#[inline]
pub(super) fn to_key(value: &Value) -> Value {
    if value.as_name().is_some() { value.clone() } else { convert_to_key(value) }
}

#[inline(never)]
fn convert_to_key(value: &Value) -> Value {
    static NUMBERS: LazyLock<Value> = LazyLock::new(|| Shape::number().into());
    if value.types().is_empty() && !value.has_objects() {
        return value.clone();
    }
    if let Some(index) = value.as_int().and_then(|int| u32::try_from(int).ok()) {
        return Name::index(index).into();
    }
    let mut keys = value.filter(Types::STRING, |_| true, |_| false);
    let words =
        [(Types::UNDEFINED, "undefined"), (Types::NULL, "null"), (Types::TRUE, "true"), (Types::FALSE, "false")];
    for (_, word) in words.into_iter().filter(|word| value.has(word.0)) {
        keys.join(&Value::text(word));
    }
    if let Some(int) = value.int_part() {
        keys.join(&u32::try_from(int).map_or_else(|_| Name::new(&int.to_string()), Name::index).into());
    }
    if value.is_unknown() || value.has_objects() {
        keys.join(&Value::STRING);
    } else if value.has(Types::NUMBER) {
        keys.join(&NUMBERS);
    }
    if keys.as_name().is_some() { keys } else { keys.with_term(value.term()) }
}

fn shape_of(text: &Value) -> Option<Shape> {
    if text.has(Types::STRING) {
        return Some(Shape::any());
    }
    text.names().map(|name| Shape::of(&name.text())).chain(text.shape().copied()).reduce(|a, b| a.joined(&b))
}

impl<S: Store> Interp<'_, S> {
    pub(super) fn unary(&mut self, op: UnaryOp, value: Value) -> Completion {
        let value = &match op {
            UnaryOp::ToString if value.has_objects() => self.primitive(&value, Hint::String)?,
            UnaryOp::Negate | UnaryOp::ToNumber if value.has_objects() => self.primitive(&value, Hint::Number)?,
            _ => value,
        };
        Some(match op {
            _ if value.is_none() => Value::NONE,
            UnaryOp::CloseIterator => self.close_iterator(value)?,
            UnaryOp::Not => {
                let negation = Value::from(Truth { can_pass: value.may_be_falsy(), can_fail: value.may_be_truthy() });
                let is_open = negation == Value::BOOLEAN && value.term() != 0;
                negation.with_term(if is_open { value.term() ^ 1 } else { 0 })
            }
            UnaryOp::TypeOf if value.is_unknown() => self.derived(Value::STRING, 2, [value]),
            // A number that is not known may be a bigint.
            UnaryOp::TypeOf if value.has(Types::NUMBER) => type_of(value).joined(&TYPE_NAMES[BIGINT].into()),
            UnaryOp::TypeOf => type_of(value),
            UnaryOp::ToString => to_key(value),
            UnaryOp::Negate | UnaryOp::ToNumber => match value.as_int() {
                Some(int) if op == UnaryOp::ToNumber => Value::int(int),
                Some(int) => int.checked_neg().map_or(Value::NUMBER, Value::int),
                None => self.derived(Value::NUMBER, 3 + op as u64, [value]),
            },
        })
    }

    /// Converts an operand as the operator does.
    #[inline]
    pub(super) fn operand(&mut self, op: BinaryOp, value: Value) -> Completion {
        match op {
            _ if !value.has_objects() => Some(value),
            BinaryOp::StrictEqual | BinaryOp::LooseEqual | BinaryOp::InstanceOf | BinaryOp::In => Some(value),
            BinaryOp::Add => self.primitive(&value, Hint::Default),
            _ => self.primitive(&value, Hint::Number),
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: &Value, right: &Value) -> Value {
        if left.is_none() || right.is_none() {
            return Value::NONE;
        }
        let ints = left.as_int().zip(right.as_int());
        let compare = |test: fn(Ordering) -> bool| {
            let order = ints.map(|(a, b)| a.cmp(&b)).or_else(|| compare_texts(left, right));
            order.map_or(Value::BOOLEAN, |order| test(order).into())
        };
        let compute = |operation: fn(i32, i32) -> Option<i32>| {
            let result = ints.and_then(|(a, b)| {
                operation(a, b).filter(|it| b.unsigned_abs() != 1 || it.unsigned_abs() <= COUNTER_LIMIT)
            });
            result.map_or(Value::NUMBER, Value::int)
        };
        let result = match op {
            BinaryOp::Add if ints.is_some() => compute(i32::checked_add),
            BinaryOp::Add => self.add(left, right),
            BinaryOp::Subtract => compute(i32::checked_sub),
            BinaryOp::Multiply => compute(i32::checked_mul),
            BinaryOp::Remainder => compute(i32::checked_rem),
            BinaryOp::BitAnd => compute(|a, b| Some(a & b)),
            BinaryOp::BitOr => compute(|a, b| Some(a | b)),
            BinaryOp::ShiftLeft => compute(|a, b| Some(a.wrapping_shl(b as u32))),
            BinaryOp::Numeric => Value::NUMBER,
            BinaryOp::Less => compare(Ordering::is_lt),
            BinaryOp::LessOrEqual => compare(Ordering::is_le),
            BinaryOp::Greater => compare(Ordering::is_gt),
            BinaryOp::GreaterOrEqual => compare(Ordering::is_ge),
            BinaryOp::StrictEqual => Self::compare_strictly(left, right).into(),
            BinaryOp::LooseEqual => loosely_equal(left, right).into(),
            BinaryOp::InstanceOf => self.instance_of(left, right).into(),
            BinaryOp::In => self.has_property(right, &to_key(left), true).into(),
        };
        if result.identity().is_some() { result } else { self.derived(result, 16 + op as u64, [left, right]) }
    }

    /// `===` as the program writes it. Outside a replay, a symbol stands for all those of its site.
    pub(super) fn compare_strictly(left: &Value, right: &Value) -> Truth {
        let truth = strictly_equal(left, right);
        let is_summary = !Self::EXACT && truth.can_pass && left.as_name().is_some_and(Name::is_symbol);
        Truth { can_fail: truth.can_fail || is_summary, ..truth }
    }

    fn add(&mut self, left: &Value, right: &Value) -> Value {
        let is_text = |value: &Value| value.has_string() || value.is_unknown() || value.has_objects();
        let is_number = |value: &Value| value.has(!(Types::STRING | Types::ABSENT));
        let sum = if is_number(left) && is_number(right) { Value::NUMBER } else { Value::NONE };
        if !is_text(left) && !is_text(right) {
            return sum;
        }
        let text = self.concatenate(&to_key(left), &to_key(right));
        if Self::EXACT && (left.has_string() || right.has_string()) { text } else { sum.joined(&text) }
    }

    pub(super) fn concatenate(&mut self, left: &Value, right: &Value) -> Value {
        let limit = if Self::EXACT { EXACT_BYTES } else { NAME_BYTES };
        if !left.has_unlisted_names() && !right.has_unlisted_names() && left.width() * right.width() <= CONCATENATIONS {
            let join = |a: Name, b: Name| {
                let text = [a.text(), b.text()].concat();
                let is_short = (text.len() <= limit || text.starts_with("file://") && text.len() <= EXACT_BYTES)
                    && (Self::EXACT || !text.contains('\n'));
                if is_short { Value::text(&text) } else { Value::STRING }
            };
            return left.names().flat_map(|a| right.names().map(move |b| join(a, b))).collect();
        }
        if left.has(Types::STRING) && right.has(Types::STRING) {
            return Value::STRING;
        }
        match (left.as_name(), shape_of(left), shape_of(right)) {
            (Some(text), _, Some(right)) => right.after(&text.text()).into(),
            (None, Some(left), Some(right)) => left.concat(&right).into(),
            _ => Value::NONE,
        }
    }

    pub(super) fn instance_of(&mut self, value: &Value, class: &Value) -> Truth {
        if value.is_unknown() || class.is_unknown() || class.has_kind(Kind::Bound) {
            return Truth::EITHER;
        }
        let mut prototypes = Value::NONE;
        for class in class.objects() {
            if !self
                .lookup(class, const { Name::well_known("Symbol.hasInstance") })
                .is_only(Types::ABSENT | Types::UNKNOWN)
            {
                return Truth::EITHER;
            }
            prototypes.join(&self.lookup(class, slot::PROTOTYPE));
        }
        let primitive = !value.types().is_empty() || value.has_string() || value.has_names();
        let mut truth = if primitive { Truth::of(false) } else { Truth::NEITHER };
        for object in value.objects() {
            let chain = self.ancestors(object);
            let inherits = prototypes.objects().any(|prototype| chain.contains(prototype));
            let is_sure = !chain.is_unknown()
                && if inherits { prototypes.as_object().is_some() } else { !self.may_be_error_of(object, class) };
            truth = truth.or(if is_sure { Truth::of(inherits) } else { Truth::EITHER });
        }
        truth
    }
}

fn loosely_equal(left: &Value, right: &Value) -> Truth {
    let same_type = type_of(left).as_name().is_some_and(|name| type_of(right).as_name() == Some(name));
    if same_type { strictly_equal(left, right) } else { Truth::EITHER }
}
