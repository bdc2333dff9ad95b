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
    ClassOrder = "class-order": "code that Radar has not followed neither replaces a library object in its field, nor emits its events out of their order",
    EscapedEmitter = "escaped-emitter": "code that Radar has not followed emits only the events of the object's class, and names that the project spells",
    ClassEvents = "class-events": "nothing emits the event of one library class on an object of another",
    DeclaredClass = "declared-class": "a value is of the class that it is declared as, and emits only that class's events",
    UsedAsClass = "used-as-class": "a value is of the library class whose methods and events it is used with, and does not have a many-worded event of another",
    Misspelling = "misspelling": "a name that nothing emits, one letter away from one that is emitted, is a typo",
    ClosedChannel = "closed-channel": "a channel that has both ends in the repository for most of its names has no other peer",
    UnspelledName = "unspelled-name": "an object whose other events are all spelled in the code or its packages has none that is spelled nowhere",
    UnusedBridgeMember = "unused-bridge-member": "a function that a preload script exposes is called only by name, from the repository",
    SilentScript = "silent-script": "a worker or a forked child sends messages only from its script and what that imports",
    ListenerThis = "listener-this": "a library's emitter does not have a field of the class that listens to it",
    PassedPageEvent = "passed-page-event": "a page has loaded by the time that a request or a user's action completes",
    WaitAfterAction = "wait-after-action": "the event that a script waits for is caused by the action just before the wait",
    CustomEmitter = "custom-emitter": "a home-made emitter calls listeners only for the names that it is given",
    OtherInstance = "other-instance": "an event of one instance of a class is not meant to come on the others too",
    RelayedName = "relayed-name": "each name of a written list is meant to come",
    IntendedEvent = "intended-event": "a listener for an event that nothing sets up, such as a timeout, is more than a precaution",
    UncalledMethod = "uncalled-method": "a method that nothing is seen to call is never called",
    ObservedValue = "observed-value": "a value is only what the code that was read makes it",
    UnknownGlobal = "unknown-global": "a name that no environment has and that no file makes global is not declared",
    UnheardEmit = "unheard-emit": "an emit is meant to be heard",
    ConstructorEmit = "constructor-emit": "nobody listens before a constructor returns",
    UncaughtError = "uncaught-error": "an error that no caller is seen to catch ends the process",
    MisplacedHandler = "misplaced-handler": "a try, or a handler on another stream of a pipe, was meant to cover this emitter",
    ThrowingWorker = "throwing-worker": "a worker's script that can throw outside a try does so at times",
    SimilarListener = "similar-listener": "a removal is meant for the listener that is much like it",
    ReplayedSchedule = "replayed-schedule": "the schedule and the branches that a replay took can really happen",
    DirectCall = "direct-call": "a listener is not meant to be called directly",
    NoErrorListener = "no-error-listener": "an emitter of a kind that fails, outside a script or start-up work, is not meant to end the process",
    LateErrorListener = "late-error-listener": "an emitter can fail during an await, or before it has connected",
    ErrorListenerOnOneBranch = "error-listener-on-one-branch": "a stream whose errors one branch handles can fail on the others too",
    UnheardBindFailure = "unheard-bind-failure": "a server that is started for a request, or by code that reports failures, is not meant to end the process",
    SpentErrorListener = "spent-error-listener": "an emitter that the program expects more errors of can emit two in a row",
    RemovedErrorListener = "removed-error-listener": "an emitter that is not destroyed can still fail",
    ChildInput = "child-input": "a child can exit before it has read its input",
    ChildChannel = "child-channel": "a forked child can exit before a later message is sent to it",
    UnguardedOutput = "unguarded-output": "a class that handles its input's errors is meant to handle its output's",
    ListenerOnSignal = "listener-on-signal": "a caller can use one signal for many calls",
    EffectWithoutCleanup = "effect-without-cleanup": "an effect, or a hook for mounting, runs more than once in its emitter's life",
    ListenerAfterTeardown = "listener-after-teardown": "an object with a teardown is started, or made, more than once",
    ForgottenListener = "forgotten-listener": "a clean-up that removes one listener is meant to remove those that were added with it",
    ListenerOnPooledSocket = "listener-on-pooled-socket": "connections are kept alive",
    ListenerPerObject = "listener-per-object": "a function that is called from several places makes more than a few objects",
    ListenerOnReplacedEmitter = "listener-on-replaced-emitter": "a connection that is replaced without being closed still gets data",
    ListenerPerEvent = "listener-per-event": "an event such as 'data' or 'request' comes many times",
    ListenerPerAttempt = "listener-per-attempt": "a function that starts itself again, or a loop that waits, does so many times",
    LosingListener = "losing-listener": "an emitter that outlives one wait is waited for again",
    ListenerAfterWait = "listener-after-wait": "a function that waits on an emitter which outlives it is called many times",
    SkippedRemoval = "skipped-removal": "an await outside a try can throw",
    RemovalOfNewFunction = "removal-of-new-function": "a method named like a removal compares functions by identity",
    RemovalOfWrappedFunction = "removal-of-wrapped-function": "a removal of a function is meant for the wrapper around it",
    RemovalUnderOtherName = "removal-under-other-name": "a removal is meant for the listen of the same function on the same object",
    RemovalThatAdds = "removal-that-adds": "an off method, or an unmount hook, is not meant to add a listener",
    CallbackOnTwoEvents = "callback-on-two-events": "a parameter named like a completion callback is meant to be called once",
    ReconnectOnTwoEvents = "reconnect-on-two-events": "a function that opens a connection is meant to keep only one",
    CountOnTwoEvents = "count-on-two-events": "a count is meant to change once for each emitter that ends",
    AnswerOnTwoEvents = "answer-on-two-events": "the parameters (req, res) are a request and a response that throws when it is sent again",
    CallbackOnRepeatedEvent = "callback-on-repeated-event": "a connection can say again that it is ready",
    CallbackAfterError = "callback-after-error": "a completion callback that has been given an error is not meant to be called again",
    CallbackPerFailure = "callback-per-failure": "two of the operations that a loop starts can fail",
    CallbackAfterTimeout = "callback-after-timeout": "an event can still come after the timer that gives up on it",
    FinalEventByHand = "final-event-by-hand": "a stream that does not opt out is closed by Node after its end",
    WaitWithoutExit = "wait-without-exit": "a worker, a child or a WebSocket can end before it replies",
    WaitWithoutClose = "wait-without-close": "a stream can close before it ends or drains",
    FailureOnlyLogged = "failure-only-logged": "a promise that waits for an emitter's success is meant to settle on its failure",
    UnheardTimeout = "unheard-timeout": "a timeout is meant to end the wait",
    UnheardLoadFailure = "unheard-load-failure": "an image, a script or a style sheet that is fetched can fail to load",
    RejectionOnOneBranch = "rejection-on-one-branch": "an emitter that can fail during one call can fail during the others",
    WriteAfterEndInFunction = "write-after-end-in-function": "an object with end() and write() is a stream",
    WriteToListedStream = "write-to-listed-stream": "a write can come between a stream's end() and its 'close'",
    WriteFromListener = "write-from-listener": "input, or a timer's tick, can come after a stream's end()",
    StaleTest = "stale-test": "a teardown can be called while another method waits",
    ReadyAfterFailure = "ready-after-failure": "a connection can fail during a wait for other work, and that work still succeed",
    TimerAfterTeardown = "timer-after-teardown": "a teardown can be called while the method that starts a timer waits",
    CloseOfReplaced = "close-of-replaced": "an emitter's 'close' comes some time after the call that closes it",
    CheckThenAct = "check-then-act": "a function that others can call can be called again while it waits",
    LostUpdate = "lost-update": "the calls of an async listener, or of a callback of map(), overlap",
    StaleAnswer = "stale-answer": "answers can come in another order than their questions",
    FileRewrite = "file-rewrite": "the callers of a store or of a request handler do not take turns",
    CheckThenCreate = "check-then-create": "two calls can look for the same folder at once",
    SharedTemporaryFile = "shared-temporary-file": "two calls can save the same file at once",
    UnawaitedSetup = "unawaited-setup": "a method can be called as soon as the constructor returns",
    DoneOnSourceEnd = "done-on-source-end": "the caller uses a file as soon as it is told that it is written",
    DoneBeforeFlush = "done-before-flush": "the caller uses a file, or ends the process, as soon as it is told that the file is written",
    DoneOnExit = "done-on-exit": "a child's output can still come after its 'exit'",
    DoneOnLastStarted = "done-on-last-started": "operations can finish in another order than they started",
    EmitBeforeHandOver = "emit-before-hand-over": "an emit on a new emitter is meant for the caller who gets that emitter",
    WaitForPastExit = "wait-for-past-exit": "a child that is kept in a field can exit before it is told to",
    UnawaitedCallbacks = "unawaited-callbacks": "what follows a forEach needs its callbacks' work",
}
