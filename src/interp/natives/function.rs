//! `call`, `apply`, `bind`, `Reflect.construct`, and the methods of generators.

use super::natives;
use crate::domain::{Kind, Lattice, Types, Value};
use crate::interp::{Completion, Interp, Invocation, Store, Update, slot};
use crate::ir::Name;

natives!(FunctionOp {
    Call = "Function.call",
    Apply = "Function.apply",
    Bind = "Function.bind",
    Construct = "Reflect.construct",
    Next = "Generator.next",
    Throw = "Generator.throw",
    Return = "Generator.return",
});

impl<S: Store> Interp<'_, S> {
    pub(super) fn function_op(&mut self, op: FunctionOp, Invocation { this, args, .. }: Invocation) -> Completion {
        let first = args.get(0);
        match op {
            FunctionOp::Call => self.call(this, &first, &args.skip(1)),
            FunctionOp::Apply => {
                let args = self.elements(&args.get(1));
                self.call(this, &first, &args)
            }
            FunctionOp::Bind => {
                let bound = self.allocate(Kind::Bound, 0);
                let mut target = this.filter(Types::UNKNOWN, |_| false, |object| object.kind() != Kind::Bound);
                let mut parts = (!target.is_none()).then(|| (first, args.skip(1)));
                for inner in this.of_kind(Kind::Bound).filter(|&inner| inner != bound) {
                    let (callee, receiver, args) = self.unbind(inner, &args.skip(1));
                    target.join(&callee);
                    parts = Some(match parts {
                        Some(all) => (all.0.joined(&receiver), all.1.joined(&args)),
                        None => (receiver, args),
                    });
                }
                if let Some((receiver, args)) = parts {
                    let list = self.new_array(&args, 0).into();
                    for (key, value) in [(slot::CALLBACK, target), (slot::THIS, receiver), (slot::ARGUMENTS, list)] {
                        self.store.write(bound, key, value, Update::Define);
                    }
                }
                Some(bound.into())
            }
            FunctionOp::Construct => {
                let list = self.elements(&args.get(1));
                self.construct_as(&first, &list, args.known.get(2))
            }
            FunctionOp::Return => {
                self.write_all(
                    &this.only_objects(|it| it.kind() == Kind::Generator),
                    slot::REASON,
                    &first,
                    Update::Strong,
                );
                self.advance(this, Ok(Name::RETURN.into()))
            }
            FunctionOp::Next => self.advance(this, Ok(first)),
            FunctionOp::Throw if Self::ORDERED => self.advance(this, Err(first)),
            FunctionOp::Throw => self.advance(this, Ok(Value::NONE)),
        }
    }
}
