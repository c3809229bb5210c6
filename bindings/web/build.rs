//! Lays out the memory of the module.

/// What the library gives to each of its threads elsewhere, for deeply nested input.
const STACK_BYTES: u64 = 64 << 20;
/// Beyond this an allocation fails and the page says so, before the browser ends the whole tab.
const MEMORY_BYTES: u64 = 2 << 30;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "wasm") {
        println!("cargo::rustc-link-arg=-zstack-size={STACK_BYTES}");
        println!("cargo::rustc-link-arg=--max-memory={MEMORY_BYTES}");
    }
}
