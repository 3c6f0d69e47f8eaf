//! An expression to evaluate in the scope of a module. It is compiled as one more function of a
//! copy of the module, whose text is the module's followed by the expression's.

use std::path::PathBuf;

use korma_base::{Diagnostic, QName, Span, Symbol, sym};
use korma_eval::Failure;
use korma_syntax::ast;

use crate::file::{appended_file, generated_file};
use crate::program::FunctionId;
use crate::search::locate;
use crate::witness::cause_of;
use crate::{Database, File, Finding, Module, Place, Selection, Target, warn};

#[derive(Clone, Copy)]
pub struct Expression {
    /// The copy of the module.
    pub module: Module,
    pub function: QName,
    original: File,
    own: File,
    start: u32,
}

/// What the copy has beyond the module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Appendix {
    /// Where the expression starts in the text.
    pub(crate) start: usize,
    /// The modules that it names in qualified names, which the module need not import.
    pub(crate) imports: Vec<Symbol>,
}

impl Expression {
    /// `None` if the module has no source.
    pub fn new(db: &Database, module: Module, text: &str) -> Option<Expression> {
        let (original, path) = (module.file(db), module.search_path(db));
        let aliases: Vec<Symbol> = module
            .syntax(db)?
            .imports
            .iter()
            .filter_map(|import| Some(import.alias?.name))
            .collect();
        let mut imports = qualifiers(text);
        imports.retain(|name| {
            *name != module.name(db)
                && !aliases.contains(name)
                && locate(db, path, *name, false).is_some()
        });
        let whole = format!("{}\n{text}", original.text(db).as_str());
        let start = whole.len() - text.len();
        let file = appended_file(db, original, &whole, Appendix { start, imports });
        Some(Expression {
            module: Module::of(db, file, path),
            function: QName::new(module.name(db), name()),
            original,
            own: generated_file(db, PathBuf::from("<expression>"), text.to_owned()),
            start: start as u32,
        })
    }

    /// The names after a final `where`, as in `xs ++ [x] =:= [1, 2] where xs, x free`. They are the
    /// parameters of its function.
    pub fn free_variables(&self, db: &Database) -> Vec<Symbol> {
        let text = self.own.text(db);
        let read = read_expression(text.as_str()).map(|(_, variables)| variables);
        read.unwrap_or_default().into_iter().map(|variable| variable.name).collect()
    }

    /// The errors that keep it from being run, or that it could run into.
    pub fn errors(&self, db: &Database) -> Vec<Finding> {
        let target = Target { module: self.module, path: PathBuf::new() };
        let mut findings = db.compile(&Selection { targets: vec![target], ..Selection::default() });
        findings.retain(Finding::is_error);
        findings.iter_mut().for_each(|finding| self.relocate(db, finding));
        findings
    }

    /// Where a branch of its evaluation has failed.
    pub fn describe(&self, db: &Database, failure: &Failure) -> Finding {
        let function = FunctionId::new(db, self.module, self.function.name);
        let mut cause = cause_of(failure);
        // A function with a default rule calls a part of itself, which has the same name.
        cause.chain.dedup_by(|callee, caller| {
            let rest = callee.function.name.as_str().strip_prefix(caller.function.name.as_str());
            let is_part = matches!(rest, Some("._#rules" | "._#values"));
            if is_part {
                *caller = *callee;
            }
            is_part
        });
        let mut finding = warn::failed_branch(db, function, &cause);
        self.relocate(db, &mut finding);
        finding
    }

    /// Moves a finding from the copy of the module to the module or to the expression.
    fn relocate(&self, db: &Database, finding: &mut Finding) {
        let remarks = finding.chain.iter_mut().chain(&mut finding.labels);
        for Place { file, span } in remarks.map(|it| &mut it.place).chain([&mut finding.place]) {
            if *file == self.module.file(db) && span.start < self.start {
                *file = self.original;
            } else if *file == self.module.file(db) {
                (*file, *span) =
                    (self.own, Span { start: span.start - self.start, end: span.end - self.start });
            }
        }
    }
}

