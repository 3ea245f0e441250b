//! The solver as a worker sees it: text and options in, plain data out.
//!
//! The messages posted from here are typed in `pkg/src/protocol.ts`.

// The standard library is rebuilt for this target, so unstable features are on in any case.
#![cfg_attr(target_family = "wasm", feature(alloc_error_hook))]

mod host;
mod message;
mod spans;
mod stop;

use liftlab::{Error, Options};
use serde::Serialize;
use serde_json::json;
use wasm_bindgen::prelude::*;
#[cfg(feature = "threads")]
pub use wasm_bindgen_rayon::init_thread_pool;

use crate::host::Worker;
use crate::message::{Message, plain};
use crate::spans::Texts;

/// A panic ends in a trap that says nothing, so its message is sent ahead.
#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| {
        console_error_panic_hook::hook(panic);
        Message::Crashed { cause: panic.to_string() }.post();
    }));
    #[cfg(target_family = "wasm")]
    std::alloc::set_alloc_error_hook(|_| panic!("out of memory"));
}

/// Runs a command, posting its progress, its warnings and what it streams. Throws a serialised [`Error`].
///
/// `lease` is a `blob:` URL that the caller revokes to stop a build without shared memory.
#[wasm_bindgen]
pub fn run(command: &str, source: &str, options: JsValue, lease: Option<String>) -> Result<JsValue, JsValue> {
    let options: Options = read_options(options)?;
    let texts = Texts { source, evidence: options.evidence.as_deref().unwrap_or_default() };
    let host = &Worker::new(texts, lease);
    let options = &options;
    let result = match command {
        "inspect" => liftlab::inspect(source, options, host).map(|mut inspection| {
            inspection.obstacle.iter_mut().for_each(|obstacle| texts.locate(obstacle));
            host.answer(&inspection)
        }),
        "count" => liftlab::count(source, options, host).map(|count| with_threads(&count, host)),
        "query" => liftlab::query(source, options, host).map(|answers| with_threads(&answers, host)),
        "sequence" => liftlab::sequence(source, options, host, |term| emit(plain(&term)))
            .map(|()| host.answer(&json!({}))),
        "table" => {
            liftlab::table(source, options, host, |row| emit(plain(&row))).map(|()| host.answer(&json!({})))
        }
        "bounds" => liftlab::bounds(source, options, host, |bounds| emit(host.answer(&bounds)))
            .map(|()| JsValue::NULL),
        "cellGraph" => liftlab::cell_graphs(source, options, host).map(|graphs| host.answer(&graphs)),
        "steps" => liftlab::steps(source, options, host).map(|steps| plain(&steps)),
        "sample" => liftlab::sample(source, options, host).map(|sample| host.answer(&sample)),
        "models" => liftlab::models(source, options, host, |model| emit(plain(&model)))
            .map(|listing| host.answer(&listing)),
        "distribution" => liftlab::distribution(source, options, host).map(|shares| host.answer(&shares)),
        "convert" => liftlab::convert(source, options, host).map(JsValue::from),
        _ => return Err(js_sys::TypeError::new(&format!("there is no command `{command}`")).into()),
    };
    result.map_err(|mut error: Error| {
        error.diagnostics.iter_mut().for_each(|diagnostic| texts.locate(diagnostic));
        plain(&error)
    })
}

/// The text of a file. Throws a serialised [`Error`].
#[wasm_bindgen]
pub fn decode(bytes: &[u8]) -> Result<String, JsValue> {
    liftlab::decode(bytes).map_err(|error| plain(&error))
}

fn read_options(options: JsValue) -> Result<Options, JsValue> {
    serde_wasm_bindgen::from_value(options).map_err(|error| {
        let cause = error.to_string();
        let message = format!("an option is wrong: {}", cause.trim_start_matches("Error: "));
        let diagnostic = json!({ "message": message, "span": null, "help": null, "fix": null });
        plain(&json!({ "kind": "input", "diagnostics": [diagnostic] }))
    })
}

fn emit(item: JsValue) {
    Message::Item { item }.post();
}

fn with_threads(result: &impl Serialize, host: &Worker) -> JsValue {
    #[derive(Serialize)]
    struct WithThreads<'a, T> {
        #[serde(flatten)]
        result: &'a T,
        threads: u32,
    }
    host.answer(&WithThreads { result, threads: host.threads_seen() })
}
