//! What declarations say of the receiver of one listen or emit.

use super::{Catalog, EventApi};
use crate::ir::{Name, Span};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Default, Debug)]
pub struct CallTypes {
    /// The receiver is an instance of one of these, or of a subclass.
    pub classes: Arc<[DeclaredClass]>,
    /// It can also be something that is not known.
    pub is_partial: bool,
    /// Equal for receivers that are read from the same variable or the same field, whatever file they are in.
    pub holder: Option<u64>,
    /// What the first argument can be.
    pub names: DeclaredNames,
    /// The name is read from a listener's `this`, which is of this class of Node's and lacks this field.
    pub missing_field: Option<Box<(DeclaredClass, String)>>,
}

#[derive(Clone, Default, PartialEq, Debug)]
pub struct DeclaredClass {
    /// The class itself, and then its ancestors.
    pub lineage: Vec<Ancestor>,
    pub implements: Vec<Ancestor>,
    pub has_unknown_base: bool,
    /// Whether it has the method that is called.
    pub has_method: bool,
    /// Whether an `emit` other than Node's is declared for it.
    pub has_own_emit: bool,
    /// Whether `emitted` comes from its source.
    pub has_source: bool,
    /// The names that the method's signatures accept.
    pub declared: DeclaredNames,
    /// The names that its source emits on `this`.
    pub emitted: DeclaredNames,
    /// The names that its source listens for on `this`.
    pub heard: DeclaredNames,
}

/// A class of the project that emits on `this`.
pub struct EmittingClass {
    pub emitted: DeclaredNames,
    /// Its own, and those that it inherits.
    pub members: Vec<Name>,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Ancestor {
    /// Empty for an object literal or its type.
    pub name: String,
    pub origin: ClassOrigin,
    /// An interface or an object type, which any class may implement.
    pub is_type: bool,
}

#[derive(Clone, PartialEq, Debug)]
pub enum ClassOrigin {
    /// A module of Node's, or a package, that Radar's own declarations stand in for.
    BuiltIn(String),
    /// A module that is not installed, or that Radar's declarations do not cover.
    Unread(String),
    Browser,
    Project(PathBuf, Span),
    Installed(PathBuf),
}

#[derive(Clone, Default, PartialEq, Debug)]
pub struct DeclaredNames {
    /// Sorted.
    pub listed: Vec<Name>,
    /// How the names that a template builds start and end.
    pub patterns: Vec<(String, String)>,
    /// There may be others.
    pub is_open: bool,
    /// Any name is meant to be possible, as with an index signature.
    pub is_unbounded: bool,
    /// A method passes on the names that its callers give.
    pub is_relayed: bool,
}

/// Where a target stands on the way up that a bubbling event takes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Level {
    Element,
    Document,
    Window,
}

impl Ancestor {
    /// The name by which a model knows it.
    fn type_name(&self) -> Option<Name> {
        let module = match &self.origin {
            ClassOrigin::BuiltIn(module) | ClassOrigin::Unread(module) => module,
            _ => return None,
        };
        Some(Name::known(&format!("{module}.{}", self.name)))
    }

    /// A duplex also goes by the name of a writable, so only the most general classes count. There is one for each
    /// modelled version of a package.
    fn models<'c>(&self, catalog: &'c Catalog) -> impl Iterator<Item = &'c EventApi> + use<'c> {
        let name = self.type_name();
        let classes = name.map_or(&[][..], |_| &catalog.classes);
        let named = classes.iter().filter(move |class| name.is_some_and(|name| class.types.contains(&name)));
        let depth = named.clone().map(|class| class.lineage.len()).min();
        named.filter(move |class| Some(class.lineage.len()) == depth)
    }
}

impl DeclaredClass {
    pub fn name(&self) -> &str {
        self.lineage.iter().map(|it| it.name.as_str()).find(|name| !name.is_empty()).unwrap_or("object")
    }

    /// The models of its nearest modelled ancestors, which may lack events that their own ancestors have.
    pub fn models<'a>(&'a self, catalog: &'a Catalog) -> impl Iterator<Item = &'a EventApi> {
        let all: Vec<(&Ancestor, &EventApi)> = self
            .lineage
            .iter()
            .flat_map(|ancestor| ancestor.models(catalog).map(move |model| (ancestor, model)))
            .collect();
        let is_inherited = |ancestor: &Ancestor| {
            all.iter().any(|(other, model)| {
                *other != ancestor
                    && ancestor.type_name().is_some_and(|it| model.lineage.contains(&it) && !model.types.contains(&it))
            })
        };
        all.iter().filter(|it| !is_inherited(it.0)).map(|it| it.1).collect::<Vec<_>>().into_iter()
    }

