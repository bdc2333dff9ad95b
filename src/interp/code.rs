//! A program with its functions and sites numbered across files, and what can be read off its instructions.

use super::slot;
use crate::domain::{Addr, Kind};
use crate::ir::{
    CallSyntax, Function, FunctionId, FunctionRef, Instr, Link, Module, Name, Origin, Place, Program, SiteId, SiteRef,
    Traits, UnitId, Variable,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::OnceLock;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Func(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
pub struct Site(pub u32);

const THIN_SIZE: u32 = 20;

pub struct FunctionInfo<'p> {
    pub ir: &'p Function,
    pub module: &'p Module,
    pub unit: UnitId,
    pub origin: Origin,
    pub first_site: u32,
    pub first_function: u32,
    pub traits: Traits,
    captures: OnceLock<Box<Captures>>,
}

/// What a function, with those inside it, can get at.
#[derive(Default)]
pub struct Captures {
    /// Each with whether the function assigns to it.
    pub variables: Vec<(Name, bool)>,
    pub imports: Vec<UnitId>,
}

impl FunctionInfo<'_> {
    pub fn site(&self, local: SiteId) -> Site {
        Site(self.first_site + local.0)
    }
}

pub struct Code<'p> {
    pub program: &'p Program,
    functions: Vec<FunctionInfo<'p>>,
    /// For each unit, its first function and its first site.
    starts: Vec<(u32, u32)>,
    /// No earlier site is a model's, which spares most sites the search for their unit.
    first_model_site: Site,
    globals: FxHashMap<Name, UnitId>,
    /// The properties that code outside the models assigns to.
    assigned: FxHashSet<Name>,
    helpers: FxHashSet<Name>,
    has_to_json: bool,
    own_size: u32,
}

impl<'p> Code<'p> {
    pub fn new(program: &'p Program) -> Code<'p> {
        let mut next = (0, 0);
        let mut advance = |module: &Module| {
            let start = next;
            next = (next.0 + module.functions.len() as u32, next.1 + module.sites.len() as u32);
            start
        };
        let starts: Vec<(u32, u32)> = program.units.iter().map(|unit| advance(&unit.module)).collect();
        let mut functions = Vec::with_capacity(next.0 as usize);
        for (unit, (source, &(first_function, first_site))) in (0..).map(UnitId).zip(program.units.iter().zip(&starts))
        {
            let (module, origin) = (&*source.module, source.origin);
            functions.extend(module.functions.iter().map(|ir| {
                let (traits, captures) = (ir.traits, OnceLock::new());
                FunctionInfo { ir, module, unit, origin, first_site, first_function, traits, captures }
            }));
        }
        let own = program.units.iter().filter(|unit| unit.origin != Origin::Model);
        let assigned = own.flat_map(|unit| &unit.module.assigned).copied().collect();
        let own_size = functions.iter().filter(|info| info.origin != Origin::Model).map(|info| info.traits.size).sum();
        mark_indirect_relays(&mut functions);
        let library = program.prelude.iter().flat_map(|&unit| &program.unit(unit).module.functions);
        let helpers = library.filter_map(|ir| ir.name).filter(|name| name.text().starts_with('_')).collect();
        let globals = program.globals.iter().copied().collect();
        let has_to_json = functions.iter().any(|it| it.ir.name == Some(Name::TO_JSON) && it.origin != Origin::Model);
        let first_model = functions.iter().find(|info| info.origin == Origin::Model);
        let first_model_site = Site(first_model.map_or(next.1, |info| info.first_site));
        Code { program, functions, starts, first_model_site, globals, assigned, helpers, has_to_json, own_size }
    }

    pub fn function(&self, func: Func) -> &FunctionInfo<'p> {
        &self.functions[func.0 as usize]
    }

    pub fn funcs(&self) -> impl ExactSizeIterator<Item = Func> + use<> {
        (0..self.functions.len() as u32).map(Func)
    }

    pub fn units(&self) -> impl Iterator<Item = UnitId> + use<> {
        (0..self.starts.len() as u32).map(UnitId)
    }

    /// The number of instructions outside the models.
    pub fn own_size(&self) -> u32 {
        self.own_size
    }

    pub fn is_model(&self, func: Func) -> bool {
        self.function(func).origin == Origin::Model
    }

    /// Whether the object is a function of the checked code, and not of a model.
    pub fn is_own_closure(&self, object: Addr) -> bool {
        object.kind() == Kind::Function && !self.is_model(Func(object.site()))
    }

    pub fn top_level(&self, unit: UnitId) -> Func {
        Func(self.starts[unit.0 as usize].0)
    }

    pub fn parent(&self, func: Func) -> Option<Func> {
        let info = self.function(func);
        info.ir.parent.map(|parent| Func(info.first_function + parent.0))
    }

    /// The function itself, and then those around it.
    pub fn enclosing(&self, func: Func) -> impl Iterator<Item = Func> {
        std::iter::successors(Some(func), |&inner| self.parent(inner))
    }

