//! Writes one lifted function as FlatCurry: numbers its variables and sites, and splits each
//! application by the arity of its head into a call, a partial call or `apply`s.

use korma_base::{QName, Span, Stacks, Symbol, prelude};
use korma_flatcurry::{self as flat, CombKind, Expr, Site, SiteId, Var};
use korma_types::typed::LocalId;
use rustc_hash::FxHashSet;

use crate::core::{Call, Case, Core, Head, Place, Test};
use crate::flat_types::FlatTypes;
use crate::lower::Lowerer;

/// An operator that is a method takes two levels, and so does each element of a pattern.
pub(crate) fn max_depth() -> usize {
    2 * Stacks::get().tree_depth
}

/// A local function as its callers see it.
pub(crate) struct Lifted {
    pub name: QName,
    pub captured: Vec<LocalId>,
    /// With the captured variables.
    pub arity: usize,
}

pub(crate) struct Emitter<'e, 'a> {
    pub lowerer: &'e Lowerer<'a>,
    pub lifted: &'e [Option<Lifted>],
    pub types: &'e mut FlatTypes,
    /// The modules whose functions and constructors are used.
    pub modules: &'e mut FxHashSet<Symbol>,
    /// The variable that each local stands for, where it is in scope.
    pub numbers: &'e mut [Var],
    pub max_depth: usize,
    pub output: Emitted,
}

#[derive(Default)]
pub(crate) struct Emitted {
    pub sites: Vec<Site>,
    pub variables: Vec<(Var, Symbol)>,
    pub is_too_deep: bool,
    variable_count: Var,
    depth: usize,
}

impl Emitter<'_, '_> {
    pub fn bind(&mut self, id: LocalId) -> Var {
        self.output.variable_count += 1;
        self.name(id, self.output.variable_count);
        self.output.variable_count
    }

    pub fn expr(&mut self, core: Core) -> Expr {
        self.deeper(1, |this| match core {
            Core::Var(id) => this.variable(id),
            Core::Lit(literal) => Expr::Lit(literal),
            Core::Str(text) if !text.is_empty() => Expr::Str(text),
            Core::List(items) if !items.is_empty() => {
                Expr::List(items.into_iter().map(|item| this.expr(item)).collect())
            }
            Core::Str(_) | Core::List(_) => Expr::construct(prelude!("[]"), Vec::new()),
            Core::Call(call) => this.call(*call),
            Core::Let(bindings, body) => this.let_in(bindings, *body),
            Core::Alias(aliases, body) => {
                aliases
                    .into_iter()
                    .for_each(|(name, subject)| this.name(name, this.numbers[subject.0 as usize]));
                this.expr(*body)
            }
            Core::Free(variables, body) => {
                let variables =
                    variables.into_iter().map(|id| (this.bind(id), this.type_of(id))).collect();
                Expr::Free(variables, Box::new(this.expr(*body)))
            }
            Core::Or(options) => {
                let [left, right] = options.map(|option| Box::new(this.expr(option)));
                Expr::Or(left, right)
            }
            Core::Case(case) => this.case(*case),
            Core::Typed(inner, id) => Expr::Typed(Box::new(this.expr(*inner)), this.type_of(id)),
            Core::Fail(place) => Expr::failed(this.match_site(place)),
        })
    }

    fn deeper(&mut self, levels: usize, emit: impl FnOnce(&mut Self) -> Expr) -> Expr {
        if self.output.depth + levels > self.max_depth {
            self.output.is_too_deep = true;
            return Expr::failed(SiteId::NONE);
        }
        self.output.depth += levels;
        let expr = emit(self);
        self.output.depth -= levels;
        expr
    }

    fn name(&mut self, id: LocalId, number: Var) {
        self.numbers[id.0 as usize] = number;
        self.output.variables.extend(self.lowerer.name_of(id).map(|name| (number, name)));
    }

    fn variable(&self, id: LocalId) -> Expr {
        Expr::Var(self.numbers[id.0 as usize])
    }

    fn type_of(&mut self, id: LocalId) -> flat::Type {
        self.types.convert(&self.lowerer.env, self.lowerer.type_of(id))
    }

