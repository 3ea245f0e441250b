//! A busy worker reads no messages, so a request to stop comes by one of two side doors.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use wasm_bindgen::prelude::*;
use web_sys::XmlHttpRequest;

static FLAG: AtomicBool = AtomicBool::new(false);

/// With shared memory, the caller sets the byte at this address, and clears it before the next call.
#[wasm_bindgen(js_name = stopFlag)]
pub fn stop_flag() -> usize {
    FLAG.as_ptr().expose_provenance()
}

pub fn is_flagged() -> bool {
    FLAG.load(Relaxed)
}

/// Without it, the caller revokes a `blob:` URL, which a synchronous request can notice.
/// Ending the worker is no substitute: Chromium lets it run on for two seconds.
#[wasm_bindgen(js_name = isRevoked)]
pub fn is_revoked(url: &str) -> bool {
    let read = || {
        let request = XmlHttpRequest::new()?;
        request.open_with_async("GET", url, false)?;
        request.send()
    };
    read().is_err()
}
