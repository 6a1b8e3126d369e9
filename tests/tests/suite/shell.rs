//! Runs the real command in a scratch folder.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;

pub const EVO: &str = env!("CARGO_BIN_EXE_evo-under-test");

pub struct Shell(tempfile::TempDir);

pub struct Outcome {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<std::process::Output> for Outcome {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Shell {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Standard input is the file `stdin`, if there is one.
    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(EVO);
        let input = fs::File::open(self.path("stdin")).map_or(Stdio::null(), Stdio::from);
        command
            .args(words.split(' '))
            .current_dir(self.0.path())
            .stdin(input)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn run(&self, words: &str) -> Outcome {
        self.command(words).output().unwrap().into()
    }

    #[track_caller]
    pub fn text(&self, words: &str) -> String {
        let outcome = self.run(words);
        assert_eq!(outcome.status, Some(0), "{words}: {}", outcome.err);
        outcome.out
    }

    #[track_caller]
    pub fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{words} --format json"))).unwrap()
    }

    #[track_caller]
    pub fn refuses(&self, words: &str, status: i32, cause: &str) {
        let outcome = self.run(words);
        assert!(
            outcome.status == Some(status) && outcome.err.contains(cause),
            "{words}: {:?}, {}",
            outcome.status,
            outcome.err
        );
    }
}
