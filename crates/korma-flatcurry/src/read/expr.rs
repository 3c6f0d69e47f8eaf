//! The body of one function, with its sites.

use korma_base::{Literal, Span, prelude};

use super::scanner::{Parsed, Parser, Scanner, error};
use super::types::type_expr;
use crate::{
    Binding, Branch, Case, CaseKind, Comb, CombKind, Expr, Pattern, Reason, Site, SiteId, Type, Var,
};

/// Stands for the type of a local variable, which the older form does not give.
const UNSTATED: Type = Type::Var(0);

pub struct BodyParser<'s, 't> {
    pub scanner: &'s mut Scanner<'t>,
    pub sites: Vec<Site>,
    pub binder_count: usize,
}

impl<'t> Parser<'t> for BodyParser<'_, 't> {
    fn scanner(&mut self) -> &mut Scanner<'t> {
        self.scanner
    }
}

impl BodyParser<'_, '_> {
    pub fn binder(&mut self) -> Parsed<Var> {
        self.binder_count += 1;
        self.scanner.number()
    }

    pub fn expr(&mut self) -> Parsed<Expr> {
        self.term(|p| {
            let start = p.scanner.start();
            match p.scanner.word() {
                "Var" => Ok(Expr::Var(p.scanner.number()?)),
                "Lit" => Ok(Expr::Lit(literal(p.scanner)?)),
                "Comb" => p.comb(start),
                "Let" => Ok(Expr::Let(p.list(Self::binding)?, Box::new(p.expr()?))),
                "Free" => Ok(Expr::Free(p.list(Self::free_variable)?, Box::new(p.expr()?))),
                "Or" => Ok(Expr::Or(Box::new(p.expr()?), Box::new(p.expr()?))),
                "Case" => p.case(start),
                "Typed" => Ok(Expr::Typed(Box::new(p.expr()?), type_expr(p.scanner)?)),
                word => Err(p.scanner.unexpected(word, "an expression")),
            }
        })
    }

    fn spanned_expr(&mut self) -> Parsed<(Expr, Span)> {
        let start = self.scanner.start();
        Ok((self.expr()?, self.scanner.span_from(start)))
    }

    fn site(&mut self, start: usize, reason: Reason, arguments: Box<[Span]>) -> SiteId {
        self.sites.push(Site { span: self.scanner.span_from(start), reason, arguments });
        SiteId(self.sites.len() as u32 - 1)
    }

    fn comb(&mut self, start: usize) -> Parsed<Expr> {
        let (kind, name) = (comb_kind(self.scanner)?, self.scanner.qname()?);
        if kind == CombKind::Construct && name == prelude!(":") {
            return self.cons_cells();
        }
        let (arguments, spans): (_, Vec<_>) = self.list(Self::spanned_expr)?.into_iter().unzip();
        let site = match kind {
            CombKind::Construct | CombKind::PartialConstruct(_) => SiteId::NONE,
            CombKind::Call | CombKind::PartialCall(_) => {
                let written = (name != prelude!("apply")).then(|| super::written_name(name.name));
                self.site(start, Reason::Call(written.flatten()), spans.into())
            }
        };
        Ok(Expr::Comb(Comb { kind, name, arguments, site }))
    }

    /// The arguments of a `(:)`, and of each `(:)` that is its tail, in a loop.
    fn cons_cells(&mut self) -> Parsed<Expr> {
        let deepest_outside = std::mem::take(&mut self.scanner.deepest);
        let mut items = Vec::new();
        loop {
            self.scanner.expect(b'[')?;
            items.push(self.expr()?);
            self.scanner.expect(b',')?;
            if !self.eat_cons() {
                break;
            }
        }
        let tail = self.expr()?;
        items.iter().try_for_each(|_| self.scanner.expect(b']'))?;
        let closed = matches!(&tail, Expr::Comb(end) if end.name == prelude!("[]"));
        let nesting = if closed { 0 } else { items.len() - 1 };
        self.scanner.reach(deepest_outside.max(self.scanner.deepest + nesting))?;
        if closed {
            return Ok(flat_list(items));
        }
        Ok(items.into_iter().rfold(tail, |tail, x| Expr::construct(prelude!(":"), vec![x, tail])))
    }

