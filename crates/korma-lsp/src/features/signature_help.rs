//! The type of the function whose arguments are being typed, with the present one marked.

use korma_base::Span;
use korma_resolve::hir::{ExprKind, PatternKind};
use korma_resolve::{Node, Target};
use korma_syntax::LexemeKind;
use lsp_types::{
    ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation,
    TextDocumentPositionParams,
};

use super::cursor::Cursor;
use crate::workspace::Workspace;

pub(crate) fn signature_help(
    workspace: &Workspace,
    at: &TextDocumentPositionParams,
) -> Option<SignatureHelp> {
    let cursor = Cursor::at(workspace, at).filter(|it| it.inside != Some(LexemeKind::Comment))?;
    let ends_operand = cursor.before().last().is_some_and(|it| {
        it.span.end == cursor.offset && (it.kind == LexemeKind::Quoted || ")]}".contains(it.text))
    });
    let draft =
        cursor.draft(cursor.inside.is_none() && !ends_operand && !cursor.is_at_operator())?;
    let (view, offset) = (cursor.view.with(&draft), cursor.word.start);
    let mut calls = Vec::new();
    let at = Span { start: offset, end: offset };
    Node::Module(&view.resolved.module).walk_at(at, |node| calls.extend(call(node, offset)));
    calls.into_iter().rev().find_map(|(target, active)| {
        let name = format!("{} :: ", view.name_of(target).in_prefix_form());
        let label = format!("{name}{}", view.type_of(target)?);
        let parameters = parameters(&label, name.len());
        let active_parameter = Some(active as u32);
        (active < parameters.len()).then(|| SignatureHelp {
            signatures: vec![SignatureInformation {
                label,
                documentation: None,
                parameters: Some(parameters),
                active_parameter,
            }],
            active_signature: Some(0),
            active_parameter,
        })
    })
}

/// What a prefix application applies, and the position of its argument at `offset`.
fn call(node: Node, offset: u32) -> Option<(Target, usize)> {
    let (target, head, arguments): (_, _, Vec<Span>) = match node {
        Node::Expr(expr) => {
            let ExprKind::Apply(head, arguments) = &expr.kind else { return None };
            let target = match head.kind {
                ExprKind::Local(id) => Target::Local(id),
                ExprKind::Global(name) | ExprKind::Constructor(name) => Target::Value(name),
                _ => return None,
            };
            (target, head.span, arguments.iter().map(|it| it.span).collect())
        }
        Node::Pattern(pattern) => {
            let PatternKind::Constructor(head, parts) = &pattern.kind else { return None };
            (Target::Value(head.name), head.span, parts.iter().map(|it| it.span).collect())
        }
        _ => return None,
    };
    let active = arguments.iter().rposition(|argument| argument.start <= offset).unwrap_or(0);
    (head.end <= arguments.first()?.start && head.end <= offset).then_some((target, active))
}

/// What stands before each outermost arrow of the type that begins at `start`.
fn parameters(label: &str, mut start: usize) -> Vec<ParameterInformation> {
    let units = |offset: usize| label[..offset].encode_utf16().count() as u32;
    let (mut parameters, mut depth) = (Vec::new(), 0);
    let first = start;
    for (offset, character) in label.char_indices().skip_while(|&(offset, _)| offset < first) {
        depth += i32::from("([".contains(character)) - i32::from(")]".contains(character));
        let arrow = [" -> ", " => "].into_iter().find(|it| label[offset..].starts_with(it));
        let Some(arrow) = arrow.filter(|_| depth == 0) else { continue };
        if arrow == " -> " {
            let label = ParameterLabel::LabelOffsets([units(start), units(offset)]);
            parameters.push(ParameterInformation { label, documentation: None });
        }
        start = offset + arrow.len();
    }
    parameters
}
