//! Judges a site by the class that its receiver is declared as.

use super::status::Judgement;
use super::{Cause, Evidence, Heuristic, Judge};
use crate::api::EventApi;
use crate::ir::{Name, Role, SiteRef};

impl Judge<'_> {
    /// `None` if the declarations do not say. The caller drops a death for which it has seen a possible other end.
    pub(super) fn by_declaration(&self, site: SiteRef, role: Role, name: Name) -> Option<Judgement> {
        let (classes, types) = (&self.facts.catalog.classes, self.facts.declared.types.get(&site)?);
        let is_specific = |name: &Name| classes.iter().any(|class| class.types.contains(name) && class.is_specific());
        if role != Role::Listen || !types.iter().all(is_specific) {
            return None;
        }
        // It may be an instance of a subclass.
        let fits = |class: &&EventApi| types.iter().any(|name| class.lineage.contains(name));
        if classes.iter().filter(fits).any(|class| class.emits(name)) {
            return Some(Judgement::Live(Evidence::DeclaredEvent));
        }
        let class = classes.iter().filter(fits).min_by_key(|class| class.events.len()).filter(|class| !class.peer)?;
        let owner = classes.iter().find(|class| class.emits(name))?;
        let is_mistake = class.meant_by(name).is_some() || super::spelling::is_compound(name);
        let cause = Cause::WrongClass {
            label: class.label.clone(),
            instead: class.meant_by(name),
            owner: Some(owner.label.clone()),
        };
        (is_mistake && !self.is_mentioned(name)).then_some(Judgement::LikelyDead(cause, Heuristic::DeclaredClass))
    }
}
