//! Emitted crates, linted and built as one workspace.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub struct Workspace(PathBuf);

impl Workspace {
    pub fn new(name: &str) -> Workspace {
        Workspace(Path::new(env!("CARGO_TARGET_TMPDIR")).join(name))
    }

    /// Where the crate of this name is to be emitted.
    pub fn member(&self, name: &str) -> PathBuf {
        self.0.join("crates").join(name)
    }

    pub fn program(&self, name: &str) -> PathBuf {
        self.0.join("target/debug").join(name).with_extension(std::env::consts::EXE_EXTENSION)
    }

    pub fn build(&self) {
        let manifest = "[workspace]\nresolver = \"3\"\nmembers = [\"crates/*\"]\n\n[profile.dev]\ndebug = false\nincremental = false\n";
        std::fs::write(self.0.join("Cargo.toml"), manifest).unwrap();
        // The versions that undom was built with are at hand.
        std::fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/../../Cargo.lock"), self.0.join("Cargo.lock")).unwrap();
        self.cargo(&["clippy", "--offline", "--quiet", "--keep-going", "--lib", "--", "-D", "warnings"]);
        self.cargo(&["build", "--offline", "--quiet"]);
    }

    fn cargo(&self, arguments: &[&str]) {
        let mut cargo = Command::new(env!("CARGO"));
        let output =
            cargo.args(arguments).current_dir(&self.0).env("CARGO_TARGET_DIR", self.0.join("target")).output().unwrap();
        let complaints = String::from_utf8_lossy(&output.stderr);
        let complaints: Vec<_> =
            complaints.lines().filter(|line| !line.contains("profiles for the non root package")).collect();
        assert!(output.status.success(), "cargo {arguments:?}:\n{}", complaints.join("\n"));
    }
}

pub fn run(program: &Path, data: &str, flags: &[&str]) -> Output {
    let file = program.with_extension("json");
    std::fs::write(&file, data).unwrap();
    Command::new(program).arg(file).args(["--json", "--threads", "1"]).args(flags).output().unwrap()
}
