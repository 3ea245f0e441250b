//! What the npm scripts need before they can run anything else. It is Rust because a fresh clone has
//! cargo but no `node_modules`.

mod reorder;
mod setup;
mod shell;
mod toolchain;
mod wasm;

use anyhow::{Result, bail};

use crate::wasm::{Build, Profile};

const USAGE: &str = "usage: cargo xtask TASK
  wasm        install what is missing, then build the solver with threads and without
              (LIFTLAB_QUICK=1 builds sooner, and leaves it larger)
  test-tools  install rustfmt, clippy, Chromium and Firefox, where they are missing";

fn main() -> Result<()> {
    std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))?;
    match std::env::args().nth(1).as_deref() {
        Some("wasm") => {
            setup::node_modules()?;
            let toolchain = toolchain::find_or_install()?;
            let quick = std::env::var_os("LIFTLAB_QUICK").is_some();
            let profile = if quick { Profile::Quick } else { Profile::Release };
            // Side by side, since linking a release keeps only one core busy.
            std::thread::scope(|scope| {
                let single = scope.spawn(|| Build::Single.run(&toolchain, profile));
                Build::Threaded.run(&toolchain, profile).and(single.join().expect("the build panicked"))
            })
        }
        Some("test-tools") => setup::test_tools(),
        _ => bail!(USAGE),
    }
}
