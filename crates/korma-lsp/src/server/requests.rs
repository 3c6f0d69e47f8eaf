//! Which feature answers which request.

use lsp_types as lsp;
use lsp_types::request::{self as ask, Request as _};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::Server;
use crate::features;
use crate::transport::{Answer, Code, parse_params};

impl Server<'_> {
    pub(super) fn answer(&self, method: &str, params: Value) -> Answer {
        let (workspace, abilities) = (&self.workspace, self.abilities);
        match method {
            ask::HoverRequest::METHOD => {
                reply(params, |at| features::hover(workspace, &at, abilities.markdown))
            }
            ask::GotoDefinition::METHOD => reply(params, |at| features::definition(workspace, &at)),
            ask::DocumentSymbolRequest::METHOD => reply(params, |it: lsp::DocumentSymbolParams| {
                features::symbols(workspace, &it.text_document.uri, abilities.nested_symbols)
            }),
            ask::InlayHintRequest::METHOD => reply(params, |it: lsp::InlayHintParams| {
                let hints = self.checker.hints(&it.text_document.uri).iter();
                let range = it.range.start..=it.range.end;
                hints.filter(|hint| range.contains(&hint.position)).collect::<Vec<_>>()
            }),
            ask::CodeActionRequest::METHOD => {
                reply(params, |at| features::actions(workspace, self.checker.findings(), &at))
            }
            ask::Completion::METHOD => reply(params, |at| features::completions(workspace, &at)),
            ask::SignatureHelpRequest::METHOD => {
                reply(params, |at| features::signature_help(workspace, &at))
            }
            ask::References::METHOD => reply(params, |at| features::references(workspace, &at)),
            ask::DocumentHighlightRequest::METHOD => {
                reply(params, |at| features::highlights(workspace, &at))
            }
            ask::PrepareRenameRequest::METHOD => {
                reply_or_refuse(params, |at| features::prepare_rename(workspace, &at))
            }
            ask::Rename::METHOD => reply_or_refuse(params, |at| features::rename(workspace, &at)),
            ask::WorkspaceSymbolRequest::METHOD => {
                reply(params, |it: lsp::WorkspaceSymbolParams| {
                    features::workspace_symbols(workspace, &it.query)
                })
            }
            ask::SemanticTokensFullRequest::METHOD => {
                reply(params, |it: lsp::SemanticTokensParams| {
                    features::semantic_tokens(workspace, &it.text_document.uri)
                })
            }
            ask::Initialize::METHOD => Err(Code::InvalidRequest.because("already initialized")),
            _ => Err(Code::MethodNotFound.because(format!("korma has no method `{method}`"))),
        }
    }
}

fn reply<P: DeserializeOwned, R: Serialize>(params: Value, answer: impl FnOnce(P) -> R) -> Answer {
    Ok(json!(answer(parse_params(params)?)))
}

fn reply_or_refuse<P: DeserializeOwned, R: Serialize>(
    params: Value,
    answer: impl FnOnce(P) -> Result<R, String>,
) -> Answer {
    Ok(json!(answer(parse_params(params)?).map_err(|why| Code::RequestFailed.because(why))?))
}