    fn eat_cons(&mut self) -> bool {
        let s = &mut *self.scanner;
        let start = s.start();
        let found = s.word() == "Comb"
            && s.word() == "ConsCall"
            && s.qname().is_ok_and(|name| name == prelude!(":"));
        if !found {
            s.rewind(start);
        }
        found
    }

    fn binding(&mut self) -> Parsed<Binding> {
        self.scanner.expect(b'(')?;
        let var = self.binder()?;
        self.scanner.expect(b',')?;
        let start = self.scanner.start();
        let typed = matches!(self.scanner.word(), "TVar" | "TCons" | "FuncType" | "ForallType");
        self.scanner.rewind(start);
        let mut ty = UNSTATED;
        if typed {
            ty = type_expr(self.scanner)?;
            self.scanner.expect(b',')?;
        }
        let expr = self.expr()?;
        self.scanner.expect(b')')?;
        Ok(Binding { var, ty, expr })
    }

    fn free_variable(&mut self) -> Parsed<(Var, Type)> {
        if !self.scanner.eat(b'(') {
            return Ok((self.binder()?, UNSTATED));
        }
        let var = self.binder()?;
        self.scanner.expect(b',')?;
        let ty = type_expr(self.scanner)?;
        self.scanner.expect(b')')?;
        Ok((var, ty))
    }

    fn case(&mut self, start: usize) -> Parsed<Expr> {
        let (kind, reason) = match self.scanner.word() {
            "Flex" => (CaseKind::Flexible, Reason::Rules),
            "Rigid" => (CaseKind::Rigid, Reason::Alternatives),
            word => return Err(self.scanner.unexpected(word, "`Flex` or `Rigid`")),
        };
        let (scrutinee, matched) = self.spanned_expr()?;
        let mut branches = self.list(Self::branch)?;
        let literals = branches.iter().filter(|b| matches!(b.pattern, Pattern::Literal(_))).count();
        if literals != 0 && literals != branches.len() {
            let message = "this case has both literal and constructor patterns";
            return Err(error(self.scanner.span_from(start), message));
        }
        let site = self.site(start, reason, Box::new([matched]));
        for branch in branches.iter_mut().filter(|branch| branch.body.is_failed()) {
            branch.body = Expr::failed(site);
        }
        Ok(Expr::Case(Box::new(Case { kind, scrutinee, branches, default: None, site })))
    }

    fn branch(&mut self) -> Parsed<Branch> {
        self.scanner.keyword("Branch")?;
        let pattern = self.term(|p| match p.scanner.word() {
            "Pattern" => Ok(Pattern::Constructor(p.scanner.qname()?, p.list(Self::binder)?)),
            "LPattern" => Ok(Pattern::Literal(literal(p.scanner)?)),
            word => Err(p.scanner.unexpected(word, "a pattern")),
        })?;
        Ok(Branch { pattern, body: self.expr()? })
    }
}

fn flat_list(items: Vec<Expr>) -> Expr {
    let character = |item: &Expr| match item {
        Expr::Lit(Literal::Char(c)) => Some(*c),
        _ => None,
    };
    match items.iter().map(character).collect::<Option<String>>() {
        Some(text) => Expr::Str(text.into()),
        None => Expr::List(items),
    }
}

fn comb_kind(s: &mut Scanner) -> Parsed<CombKind> {
    s.term(|s| match s.word() {
        "FuncCall" => Ok(CombKind::Call),
        "ConsCall" => Ok(CombKind::Construct),
        "FuncPartCall" => Ok(CombKind::PartialCall(s.number()?)),
        "ConsPartCall" => Ok(CombKind::PartialConstruct(s.number()?)),
        word => Err(s.unexpected(word, "a kind of call")),
    })
}

fn literal(s: &mut Scanner) -> Parsed<Literal> {
    s.term(|s| match s.word() {
        "Intc" => s.integer().map(Literal::Int),
        "Floatc" => s.float().map(Literal::float),
        "Charc" => s.character().map(Literal::Char),
        word => Err(s.unexpected(word, "a literal")),
    })
}
