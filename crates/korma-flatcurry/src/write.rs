//! Writes `.fcy` and `.fint` files, byte for byte in the form of curry-frontend 3.1.

use std::borrow::Borrow;
use std::io::{self, BufWriter, Write};

use korma_base::{Literal, QName, Symbol, show_char, show_string, with_deep_stack};
use rustc_hash::FxHashMap;

use crate::{
    Associativity, Body, Case, CaseKind, CombKind, Expr, Function, Kind, Module, Operator, Pattern,
    Program, Type, TypeDecl, TypeDefinition, TypeVar, Var, Visibility, missing_constructors,
};

/// How many expressions the copies of one function's case defaults may add up to.
const MOST_COPIED: usize = 10_000_000;

/// Writes the module's `.fcy` file. `program` says which constructors a case default stands for.
/// `out` needs no buffer of its own.
pub fn write_fcy(module: &Module, program: &dyn Program, out: impl Write) -> io::Result<()> {
    write(module, Some(program), out)
}

/// Writes the module's `.fint` file: the same, with a placeholder for each rule.
pub fn write_fint(module: &Module, out: impl Write) -> io::Result<()> {
    write(module, None, out)
}

fn write(module: &Module, program: Option<&dyn Program>, mut out: impl Write) -> io::Result<()> {
    let out = BufWriter::with_capacity(1 << 16, &mut out as &mut dyn Write);
    let mut writer = Writer { out, program, copies: Copies::default() };
    with_deep_stack(|| writer.module(module))?;
    writer.out.flush()
}

struct Writer<'a> {
    out: BufWriter<&'a mut dyn Write>,
    /// `None` for an interface.
    program: Option<&'a dyn Program>,
    copies: Copies,
}

/// Keeps one function's binders unique when a default is written more than once.
#[derive(Default)]
struct Copies {
    in_copy: bool,
    renamed: FxHashMap<Var, Var>,
    last_var: Var,
    size: usize,
}

type Written = io::Result<()>;

/// Writes each part: a string literal as it is, and `method(arguments)` through that method.
macro_rules! emit {
    ($w:expr;) => { Ok::<(), io::Error>(()) };
    ($w:expr; $text:literal $($rest:tt)*) => {{
        $w.text($text)?;
        emit!($w; $($rest)*)
    }};
    ($w:expr; $method:ident($($argument:expr),*) $($rest:tt)*) => {{
        $w.$method($($argument),*)?;
        emit!($w; $($rest)*)
    }};
}

