//! What the worker offers: a clock, and a way to the page.

use std::time::Duration;

use mplan::front::browser;
use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance, js_name = now)]
    fn milliseconds() -> f64;

    #[wasm_bindgen(js_name = postMessage)]
    fn post_text(json: &str);
}

pub fn now() -> Duration {
    Duration::from_secs_f64(milliseconds() / 1000.0)
}

pub fn post(message: &Value) {
    post_text(&message.to_string());
}

/// A panic and a failed allocation end in the same trap. The hook lets the page tell them apart.
#[wasm_bindgen(start)]
fn start() {
    browser::lend_clock(now);
    std::panic::set_hook(Box::new(|panic| {
        post(&json!({ "kind": "crash", "message": format!("this is a bug in mplan: {panic}") }));
    }));
}
