//! Every assumption that a warning can rest on. `docs/limits.md` lists them, and `docs/accuracy.md` their precision.

macro_rules! heuristics {
    ($($variant:ident = $name:literal: $assumption:literal,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
        pub enum Heuristic { $(#[doc = $assumption] $variant,)* }

        impl Heuristic {
            pub const ALL: &[Heuristic] = &[$(Heuristic::$variant,)*];

            /// As in a diagnostic's `basis`, and in the config.
            pub fn name(self) -> &'static str {
                match self { $(Heuristic::$variant => $name,)* }
            }

            /// A clause.
            pub fn assumption(self) -> &'static str {
                match self { $(Heuristic::$variant => $assumption,)* }
            }
        }
    };
}

heuristics! {
    EscapedEmitter = "escaped-emitter": "code that Radar has not followed emits only the events of the object's class, and names that the project spells",
    ClassEvents = "class-events": "nothing emits the event of one library class on an object of another",
    DeclaredClass = "declared-class": "a value is of the class that it is declared as, and emits only that class's events",
    UsedAsClass = "used-as-class": "a value is of the library class whose methods and events it is used with, and does not have a many-worded event of another",
    Misspelling = "misspelling": "a name that nothing emits, one letter away from one that is emitted, is a typo",
    ClosedChannel = "closed-channel": "a channel that has both ends in the repository for most of its names has no other peer",
    CustomEmitter = "custom-emitter": "a home-made emitter calls listeners only for the names that it is given",
    OtherInstance = "other-instance": "an event of one instance of a class is not meant to come on the others too",
    RelayedName = "relayed-name": "each name of a written list is meant to come",
    IntendedEvent = "intended-event": "a listener for an event that nothing sets up, such as a timeout, is more than a precaution",
    UncalledMethod = "uncalled-method": "a method that nothing is seen to call is never called",
    ObservedValue = "observed-value": "a value is only what the code that was read makes it",
    UnheardEmit = "unheard-emit": "an emit is meant to be heard",
    ConstructorEmit = "constructor-emit": "nobody listens before a constructor returns",
    UncaughtError = "uncaught-error": "an error that no caller is seen to catch ends the process",
    MisplacedHandler = "misplaced-handler": "a try, or a handler on another stream of a pipe, was meant to cover this emitter",
    ThrowingWorker = "throwing-worker": "a worker's script that can throw outside a try does so at times",
    SimilarListener = "similar-listener": "a removal is meant for the listener that is much like it",
    ReplayedSchedule = "replayed-schedule": "the schedule and the branches that a replay took can really happen",
    DirectCall = "direct-call": "a listener is not meant to be called directly",
}
