//! Instructions, blocks and functions.

use super::{Flow, ImportId, Name, SiteId, Traits};
use std::sync::OnceLock;

/// A local variable that no closure captures, or a temporary. A register starts out `undefined`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Reg(pub u32);

impl Reg {
    /// The scope that the running closure captured.
    pub const SCOPE: Reg = Reg(0);
    /// Not set in arrow functions, which capture `this` like any variable.
    pub const THIS: Reg = Reg(1);
    pub const CALLEE: Reg = Reg(2);
    pub const NEW_TARGET: Reg = Reg(3);
    /// Parameters follow, in order.
    pub const FIRST_PARAM: Reg = Reg(4);
}

/// Blocks are numbered in source order, so only a loop jumps backwards and its body is one unbroken range.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct BlockId(pub u32);

/// An index into `Module::functions`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct FunctionId(pub u32);

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Operand {
    Reg(Reg),
    Undefined,
    Null,
    Bool(bool),
    Int(i32),
    /// A number or bigint that is not an `Int`.
    Number,
    /// A string, or a hidden name used as a key.
    Name(Name),
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Argument {
    Plain(Operand),
    Spread(Operand),
}

/// A captured variable. Its name is unique within its scope.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Variable {
    /// Declared at the top of this file, outside any loop.
    Module(Name),
    /// Found `hops` parents above the scope in register `scope`.
    Scoped { scope: Reg, hops: u16, name: Name },
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum UnaryOp {
    Not,
    Negate,
    TypeOf,
    ToNumber,
    /// A template's substitution.
    ToString,
    /// Calls the `return` of what `Iterate` gave, as a loop does when it is left early.
    CloseIterator,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Remainder,
    BitAnd,
    BitOr,
    ShiftLeft,
    /// Any other operator that gives a number.
    Numeric,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    LooseEqual,
    StrictEqual,
    InstanceOf,
    In,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Definition {
    Value,
    Getter,
    Setter,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ImportKind {
    /// Runs the module and gives its `module.exports`.
    Require,
    /// Runs the module. Gives a promise to wait for if a top-level `await` has suspended it, or else `undefined`.
    Static,
    /// Gives a promise of the module's namespace.
    Dynamic,
}

#[derive(Clone, PartialEq, Debug)]
pub enum Instr {
    Move {
        dst: Reg,
        src: Operand,
    },
    Unary {
        dst: Reg,
        op: UnaryOp,
        src: Operand,
    },
    Binary {
        dst: Reg,
        op: BinaryOp,
        left: Operand,
        right: Operand,
    },
    /// An empty object.
    Object {
        dst: Reg,
        site: SiteId,
    },
    Array {
        dst: Reg,
        items: Box<[Argument]>,
        site: SiteId,
    },
    RegExp {
        dst: Reg,
        source: Name,
        flags: Name,
        site: SiteId,
    },
    /// A function object. A `FunctionKind::Plain` or `Constructor` comes with its `prototype` object.
    Closure {
        dst: Reg,
        function: FunctionId,
        scope: Reg,
    },
    /// A record for the captured variables of one function call, block or pass of a loop.
    Scope {
        dst: Reg,
        parent: Reg,
        site: SiteId,
    },
    Load {
        dst: Reg,
        variable: Variable,
        site: SiteId,
    },
    /// `declares` marks the write that a declaration or a parameter makes.
    Store {
        variable: Variable,
        src: Operand,
        declares: bool,
        site: SiteId,
    },
    /// A free identifier. Assigning to one is a `Set` on the global `globalThis`.
    Global {
        dst: Reg,
        name: Name,
    },
    Get {
        dst: Reg,
        object: Operand,
        key: Operand,
        site: SiteId,
    },
    Set {
        object: Operand,
        key: Operand,
        src: Operand,
        site: SiteId,
    },
    /// An own property of a literal, a class or a module's exports; runs no setter.
    Define {
        object: Reg,
        key: Operand,
        src: Operand,
        definition: Definition,
        site: SiteId,
    },
    Delete {
        object: Operand,
        key: Operand,
    },
    /// Copies the own properties of `src`: object spread and rest, and `export *`.
    Assign {
        object: Reg,
        src: Operand,
        except: Box<[Name]>,
    },
    /// An array of the keys that `for…in` visits.
    Keys {
        dst: Reg,
        object: Operand,
        site: SiteId,
    },
    /// Prepares an iterable for `Terminator::Next`; or gives an array with at least its first `take` items.
    Iterate {
        dst: Reg,
        src: Operand,
        take: Option<u32>,
        site: SiteId,
    },
    /// `super(…)` is a call of the parent class with the `this` that `New` made.
    Call {
        dst: Reg,
        callee: Operand,
        this: Operand,
        args: Box<[Argument]>,
        site: SiteId,
    },
    New {
        dst: Reg,
        callee: Operand,
        args: Box<[Argument]>,
        site: SiteId,
    },
    Import {
        dst: Reg,
        import: ImportId,
        kind: ImportKind,
        site: SiteId,
    },
    /// The present value of an imported binding; with no name, the namespace.
    Imported {
        dst: Reg,
        import: ImportId,
        name: Option<Name>,
    },
    /// A construct that Radar does not interpret: the result is unknown and the operands escape.
    Unknown {
        dst: Reg,
        operands: Box<[Operand]>,
    },
}

/// A condition in a form that lets each branch narrow the registers that it names.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Test {
    Truthy(Operand),
    Nullish(Operand),
    StrictEqual(Operand, Operand),
    /// `typeof operand === name`
    TypeOf(Operand, Name),
    InstanceOf(Operand, Operand),
}

#[derive(Clone, PartialEq, Debug)]
pub enum Terminator {
    Jump(BlockId),
    Branch {
        test: Test,
        then: BlockId,
        otherwise: BlockId,
    },
    /// Takes the element at `index` (which starts at 0) from what `Iterate` gave, and advances `index`.
    /// It stands alone in the loop's first block; the body is the blocks from `body` up to, but not including, `exit`.
    Next {
        source: Reg,
        index: Reg,
        item: Reg,
        body: BlockId,
        exit: BlockId,
        site: SiteId,
    },
    /// A rejection goes to the handler of the block that awaits.
    Await {
        dst: Reg,
        src: Operand,
        resume: BlockId,
        site: SiteId,
    },
    Yield {
        dst: Reg,
        src: Operand,
        resume: BlockId,
        site: SiteId,
    },
    Return(Operand),
    Throw(Operand),
}

/// Where an exception in a block goes.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Handler {
    pub block: BlockId,
    pub exception: Reg,
    /// False for a `finally`, which throws the exception again.
    pub catches: bool,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Block {
    pub instrs: Box<[Instr]>,
    pub terminator: Terminator,
    pub handler: Option<Handler>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum FunctionKind {
    /// A file's top level. Its parameters are `module`, `exports`, `__filename` and `__dirname`.
    Module,
    Plain,
    Arrow,
    /// A method, a getter or a setter.
    Method,
    /// A class, written or implied. It sets up the instance's fields.
    Constructor,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Function {
    /// As declared, or as implied by the variable or property that it initialises.
    pub name: Option<Name>,
    pub site: SiteId,
    pub kind: FunctionKind,
    pub is_async: bool,
    pub is_generator: bool,
    /// Whether it, or an arrow function inside it, mentions `this` or `super`.
    pub uses_this: bool,
    /// The function that it is written in.
    pub parent: Option<FunctionId>,
    /// The number of parameters before any rest parameter.
    pub params: u32,
    /// Its `length`: the number of those before any with a default.
    pub length: u32,
    /// Receives an array of the arguments after `params`.
    pub rest: Option<Reg>,
    /// Receives an array of all arguments.
    pub arguments: Option<Reg>,
    pub registers: u32,
    /// Execution starts in the first.
    pub blocks: Box<[Block]>,
    pub traits: Traits,
    /// Made when the function is first reached.
    pub flow: OnceLock<Flow>,
}
