//! Functions as register-based control-flow graphs. Knows nothing of swc or of abstract values.

mod code;
mod flow;
mod intrinsic;
mod mentions;
mod module;
mod name;
mod operands;
mod program;
mod reference;
mod role;
mod shape;
mod traits;

pub use code::*;
pub use flow::{Flow, Input, Node, NodeId};
pub use intrinsic::*;
pub use module::*;
pub use name::*;
pub use program::*;
pub use reference::{FunctionRef, SiteRef};
pub use role::Role;
pub use shape::Shape;
pub use traits::Traits;
