//! Prints IR as JavaScript, which can be read, and which `runtime.js` can run.

use crate::ir::*;

/// Starts each register. In a string, `[` is escaped.
pub const REGISTER: &str = "$r[";

pub fn module(module: &Module) -> String {
    let print = |function: &Function| {
        let Function { kind, is_async, is_generator, params, .. } = function;
        let index = |register: Option<Reg>| register.map_or("null".into(), |it| it.0.to_string());
        format!(
            "{{ kind: '{kind:?}', name: {}, isAsync: {is_async}, isGenerator: {is_generator}, params: {params}, \
             rest: {}, arguments: {}, handlers: [{}],\n*run($r, at) {{ switch (at) {{\n{}}} }} }}",
            function.name.map_or("''".into(), |it| quote(&it.text())),
            index(function.rest),
            index(function.arguments),
            list(&function.blocks, |it| it
                .handler
                .map_or("null".into(), |it| format!("[{}, {}]", it.block.0, it.exception.0))),
            blocks(function),
        )
    };
    format!("[{}]", list(&module.functions, print))
}

pub fn blocks(function: &Function) -> String {
    let mut out = String::new();
    for (at, block) in function.blocks.iter().enumerate() {
        out += &format!("case {at}:\n");
        block.instrs.iter().for_each(|it| out += &format!("  {};\n", instr(it)));
        out += &format!("  {};\n", terminator(&block.terminator));
    }
    out
}

fn list<T>(items: &[T], print: impl Fn(&T) -> String) -> String {
    items.iter().map(print).collect::<Vec<_>>().join(", ")
}

fn quote(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('[', "\\x5b")
}

fn name(name: &Name) -> String {
    match name {
        &Name::PROTO => "PROTO".into(),
        _ if name.is_hidden() => format!("hidden('{}', {})", name.bits(), quote(&name.text())),
        _ if name.is_symbol() => name.text().into(),
        _ => quote(&name.text()),
    }
}

fn reg(register: &Reg) -> String {
    format!("{REGISTER}{}]", register.0)
}

fn value(operand: &Operand) -> String {
    match operand {
        Operand::Reg(register) => reg(register),
        Operand::Undefined => "undefined".into(),
        Operand::Null => "null".into(),
        Operand::Bool(truth) => truth.to_string(),
        Operand::Int(number) => number.to_string(),
        Operand::Number => "NaN".into(),
        Operand::Name(text) => name(text),
    }
}

fn arguments(args: &[Argument]) -> String {
    list(args, |arg| match arg {
        Argument::Plain(operand) => value(operand),
        Argument::Spread(operand) => format!("...{}", value(operand)),
    })
}

fn variable(variable: &Variable) -> String {
    match variable {
        Variable::Module(key) => format!("top[{}]", name(key)),
        Variable::Scoped { scope, hops, name: key } => {
            format!("{}{}[{}]", reg(scope), "[UP]".repeat(*hops as usize), name(key))
        }
    }
}

fn instr(instr: &Instr) -> String {
    let (dst, result) = match instr {
        Instr::Store { variable: target, src, .. } => return format!("{} = {}", variable(target), value(src)),
        Instr::Set { object, key, src, .. } => return format!("set({})", list(&[*object, *key, *src], value)),
        Instr::Define { object, key, src, definition, .. } => {
            return format!("define({}, {}, '{definition:?}')", reg(object), list(&[*key, *src], value));
        }
        Instr::Delete { object, key } => return format!("delete ({})[{}]", value(object), value(key)),
        Instr::Assign { object, src, except } => {
            return format!("assign({}, {}, [{}])", reg(object), value(src), list(except, name));
        }
        Instr::Move { dst, src } => (dst, value(src)),
        Instr::Unary { dst, op, src } => (dst, format!("op.{op:?}({})", value(src))),
        Instr::Binary { dst, op, left, right } => (dst, format!("op.{op:?}({}, {})", value(left), value(right))),
        Instr::Object { dst, .. } => (dst, "{}".into()),
        Instr::Array { dst, items, .. } => (dst, format!("[{}]", arguments(items))),
        Instr::RegExp { dst, source, flags, .. } => (dst, format!("RegExp({}, {})", name(source), name(flags))),
        Instr::Closure { dst, function, scope } => (dst, format!("closure({}, {})", function.0, reg(scope))),
        Instr::Scope { dst, parent, .. } => (dst, format!("scope({})", reg(parent))),
        Instr::Load { dst, variable: source, .. } => (dst, variable(source)),
        Instr::Global { dst, name: key } => (dst, format!("globalThis[{}]", name(key))),
        Instr::Get { dst, object, key, .. } => (dst, format!("get({}, {})", value(object), value(key))),
        Instr::Keys { dst, object, .. } => (dst, format!("keys({})", value(object))),
        Instr::Iterate { dst, src, .. } => (dst, format!("[...{}]", value(src))),
        Instr::Call { dst, callee, this, args, .. } => {
            (dst, format!("Reflect.apply({}, {}, [{}])", value(callee), value(this), arguments(args)))
        }
        Instr::New { dst, callee, args, .. } => (dst, format!("new ({})({})", value(callee), arguments(args))),
        Instr::Import { dst, import, kind, .. } => (dst, format!("load({}, '{kind:?}')", import.0)),
        Instr::Imported { dst, import, name: key } => {
            (dst, format!("imported({}, {})", import.0, list(key.as_slice(), name)))
        }
        Instr::Unknown { dst, operands } => (dst, format!("unknown({})", list(operands, value))),
    };
    format!("{} = {result}", reg(dst))
}

fn test(test: &Test) -> String {
    match test {
        Test::Truthy(operand) => value(operand),
        Test::Nullish(operand) => format!("{} == null", value(operand)),
        Test::StrictEqual(left, right) => format!("{} === {}", value(left), value(right)),
        Test::TypeOf(operand, kind) => format!("typeof {} === {}", value(operand), name(kind)),
        Test::InstanceOf(left, right) => format!("{} instanceof {}", value(left), value(right)),
    }
}

/// A block returns the number of the next block, or the function's result in an array.
fn terminator(terminator: &Terminator) -> String {
    match terminator {
        Terminator::Jump(next) => format!("return {}", next.0),
        Terminator::Branch { test: condition, then, otherwise } => {
            format!("return {} ? {} : {}", test(condition), then.0, otherwise.0)
        }
        Terminator::Next { source, index, item, body, exit, .. } => {
            let (source, index, item) = (reg(source), reg(index), reg(item));
            format!(
                "if ({index} >= {source}.length) return {}; {item} = {source}[{index}++]; return {}",
                exit.0, body.0
            )
        }
        Terminator::Await { dst, src, resume, .. } => {
            format!("{} = yield wait({}); return {}", reg(dst), value(src), resume.0)
        }
        Terminator::Yield { dst, src, resume, .. } => {
            format!("{} = yield {}; return {}", reg(dst), value(src), resume.0)
        }
        Terminator::Return(result) => format!("return [{}]", value(result)),
        Terminator::Throw(error) => format!("throw {}", value(error)),
    }
}
