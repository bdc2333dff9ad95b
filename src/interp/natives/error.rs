//! The constructors of errors, which programs call too often to run them as scripts.

use super::{Native, natives};
use crate::domain::{Addr, Kind, Types, Value};
use crate::interp::{Completion, Interp, Invocation, Store, Update, slot};
use crate::ir::Name;

natives!(ErrorOp {
    Plain = "Object.error",
    Aggregate = "Error.aggregate",
    Eval = "Error.eval",
    Range = "Error.range",
    Reference = "Error.reference",
    Syntax = "Error.syntax",
    Type = "Error.type",
    Uri = "Error.uri",
});

/// On an error that a model makes, which stands for one of any class.
const ANY_CLASS: Name = Name::slot("any class");

impl<S: Store> Interp<'_, S> {
    pub(super) fn error_op(&mut self, op: ErrorOp, Invocation { this, args, new_target }: Invocation) -> Completion {
        let mut error = this.only_objects(|_| new_target.has_objects());
        if error.is_none() {
            let class = Native::named(Name::known(ErrorOp::ALL[op as usize].1))?;
            let prototype = self.field(&class.into(), slot::PROTOTYPE);
            error = self.new_object(&prototype, 0).into();
        }
        let skipped = usize::from(op == ErrorOp::Aggregate);
        let mut fields = vec![("message", self.some(Value::STRING))];
        if op == ErrorOp::Aggregate {
            let errors = self.spread(&args.get(0))?;
            fields.push(("errors", self.new_array(&errors, 1).into()));
        }
        let options = args.get(skipped + 1).filter(Types::UNKNOWN, |_| false, |_| true);
        if !options.is_none() {
            fields.push(("cause", self.get_named(&options, Name::new("cause"))?));
        }
        if op == ErrorOp::Plain && self.in_model() {
            fields.push(("name", self.some(Value::STRING)));
            self.write_all(&error, ANY_CLASS, &true.into(), Update::Define);
        }
        for (key, value) in fields {
            self.set_enumerable(&error, Name::new(key), false.into(), Update::Define);
            self.write_all(&error, Name::new(key), &value, Update::Define);
        }
        Some(error)
    }

    /// Whether an object may be an instance of a built-in class that it does not inherit from here.
    pub(in crate::interp) fn may_be_error_of(&mut self, object: Addr, class: &Value) -> bool {
        class.of_kind(Kind::Native).any(|native| matches!(Native::at(native), Native::Error(_)))
            && !self.store.read(object, ANY_CLASS).is_absent()
    }
}