    pub fn function_site(&self, func: Func) -> Site {
        let info = self.function(func);
        info.site(info.ir.site)
    }

    pub fn site_ref(&self, site: Site) -> SiteRef {
        let unit = self.unit_of(site);
        SiteRef { unit, id: SiteId(site.0 - self.starts[unit.0 as usize].1) }
    }

    pub fn site(&self, site: SiteRef) -> Site {
        Site(self.starts[site.unit.0 as usize].1 + site.id.0)
    }

    pub fn function_ref(&self, func: Func) -> FunctionRef {
        let info = self.function(func);
        FunctionRef { unit: info.unit, id: FunctionId(func.0 - info.first_function) }
    }

    pub fn func(&self, function: FunctionRef) -> Func {
        Func(self.top_level(function.unit).0 + function.id.0)
    }

    pub fn unit_of(&self, site: Site) -> UnitId {
        UnitId(self.starts.partition_point(|start| start.1 <= site.0) as u32 - 1)
    }

    pub fn origin_of(&self, site: Site) -> Origin {
        self.program.unit(self.unit_of(site)).origin
    }

    pub fn source(&self, site: Site) -> &'p crate::ir::Site {
        let unit = self.unit_of(site);
        &self.program.unit(unit).module.sites[(site.0 - self.starts[unit.0 as usize].1) as usize]
    }

    pub fn syntax(&self, site: Site) -> Option<&'p CallSyntax> {
        self.source(site).call.as_deref()
    }

    /// The function that a site is written in.
    pub fn owner(&self, site: Site) -> Func {
        Func(self.top_level(self.unit_of(site)).0 + self.source(site).function.0)
    }

    /// The whole expression at a site.
    pub fn place(&self, site: Site) -> Place {
        Place { unit: self.unit_of(site), span: self.source(site).span }
    }

    pub fn text(&self, place: Place) -> &'p str {
        self.program.unit(place.unit).text.get(place.span.start as usize..place.span.end as usize).unwrap_or_default()
    }

    pub fn captures(&self, func: Func) -> &Captures {
        let info = self.function(func);
        info.captures.get_or_init(|| {
            let mut found = Box::<Captures>::default();
            let name = |variable: &Variable| match *variable {
                Variable::Module(name) | Variable::Scoped { name, .. } => name,
            };
            for instr in info.ir.blocks.iter().flat_map(|block| &block.instrs) {
                match instr {
                    Instr::Load { variable, .. } => found.variables.push((name(variable), false)),
                    Instr::Store { variable, declares: false, .. } => found.variables.push((name(variable), true)),
                    Instr::Import { import, .. } | Instr::Imported { import, .. } => {
                        if let Link::Unit(unit) = self.program.unit(info.unit).links[import.0 as usize] {
                            found.imports.push(unit);
                        }
                    }
                    Instr::Closure { function, .. } => {
                        let inner = self.captures(Func(info.first_function + function.0));
                        found.variables.extend(&inner.variables);
                        found.imports.extend(&inner.imports);
                    }
                    _ => {}
                }
            }
            found.variables.sort_unstable();
            found.variables.dedup();
            found.imports.sort_unstable();
            found.imports.dedup();
            found
        })
    }

    /// Whether an address is a model's own class, function or table, which holds nothing of the program's.
    pub fn is_library(&self, object: Addr) -> bool {
        let is_top_level = |func: Func| self.is_model(func) && self.parent(func).is_none();
        match object.kind() {
            Kind::Native => true,
            Kind::Builtin => slot::is_language(object) && object != slot::GLOBAL,
            Kind::Function | Kind::Prototype => self.parent(Func(object.site())).is_some_and(is_top_level),
            Kind::Object | Kind::Array if object.site() >= self.first_model_site.0 => {
                is_top_level(self.owner(Site(object.site())))
            }
            _ => false,
        }
    }

    pub fn global_model(&self, name: Name) -> Option<UnitId> {
        self.globals.get(&name).copied()
    }

    /// Whether the prelude defines a helper of this name, such as `__importDefault`.
    pub fn is_helper(&self, name: Name) -> bool {
        self.helpers.contains(&name)
    }

    /// Whether code outside the models has a function named `toJSON`.
    pub fn has_to_json(&self) -> bool {
        self.has_to_json
    }

    pub fn is_assigned(&self, property: Name) -> bool {
        self.assigned.contains(&property)
    }
}

/// A small function that hands its first argument to a relay is one too.
fn mark_indirect_relays(functions: &mut [FunctionInfo]) {
    let own = functions.iter().filter(|info| info.origin != Origin::Model && info.traits.relays);
    let relays: FxHashSet<Name> = own.filter_map(|info| info.ir.name).collect();
    for traits in functions.iter_mut().map(|info| &mut info.traits).filter(|traits| traits.size <= THIN_SIZE) {
        traits.relays |= traits.delegate.is_some_and(|callee| relays.contains(&callee));
    }
}
