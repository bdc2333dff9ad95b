//! Ties each use of a captured variable to its declaration, and finds the variables that never change.

use crate::ir::{Function, FunctionId, Instr, Module, Name, Operand, Reg, SiteId, Span, Variable};
use rustc_hash::FxHashMap;

/// A scope's number, and a name in it. Scope 0 is the top of the file.
pub type Binding = (u32, Name);

struct Scope {
    parent: u32,
    owner: FunctionId,
}

pub struct Variables {
    scopes: Vec<Scope>,
    by_site: Vec<Binding>,
    /// False once a variable has a second value, or gets one from an inner function.
    is_constant: FxHashMap<Binding, bool>,
}

impl Variables {
    pub fn of(module: &Module) -> Variables {
        let scopes = vec![Scope { parent: 0, owner: FunctionId(0) }];
        let by_site = vec![(0, Name::known("")); module.sites.len()];
        let mut variables = Variables { scopes, by_site, is_constant: FxHashMap::default() };
        let mut captured = vec![0; module.functions.len()];
        for (id, function) in (0..).map(FunctionId).zip(&module.functions) {
            variables.read(module, id, function, &mut captured);
        }
        variables
    }

    /// The variable that a `Load` or a `Store` means.
    pub fn at(&self, site: SiteId) -> Binding {
        self.by_site[site.0 as usize]
    }

    pub fn is_constant(&self, binding: Binding) -> bool {
        self.is_constant.get(&binding) == Some(&true)
    }

    pub fn owner(&self, binding: Binding) -> FunctionId {
        self.scopes[binding.0 as usize].owner
    }

    /// Scopes nest as the source does, so one pass in block order sees each register's scope before its uses.
    fn read(&mut self, module: &Module, id: FunctionId, function: &Function, captured: &mut [u32]) {
        let mut held = FxHashMap::from_iter([(Reg::SCOPE.0, captured[id.0 as usize])]);
        // The passes of a loop have a record each, but are one scope here.
        let mut by_span: FxHashMap<Span, u32> = FxHashMap::default();
        for instr in function.blocks.iter().flat_map(|block| &block.instrs) {
            let scope_in = |reg: Reg| held.get(&reg.0).copied().unwrap_or(0);
            match *instr {
                Instr::Scope { dst, parent, site } => {
                    let scope = *by_span.entry(module.sites[site.0 as usize].span).or_insert_with(|| {
                        self.scopes.push(Scope { parent: scope_in(parent), owner: id });
                        self.scopes.len() as u32 - 1
                    });
                    held.insert(dst.0, scope);
                }
                Instr::Closure { function, scope, .. } => captured[function.0 as usize] = scope_in(scope),
                Instr::Load { variable, site, .. } | Instr::Store { variable, site, .. } => {
                    let binding = match variable {
                        Variable::Module(name) => (0, name),
                        Variable::Scoped { scope, hops, name } => {
                            ((0..hops).fold(scope_in(scope), |it, _| self.scopes[it as usize].parent), name)
                        }
                    };
                    self.by_site[site.0 as usize] = binding;
                    if matches!(*instr, Instr::Store { src, declares, .. } if !declares || src != Operand::Undefined) {
                        let is_own = self.owner(binding) == id;
                        self.is_constant.entry(binding).and_modify(|it| *it = false).or_insert(is_own);
                    }
                }
                _ => {}
            }
        }
    }
}
