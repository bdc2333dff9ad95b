//! Judges a site by the class that its receiver is declared as.

use super::status::Judgement::{self, LikelyDead, Live};
use super::{Cause, Evidence, Heuristic, Judge, is_similar, is_typo};
use crate::api::{CallTypes, ClassOrigin, DeclaredClass, EventApi, Level, Occurrences};
use crate::facts::{Declared, EmitterId, Operation, Search};
use crate::ir::{Name, Role, SiteRef};

impl Judge<'_> {
    /// `None` if the declarations do not say. The caller drops a death for which it has seen a possible other end.
    pub(super) fn by_declaration(&self, site: SiteRef, role: Role, name: Option<Name>) -> Option<Judgement> {
        let call = self.facts.declared.calls.get(&site)?;
        if role == Role::Listen && name.is_some_and(|name| self.is_meant_for_window(site, call, name)) {
            let (class, owner) = ("Document".to_owned(), Some("Window".to_owned()));
            return Some(LikelyDead(
                Cause::Undeclared { class, package: None, instead: None, owner },
                Heuristic::DeclaredClass,
            ));
        }
        let operations = self.facts.operations.at(site, role);
        let surveyed = operations.iter().flat_map(|it| it.names.iter());
        let names: Vec<Name> = name.map_or_else(|| surveyed.chain(call.names.listed.clone()).collect(), |it| vec![it]);
        let evidence = |name| call.classes.iter().find_map(|class| self.evidence(site, role, class, name));
        if let Some(evidence) = names.into_iter().find_map(evidence) {
            return Some(Live(evidence));
        }
        let search = self.facts.declared.searches.get(&(site, name?))?;
        let causes: Option<Vec<Cause>> =
            call.classes.iter().map(|class| self.absence(site, class, name?, search)).collect();
        Some(LikelyDead(causes?.into_iter().next()?, Heuristic::DeclaredClass))
    }

    /// The DOM's declarations give `document` some of these too, but only a listener that captures can get one there.
    fn is_meant_for_window(&self, site: SiteRef, call: &CallTypes, name: Name) -> bool {
        const OF_WINDOW: [&str; 6] = ["load", "resize", "beforeunload", "hashchange", "popstate", "storage"];
        let may_capture = self.program.argument(site, 2).is_some_and(|it| self.program.text(it) != "false");
        OF_WINDOW.iter().any(|&it| Name::known(it) == name)
            && matches!(&call.classes[..], [only] if only.level() == Some(Level::Document))
            && !call.is_partial
            && !may_capture
            && self.facts.operations.named(name, Role::Emit).all(|it| !it.is_explicit)
    }

    fn evidence(&self, site: SiteRef, role: Role, class: &DeclaredClass, name: Name) -> Option<Evidence> {
        let models = || class.models(&self.facts.catalog);
        let (own, found) = match role {
            Role::Listen => (&class.emitted, Evidence::Emitted),
            _ => (&class.heard, Evidence::Heard),
        };
        let is_error = role == Role::Listen && name == Name::ERROR && models().next().is_some();
        if class.declares(name) || is_error || models().any(|it| it.emits(name)) || self.is_subclass_event(class, name)
        {
            return Some(Evidence::DeclaredEvent);
        }
        // What a socket emits goes to its peer, and not to its own listeners.
        if class.declared.is_unbounded && class.has_own_emit || models().any(|it| it.peer) {
            return None;
        }
        let is_named =
            |other: &&Operation| self.facts.declared.calls.get(&other.site).is_some_and(|it| it.names.matches(name));
        let named = self.facts.operations.named(name, role.opposite()).take(Declared::MAX_CANDIDATES);
        let mut others = named.chain(self.computed(role.opposite()).take(Declared::MAX_CANDIDATES).filter(is_named));
        let has_counterpart = own.matches(name) || others.any(|other| self.is_on_same_object(site, class, other));
        has_counterpart.then_some(found)
    }

    /// A value that is declared as a `net.Server` may be an `http.Server`.
    fn is_subclass_event(&self, class: &DeclaredClass, name: Name) -> bool {
        let catalog = &self.facts.catalog;
        let Some(declared) = class.model(catalog).filter(|it| !is_base(it)) else { return false };
        let is_subclass = |other: &&EventApi| declared.types.iter().any(|it| other.lineage.contains(it));
        catalog.classes.iter().filter(is_subclass).any(|other| other.emits(name))
    }

    /// The operations whose names the survey does not know.
    fn computed(&self, role: Role) -> impl Iterator<Item = &Operation> {
        let operations = &self.facts.operations;
        let computed = self.facts.declared.computed.iter().flat_map(move |&site| operations.at(site, role));
        computed.filter(|it| it.names.is_open())
    }

    /// Whether an operation acts on the same symbolic object as a site. A class that is injected has one instance.
    fn is_on_same_object(&self, site: SiteRef, class: &DeclaredClass, other: &Operation) -> bool {
        let calls = &self.facts.declared.calls;
        let path = |site: SiteRef| Some((site.unit, self.program.syntax(site)?.receiver.as_ref()?.path));
        let holder = calls.get(&site).and_then(|call| call.holder);
        let is_same = |call: &CallTypes| {
            holder.is_some() && call.holder == holder || call.classes.iter().any(|it| class.is_akin(it))
        };
        calls.get(&other.site).is_some_and(is_same)
            || path(other.site).is_some_and(|it| Some(it) == path(site))
            || other.emitter().is_some_and(|emitter| self.is_instance(emitter, class))
    }

    fn is_instance(&self, emitter: EmitterId, class: &DeclaredClass) -> bool {
        let Some(ClassOrigin::Project(path, span)) = class.lineage.first().map(|it| &it.origin) else { return false };
        self.facts.emitter(emitter).classes.iter().any(|&constructor| {
            let at = self.program.place(self.program.function_site(constructor));
            (span.start..span.end).contains(&at.span.start) && self.program.unit(at.unit).path == *path
        })
    }

    /// Why an instance of a class never emits a name, if the text of the code bears that out.
    fn absence(&self, site: SiteRef, class: &DeclaredClass, name: Name, search: &Search) -> Option<Cause> {
        let mut computed = self.computed(Role::Emit).filter(|emit| self.is_on_same_object(site, class, emit));
        let is_data =
            |emit: &Operation| !self.facts.declared.calls.get(&emit.site).is_some_and(|it| it.names.is_relayed);
        if name == Name::ERROR || class.declared.matches(name) {
            return None;
        }
        let meant = self.meant(class, name);
        let is_absent = match () {
            () if class.is_browser() => is_absent_from_dom(class, name, meant, search),
            () if self.is_known_mistake(class, name, search) => true,
            () if class.is_installed() => is_absent_from_package(class, search),
            () => self.is_absent_from_project(class, name, search),
        };
        let may_emit = |emit: &Operation| emit.names.may_be(name) && (is_data(emit) || !search.anywhere().is_empty());
        let is_absent = is_absent && (class.is_browser() || !computed.any(may_emit));
        let model = class.model(&self.facts.catalog);
        let label = model.map_or_else(|| class.name().to_owned(), |model| model.label.clone());
        let modelled_owner = || Some(self.facts.catalog.classes.iter().find(|it| it.emits(name))?.label.clone());
        let owner = search.owner.clone().or_else(|| model.filter(|_| meant.is_none()).and_then(|_| modelled_owner()));
        is_absent.then(|| Cause::Undeclared {
            class: label,
            package: search.package.clone().filter(|_| class.is_installed()),
            instead: meant,
            owner,
        })
    }

    /// A subclass of a specific class of Node's, such as Express's response, invites the same mistakes.
    fn is_known_mistake(&self, class: &DeclaredClass, name: Name, search: &Search) -> bool {
        let emits = Occurrences::EMIT | Occurrences::OWN_EMIT;
        class.model(&self.facts.catalog).is_none()
            && class.models(&self.facts.catalog).any(|model| !is_base(model) && model.meant_by(name).is_some())
            && !(search.in_packages | search.in_repository).intersects(emits)
    }

    /// For one of Node's classes, or one of the project's own.
    fn is_absent_from_project(&self, class: &DeclaredClass, name: Name, search: &Search) -> bool {
        let is_unspelled = (search.anywhere() - Occurrences::COMPARED).is_empty() && !search.is_incomplete;
        match class.model(&self.facts.catalog) {
            Some(model) if model.meant_by(name).is_some() => !self.is_mentioned(name),
            Some(model) if self.facts.catalog.knows(name) => {
                !is_base(model) && super::spelling::is_compound(name) && !self.is_mentioned(name)
            }
            // Other packages extend Node's streams, and give them events of their own.
            Some(model) => {
                is_unspelled && (!is_base(model) || model.events.iter().any(|it| is_typo(&name.text(), &it.text())))
            }
            None if class.lineage[0].is_type => is_unspelled && class.declared.is_closed(),
            None => is_unspelled && !class.emitted.is_open && !class.emitted.listed.is_empty(),
        }
    }

    /// The class's event that a name was probably meant to be.
    fn meant(&self, class: &DeclaredClass, name: Name) -> Option<Name> {
        let models = || class.models(&self.facts.catalog);
        let written = name.text();
        let events =
            class.declared.listed.iter().chain(&class.emitted.listed).chain(models().flat_map(|it| &it.events));
        let is_meant = |event: &Name| is_similar(&written, &event.text()) || is_variant(&written, &event.text());
        let distance = |event: &Name| (strsim::damerau_levenshtein(&written, &event.text()), event.text());
        models().find_map(|it| it.meant_by(name)).or_else(|| events.copied().filter(is_meant).min_by_key(distance))
    }
}

