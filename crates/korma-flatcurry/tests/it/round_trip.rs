//! Random modules survive writing and reading, and damaged files never cause a panic.

use std::sync::Arc;

use fastrand::Rng;
use korma_flatcurry::*;

use crate::{module_with, written};

#[test]
fn what_is_written_is_read_back() {
    for seed in 0..500 {
        let module = random_module(seed);
        assert_eq!(check_well_formed(&module, &Linked::new([&module])), [], "seed {seed}");
        let text = written(&module);
        let (again, _) = read(&text).unwrap_or_else(|error| panic!("seed {seed}: {error:?}"));
        assert_eq!(written(&again), text, "seed {seed}");
        assert_eq!(check_well_formed(&again, &Linked::new([&again])), [], "seed {seed}");
        assert_eq!((&again.types, &again.operators), (&module.types, &module.operators));
        assert_eq!(again.functions[0].ty, module.functions[0].ty);
        if !text.contains("Case") {
            assert_eq!(pretty(&again), pretty(&module), "seed {seed}");
        }
    }
}

#[test]
fn damage_is_reported_within_the_file() {
    for seed in 0..2_000 {
        let (mut rng, text) = (Rng::with_seed(seed), written(&random_module(seed % 50)));
        let at = rng.usize(..text.len());
        assert!(read(&text[..at]).is_err());
        let noise = rng.choice(["", "(", "]", "\"", "\\", "é", "'", "99999999999"]).unwrap();
        let damaged = format!("{}{noise}{}", &text[..at], &text[rng.usize(at..text.len())..]);
        if let Err(diagnostic) = read(&damaged) {
            assert!(damaged.get(diagnostic.span.range()).is_some(), "seed {seed}");
        }
    }
}

fn random_module(seed: u64) -> Module {
    let mut random = Random { rng: Rng::with_seed(seed), last_var: 1 };
    let mut module = module_with("Var 1");
    let function = Arc::make_mut(&mut module.functions[0]);
    function.ty = random.ty(3);
    function.body = Body::Rule { parameters: vec![1], expr: random.expr(4, &[1]) };
    let operator = own(&format!("{}{}", random.text(), random.text()));
    let associativity = Associativity::Left;
    module.operators.push(Operator { name: operator, associativity, precedence: 7 });
    let (visibility, parameters) = (Visibility::Private, vec![(0, random.kind(2))]);
    let constructor = Constructor { name: own("New"), visibility, fields: vec![random.ty(2)] };
    let definition = match random.rng.bool() {
        true => TypeDefinition::Newtype(constructor),
        false => TypeDefinition::Synonym(random.ty(2)),
    };
    module.types.push(TypeDecl { name: own("T"), visibility, parameters, definition });
    module
}

fn own(name: &str) -> QName {
    QName::new(Symbol::new("M"), Symbol::new(name))
}

struct Random {
    rng: Rng,
    last_var: Var,
}

impl Random {
    fn expr(&mut self, depth: u32, scope: &[Var]) -> Expr {
        let form = self.rng.u32(..if depth == 0 { 3 } else { 11 });
        self.last_var += u32::from(matches!(form, 6 | 7 | 10));
        let var = self.last_var;
        let wider = [scope, &[var]].concat();
        let inner = |random: &mut Self, scope: &[Var]| random.expr(depth - 1, scope);
        match form {
            0 => Expr::Var(scope[self.rng.usize(..scope.len())]),
            1 => Expr::Lit(self.literal()),
            2 => Expr::Str(self.text().into()),
            3 => Expr::List(vec![Expr::Var(1), inner(self, scope)]),
            4 => Expr::call(own("f"), vec![inner(self, scope)], SiteId::NONE),
            5 => {
                let (kind, arguments) = (CombKind::PartialConstruct(1), vec![inner(self, scope)]);
                Expr::Comb(Comb { kind, name: own("Mix"), arguments, site: SiteId::NONE })
            }
            6 => {
                let binding = Binding { var, ty: self.ty(1), expr: inner(self, &wider) };
                Expr::Let(vec![binding], Box::new(inner(self, &wider)))
            }
            7 => Expr::Free(vec![(var, self.ty(1))], Box::new(inner(self, &wider))),
            8 => Expr::Or(Box::new(inner(self, scope)), Box::new(inner(self, scope))),
            9 => Expr::Typed(Box::new(inner(self, scope)), self.ty(1)),
            _ => {
                let scrutinee = inner(self, scope);
                let (pattern, body, default) = if self.rng.bool() {
                    (Pattern::Literal(self.literal()), inner(self, scope), None)
                } else {
                    let pattern = Pattern::Constructor(own("Grey"), vec![var]);
                    (pattern, inner(self, &wider), Some(inner(self, scope)))
                };
                let (kind, branches) = (CaseKind::Rigid, vec![Branch { pattern, body }]);
                Expr::Case(Box::new(Case {
                    kind,
                    scrutinee,
                    branches,
                    default,
                    site: SiteId::NONE,
                }))
            }
        }
    }

    fn literal(&mut self) -> Literal {
        match self.rng.u32(..3) {
            0 => Literal::Int(BigInt::from(self.rng.i64(..)).pow(self.rng.u32(..4))),
            1 => Literal::float((self.rng.f64() - 0.5) * 10f64.powi(self.rng.i32(-12..12))),
            _ => Literal::Char(self.character()),
        }
    }

    fn character(&mut self) -> char {
        let awkward = self.rng.choice(['\x0e', 'H', '1', '\\', '"', '\'', 'é', char::MAX]).unwrap();
        if self.rng.bool() { awkward } else { self.rng.char('\0'..='\x7f') }
    }

    fn text(&mut self) -> String {
        (0..self.rng.usize(1..5)).map(|_| self.character()).collect()
    }

    fn ty(&mut self, depth: u32) -> Type {
        match self.rng.u32(..if depth == 0 { 1 } else { 4 }) {
            0 => Type::Var(self.rng.u32(..30)),
            1 => Type::func(self.ty(depth - 1), self.ty(depth - 1)),
            2 => Type::cons(own("T"), [self.ty(depth - 1)]),
            _ => Type::Forall(Arc::new((vec![(0, self.kind(2))], self.ty(depth - 1)))),
        }
    }

    fn kind(&mut self, depth: u32) -> Kind {
        if depth == 0 || self.rng.bool() {
            return Kind::Star;
        }
        Kind::Arrow(Arc::new((self.kind(depth - 1), self.kind(depth - 1))))
    }
}
