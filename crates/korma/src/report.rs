//! The results of a check, with paths, lines and columns in place of the database's handles.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use korma_base::{QName, Span};
use korma_db::baseline::Mention;
use korma_db::{
    Checked, Database, File, Finding, Format, Place, Remark, Selection, Text, codes, words,
};
use rustc_hash::FxHashMap;

use crate::{Operation, Position, Severity, Witness};

/// What [`Session::check`](crate::Session::check) gives.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The modules under the given paths.
    pub modules: Vec<ModuleReport>,
    /// What was found in those modules, and the errors in what they import, by file and place.
    pub diagnostics: Vec<Diagnostic>,
}

/// The verdicts of one module.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModuleReport {
    /// Such as `Data.List`.
    pub name: String,
    /// Its file.
    pub path: PathBuf,
    /// Its FlatCurry functions, less those that an error keeps from being judged.
    pub operations: Arc<[Operation]>,
    /// How many of its operations an error keeps from being judged.
    pub unchecked: usize,
    pub(crate) source: Text,
    pub(crate) syntax: korma_syntax::Options,
}

/// An error or a warning. Its texts are plain, and may hold any character of the source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// An error is for a program that does not compile.
    pub severity: Severity,
    /// The name under which [`explain`](crate::explain) describes it.
    pub code: &'static str,
    /// One line that is clear by itself.
    pub message: String,
    /// The cause.
    pub location: Location,
    /// The name of the module that holds the cause, if a module does.
    pub module: Option<&'static str>,
    /// For a possible failure: the FlatCurry name of the operation that holds the cause.
    pub operation: Option<&'static str>,
    /// For a possible failure: the calls from that operation down to what fails.
    pub chain: Vec<Label>,
    /// A call that shows it.
    pub witness: Option<Witness>,
    /// The file in whose scope the witness runs.
    pub witness_path: Option<Arc<Path>>,
    /// For a possible failure: every operation that it reaches, its own included.
    pub affected: Vec<QName>,
    /// Remarks on other places.
    pub labels: Vec<Label>,
    /// Remarks without a place.
    pub notes: Vec<String>,
    /// What would mend it.
    pub help: Option<String>,
}

/// A remark on a place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The place.
    pub location: Location,
    /// The remark.
    pub message: String,
}

/// A stretch of a file.
#[derive(Clone, PartialEq, Eq)]
pub struct Location {
    /// As it was given. A file of the built-in library lies under `<library>`.
    pub path: Arc<Path>,
    /// The first character.
    pub start: Position,
    /// Just after the last character.
    pub end: Position,
    pub(crate) is_built_in: bool,
    pub(crate) file_text: Text,
    pub(crate) span: Span,
}

impl Report {
    /// Whether something does not compile.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    /// For each diagnostic, a name that no other has, and that stays the same when its code is
    /// moved or reformatted.
    pub fn fingerprints(&self) -> Vec<String> {
        let mut seen: FxHashMap<u64, usize> = FxHashMap::default();
        let fingerprint = |diagnostic: &Diagnostic| {
            let mention = Mention {
                module: diagnostic.module,
                operation: diagnostic.operation,
                code: diagnostic.code,
                text: diagnostic.location.text(),
                is_literate: Format::of(&diagnostic.location.path) == Some(Format::Literate),
            };
            let hash = mention.fingerprint();
            format!("{hash:016x}:{}", seen.entry(hash).and_modify(|count| *count += 1).or_insert(1))
        };
        self.diagnostics.iter().map(fingerprint).collect()
    }
}

impl ModuleReport {
    /// The operation with this FlatCurry name.
    pub fn operation(&self, name: &str) -> Option<&Operation> {
        self.operations.iter().find(|operation| operation.name == name)
    }
}

impl Location {
    /// What the file says here.
    pub fn text(&self) -> &str {
        self.file_text.slice(self.span)
    }

    /// For the fuzzer: whether the span was right as it came from its phase.
    #[doc(hidden)]
    pub fn lies_in_its_file(&self) -> bool {
        self.file_text.as_str().get(self.span.start as usize..self.span.end as usize).is_some()
    }
}

/// `path:line:column: severity[code]: message`, and then the witness if there is one.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let severity = severity_name(self.severity);
        write!(f, "{}: {severity}[{}]: {}", self.location, self.code, self.message)?;
        let witness = self.witness.as_ref().map(|witness| words::quote_whole(&witness.text));
        let verb = if self.code == codes::IO_CHOICE { "aborts" } else { "fails" };
        witness.map_or(Ok(()), |witness| write!(f, "; {verb} for {witness}"))
    }
}

/// `path:line:column`
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.path.display(), self.start.line, self.start.column)
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

pub(crate) fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    }
}

pub(crate) struct Locator<'a> {
    db: &'a Database,
    selection: &'a Selection,
    paths: FxHashMap<File, Arc<Path>>,
}

impl<'a> Locator<'a> {
    pub(crate) fn new(db: &'a Database, selection: &'a Selection) -> Locator<'a> {
        let targets = selection.targets.iter();
        let paths = targets.map(|target| (target.module.file(db), target.path.as_path().into()));
        Locator { db, selection, paths: paths.collect() }
    }

    pub(crate) fn report(&mut self, checked: &Checked) -> Report {
        let modules = self.selection.targets.iter().zip(&checked.operations);
        let modules = modules.zip(&checked.unchecked).map(|((target, operations), &unchecked)| {
            ModuleReport {
                name: target.module.name(self.db).to_string(),
                path: target.path.clone(),
                operations: Arc::clone(operations),
                unchecked,
                source: target.module.file(self.db).text(self.db).clone(),
                syntax: target.module.file(self.db).syntax_options(self.db),
            }
        });
        Report { modules: modules.collect(), diagnostics: self.diagnostics(&checked.findings) }
    }

    pub(crate) fn diagnostics(&mut self, findings: &[Finding]) -> Vec<Diagnostic> {
        findings.iter().map(|finding| self.diagnostic(finding)).collect()
    }

    pub(crate) fn diagnostic(&mut self, finding: &Finding) -> Diagnostic {
        Diagnostic {
            severity: finding.severity,
            code: finding.code,
            message: finding.message.clone(),
            location: self.location(finding.place),
            module: finding.module.map(|name| name.as_str()),
            operation: finding.operation.map(|name| name.as_str()),
            chain: self.labels(&finding.chain),
            witness: finding.witness.as_ref().map(|(witness, _)| witness.clone()),
            witness_path: finding.witness.as_ref().map(|&(_, file)| self.path(file)),
            affected: finding.affected.clone(),
            labels: self.labels(&finding.labels),
            notes: finding.notes.clone(),
            help: finding.help.clone(),
        }
    }

    fn labels(&mut self, remarks: &[Remark]) -> Vec<Label> {
        let label = |remark: &Remark| Label {
            location: self.location(remark.place),
            message: remark.message.clone(),
        };
        remarks.iter().map(label).collect()
    }

    fn path(&mut self, file: File) -> Arc<Path> {
        Arc::clone(self.paths.entry(file).or_insert_with(|| file.display_path(self.db).into()))
    }

    fn location(&mut self, Place { file, span }: Place) -> Location {
        let text = file.text(self.db);
        Location {
            path: self.path(file),
            start: text.position(span.start),
            end: text.position(span.end.max(span.start)),
            is_built_in: file.is_built_in(self.db),
            file_text: text.clone(),
            span,
        }
    }
}
