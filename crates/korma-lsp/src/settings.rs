//! What the client says in `initialize`, and what the server says back.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{self, PathBuf};

use korma_db::{Method, Options};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::transport::{Code, Refusal};
use crate::uri;

/// What the client can show.
#[derive(Clone, Copy)]
pub(crate) struct Abilities {
    pub(crate) markdown: bool,
    pub(crate) nested_symbols: bool,
    pub(crate) refreshes_hints: bool,
}

/// The `initializationOptions`, named after the options of the command line.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct Overrides {
    import_dirs: Vec<PathBuf>,
    lib: Option<PathBuf>,
    defines: BTreeMap<String, i64>,
    method: Option<MethodName>,
    depth: Option<NonZeroUsize>,
    error: Option<bool>,
    smt: Option<bool>,
    require_total: Option<bool>,
    jobs: Option<NonZeroUsize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum MethodName {
    Precise,
    Paper,
}

impl Abilities {
    pub(crate) fn of(params: &Value) -> Abilities {
        let (documents, workspace) =
            (&params["capabilities"]["textDocument"], &params["capabilities"]["workspace"]);
        let formats = documents["hover"]["contentFormat"].as_array();
        Abilities {
            markdown: formats.is_none_or(|formats| formats.contains(&json!("markdown"))),
            nested_symbols: documents["documentSymbol"]["hierarchicalDocumentSymbolSupport"]
                == true,
            refreshes_hints: workspace["inlayHint"]["refreshSupport"] == true,
        }
    }
}

/// The options of the command line, amended by the client's. The client's paths start from the
/// root of its workspace.
pub(crate) fn options(command_line: &Options, params: &Value) -> Result<Options, Refusal> {
    let overrides =
        Option::<Overrides>::deserialize(&params["initializationOptions"]).map_err(|error| {
            Code::InvalidParams.because(format!("in `initializationOptions`: {error}"))
        })?;
    let mut options = command_line.clone();
    if let Some(root) = root(params) {
        let start = std::mem::replace(&mut options.current_folder, root);
        let folders = options.import_folders.iter_mut().chain(&mut options.curry_path);
        for folder in folders.chain(&mut options.library) {
            *folder = path::absolute(start.join(&folder)).unwrap_or_else(|_| folder.clone());
        }
    }
    overrides.unwrap_or_default().apply(&mut options);
    Ok(options)
}

/// The result of `initialize`.
pub(crate) fn introduction() -> Value {
    json!({
        "serverInfo": { "name": "korma", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": {
                "openClose": true,
                "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
                "save": { "includeText": false },
            },
            "hoverProvider": true,
            "definitionProvider": true,
            "documentSymbolProvider": true,
            "inlayHintProvider": true,
            "codeActionProvider": { "codeActionKinds": [lsp_types::CodeActionKind::QUICKFIX] },
        },
    })
}

fn root(params: &Value) -> Option<PathBuf> {
    let root = params["workspaceFolders"][0]["uri"].as_str().or(params["rootUri"].as_str())?;
    uri::to_path(&uri::repair(root).parse().ok()?)
}

impl Overrides {
    fn apply(self, options: &mut Options) {
        options.import_folders.extend(self.import_dirs);
        options.defines.extend(self.defines);
        options.library = self.lib.or(options.library.take());
        options.method = match self.method {
            Some(MethodName::Precise) => Method::Precise,
            Some(MethodName::Paper) => Method::Paper,
            None => options.method,
        };
        options.depth = self.depth.unwrap_or(options.depth);
        options.error_fails = self.error.unwrap_or(options.error_fails);
        options.smt = self.smt.unwrap_or(options.smt);
        options.require_total = self.require_total.unwrap_or(options.require_total);
        options.threads = self.jobs.or(options.threads);
    }
}
