//! Decides conditions, and narrows the registers that they test.

use super::body::Frame;
use super::operators::{self, Truth};
use super::{Interp, Question, Store};
use crate::domain::{Addr, Types, Value};
use crate::ir::{BlockId, Name, Operand, Test};

const EMPTY: Name = Name::known("");

fn truthy_part(value: &Value) -> Value {
    let zero = if value.int_part() == Some(0) { Types::INT } else { Types::empty() };
    value.filter(!(Types::NULLISH | Types::FALSE | zero), |name| name != EMPTY, |_| true)
}

fn falsy_part(value: &Value) -> Value {
    let zero = if value.int_part() == Some(0) { Types::INT } else { Types::empty() };
    let types = Types::NULLISH | Types::FALSE | Types::NUMBER | Types::STRING | Types::UNKNOWN | zero;
    value.filter(types, |name| name == EMPTY, |_| false)
}

/// What `value` can be if it is, or is not, the same as `other`.
fn compared_part(value: &Value, other: &Value, equal: bool) -> Value {
    let is_constant = other.term() == 0 && other.identity().is_some() && !other.has_objects();
    match (is_constant, equal) {
        (false, _) => value.clone(),
        (true, true) if value.overlaps(other) => other.clone(),
        (true, true) => Value::NONE,
        (true, false) if other.as_name().is_some_and(Name::is_symbol) => value.clone(),
        (true, false) if other.has(Types::INT) && value.int_part() != other.int_part() => value.clone(),
        (true, false) => value.filter(!other.types(), |name| Some(name) != other.as_name(), |_| true),
    }
}

impl<'p, S: Store> Interp<'p, S> {
    pub(super) fn branch(&mut self, frame: &mut Frame<'p, S>, test: Test, then: BlockId, otherwise: BlockId) {
        let (value, other) = frame.tested(test);
        let mut truth = self.decide(test, &value, &other);
        if Self::EXACT && truth == Truth::EITHER {
            let question = self.question(test, &value, &other);
            truth = Truth::of(S::guess(self, question));
        }
        for (passed, target, possible) in [(true, then, truth.can_pass), (false, otherwise, truth.can_fail)] {
            if possible {
                let is_last = !passed || !truth.can_fail;
                let mut regs = if is_last { std::mem::take(&mut frame.regs) } else { frame.regs.clone() };
                if let Some(reg) = test.operands().0.reg().filter(|_| truth == Truth::EITHER) {
                    regs[reg.0 as usize] = self.narrow(test, &value, &other, passed);
                }
                self.flow(frame, target, regs);
            }
        }
    }

    pub(super) fn decide(&mut self, test: Test, value: &Value, other: &Value) -> Truth {
        match test {
            Test::Truthy(_) => Truth { can_pass: value.may_be_truthy(), can_fail: value.may_be_falsy() },
            Test::Nullish(_) => {
                Truth { can_pass: value.has(Types::NULLISH | Types::UNKNOWN), can_fail: !value.is_only(Types::NULLISH) }
            }
            // No unknown value is this one.
            Test::StrictEqual(_, Operand::Name(Name::RETURN)) => Truth {
                can_pass: value.names().any(|name| name == Name::RETURN),
                can_fail: value.as_name() != Some(Name::RETURN),
            },
            Test::StrictEqual(..) => Self::compare_strictly(value, other),
            // A number that is not known may be a bigint.
            Test::TypeOf(_, name) if name == const { Name::known("bigint") } && value.has(Types::NUMBER) => {
                Truth::EITHER
            }
            Test::TypeOf(_, name) => operators::strictly_equal(&operators::type_of(value), &name.into()),
            Test::InstanceOf(..) => self.instance_of(value, other),
        }
    }

    pub(super) fn narrow(&mut self, test: Test, value: &Value, other: &Value, passed: bool) -> Value {
        match test {
            Test::Truthy(_) if passed => truthy_part(value),
            Test::Truthy(_) => falsy_part(value),
            Test::Nullish(_) if passed && value.is_unknown() => Value::of(Types::NULLISH),
            Test::Nullish(_) if passed => value.filter(Types::NULLISH, |_| false, |_| false),
            Test::Nullish(_) => value.clone().without(Types::NULLISH),
            Test::StrictEqual(..) => compared_part(value, other, passed),
            Test::TypeOf(_, name) => operators::typed_part(value, name, passed),
            Test::InstanceOf(..) => {
                let fits = |truth: Truth| if passed { truth.can_pass } else { truth.can_fail };
                let kept: Vec<Addr> =
                    value.objects().filter(|&object| fits(self.instance_of(&object.into(), other))).collect();
                let types = if passed { Types::UNKNOWN } else { Types::all() };
                value.filter(types, |_| !passed, |object| kept.contains(&object))
            }
        }
    }

    fn question(&mut self, test: Test, value: &Value, other: &Value) -> Question {
        let is = |term, family, answer, truthy| Question::Is { term, family, answer, truthy };
        match test {
            Test::Truthy(_) => Question::Truthy(value.term()),
            Test::Nullish(_) => is(value.term(), 0, 0, Some(false)),
            Test::TypeOf(_, name) => {
                let truthy = match &*name.text() {
                    "undefined" => Some(false),
                    "function" | "object" | "string" => Some(true),
                    _ => None,
                };
                is(value.term(), 1, name.bits(), truthy)
            }
            Test::StrictEqual(..) if value.term() == 0 && other.term() != 0 => self.question(test, other, value),
            Test::StrictEqual(..) if other.is_only(Types::NULLISH) => is(value.term(), 0, 0, Some(false)),
            Test::StrictEqual(..) if other.term() == 0 => {
                is(value.term(), 2, other.identity().unwrap_or(0), Some(other.may_be_truthy()))
            }
            Test::StrictEqual(..) | Test::InstanceOf(..) => {
                Question::Truthy(self.derived(Value::BOOLEAN, 1, [value, other]).term())
            }
        }
    }
}
