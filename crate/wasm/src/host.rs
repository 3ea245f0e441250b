//! The solver's surroundings in a worker.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use liftlab::{Diagnostic, Host, Progress};
use wasm_bindgen::prelude::*;
use web_sys::Performance;

use crate::message::{Message, plain};
use crate::spans::Texts;
use crate::stop;

/// The least time between two progress messages, and between two looks at the lease.
const INTERVAL_MS: f64 = 30.0;

pub struct Worker<'a> {
    texts: Texts<'a>,
    /// With JavaScript's indices. Only the calling thread takes the lock.
    warnings: Mutex<Vec<Diagnostic>>,
    lease: Option<String>,
    revoked: AtomicBool,
    looks: Throttle,
    reports: Throttle,
    /// A bit for each thread of the pool that has called in.
    threads: AtomicU64,
}

impl<'a> Worker<'a> {
    pub fn new(texts: Texts<'a>, lease: Option<String>) -> Self {
        Self {
            texts,
            warnings: Mutex::default(),
            lease,
            revoked: AtomicBool::new(false),
            looks: Throttle::new(),
            reports: Throttle::new(),
            threads: AtomicU64::new(0),
        }
    }

    /// A result as an object, with the warnings in JavaScript's indices.
    pub fn answer(&self, result: &impl serde::Serialize) -> JsValue {
        let (object, warnings) = (plain(result), plain(&*self.warnings.lock().unwrap_throw()));
        js_sys::Reflect::set(&object, &"warnings".into(), &warnings).unwrap_throw();
        object
    }

    /// How many threads took part in the work.
    pub fn threads_seen(&self) -> u32 {
        self.threads.load(Relaxed).count_ones().max(1)
    }
}

impl Host for Worker<'_> {
    fn now(&self) -> f64 {
        milliseconds() / 1000.0
    }

    fn cancelled(&self) -> bool {
        if let Some(index) = rayon::current_thread_index() {
            self.threads.fetch_or(1 << (index % 64), Relaxed);
        }
        if self.lease.as_ref().is_some_and(|url| self.looks.is_due() && stop::is_revoked(url)) {
            self.revoked.store(true, Relaxed);
        }
        stop::is_flagged() || self.revoked.load(Relaxed)
    }

    fn warning(&self, warning: &Diagnostic) {
        let mut warning = warning.clone();
        self.texts.locate(&mut warning);
        Message::Warning { warning: plain(&warning) }.post();
        self.warnings.lock().unwrap_throw().push(warning);
    }

    fn progress(&self, progress: Progress) {
        if self.reports.is_due() {
            Message::Progress { progress }.post();
        }
    }
}

/// Lets one caller through in each interval, and none in the first.
struct Throttle {
    next_ms: AtomicU64,
}

impl Throttle {
    fn new() -> Self {
        Self { next_ms: AtomicU64::new((milliseconds() + INTERVAL_MS) as u64) }
    }

    fn is_due(&self) -> bool {
        let now = milliseconds();
        let postpone = |next| (now as u64 >= next).then_some((now + INTERVAL_MS) as u64);
        self.next_ms.fetch_update(Relaxed, Relaxed, postpone).is_ok()
    }
}

/// Since 1970, as each worker's own clock starts when the worker does.
fn milliseconds() -> f64 {
    thread_local! {
        static CLOCK: (Performance, f64) = {
            let performance = js_sys::Reflect::get(&js_sys::global(), &"performance".into()).unwrap_throw();
            let performance: Performance = performance.unchecked_into();
            let origin = performance.time_origin();
            (performance, origin)
        };
    }
    CLOCK.with(|(performance, origin)| origin + performance.now())
}
