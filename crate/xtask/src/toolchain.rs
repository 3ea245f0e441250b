//! Threads need a standard library rebuilt with atomics, and so a Rust that comes with its source.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::setup;
use crate::shell::output;

#[derive(Clone, Copy)]
pub struct Toolchain {
    cargo: &'static str,
    rustc: &'static str,
}

const DEFAULT: Toolchain = Toolchain { cargo: "cargo", rustc: "rustc" };
const DEBIAN: Toolchain = Toolchain { cargo: "/usr/bin/cargo", rustc: "/usr/bin/rustc" };
/// Without `lld-22`, the `rust-lld` of `rust-web-llvm` is a dangling link.
const DEBIAN_PACKAGES: [&str; 5] = ["rustc-web", "cargo-web", "rust-web-src", "rust-web-llvm", "lld-22"];

pub fn find_or_install() -> Result<Toolchain> {
    let find = || [DEFAULT, DEBIAN].into_iter().find(|toolchain| toolchain.is_complete());
    if find().is_none() && setup::rustup_component("rust-src").is_err() {
        setup::debian_packages(&DEBIAN_PACKAGES)?;
    }
    find().context("no Rust with its source and rust-lld: install rustup, from https://rustup.rs")
}

impl Toolchain {
    /// Cargo, allowed to use `-Zbuild-std` on a stable compiler.
    pub fn cargo(self) -> Command {
        let mut command = Command::new(self.cargo);
        command.env("RUSTC", self.rustc).env("RUSTC_BOOTSTRAP", "1");
        command
    }

    fn is_complete(self) -> bool {
        let has = |folder, file: &str| {
            output(self.rustc, &["--print", folder]).is_some_and(|path| Path::new(&path).join(file).exists())
        };
        let linker = format!("bin/rust-lld{}", std::env::consts::EXE_SUFFIX);
        has("sysroot", "lib/rustlib/src/rust/library/Cargo.toml")
            // rustup keeps the linker beside the libraries, and Debian beside the compiler.
            && (has("target-libdir", &format!("../{linker}")) || has("sysroot", &linker))
            && output(self.cargo, &["--version"]).is_some()
    }
}
