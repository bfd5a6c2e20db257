//! Ctrl-C. It reaches every tool of a pipeline at once: those behind a live source let it pass, and drain their pipes.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

struct Flags {
    has_come: Arc<AtomicBool>,
    is_fatal: Arc<AtomicBool>,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let flags = Flags { has_come: Arc::default(), is_fatal: Arc::default() };
    for signal in [SIGINT, SIGTERM] {
        // In this order, the second signal is fatal. Where they cannot be set, the first is.
        flag::register_conditional_default(signal, flags.is_fatal.clone())
            .and_then(|_| flag::register(signal, flags.is_fatal.clone()))
            .and_then(|_| flag::register(signal, flags.has_come.clone()))
            .ok();
    }
    flags
});

/// From now on, the first interrupt only sets the flag that comes back.
pub fn defer_interrupt() -> Arc<AtomicBool> {
    FLAGS.has_come.clone()
}

/// The input has turned out not to be live, so an interrupt ends the tool, also one that came before.
pub(crate) fn obey_interrupt() {
    FLAGS.is_fatal.store(true, Ordering::SeqCst);
    if FLAGS.has_come.load(Ordering::SeqCst) {
        signal_hook::low_level::emulate_default_handler(SIGINT).ok();
    }
}
