//! Sites and functions, each named by its file and its place there, and what a program's text says of them.

use super::{
    Block, BlockId, CallSyntax, Function, FunctionId, Instr, Name, Origin, Place, Program, Site, SiteId, UnitId,
};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct SiteRef {
    pub unit: UnitId,
    pub id: SiteId,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct FunctionRef {
    pub unit: UnitId,
    pub id: FunctionId,
}

impl FunctionRef {
    pub fn top_level(unit: UnitId) -> FunctionRef {
        FunctionRef { unit, id: FunctionId(0) }
    }

    pub fn is_top_level(self) -> bool {
        self.id == FunctionId(0)
    }
}

impl Program {
    pub fn unit_ids(&self) -> impl Iterator<Item = UnitId> + use<> {
        (0..self.units.len() as u32).map(UnitId)
    }

    pub fn origin(&self, unit: UnitId) -> Origin {
        self.unit(unit).origin
    }

    pub fn unit_at(&self, path: &std::path::Path) -> Option<UnitId> {
        self.by_path.get(path).copied()
    }

    /// Whether the file is a test, an example or the like.
    pub fn is_test(&self, unit: UnitId) -> bool {
        self.unit(unit).is_test
    }

    pub fn site(&self, site: SiteRef) -> &Site {
        &self.unit(site.unit).module.sites[site.id.0 as usize]
    }

    pub fn syntax(&self, site: SiteRef) -> Option<&CallSyntax> {
        self.site(site).call.as_deref()
    }

    /// The last name of a call's callee.
    pub fn method(&self, site: SiteRef) -> Option<Name> {
        self.syntax(site)?.name
    }

    /// The calls that are written in a unit.
    pub fn calls_in(&self, unit: UnitId) -> impl Iterator<Item = (SiteRef, &CallSyntax)> {
        let sites = (0..).map(move |id| SiteRef { unit, id: SiteId(id) }).zip(&self.unit(unit).module.sites);
        sites.filter_map(|(site, source)| Some((site, source.call.as_deref()?)))
    }

    pub fn function(&self, function: FunctionRef) -> &Function {
        &self.unit(function.unit).module.functions[function.id.0 as usize]
    }

    pub fn functions_in(&self, unit: UnitId) -> impl Iterator<Item = FunctionRef> + use<> {
        (0..self.unit(unit).module.functions.len() as u32).map(move |id| FunctionRef { unit, id: FunctionId(id) })
    }

    /// The function that a site is written in.
    pub fn owner(&self, site: SiteRef) -> FunctionRef {
        FunctionRef { unit: site.unit, id: self.site(site).function }
    }

    pub fn parent(&self, function: FunctionRef) -> Option<FunctionRef> {
        Some(FunctionRef { id: self.function(function).parent?, ..function })
    }

    pub fn function_site(&self, function: FunctionRef) -> SiteRef {
        SiteRef { unit: function.unit, id: self.function(function).site }
    }

    /// The block that makes a call.
    pub fn block_of(&self, call: SiteRef) -> Option<&Block> {
        self.function(self.owner(call)).blocks.iter().find(|block| block.calls(call.unit).any(|it| it == call))
    }

    pub fn is_in_try(&self, call: SiteRef) -> bool {
        self.block_of(call).is_some_and(Block::has_catch)
    }

    /// The whole expression at a site.
    pub fn place(&self, site: SiteRef) -> Place {
        Place { unit: site.unit, span: self.site(site).span }
    }

    /// Where to point: a call at its method's name, so that the calls of a chain differ.
    pub fn focus(&self, site: SiteRef) -> Place {
        let whole = self.place(site);
        let is_new = |call: &&CallSyntax| call.receiver.is_none() && self.text(whole).starts_with("new ");
        self.syntax(site).filter(|call| !is_new(call)).map_or(whole, |call| Place { span: call.name_span, ..whole })
    }

    /// A call's argument, as it is written.
    pub fn argument(&self, site: SiteRef, index: usize) -> Option<Place> {
        Some(Place { unit: site.unit, span: *self.syntax(site)?.args.get(index)? })
    }

    pub fn text(&self, place: Place) -> &str {
        self.unit(place.unit).text.get(place.span.start as usize..place.span.end as usize).unwrap_or_default()
    }
}

impl Function {
    pub fn has_loop(&self) -> bool {
        (0..).map(BlockId).zip(&self.blocks).any(|(id, block)| block.exits().any(|exit| exit.0 <= id))
    }
}

impl Block {
    pub fn has_catch(&self) -> bool {
        self.handler.is_some_and(|handler| handler.catches)
    }

    pub fn calls(&self, unit: UnitId) -> impl DoubleEndedIterator<Item = SiteRef> {
        self.instrs.iter().filter_map(move |instr| match *instr {
            Instr::Call { site: id, .. } | Instr::New { site: id, .. } => Some(SiteRef { unit, id }),
            _ => None,
        })
    }
}
