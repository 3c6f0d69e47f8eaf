//! Prints FlatCurry for people, in a syntax like Curry's.

use korma_base::{QName, Symbol, prelude, show_string, sym, with_deep_stack};
use pretty::{Arena, DocAllocator, DocBuilder};

use crate::{
    Associativity, Body, Case, CaseKind, Comb, Expr, Function, Module, Operator, Pattern, Type,
    TypeDecl, TypeDefinition, TypeVar, Var, Visibility,
};

const WIDTH: usize = 100;

/// Deeper expressions are not indented further, which keeps the text linear in their size.
const DEEPEST_INDENT: usize = 40;

/// The module as text. Names of other modules than itself and the Prelude are qualified.
pub fn pretty(module: &Module) -> String {
    let mut text = format!("module {} where\n", module.name);
    let imports = module.imports.iter().map(|name| format!("import {name}\n"));
    for block in [imports.collect::<String>(), module.operators.iter().map(fixity).collect()] {
        if !block.is_empty() {
            text.extend(["\n", &block]);
        }
    }
    with_deep_stack(|| {
        for decl in &module.types {
            render(&mut text, module.name, |printer| printer.type_decl(decl));
        }
        for function in &module.functions {
            render(&mut text, module.name, |printer| printer.function(function));
        }
    });
    text
}

fn fixity(operator: &Operator) -> String {
    let keyword = match operator.associativity {
        Associativity::None => "infix",
        Associativity::Left => "infixl",
        Associativity::Right => "infixr",
    };
    let name = operator.name.name;
    let quote = if name.is_operator() { "" } else { "`" };
    format!("{keyword} {} {quote}{name}{quote}\n", operator.precedence)
}

fn render(text: &mut String, module: Symbol, doc: impl for<'a> FnOnce(Printer<'a>) -> Doc<'a>) {
    let arena = Arena::new();
    text.push('\n');
    // Writing to a string cannot fail.
    _ = doc(Printer { arena: &arena, module, depth: 0 }).render_fmt(WIDTH, text);
    text.push('\n');
}

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

#[derive(Clone, Copy)]
struct Printer<'a> {
    arena: &'a Arena<'a>,
    module: Symbol,
    depth: usize,
}

/// Where a type or an expression stands, which decides whether it needs parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Alone,
    Operand,
    Argument,
}

