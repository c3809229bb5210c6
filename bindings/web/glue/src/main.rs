//! `wasm-bindgen --target web`, at the version in `Cargo.lock`. The real command brings a test runner and a
//! web server, and so takes much longer to build.

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let [module, folder] = &std::env::args_os().skip(1).collect::<Vec<_>>()[..] else {
        bail!("usage: mplan-web-glue MODULE.wasm FOLDER");
    };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).web(true)?.typescript(true).demangle(false).remove_name_section(true);
    bindgen.generate(folder)
}
