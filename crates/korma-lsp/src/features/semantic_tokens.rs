//! What each word of a document is. Curry's grammar does not tell a constructor from a function,
//! and an editor may have no grammar for Curry at all, so comments and keywords are included.

use korma_base::Span;
use korma_resolve::{Node, Target, declarations, hir};
use korma_syntax::{Lexeme, LexemeKind, ast};
use lsp_types::{
    Position, SemanticToken, SemanticTokenModifier as Modifier, SemanticTokenType as Type,
    SemanticTokens, SemanticTokensLegend, Uri,
};
use rustc_hash::FxHashSet;

use crate::view::{Kind, View};
use crate::workspace::Workspace;

const TYPES: [Type; 14] = [
    Type::NAMESPACE,
    Type::TYPE,
    Type::INTERFACE,
    Type::TYPE_PARAMETER,
    Type::ENUM_MEMBER,
    Type::FUNCTION,
    Type::METHOD,
    Type::PROPERTY,
    Type::VARIABLE,
    Type::OPERATOR,
    Type::KEYWORD,
    Type::COMMENT,
    Type::STRING,
    Type::NUMBER,
];

/// A stretch of text with a meaning that only the trees know.
struct Meaning {
    span: Span,
    ty: Type,
    is_declaration: bool,
}

pub(crate) fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.to_vec(),
        token_modifiers: vec![Modifier::DECLARATION],
    }
}

pub(crate) fn semantic_tokens(workspace: &Workspace, uri: &Uri) -> Option<SemanticTokens> {
    let (db, module) = (&workspace.db, workspace.module(uri)?);
    let (file, meanings) = (module.file(db), meanings(View::of(db, module)?, module.syntax(db)?));
    let (lines, mut data, mut last) = (workspace.lines(file), Vec::new(), Position::default());
    for lexeme in korma_syntax::lexemes(file.text(db).as_str(), &file.syntax_options(db)) {
        let next = meanings.partition_point(|it| it.span.start <= lexeme.span.start);
        let meaning = meanings[..next].last().filter(|it| lexeme.span.start < it.span.end);
        let Some(ty) = type_of(&lexeme, meaning) else { continue };
        let token_type = TYPES.iter().position(|it| *it == ty)? as u32;
        let token_modifiers_bitset = u32::from(meaning.is_some_and(|it| it.is_declaration));
        // Not every client takes a token of several lines.
        let mut offset = lexeme.span.start;
        for line in lexeme.text.split_inclusive(['\n', '\r']) {
            let length = line.trim_end_matches(['\n', '\r']).encode_utf16().count() as u32;
            let start = lines.position(offset);
            offset += line.len() as u32;
            if length > 0 {
                let delta_line = start.line - last.line;
                let delta_start =
                    start.character - if delta_line == 0 { last.character } else { 0 };
                data.push(SemanticToken {
                    delta_line,
                    delta_start,
                    length,
                    token_type,
                    token_modifiers_bitset,
                });
                last = start;
            }
        }
    }
    Some(SemanticTokens { result_id: None, data })
}

fn type_of(lexeme: &Lexeme, meaning: Option<&Meaning>) -> Option<Type> {
    match lexeme.kind {
        LexemeKind::Name => match meaning {
            Some(meaning) => Some(meaning.ty.clone()),
            None => matches!(lexeme.text, "as" | "hiding" | "qualified").then_some(Type::KEYWORD),
        },
        LexemeKind::Operator => Some(Type::OPERATOR),
        LexemeKind::Number => Some(Type::NUMBER),
        LexemeKind::Quoted => Some(Type::STRING),
        LexemeKind::Keyword => Some(Type::KEYWORD),
        LexemeKind::Comment => Some(Type::COMMENT),
        LexemeKind::Punctuation | LexemeKind::Invalid => None,
    }
}

/// In the order of the source.
fn meanings(view: View, tree: &ast::Module) -> Vec<Meaning> {
    let module = &view.resolved.module;
    let aliases = tree.imports.iter().flat_map(|it| [Some(it.module), it.alias]);
    let modules = aliases.chain([tree.name]).flatten().map(|name| name.span);
    let (mut variables, mut local_functions) = (Vec::new(), FxHashSet::default());
    Node::Module(module).walk(|node, _| {
        match node {
            Node::Type(hir::Type { span, kind: hir::TypeKind::Var(_) }) => variables.push(*span),
            Node::TypeDecl(hir::TypeDecl { parameters, .. })
            | Node::Class(hir::ClassDecl { parameters, .. }) => {
                variables.extend(parameters.iter().map(|it| it.span));
            }
            Node::Function(it) => _ = local_functions.insert(Target::of(it.name, module.name)),
            _ => {}
        }
        true
    });
    let locals = module.locals.iter().map(|local| local.span);
    let declared: FxHashSet<Span> =
        declarations(module).iter().map(|it| it.span).chain(locals).collect();
    let names = view.resolved.occurrences().into_iter().map(|it| {
        let ty = match view.kind_of(it.target) {
            Kind::Variable if !local_functions.contains(&it.target) => Type::VARIABLE,
            Kind::Variable | Kind::Function => Type::FUNCTION,
            Kind::Method => Type::METHOD,
            Kind::Field => Type::PROPERTY,
            Kind::Constructor => Type::ENUM_MEMBER,
            Kind::Type => Type::TYPE,
            Kind::Class => Type::INTERFACE,
        };
        (it.span, ty)
    });
    let mut meanings: Vec<Meaning> = (modules.map(|span| (span, Type::NAMESPACE)))
        .chain(variables.into_iter().map(|span| (span, Type::TYPE_PARAMETER)))
        .chain(names)
        .map(|(span, ty)| Meaning { span, ty, is_declaration: declared.contains(&span) })
        .collect();
    meanings.sort_by_key(|meaning| meaning.span);
    meanings
}