/// A typo, a difference in case, or the name of the handler property.
fn is_variant(written: &str, event: &str) -> bool {
    is_typo(written, event)
        || [Some(written), written.strip_prefix("on")].into_iter().flatten().any(|it| it.eq_ignore_ascii_case(event))
}

fn is_base(model: &EventApi) -> bool {
    const BASES: [&str; 7] = [
        "stream.Stream",
        "stream.Readable",
        "stream.Writable",
        "stream.Duplex",
        "stream.Transform",
        "stream.PassThrough",
        "events.EventEmitter",
    ];
    !model.is_specific() || BASES.iter().any(|&base| model.types.contains(&Name::known(base)))
}

/// Browsers gain events, and any script on a page can dispatch one that bubbles.
fn is_absent_from_dom(class: &DeclaredClass, name: Name, meant: Option<Name>, search: &Search) -> bool {
    let written = name.text();
    let is_other_tense = |one: &str, other: &str| ["d", "ed"].iter().any(|it| one.strip_suffix(it) == Some(other));
    let is_variant = meant.map(Name::text).is_some_and(|meant| {
        is_variant(&written, &meant) || is_other_tense(&written, &meant) || is_other_tense(&meant, &written)
    });
    if class.is_jquery() {
        // Plugins trigger events of any name, such as `dragStart`.
        return search.anywhere().is_empty() && meant.is_some_and(|meant| is_typo(&written, &meant.text()));
    }
    let is_vendors = ["webkit", "moz", "ms", "MS", "DOM"].iter().any(|prefix| written.starts_with(prefix));
    let may_be_standard = written.bytes().all(|it| it.is_ascii_lowercase()) || is_vendors;
    let is_custom = !may_be_standard && !search.is_incomplete;
    search.anywhere().is_empty() && (is_variant || is_custom || !class.hears_bubbling() && !search.is_incomplete)
}

fn is_absent_from_package(class: &DeclaredClass, search: &Search) -> bool {
    let is_closed = class.declared.is_closed();
    let has_events = !class.declared.listed.is_empty() || !class.emitted.listed.is_empty();
    let is_computed = class.emitted.is_open && !is_closed;
    if search.is_incomplete
        || !has_events
        || is_computed
        || search.in_repository.contains(Occurrences::EMIT) && !is_closed
    {
        return false;
    }
    // What the package's other classes emit on themselves does not reach this one, if its own source is known.
    let mut harmless = Occurrences::COMPARED;
    harmless.set(Occurrences::OWN_EMIT, class.has_source);
    harmless.set(Occurrences::KEY, class.has_source && !class.emitted.is_open && !class.emitted.is_relayed);
    let is_unspelled = (search.in_packages - harmless).is_empty();
    let is_others =
        is_closed && search.owner.is_some() && class.has_source && !search.in_packages.contains(Occurrences::EMIT);
    let is_passed_on =
        class.emitted.is_relayed && !search.in_others.is_empty() || search.in_others.contains(Occurrences::EMIT);
    is_unspelled && !is_passed_on || is_others
}
