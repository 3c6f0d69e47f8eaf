//! Writing to terminals, pipes and files.

use std::borrow::Cow;
use std::fs;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use anyhow::{Result, anyhow};
use clap::ColorChoice;
use korma_db::describe_io_error;
use tempfile::NamedTempFile;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stream {
    Output,
    Error,
}

impl Stream {
    /// A reader that has left is no error, and leaves the exit status as it is.
    pub(super) fn write(self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let stream: Box<dyn Write> = match self {
            Stream::Output => Box::new(io::stdout().lock()),
            Stream::Error => Box::new(io::stderr().lock()),
        };
        let mut buffer = BufWriter::with_capacity(BUFFER_BYTES, stream);
        match write(&mut buffer).and_then(|()| buffer.flush()) {
            Err(error) if !is_closed_pipe(&error) => {
                Err(anyhow!("cannot write the output: {}", describe_io_error(&error)))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn is_terminal(self) -> bool {
        match self {
            Stream::Output => io::stdout().is_terminal(),
            Stream::Error => io::stderr().is_terminal(),
        }
    }

    pub(super) fn has_color(self, choice: ColorChoice) -> bool {
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        match choice {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                self.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
            }
        }
    }
}

const BUFFER_BYTES: usize = 64 << 10;

/// Prints text of several lines to standard output.
pub(super) fn print(text: &str) -> Result<()> {
    Stream::Output
        .write(|out| text.lines().try_for_each(|line| writeln!(out, "{}", printable(line))))
}

/// Prints a line to standard error.
pub(super) fn remark(line: &str) {
    _ = writeln!(io::stderr(), "{}", printable(line));
}

pub(super) fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

/// One harmless character for each that could start a line or steer a terminal.
pub(super) fn printable(text: &str) -> Cow<'_, str> {
    const CONTROL_PICTURES: u32 = 0x2400;
    let replace = |c: char| match c {
        _ if !is_steering(c) => c,
        '\0'..' ' => char::from_u32(CONTROL_PICTURES + c as u32).unwrap_or(c),
        _ => char::REPLACEMENT_CHARACTER,
    };
    if text.contains(is_steering) { text.chars().map(replace).collect() } else { text.into() }
}

/// Control characters, line separators and the marks that reorder text.
pub(super) fn is_steering(c: char) -> bool {
    (c.is_control() && c != '\t') || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// A reader of `path` sees the old file or all of the new one.
pub(super) fn replace_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    Draft::write(path, write)?.put_in_place()
}

/// The next content of a file, in a temporary one beside it. Dropping it removes that.
pub(super) struct Draft<'a> {
    path: &'a Path,
    file: NamedTempFile,
}

impl<'a> Draft<'a> {
    pub(super) fn write(
        path: &'a Path,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Draft<'a>> {
        let attempt = || -> io::Result<NamedTempFile> {
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
            let folder = folder.unwrap_or(Path::new("."));
            fs::create_dir_all(folder)?;
            // A plain temporary file would be private to its owner.
            let file =
                tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
            let mut buffer = BufWriter::with_capacity(BUFFER_BYTES, file.as_file());
            write(&mut buffer)?;
            buffer.into_inner()?;
            Ok(file)
        };
        attempt().map(|file| Draft { path, file }).map_err(|error| cannot_write(path, &error))
    }

    pub(super) fn put_in_place(self) -> Result<()> {
        self.file.persist(self.path).map(drop).map_err(|it| cannot_write(self.path, &it.error))
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> anyhow::Error {
    anyhow!("cannot write `{}`: {}", path.display(), describe_io_error(error))
}
