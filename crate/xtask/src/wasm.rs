//! The two WebAssembly builds: cargo, then wasm-bindgen.
//!
//! Each leaves its JavaScript glue in `pkg/build/NAME/` and its module in `pkg/dist/NAME.wasm`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use wasm_bindgen_cli_support::Bindgen;

use crate::reorder;
use crate::shell::{is_fresh, run};
use crate::toolchain::Toolchain;

const TARGET: &str = "wasm32-unknown-unknown";

/// The solver recurses on formulas, so it gets the 8 MiB of a native main thread.
const FLAGS: &str = "-C target-feature=+bulk-memory,+simd128 -C link-arg=-zstack-size=8388608";

const THREAD_FLAGS: &str = "-C target-feature=+atomics \
    -C link-arg=--shared-memory -C link-arg=--import-memory -C link-arg=--max-memory=2147483648 \
    -C link-arg=--export=__wasm_init_tls -C link-arg=--export=__tls_size \
    -C link-arg=--export=__tls_align -C link-arg=--export=__tls_base";

/// wasm-bindgen-rayon's own script starts nested workers, which Node lacks and a page cannot watch.
const POOL_SCRIPT: &str = "export { startWorkers } from \"../../../../../src/worker/rayon.ts\";\n";

#[derive(Clone, Copy, PartialEq)]
pub enum Build {
    Single,
    Threaded,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    Quick,
    Release,
}

impl Profile {
    fn name(self) -> &'static str {
        match self {
            Self::Quick => "quick",
            Self::Release => "wasm",
        }
    }
}

impl Build {
    pub fn run(self, toolchain: &Toolchain, profile: Profile) -> Result<()> {
        let compiled = self.compile(toolchain, profile)?;
        let glue = Path::new("pkg/build").join(self.name());
        let module = PathBuf::from(format!("pkg/dist/{}.wasm", self.name()));
        let stamp = glue.join(profile.name());
        if is_fresh(&stamp, &compiled) && module.exists() {
            return Ok(());
        }
        eprintln!("Writing {}", module.display());
        let bound = bind(&compiled, &glue)?;
        fs::create_dir_all("pkg/dist")?;
        fs::write(module, reorder::by_name(&fs::read(&bound)?)?)?;
        fs::remove_file(bound)?;
        Ok(fs::write(stamp, "")?)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Single => "single",
            Self::Threaded => "threaded",
        }
    }

    fn compile(self, toolchain: &Toolchain, profile: Profile) -> Result<PathBuf> {
        // In one folder the two builds would keep rebuilding each other.
        let folder = PathBuf::from(format!("target/wasm-{}", self.name()));
        let mut cargo = toolchain.cargo();
        cargo.args(["build", "--package", "liftlab-wasm", "--profile", profile.name(), "--target", TARGET]);
        cargo.args(["-Zbuild-std=std,panic_abort", "--target-dir"]).arg(&folder);
        let mut flags = FLAGS.to_owned();
        if profile == Profile::Release {
            cargo.arg("-Zbuild-std-features=optimize_for_size");
            flags += " -Zlocation-detail=none --cfg for_size";
        }
        if self == Self::Threaded {
            cargo.args(["--features", "threads"]);
            flags = format!("{flags} {THREAD_FLAGS}");
        }
        run(cargo.env_remove("CARGO_ENCODED_RUSTFLAGS").env("RUSTFLAGS", flags))?;
        Ok(folder.join(TARGET).join(profile.name()).join("liftlab_wasm.wasm"))
    }
}

/// Writes the glue, and returns the path of the module that goes with it.
fn bind(compiled: &Path, glue: &Path) -> Result<PathBuf> {
    if glue.exists() {
        fs::remove_dir_all(glue)?;
    }
    let mut bindgen = Bindgen::new();
    bindgen.input_path(compiled).out_name("solver").web(true)?;
    bindgen.typescript(true).omit_default_module_path(true).generate(glue)?;
    for snippet in fs::read_dir(glue.join("snippets")).into_iter().flatten() {
        let script = snippet?.path().join("src/workerHelpers.js");
        if script.exists() {
            fs::write(script, POOL_SCRIPT)?;
        }
    }
    Ok(glue.join("solver_bg.wasm"))
}