/// No declaration can spell it.
pub(crate) fn name() -> Symbol {
    sym!("the expression")
}

pub(crate) fn parse(
    text: &str,
    appendix: &Appendix,
    options: &korma_syntax::Options,
) -> (ast::Module, Vec<Diagnostic>) {
    let (source, expression) = text.split_at(appendix.start);
    let (mut module, mut diagnostics) = korma_syntax::parse(source, options);
    let span = Span::new(appendix.start, text.len());
    // An import of the Prelude would replace the implicit one.
    let imports_prelude = module.imports.iter().any(|it| it.module.name == sym!("Prelude"));
    let missing = appendix.imports.iter().filter(|&&it| imports_prelude || it != sym!("Prelude"));
    module.imports.extend(missing.map(|&name| ast::Import {
        span,
        module: ast::Ident { name, span },
        is_qualified: true,
        alias: None,
        selection: ast::Selection::All,
    }));
    // Line breaks in place of the module give the expression the spans that it has in the copy.
    match read_expression(&("\n".repeat(appendix.start) + expression)) {
        Ok((expr, variables)) => module.decls.push(definition(expr, &variables)),
        Err(error) => diagnostics.push(*error),
    }
    (module, diagnostics)
}

/// An expression, and the variables that a `where` after it declares as free.
fn read_expression(text: &str) -> Result<(ast::Expr, Vec<ast::Name>), Box<Diagnostic>> {
    let error = match korma_syntax::parse_expression(text) {
        Ok(expr) => return Ok((expr, Vec::new())),
        Err(error) => error,
    };
    let clauses = text.match_indices("where");
    let mut clauses =
        clauses.filter_map(|(at, word)| Some((at, declared_free(text, at + word.len())?)));
    let (end, variables) = clauses.next().ok_or(error)?;
    Ok((korma_syntax::parse_expression(&text[..end])?, variables))
}

/// The names in `x, y free`, if only that and a comment follow `start`.
fn declared_free(text: &str, mut start: usize) -> Option<Vec<ast::Name>> {
    let list = text[start..].split("--").next()?.trim_end().strip_suffix("free")?;
    (list.starts_with(char::is_whitespace) && list.ends_with(char::is_whitespace)).then_some(())?;
    let variable = |item: &str| {
        let (name, at) = (item.trim(), start + item.len() - item.trim_start().len());
        start += item.len() + 1;
        let is_name = name.starts_with(char::is_alphabetic)
            && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '\''));
        let span = Span::new(at, at + name.len());
        is_name.then(|| ast::Name { qualifier: None, name: Symbol::new(name), span })
    };
    list.split(',').map(variable).collect()
}

fn definition(expr: ast::Expr, variables: &[ast::Name]) -> ast::Decl {
    let pattern =
        |&name: &ast::Name| ast::Pattern { span: name.span, kind: ast::PatternKind::Name(name) };
    let span = expr.span;
    let name = ast::Name { qualifier: None, name: name(), span };
    let equation = ast::Equation {
        head: pattern(&name),
        arguments: variables.iter().map(pattern).collect(),
        rhs: ast::Rhs { body: ast::RhsBody::Plain(expr), decls: Vec::new() },
    };
    ast::Decl { span, kind: ast::DeclKind::Equation(Box::new(equation)) }
}

/// `Data.List` for each `Data.List.last` in the text.
fn qualifiers(text: &str) -> Vec<Symbol> {
    let words = text.split(|c: char| !c.is_alphanumeric() && !matches!(c, '.' | '_' | '\''));
    let qualifiers = words.filter_map(|word| word.rsplit_once('.')).map(|(qualifier, _)| qualifier);
    let mut names: Vec<Symbol> =
        qualifiers.filter(|it| it.starts_with(char::is_alphabetic)).map(Symbol::new).collect();
    names.sort();
    names.dedup();
    names
}