    fn site(&mut self, place: Place, arguments: Box<[Span]>) -> SiteId {
        self.output.sites.push(Site { span: place.span, reason: place.reason, arguments });
        SiteId(self.output.sites.len() as u32 - 1)
    }

    fn match_site(&mut self, place: Place) -> SiteId {
        self.site(
            place,
            if place.subject.is_empty() { Box::default() } else { Box::new([place.subject]) },
        )
    }

    /// Directly nested `let`s become one.
    fn let_in(&mut self, mut bindings: Vec<(LocalId, Core)>, mut body: Core) -> Expr {
        while let Core::Let(more, inner) = body {
            bindings.extend(more);
            body = *inner;
        }
        let variables: Vec<_> = bindings.iter().map(|&(id, _)| self.bind(id)).collect();
        let bindings = bindings.into_iter().zip(variables).map(|((id, bound), var)| {
            flat::Binding { var, ty: self.type_of(id), expr: self.expr(bound) }
        });
        Expr::Let(bindings.collect(), Box::new(self.expr(body)))
    }

    fn case(&mut self, case: Case) -> Expr {
        let site = self.match_site(case.place);
        let scrutinee = self.expr(case.scrutinee);
        let body = |this: &mut Self, body| match body {
            Core::Fail(place) if place == case.place => Expr::failed(site),
            body => this.expr(body),
        };
        let branches = case.branches.into_iter().map(|(test, fields, core)| {
            let pattern = match test {
                Test::Literal(literal) => flat::Pattern::Literal(literal),
                Test::Constructor(name) => {
                    self.modules.insert(name.module);
                    flat::Pattern::Constructor(
                        name,
                        fields.into_iter().map(|id| self.bind(id)).collect(),
                    )
                }
            };
            flat::Branch { pattern, body: body(self, core) }
        });
        let branches = branches.collect();
        let default = case.default.map(|core| body(self, core));
        Expr::Case(Box::new(flat::Case { kind: case.kind, scrutinee, branches, default, site }))
    }

    fn call(&mut self, Call { head, mut arguments, place }: Call) -> Expr {
        let (name, arity, is_constructor) = match head {
            Head::Function(name, arity) => (name, arity, false),
            Head::Constructor(name, arity) => (name, arity, true),
            Head::Value(value) => return self.applied(arguments, place, |this| this.expr(value)),
            Head::Local(index) => {
                let Some(lifted) = &self.lifted[index] else { return Expr::failed(SiteId::NONE) };
                arguments.splice(
                    ..0,
                    lifted.captured.iter().map(|&id| (Core::Var(id), Span::default())),
                );
                (lifted.name, lifted.arity, false)
            }
        };
        self.modules.insert(name.module);
        let beyond = arguments.split_off(arity.min(arguments.len()));
        let kind = match (is_constructor, (arity - arguments.len()) as u32) {
            (false, 0) => CombKind::Call,
            (true, 0) => CombKind::Construct,
            (false, missing) => CombKind::PartialCall(missing),
            (true, missing) => CombKind::PartialConstruct(missing),
        };
        self.applied(beyond, place, |this| {
            let spans = || arguments.iter().map(|&(_, span)| span).collect();
            let site = if is_constructor { SiteId::NONE } else { this.site(place, spans()) };
            let mut emitted = Vec::with_capacity(arguments.len());
            emitted.extend(arguments.into_iter().map(|(argument, _)| this.expr(argument)));
            Expr::Comb(flat::Comb { kind, name, arguments: emitted, site })
        })
    }

    fn applied(
        &mut self,
        arguments: Vec<(Core, Span)>,
        place: Place,
        function: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        let mut remaining = arguments.len();
        let function = self.deeper(remaining, function);
        arguments.into_iter().fold(function, |function, (argument, span)| {
            remaining -= 1;
            let argument = self.deeper(remaining, |this| this.expr(argument));
            let site = self.site(place, Box::new([Span::default(), span]));
            Expr::call(prelude!("apply"), vec![function, argument], site)
        })
    }
}
