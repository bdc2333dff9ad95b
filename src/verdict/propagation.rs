//! Whether an event that a script dispatches on the page travels as far as the document or the window.

use super::status::Judgement::{self, LikelyDead, Live};
use super::{Cause, Evidence, Heuristic, Judge};
use crate::api::{Level, Occurrences};
use crate::ir::{Name, Role, SiteRef};

impl Judge<'_> {
    pub(super) fn by_propagation(&self, site: SiteRef, role: Role, name: Name) -> Option<Judgement> {
        self.level(site)?;
        let others: Vec<SiteRef> = self.facts.operations.named(name, role.opposite()).map(|it| it.site).collect();
        let arrives =
            |&other: &SiteRef| if role == Role::Listen { self.arrives(other, site) } else { self.arrives(site, other) };
        if others.iter().any(|it| arrives(it) == Some(true)) {
            return Some(Live(if role == Role::Listen { Evidence::Emitted } else { Evidence::Heard }));
        }
        let search = self.facts.declared.searches.get(&(site, name))?;
        let is_all_seen = search.anywhere() == Occurrences::EMIT && search.emits_in_repository == others.len();
        let first = *others.first().filter(|_| is_all_seen && others.iter().all(|it| arrives(it) == Some(false)))?;
        Some(LikelyDead(Cause::NotPropagated(first), Heuristic::DeclaredClass))
    }

    fn level(&self, site: SiteRef) -> Option<Level> {
        let call = self.facts.declared.calls.get(&site).filter(|it| !it.is_partial)?;
        let mut levels = call.classes.iter().map(|it| it.level());
        levels.next()?.filter(|&first| levels.all(|it| it == Some(first)))
    }

    /// `None` where that depends on the page's tree, or on options that are not written out.
    fn arrives(&self, emit: SiteRef, listen: SiteRef) -> Option<bool> {
        let (program, from, to) = (self.program, self.level(emit)?, self.level(listen)?);
        if to == Level::Element || from >= to {
            return (from != Level::Element).then_some(from == to);
        }
        let event: String = program.text(program.argument(emit, 0)?).split_whitespace().collect();
        let options = event.split_once(',').map_or("{", |it| it.1);
        let is_written_out = ["newEvent(", "newCustomEvent("].iter().any(|it| event.starts_with(it))
            && options.starts_with('{')
            && !options.contains("...");
        let capture = program.argument(listen, 2).map(|it| program.text(it));
        if options.contains("bubbles:true") || capture.is_some_and(|it| it == "true" || it.contains("capture: true")) {
            return Some(true);
        }
        let is_plain = self.program.method(listen) == Some(Name::known("addEventListener")) && capture.is_none();
        (is_written_out && is_plain && !options.contains("bubbles")).then_some(false)
    }
}
