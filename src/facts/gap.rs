//! The places where Radar lost sight of the program.

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum GapKind {
    /// An argument of a function that was not read.
    UnreadCode,
    Decorator,
    /// `eval`, `with`, JSX, and whatever else is lowered to `Instr::Unknown`.
    Construct,
    /// Thrown, or the reason of a rejection. The survey does not follow exceptions.
    Exception,
    /// A built-in that is not exact for these operands.
    BuiltIn,
}
