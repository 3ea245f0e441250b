//! What any thread can tell the page while the solver is busy.

use gloo::utils::format::JsValueSerdeExt;
use liftlab::Progress;
use serde::Serialize;
use wasm_bindgen::prelude::*;

// The path is from the glue, in `pkg/build/NAME/`.
#[wasm_bindgen(raw_module = "../../src/worker/port.ts")]
extern "C" {
    fn post(message: JsValue);
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Message {
    Progress {
        progress: Progress,
    },
    Warning {
        #[serde(with = "serde_wasm_bindgen::preserve")]
        warning: JsValue,
    },
    Item {
        #[serde(with = "serde_wasm_bindgen::preserve")]
        item: JsValue,
    },
    Crashed {
        cause: String,
    },
}

impl Message {
    pub fn post(&self) {
        post(self.serialize(&serde_wasm_bindgen::Serializer::json_compatible()).unwrap_throw());
    }
}

/// A result by way of JSON, so that it is exactly what the command line prints.
pub fn plain(value: &impl Serialize) -> JsValue {
    <JsValue as JsValueSerdeExt>::from_serde(value).unwrap_throw()
}
