//! The files that Postern keeps, readable by their owner alone.

use std::fs::{DirBuilder, OpenOptions};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use postern_core::Secret;
use tempfile::NamedTempFile;

use crate::text;

pub fn database_file(data_dir: &Path) -> PathBuf {
    data_dir.join("postern.db")
}

pub fn key_file(data_dir: &Path) -> PathBuf {
    data_dir.join("secret.key")
}

fn create_folder(folder: &Path) -> std::io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}

/// SQLite would create it readable by everyone, and gives its journals the same mode.
pub fn create_database_file(path: &Path) -> std::io::Result<()> {
    create_folder(path.parent().unwrap_or(Path::new(".")))?;
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    // Never opens an existing one: closing it would drop this process's SQLite locks.
    match options.write(true).create_new(true).open(path) {
        Err(error) if error.kind() != ErrorKind::AlreadyExists => Err(error),
        _ => Ok(()),
    }
}

pub fn read_key(data_dir: &Path) -> Result<Option<Secret>> {
    let path = key_file(data_dir);
    path.exists().then(|| read_key_file(&path)).transpose()
}

pub fn read_key_file(path: &Path) -> Result<Secret> {
    crate::settings::secret_key(&text::read_file(path)?).map_err(|problem| {
        anyhow::anyhow!("the key in {} is not usable: {problem}", path.display())
    })
}

pub fn staged_key_file(data_dir: &Path) -> PathBuf {
    data_dir.join("secret.key.new")
}

/// Writes a key that is about to replace the present one.
pub fn stage_key(data_dir: &Path, key: &Secret) -> Result<PathBuf> {
    let path = staged_key_file(data_dir);
    let write = || {
        written_key(data_dir, key)?.persist(&path)?;
        sync_folder(data_dir)
    };
    write().with_context(|| format!("cannot write {}", path.display()))?;
    Ok(path)
}

fn written_key(data_dir: &Path, key: &Secret) -> std::io::Result<NamedTempFile> {
    create_folder(data_dir)?;
    let mut file = NamedTempFile::new_in(data_dir)?;
    writeln!(file, "{}", key.expose())?;
    file.as_file().sync_all().map(|()| file)
}

/// Makes a new name in it survive a power cut.
pub fn sync_folder(folder: &Path) -> std::io::Result<()> {
    if cfg!(unix) { std::fs::File::open(folder)?.sync_all() } else { Ok(()) }
}

/// The key that is now in the file, which is another process's if that one was faster.
pub fn store_key(data_dir: &Path, key: &Secret) -> Result<Secret> {
    let path = key_file(data_dir);
    let write = || match written_key(data_dir, key)?.persist_noclobber(&path) {
        Err(failed) if failed.error.kind() != ErrorKind::AlreadyExists => Err(failed.error),
        _ => sync_folder(data_dir),
    };
    write().with_context(|| {
        format!(
            "cannot write {}. Set POSTERN_DATA_DIR to a writable folder, or set POSTERN_SECRET_KEY",
            path.display()
        )
    })?;
    read_key(data_dir)?.context("the new key file has gone")
}