impl Writer<'_> {
    fn module(&mut self, module: &Module) -> Written {
        emit!(self; "Prog " symbol(module.name)
            " " list(&module.imports, |w, &name| w.symbol(name))
            " " list(&module.types, Self::type_decl)
            " " list(&module.functions, |w, function| w.function(function))
            " " list(&module.operators, Self::operator))
    }

    fn type_decl(&mut self, decl: &TypeDecl) -> Written {
        self.text(match decl.definition {
            TypeDefinition::Data(_) => "Type ",
            TypeDefinition::Newtype(_) => "TypeNew ",
            TypeDefinition::Synonym(_) => "TypeSyn ",
        })?;
        emit!(self; qname(decl.name) visibility(decl.visibility) kinded(&decl.parameters) " ")?;
        match &decl.definition {
            TypeDefinition::Data(constructors) => self.list(constructors, |w, c| {
                emit!(w; "Cons " qname(c.name) " " number(c.fields.len() as u32)
                    visibility(c.visibility) list(&c.fields, Self::ty))
            }),
            TypeDefinition::Newtype(c) => {
                emit!(self; "(NewCons " qname(c.name) visibility(c.visibility) "(")?;
                c.fields.iter().try_for_each(|field| self.ty(field))?;
                self.text("))")
            }
            TypeDefinition::Synonym(ty) => emit!(self; "(" ty(ty) ")"),
        }
    }

    fn ty(&mut self, ty: &Type) -> Written {
        match ty {
            Type::Var(var) => emit!(self; "TVar " number(*var)),
            Type::Func(arrow) => emit!(self; "FuncType (" ty(&arrow.0) ") (" ty(&arrow.1) ")"),
            Type::Cons(name, types) => emit!(self; "TCons " qname(*name) " " list(types, Self::ty)),
            Type::Forall(all) => emit!(self; "ForallType " kinded(&all.0) " (" ty(&all.1) ")"),
        }
    }

    fn kinded(&mut self, variables: &[(TypeVar, Kind)]) -> Written {
        self.list(variables, |w, (var, kind)| emit!(w; "(" number(*var) "," kind(kind, false) ")"))
    }

    fn kind(&mut self, kind: &Kind, nested: bool) -> Written {
        match kind {
            Kind::Star => self.text("KStar"),
            Kind::Arrow(_) if nested => emit!(self; "(" kind(kind, false) ")"),
            Kind::Arrow(k) => emit!(self; "KArrow " kind(&k.0, true) " " kind(&k.1, true)),
        }
    }

    fn operator(&mut self, operator: &Operator) -> Written {
        let fixity = match operator.associativity {
            Associativity::None => " InfixOp ",
            Associativity::Left => " InfixlOp ",
            Associativity::Right => " InfixrOp ",
        };
        emit!(self; "Op " qname(operator.name) text(fixity) number(operator.precedence))
    }

    fn function(&mut self, function: &Function) -> Written {
        emit!(self; "Func " qname(function.name) " " number(function.arity as u32)
            visibility(function.visibility) "(" ty(&function.ty) ") ")?;
        match &function.body {
            _ if self.program.is_none() => self.text("(Rule [] (Var 0))"),
            Body::External(name) => emit!(self; "(External " symbol(*name) ")"),
            Body::Rule { parameters, expr } => {
                let last_var = function.variable_count().saturating_sub(1) as Var;
                self.copies = Copies { last_var, ..Copies::default() };
                emit!(self; "(Rule " list(parameters, |w, &var| w.var(var)) " (" expr(expr) "))")
            }
        }
    }

    fn expr(&mut self, expr: &Expr) -> Written {
        self.count_copied(1)?;
        match expr {
            Expr::Var(var) => emit!(self; "Var " var(*var)),
            Expr::Lit(literal) => emit!(self; "Lit " literal(literal)),
            Expr::Str(text) => self.cons_cells(text.chars().map(|c| Expr::Lit(Literal::Char(c)))),
            Expr::List(items) => self.cons_cells(items.iter()),
            Expr::Comb(comb) => emit!(self; comb_kind(comb.kind) qname(comb.name)
                " " list(&comb.arguments, Self::expr)),
            Expr::Let(bindings, body) => {
                bindings.iter().for_each(|binding| self.bind(binding.var));
                emit!(self; "Let " list(bindings, |w, b| {
                    emit!(w; "(" var(b.var) "," ty(&b.ty) "," expr(&b.expr) ")")
                }) " (" expr(body) ")")
            }
            Expr::Free(variables, body) => {
                variables.iter().for_each(|(var, _)| self.bind(*var));
                emit!(self; "Free " list(variables, |w, (var, ty)| {
                    emit!(w; "(" var(*var) "," ty(ty) ")")
                }) " (" expr(body) ")")
            }
            Expr::Or(left, right) => emit!(self; "Or (" expr(left) ") (" expr(right) ")"),
            Expr::Case(case) => self.case(case),
            Expr::Typed(inner, ty) => emit!(self; "Typed (" expr(inner) ") (" ty(ty) ")"),
        }
    }

    fn cons_cells(&mut self, items: impl Iterator<Item: Borrow<Expr>>) -> Written {
        let mut open = 0usize;
        for item in items {
            emit!(self; r#"Comb ConsCall ("Prelude",":") ["# expr(item.borrow()) ",")?;
            open += 1;
        }
        self.text(r#"Comb ConsCall ("Prelude","[]") []"#)?;
        (0..open).try_for_each(|_| self.text("]"))
    }

    fn comb_kind(&mut self, kind: CombKind) -> Written {
        match kind {
            CombKind::Call => self.text("Comb FuncCall "),
            CombKind::Construct => self.text("Comb ConsCall "),
            CombKind::PartialCall(n) => emit!(self; "Comb (FuncPartCall " number(n) ") "),
            CombKind::PartialConstruct(n) => emit!(self; "Comb (ConsPartCall " number(n) ") "),
        }
    }

    fn case(&mut self, case: &Case) -> Written {
        self.text(if case.kind == CaseKind::Flexible { "Case Flex (" } else { "Case Rigid (" })?;
        emit!(self; expr(&case.scrutinee) ") [" separated(&case.branches, |w, branch| {
            emit!(w; "Branch (" pattern(&branch.pattern) ") (" expr(&branch.body) ")")
        }))?;
        if let Some(default) = &case.default {
            self.default_branches(case, default)?;
        }
        self.text("]")
    }

    fn default_branches(&mut self, case: &Case, default: &Expr) -> Written {
        let missing = self.program.and_then(|program| missing_constructors(case, program));
        let missing = missing.ok_or_else(|| invalid("a case has a default but no known type"))?;
        let outer = self.copies.in_copy;
        for constructor in missing {
            self.count_copied(constructor.fields.len())?;
            emit!(self; ",Branch (Pattern " qname(constructor.name)
                " " list(&constructor.fields, |w, _| {
                    w.copies.last_var += 1;
                    w.number(w.copies.last_var)
                }) ") (" expr(default) ")")?;
            self.copies.in_copy = true;
        }
        self.copies.in_copy = outer;
        Ok(())
    }

    fn count_copied(&mut self, size: usize) -> Written {
        if self.copies.in_copy {
            self.copies.size += size;
            if self.copies.size > MOST_COPIED {
                let limit =
                    format!("a match expands beyond the limit of {MOST_COPIED} expressions");
                return Err(invalid(&limit));
            }
        }
        Ok(())
    }

    fn pattern(&mut self, pattern: &Pattern) -> Written {
        match pattern {
            Pattern::Literal(literal) => emit!(self; "LPattern " literal(literal)),
            Pattern::Constructor(name, fields) => {
                fields.iter().for_each(|&var| self.bind(var));
                emit!(self; "Pattern " qname(*name) " " list(fields, |w, &var| w.var(var)))
            }
        }
    }

    fn bind(&mut self, var: Var) {
        if self.copies.in_copy {
            self.copies.last_var += 1;
            self.copies.renamed.insert(var, self.copies.last_var);
        }
    }

    fn var(&mut self, var: Var) -> Written {
        self.number(self.copies.renamed.get(&var).copied().unwrap_or(var))
    }

    fn literal(&mut self, literal: &Literal) -> Written {
        let tag = match literal {
            &Literal::Char(c) if c.is_ascii() && is_plain(c as u8) && c != '\'' => {
                return emit!(self; "(Charc '" bytes(&[c as u8]) "')");
            }
            Literal::Char(c) => return emit!(self; "(Charc " text(&show_char(*c)) ")"),
            Literal::Int(_) => "Intc",
            Literal::Float(_) => "Floatc",
        };
        if literal.is_negative() {
            write!(self.out, "({tag} ({literal}))")
        } else {
            write!(self.out, "({tag} {literal})")
        }
    }

    fn visibility(&mut self, visibility: Visibility) -> Written {
        self.text(if visibility == Visibility::Public { " Public " } else { " Private " })
    }

    fn qname(&mut self, name: QName) -> Written {
        emit!(self; "(" symbol(name.module) "," symbol(name.name) ")")
    }

    fn symbol(&mut self, symbol: Symbol) -> Written {
        let text = symbol.as_str();
        if text.bytes().all(is_plain) {
            emit!(self; "\"" text(text) "\"")
        } else {
            self.text(&show_string(text))
        }
    }

    /// Several times as fast as `write!`.
    fn number(&mut self, number: u32) -> Written {
        if number >= 10 {
            self.number(number / 10)?;
        }
        self.bytes(&[b'0' + (number % 10) as u8])
    }

    fn list<T>(&mut self, items: &[T], item: impl Fn(&mut Self, &T) -> Written) -> Written {
        emit!(self; "[" separated(items, item) "]")
    }

    fn separated<T>(&mut self, items: &[T], item: impl Fn(&mut Self, &T) -> Written) -> Written {
        for (position, each) in items.iter().enumerate() {
            if position > 0 {
                self.text(",")?;
            }
            item(self, each)?;
        }
        Ok(())
    }

    #[inline]
    fn text(&mut self, text: &str) -> Written {
        self.bytes(text.as_bytes())
    }

    #[inline]
    fn bytes(&mut self, bytes: &[u8]) -> Written {
        self.out.write_all(bytes)
    }
}

/// Whether the byte stands for itself in a string.
fn is_plain(byte: u8) -> bool {
    matches!(byte, b' '..=b'~') && byte != b'"' && byte != b'\\'
}

fn invalid(message: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}