impl<'a> Printer<'a> {
    fn type_decl(self, decl: &TypeDecl) -> Doc<'a> {
        let keyword = match &decl.definition {
            TypeDefinition::Data(constructors) if constructors.is_empty() => "external data ",
            TypeDefinition::Data(_) => "data ",
            TypeDefinition::Newtype(_) => "newtype ",
            TypeDefinition::Synonym(_) => "type ",
        };
        let parameters = decl.parameters.iter().map(|(var, _)| self.type_var(*var));
        let head = self.applied(self.name(decl.name), parameters, Place::Alone);
        let alternatives = match &decl.definition {
            TypeDefinition::Synonym(ty) => vec![self.ty(ty, Place::Alone)],
            _ => Vec::from_iter(decl.constructors().iter().map(|constructor| {
                let fields = constructor.fields.iter().map(|ty| self.ty(ty, Place::Argument));
                self.applied(self.name(constructor.name), fields, Place::Alone)
            })),
        };
        let marked = alternatives.into_iter().enumerate().map(|(position, alternative)| {
            self.arena.line() + if position == 0 { "= " } else { "| " } + alternative
        });
        let body = self.indented(self.arena.concat(marked)).group();
        self.visibility(decl.visibility) + keyword + head + body
    }

    fn ty(self, ty: &Type, place: Place) -> Doc<'a> {
        let inner = self.deeper();
        match ty.without_quantifiers() {
            Type::Var(var) => self.type_var(*var),
            Type::Cons(name, types) => match (&**types, name.tuple_width()) {
                ([element], _) if *name == prelude!("[]") => {
                    inner.ty(element, Place::Alone).brackets()
                }
                (_, Some(width)) if width == types.len() => {
                    self.commas(types.iter().map(|ty| inner.ty(ty, Place::Alone))).parens()
                }
                ([function, argument], _) if *name == prelude!("Apply") => {
                    let argument = inner.ty(argument, Place::Argument);
                    self.applied(inner.ty(function, Place::Operand), [argument], place)
                }
                _ => {
                    let arguments = types.iter().map(|ty| inner.ty(ty, Place::Argument));
                    self.applied(self.name(*name), arguments, place)
                }
            },
            Type::Func(_) | Type::Forall(_) => {
                let (arguments, result) = ty.split_arrows();
                let parts = arguments.into_iter().chain([result]);
                let parts = parts.map(|ty| inner.ty(ty, Place::Operand));
                let arrows = self.arena.intersperse(parts, self.arena.line() + "-> ");
                parenthesised(self.indented(arrows).group(), place > Place::Alone)
            }
        }
    }

    fn function(self, function: &Function) -> Doc<'a> {
        let name = self.name(function.name);
        let signature = name.clone() + " :: " + self.ty(&function.ty, Place::Alone);
        let rule = match &function.body {
            Body::External(_) => name + " external",
            Body::Rule { parameters, expr } => {
                self.defined(name + self.variables(parameters) + " =", expr)
            }
        };
        self.visibility(function.visibility) + signature + self.arena.hardline() + rule
    }

    fn expr(self, expr: &Expr, place: Place) -> Doc<'a> {
        let inner = self.deeper();
        let open = match expr {
            Expr::Var(var) => return self.text(format!("v{var}")),
            Expr::Lit(literal) => {
                let nested = literal.is_negative() && place > Place::Alone;
                return parenthesised(self.text(literal.to_string()), nested);
            }
            Expr::Str(text) => return self.text(show_string(text)),
            Expr::List(items) => return inner.items(items).brackets(),
            Expr::Comb(comb) => return inner.comb(comb, place),
            Expr::Let(bindings, body) => {
                let bindings = bindings.iter().map(|binding| {
                    inner.defined(self.text(format!("v{} =", binding.var)), &binding.expr)
                });
                inner.let_in(self.arena.intersperse(bindings, self.arena.hardline()), body)
            }
            Expr::Free(variables, body) => {
                let names = variables.iter().map(|(var, _)| self.text(format!("v{var}")));
                inner.let_in(self.commas(names) + " free", body)
            }
            Expr::Or(left, right) => inner.infix(left, self.text("?"), right),
            Expr::Case(case) => inner.case(case),
            Expr::Typed(value, ty) => {
                inner.expr(value, Place::Operand) + " :: " + inner.ty(ty, Place::Alone)
            }
        };
        parenthesised(open, place > Place::Alone)
    }

    fn comb(self, comb: &Comb, place: Place) -> Doc<'a> {
        match comb.arguments.as_slice() {
            items if comb.name.tuple_width() == Some(items.len()) => self.items(items).parens(),
            [left, right] if comb.name.name.is_operator() => {
                let operator = self.text(self.qualified(comb.name));
                parenthesised(self.infix(left, operator, right), place > Place::Alone)
            }
            arguments => {
                let arguments = arguments.iter().map(|each| self.expr(each, Place::Argument));
                self.applied(self.name(comb.name), arguments, place)
            }
        }
    }

    fn case(self, case: &Case) -> Doc<'a> {
        let keyword = if case.kind == CaseKind::Flexible { "fcase " } else { "case " };
        let branches = case.branches.iter().map(|branch| {
            let pattern = match &branch.pattern {
                Pattern::Literal(literal) => self.text(literal.to_string()),
                Pattern::Constructor(name, fields) => self.name(*name) + self.variables(fields),
            };
            (pattern, &branch.body)
        });
        let lines = branches
            .chain(case.default.iter().map(|body| (self.text("_"), body)))
            .map(|(pattern, body)| self.arena.hardline() + self.defined(pattern + " ->", body));
        let head = self.text(keyword) + self.expr(&case.scrutinee, Place::Operand) + " of";
        head + self.indented(self.arena.concat(lines))
    }

    fn let_in(self, bindings: Doc<'a>, body: &Expr) -> Doc<'a> {
        let head = self.text("let ") + self.indented(self.indented(bindings));
        (head + self.arena.line() + "in " + self.expr(body, Place::Alone)).group()
    }

    /// A case starts on the line of its `head`; anything else that is too long goes below it.
    fn defined(self, head: Doc<'a>, body: &Expr) -> Doc<'a> {
        let doc = self.expr(body, Place::Alone);
        match body {
            Expr::Case(_) => head + " " + doc,
            _ => head + self.indented(self.arena.line() + doc).group(),
        }
    }

    fn infix(self, left: &Expr, operator: Doc<'a>, right: &Expr) -> Doc<'a> {
        let right = self.arena.line() + operator + " " + self.expr(right, Place::Operand);
        (self.expr(left, Place::Operand) + self.indented(right)).group()
    }

    fn applied(
        self,
        head: Doc<'a>,
        arguments: impl IntoIterator<Item = Doc<'a>>,
        place: Place,
    ) -> Doc<'a> {
        let arguments: Vec<_> = arguments.into_iter().map(|doc| self.arena.line() + doc).collect();
        let nested = !arguments.is_empty() && place == Place::Argument;
        parenthesised((head + self.indented(self.arena.concat(arguments))).group(), nested)
    }

    fn items(self, items: &[Expr]) -> Doc<'a> {
        self.commas(items.iter().map(|item| self.expr(item, Place::Alone)))
    }

    fn commas(self, items: impl Iterator<Item = Doc<'a>>) -> Doc<'a> {
        self.indented(self.arena.intersperse(items, self.text(",") + self.arena.line())).group()
    }

    fn variables(self, variables: &[Var]) -> Doc<'a> {
        self.text(variables.iter().map(|var| format!(" v{var}")).collect::<String>())
    }

    fn type_var(self, var: TypeVar) -> Doc<'a> {
        let letter = ('a'..='z').nth(var as usize);
        self.text(letter.map_or_else(|| format!("t{var}"), String::from))
    }

    fn name(self, name: QName) -> Doc<'a> {
        let text = self.qualified(name);
        self.text(if name.name.is_operator() { format!("({text})") } else { text })
    }

    fn qualified(self, name: QName) -> String {
        let own = name.module == self.module || name.module == sym!("Prelude");
        let text = if own { name.name.to_string() } else { name.to_string() };
        // A `.fcy` file may hold any name.
        text.replace(char::is_control, "\u{fffd}")
    }

    fn visibility(self, visibility: Visibility) -> Doc<'a> {
        match visibility {
            Visibility::Public => self.arena.nil(),
            Visibility::Private => self.text("-- private") + self.arena.hardline(),
        }
    }

    fn deeper(self) -> Self {
        Printer { depth: self.depth + 1, ..self }
    }

    fn indented(self, doc: Doc<'a>) -> Doc<'a> {
        if self.depth < DEEPEST_INDENT { doc.nest(2) } else { doc }
    }

    fn text(self, text: impl Into<std::borrow::Cow<'a, str>>) -> Doc<'a> {
        self.arena.text(text)
    }
}

fn parenthesised(doc: Doc<'_>, needed: bool) -> Doc<'_> {
    if needed { doc.parens() } else { doc }
}
