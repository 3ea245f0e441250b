//! Installs what a fresh machine lacks, and says so.

use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::shell::{is_fresh, output, run};

/// A browser that the tests drive. `tests/support/browsers.ts` looks for it in the same way.
struct Browser {
    variable: &'static str,
    /// The first is also the name of Debian's package.
    programs: &'static [&'static str],
}

const BROWSERS: [Browser; 2] = [
    Browser { variable: "CHROMIUM", programs: &["chromium", "chromium-browser", "google-chrome"] },
    Browser { variable: "FIREFOX", programs: &["firefox-esr", "firefox"] },
];

pub fn node_modules() -> Result<()> {
    // As npm's own `prepare` step, the packages are in place but not yet recorded as such.
    let preparing = std::env::var("npm_command").is_ok_and(|command| command == "install" || command == "ci");
    if preparing || is_fresh("node_modules/.package-lock.json", "package-lock.json") {
        return Ok(());
    }
    eprintln!("Installing the npm packages");
    let npm = if cfg!(windows) { "npm.cmd" } else { "npm" };
    run(Command::new(npm).args(["ci", "--ignore-scripts", "--include=dev"]))
}

pub fn test_tools() -> Result<()> {
    for (subcommand, component) in [("fmt", "rustfmt"), ("clippy", "clippy")] {
        if output("cargo", &[subcommand, "--version"]).is_none() {
            rustup_component(component)?;
        }
    }
    for Browser { variable, programs } in BROWSERS {
        let on_path = || programs.iter().any(|program| output(program, &["--version"]).is_some());
        if std::env::var_os(variable).is_none() && !on_path() {
            debian_packages(&programs[..1])
                .with_context(|| format!("install {}, or set {variable} to its path", programs[0]))?;
        }
    }
    Ok(())
}

pub fn rustup_component(name: &str) -> Result<()> {
    eprintln!("Installing {name} with rustup");
    run(Command::new("rustup").args(["component", "add", name]))
}

pub fn debian_packages(names: &[&str]) -> Result<()> {
    ensure!(output("apt-get", &["--version"]).is_some(), "there is no apt-get here");
    eprintln!("Installing Debian's {}", names.join(", "));
    let apt_get = || {
        let is_root = output("id", &["-u"]).as_deref() == Some("0");
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]);
        command
    };
    run(apt_get().arg("update"))?;
    run(apt_get().args(["install", "--yes", "--no-remove", "--no-install-recommends"]).args(names))
}
