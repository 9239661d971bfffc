//! The real binary, in a process of its own.

use std::process::{Output, Stdio};

use tokio::io::{AsyncBufReadExt, AsyncReadExt, BufReader};
use tokio::process::{Child, Command};
use tokio::task::JoinHandle;

use super::{Database, SECOND, environment};

pub fn command(db: &Database, settings: &[(&str, &str)], arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_postern"));
    command.args(arguments);
    in_folder(command, db, settings)
}

pub fn in_folder(mut command: Command, db: &Database, settings: &[(&str, &str)]) -> Command {
    command.env_clear().envs(environment(db, settings)).current_dir(db.folder.path());
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).kill_on_drop(true);
    command
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

#[derive(Debug)]
pub struct Ran(Output);

impl Ran {
    /// What it printed.
    #[track_caller]
    pub fn succeeded(&self) -> String {
        assert!(self.0.status.success(), "{self:?}");
        text(&self.0.stdout)
    }

    /// What it printed, and then its errors.
    #[track_caller]
    pub fn failed(&self, code: i32) -> String {
        assert_eq!(self.0.status.code(), Some(code), "{self:?}");
        text(&self.0.stdout) + &text(&self.0.stderr)
    }
}

impl Database {
    /// Runs a command in the database's folder.
    pub async fn postern(&self, arguments: &[&str]) -> Ran {
        self.postern_with(&[], arguments).await
    }

    pub async fn postern_with(&self, settings: &[(&str, &str)], arguments: &[&str]) -> Ran {
        Ran(command(self, settings, arguments).output().await.unwrap())
    }
}

pub struct Running {
    pub url: String,
    /// What it printed until it was ready.
    pub banner: String,
    child: Child,
    /// Read as it comes, since a server stops while its pipe is full.
    log: JoinHandle<Vec<u8>>,
}

impl Running {
    /// The error is what it wrote before it failed.
    pub async fn start(mut command: Command) -> Result<Self, String> {
        let mut child = command.spawn().unwrap();
        let mut stderr = child.stderr.take().unwrap();
        let log = tokio::spawn(async move {
            let mut log = Vec::new();
            stderr.read_to_end(&mut log).await.unwrap();
            log
        });
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut banner = String::new();
        while let Some(line) = lines.next_line().await.unwrap() {
            banner += &format!("{line}\n");
            if let Some(url) = line.strip_prefix("Sign in at ") {
                return Ok(Self {
                    url: url.trim_end_matches("/login").to_owned(),
                    banner,
                    child,
                    log,
                });
            }
        }
        assert_eq!(child.wait().await.unwrap().code(), Some(1));
        Err(text(&log.await.unwrap()))
    }

    pub async fn serve(db: &Database, settings: &[(&str, &str)]) -> Self {
        Self::start(command(db, settings, &["serve"])).await.unwrap()
    }

    pub fn pid(&self) -> u32 {
        self.child.id().unwrap()
    }

    pub async fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.pid());
        assert!(Command::new("sh").args(["-c", &kill]).status().await.unwrap().success());
    }

    pub async fn finish(self) -> Output {
        let output = tokio::time::timeout(60 * SECOND, self.child.wait_with_output());
        let output = output.await.expect("the server goes on running").unwrap();
        Output { stderr: self.log.await.unwrap(), ..output }
    }

    /// Its log.
    pub async fn stop(self) -> String {
        self.signal("TERM").await;
        let output = self.finish().await;
        assert!(output.status.success(), "{output:?}");
        text(&output.stderr)
    }
}

/// Why the server would not start.
pub async fn refusal(db: &Database, settings: &[(&str, &str)]) -> String {
    Running::start(command(db, settings, &["serve"])).await.err().expect("the server started")
}
