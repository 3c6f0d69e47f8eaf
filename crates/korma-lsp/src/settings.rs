//! What the client says in `initialize` and in its settings, and what the server says back.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{self, PathBuf};

use korma_db::{Method, Options};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::transport::{Code, Refusal};
use crate::{features, uri};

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
    every_branch: Option<bool>,
    lints: Option<bool>,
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
    if let Some(root) = roots(params).into_iter().next() {
        let start = std::mem::replace(&mut options.current_folder, root);
        let folders = options.import_folders.iter_mut().chain(&mut options.curry_path);
        for folder in folders.chain(&mut options.library) {
            *folder = path::absolute(start.join(&folder)).unwrap_or_else(|_| folder.clone());
        }
    }
    overrides.unwrap_or_default().apply(&mut options);
    options.adopt_system_of(&roots(params));
    Ok(options)
}

/// `options` with the folders of `curry.languageServer.importPaths`, which CPM writes for VS Code.
/// The list ends in the library of the user's Curry system. `None` if the settings lack it.
pub(crate) fn with_import_paths(options: &Options, settings: &Value) -> Option<Options> {
    let paths = settings.pointer("/curry/languageServer/importPaths")?.as_array()?;
    let mut options = options.clone();
    for path in paths.iter().filter_map(Value::as_str) {
        if options.current_folder.join(path).join("Prelude.curry").is_file() {
            options.library.get_or_insert(path.into());
        } else {
            options.import_folders.push(path.into());
        }
    }
    Some(options)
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
            "codeActionProvider": { "codeActionKinds": ["quickfix", "refactor.rewrite"] },
            "completionProvider": { "triggerCharacters": ["."] },
            "signatureHelpProvider": { "triggerCharacters": [" "] },
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": { "prepareProvider": true },
            "workspaceSymbolProvider": true,
            "semanticTokensProvider": { "legend": features::legend(), "full": true },
        },
    })
}

/// The folders that the client has opened.
pub(crate) fn roots(params: &Value) -> Vec<PathBuf> {
    let folders = params["workspaceFolders"].as_array().into_iter().flatten();
    let mut uris: Vec<&str> = folders.filter_map(|folder| folder["uri"].as_str()).collect();
    uris.extend(params["rootUri"].as_str().filter(|_| uris.is_empty()));
    uris.into_iter().filter_map(|root| uri::to_path(&uri::repair(root).parse().ok()?)).collect()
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
        options.every_branch = self.every_branch.unwrap_or(options.every_branch);
        options.lints = self.lints.unwrap_or(options.lints);
        options.threads = self.jobs.or(options.threads);
    }
}