    /// The model of the class itself.
    pub fn model<'c>(&self, catalog: &'c Catalog) -> Option<&'c EventApi> {
        self.lineage.first()?.models(catalog).next()
    }

    pub fn is_browser(&self) -> bool {
        self.lineage.first().is_some_and(|it| it.origin == ClassOrigin::Browser)
    }

    pub fn is_installed(&self) -> bool {
        self.lineage.first().is_some_and(|it| matches!(it.origin, ClassOrigin::Installed(_)))
    }

    /// Whether it is a node of the page, or the window above them.
    pub fn hears_bubbling(&self) -> bool {
        self.has_browser_ancestor(&["Node", "JQuery"])
    }

    pub fn level(&self) -> Option<Level> {
        let levels = [("Window", Level::Window), ("Document", Level::Document), ("Element", Level::Element)];
        levels.into_iter().find(|it| self.has_browser_ancestor(&[it.0])).map(|it| it.1)
    }

    pub fn is_jquery(&self) -> bool {
        self.has_browser_ancestor(&["JQuery"])
    }

    fn has_browser_ancestor(&self, names: &[&str]) -> bool {
        self.lineage.iter().any(|it| it.origin == ClassOrigin::Browser && names.contains(&it.name.as_str()))
    }

    /// jQuery takes several names in one string, each with any namespaces: `'click.menu keyup'`.
    pub fn declares(&self, name: Name) -> bool {
        let is_declared = |part: &str| self.declared.lists(Name::known(part.split('.').next().unwrap_or(part)));
        self.declared.lists(name) || self.is_jquery() && name.text().split(' ').any(is_declared)
    }

    pub fn has_event(&self, name: Name) -> bool {
        self.declares(name) || self.emitted.lists(name)
    }

    /// Whether enough is known of it to say that it does not emit a name.
    pub fn is_understood(&self, catalog: &Catalog) -> bool {
        let is_unknown =
            |it: &Ancestor| matches!(it.origin, ClassOrigin::Unread(_)) && it.models(catalog).next().is_none();
        let is_any_target = self.is_browser() && self.declared.listed.is_empty();
        // A server chooses the names of an `EventSource`'s events.
        !(self.has_unknown_base || self.declared.is_unbounded || is_any_target)
            && (self.has_method || self.models(catalog).next().is_some())
            && !self.has_browser_ancestor(&["EventSource"])
            && !self.lineage.iter().any(is_unknown)
            && !self.models(catalog).any(|model| model.peer || model.shared)
    }

    /// Whether one is the other or descends from it, and that class is more than a bare emitter.
    pub fn is_akin(&self, other: &DeclaredClass) -> bool {
        let descends = |child: &DeclaredClass, parent: &DeclaredClass| {
            let is_specific = match parent.lineage[0].origin {
                ClassOrigin::Project(..) => true,
                ClassOrigin::Installed(_) => !parent.declared.listed.is_empty() || !parent.emitted.listed.is_empty(),
                _ => false,
            };
            is_specific && child.lineage.iter().chain(&child.implements).any(|it| *it == parent.lineage[0])
        };
        descends(self, other) || descends(other, self)
    }
}

impl DeclaredNames {
    pub fn add(&mut self, other: &DeclaredNames) {
        self.listed.extend(&other.listed);
        self.patterns.extend_from_slice(&other.patterns);
        self.is_open |= other.is_open;
        self.is_relayed |= other.is_relayed;
        self.sort();
    }

    pub fn is_closed(&self) -> bool {
        !self.is_open && !self.listed.is_empty()
    }

    pub(super) fn sort(&mut self) {
        self.listed.sort_unstable();
        self.listed.dedup();
    }

    pub fn lists(&self, name: Name) -> bool {
        self.listed.binary_search(&name).is_ok()
    }

    pub fn matches(&self, name: Name) -> bool {
        let text = name.text();
        self.lists(name) || self.patterns.iter().any(|(start, end)| text.starts_with(start) && text.ends_with(end))
    }
}
