use korma_base::{Diagnostic, Label, QName, Severity, Span, Symbol};
use korma_report::{Warning, Witness};

use crate::database::Db;
use crate::imports::module_name;
use crate::program::module_named;
use crate::warn::file_of;
use crate::{File, Module};

/// A diagnostic whose places know their files.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub severity: Severity,
    pub code: &'static str,
    pub message: String,
    pub place: Place,
    pub module: Option<Symbol>,
    /// For a possible failure: the FlatCurry name of the operation that holds the cause.
    pub operation: Option<Symbol>,
    /// For a possible failure: the calls from that operation down to what fails.
    pub chain: Vec<Remark>,
    /// A call that shows it, with the file in whose scope that runs.
    pub witness: Option<(Witness, File)>,
    /// Every operation that the failure reaches, if [`Request::is_full`](crate::Request::is_full).
    pub affected: Vec<QName>,
    pub labels: Vec<Remark>,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub file: File,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub place: Place,
    pub message: String,
}

impl Place {
    pub(crate) fn of(place: korma_report::Place) -> Place {
        Place { file: file_of(place.file), span: place.span }
    }
}

impl Finding {
    pub(crate) fn of(warning: Warning) -> Finding {
        let remark =
            |it: korma_report::Remark| Remark { place: Place::of(it.place), message: it.message };
        Finding {
            severity: Severity::Warning,
            code: warning.code,
            message: warning.message,
            place: Place::of(warning.place),
            module: Some(warning.operation.module),
            operation: Some(warning.operation.name),
            chain: warning.chain.into_iter().map(remark).collect(),
            witness: warning.witness.map(|(witness, file)| (witness, file_of(file))),
            affected: warning.affected,
            labels: warning.labels.into_iter().map(remark).collect(),
            notes: warning.notes,
            help: warning.help,
        }
    }

    pub(crate) fn in_module(db: &dyn Db, module: Module, diagnostic: &Diagnostic) -> Finding {
        let file = module.source(db);
        let remark = |label: &Label| {
            let home = label.module.map_or(Some(module), |name| module_named(db, module, name))?;
            let place = Place { file: home.source(db), span: label.span };
            Some(Remark { place, message: label.message.clone() })
        };
        Finding {
            module: Some(module_name(db, file)),
            labels: diagnostic.labels.iter().filter_map(remark).collect(),
            ..Finding::in_file(file, diagnostic)
        }
    }

    /// Without its labels.
    pub(crate) fn in_file(file: File, diagnostic: &Diagnostic) -> Finding {
        Finding {
            severity: diagnostic.severity,
            code: diagnostic.code,
            message: diagnostic.message.clone(),
            place: Place { file, span: diagnostic.span },
            module: None,
            operation: None,
            chain: Vec::new(),
            witness: None,
            affected: Vec::new(),
            labels: Vec::new(),
            notes: diagnostic.notes.clone(),
            help: diagnostic.help.clone(),
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
