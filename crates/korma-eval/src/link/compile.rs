//! Compiles one function. Variables become slots of its environment; the branches of a case or a
//! choice exclude each other, so they share theirs.

use korma_base::prelude;
use korma_flatcurry::{self as flat, CombKind, Expr, Literal, Pattern, SiteId, Var};
use num_traits::ToPrimitive;
use smallvec::SmallVec;

use super::builtin::{self, Meaning};
use super::{Body, Callee, Case, Code, CodeId, ConstructorId, FunctionId, Linker, NIL};
use crate::heap::{Node, Run};

pub(super) fn function(linker: &mut Linker, id: FunctionId, function: &flat::Function) -> Body {
    let arity = function.arity as u32;
    let mut compiler = Compiler { linker, function: id, slots: Vec::new(), next_slot: 0 };
    match (builtin::meaning(function), &function.body) {
        (Some(Meaning::Builtin(builtin)), _) => Body::Builtin { arity, builtin },
        (Some(Meaning::Rule(expr)), _) => compiler.rule(&Vec::from_iter(1..=arity), &expr),
        (Some(Meaning::Assumed(expr)), _) => {
            compiler.marked_rule(&Vec::from_iter(1..=arity), &expr, Code::Assumed)
        }
        (None, flat::Body::Rule { parameters, expr }) if function.name == prelude!("error") => {
            compiler.marked_rule(parameters, expr, Code::Doom)
        }
        (None, flat::Body::Rule { parameters, expr }) => {
            match super::shortcut::of(function, parameters, expr) {
                Some(short) => compiler.rule_with_shortcut(parameters, &short, expr),
                None => compiler.rule(parameters, expr),
            }
        }
        (None, flat::Body::External(_)) => Body::Missing { arity },
    }
}

pub(super) fn selector(
    linker: &mut Linker,
    id: FunctionId,
    constructor: flat::QName,
    arity: usize,
    position: usize,
) -> Body {
    let pattern = Pattern::Constructor(constructor, (1..=arity as Var).collect());
    let case = flat::Case {
        kind: flat::CaseKind::Rigid,
        scrutinee: Expr::Var(0),
        branches: vec![flat::Branch { pattern, body: Expr::Var(position as Var + 1) }],
        default: None,
        site: SiteId::NONE,
    };
    Compiler { linker, function: id, slots: Vec::new(), next_slot: 0 }
        .rule(&[0], &Expr::Case(Box::new(case)))
}

struct Compiler<'a, 'p> {
    linker: &'a mut Linker<'p>,
    function: FunctionId,
    /// By variable.
    slots: Vec<Option<u32>>,
    next_slot: u32,
}

impl Compiler<'_, '_> {
    fn rule(&mut self, parameters: &[Var], expr: &Expr) -> Body {
        self.bind(parameters.iter().copied());
        let code = self.expr(expr);
        Body::Rule { arity: parameters.len() as u32, slots: self.next_slot, code }
    }

    fn marked_rule(
        &mut self,
        parameters: &[Var],
        expr: &Expr,
        mark: impl FnOnce(CodeId) -> Code,
    ) -> Body {
        self.bind(parameters.iter().copied());
        let marked = mark(self.expr(expr));
        let code = self.add(marked, SiteId::NONE);
        Body::Rule { arity: parameters.len() as u32, slots: self.next_slot, code }
    }

    fn rule_with_shortcut(&mut self, parameters: &[Var], short: &Expr, long: &Expr) -> Body {
        self.bind(parameters.iter().copied());
        let code = Code::Shortcut { short: self.expr(short), long: self.expr(long) };
        let code = self.add(code, SiteId::NONE);
        Body::Rule { arity: parameters.len() as u32, slots: self.next_slot, code }
    }

    fn bind(&mut self, variables: impl Iterator<Item = Var>) -> Run {
        let start = self.next_slot;
        for variable in variables {
            self.slots.resize(self.slots.len().max(variable as usize + 1), None);
            self.slots[variable as usize] = Some(self.next_slot);
            self.next_slot += 1;
        }
        Run { start, len: self.next_slot - start }
    }

    fn expr(&mut self, expr: &Expr) -> CodeId {
        let code = match expr {
            Expr::Var(variable) => match self.slots.get(*variable as usize) {
                Some(&Some(slot)) => Code::Var(slot),
                _ => Code::Call(self.linker.function(prelude!("<unbound variable>")), Run::EMPTY),
            },
            Expr::Lit(literal) => self.literal(literal),
            Expr::Str(text) if text.is_empty() => Code::Constant(Node::constant(NIL)),
            Expr::Str(text) => {
                self.linker.texts.push(text.clone());
                Code::Constant(Node::Text { text: self.linker.texts.len() as u32 - 1, offset: 0 })
            }
            Expr::List(items) => Code::List(self.operands(items.iter())),
            Expr::Comb(comb) => {
                let code = self.comb(comb);
                let call = self.add(code, comb.site);
                let Some(method) = self.method(comb, call) else { return call };
                return self.add(method, comb.site);
            }
            Expr::Let(bindings, body) => {
                let first_slot = self.bind(bindings.iter().map(|binding| binding.var)).start;
                let values = self.operands(bindings.iter().map(|binding| &binding.expr));
                Code::Let { first_slot, values, body: self.expr(body) }
            }
            Expr::Free(variables, body) => {
                let slots = self.bind(variables.iter().map(|(variable, _)| *variable));
                Code::Free { slots, body: self.expr(body) }
            }
            Expr::Or(left, right) => {
                let start = self.next_slot;
                let left = self.expr(left);
                Code::Or(left, self.alternative(start, &[], right))
            }
            Expr::Case(case) => {
                let code = self.case(case);
                return self.add(code, case.site);
            }
            Expr::Typed(inner, _) => return self.expr(inner),
        };
        self.add(code, SiteId::NONE)
    }

    fn literal(&mut self, literal: &Literal) -> Code {
        Code::Constant(match literal {
            Literal::Char(c) => Node::Char(u32::from(*c)),
            Literal::Float(value) => Node::Float(value.get()),
            Literal::Int(value) => match value.to_i64() {
                Some(small) => Node::Int(small),
                None => {
                    self.linker.integers.push(value.clone());
                    return Code::Integer(self.linker.integers.len() as u32 - 1);
                }
            },
        })
    }

    fn comb(&mut self, comb: &flat::Comb) -> Code {
        if comb.kind == CombKind::Call && comb.name == prelude!("failed") {
            return Code::Failed;
        }
        if let Some((primitive, operands)) = self.arithmetic(comb) {
            let operands = self.operands(operands.into_iter());
            return Code::Call(self.linker.function(primitive), operands);
        }
        if let Some((mut function, last)) = application(comb) {
            let mut arguments: SmallVec<[&Expr; 4]> = SmallVec::from_slice(&[last]);
            while let Expr::Comb(inner) = function
                && let Some((head, argument)) = application(inner)
            {
                arguments.push(argument);
                function = head;
            }
            let function = self.expr(function);
            return Code::Apply(function, self.operands(arguments.into_iter().rev()));
        }
        let arguments = self.operands(comb.arguments.iter());
        match comb.kind {
            CombKind::Call => Code::Call(self.linker.function(comb.name), arguments),
            CombKind::Construct => {
                let constructor = self.linker.constructor(comb.name, comb.arguments.len());
                match arguments.len {
                    0 => Code::Constant(Node::constant(constructor)),
                    _ => Code::Construct(constructor, arguments),
                }
            }
            CombKind::PartialCall(missing) => {
                let callee = Callee::Function(self.linker.function(comb.name));
                Code::Partial { callee, arity: arguments.len.saturating_add(missing), arguments }
            }
            CombKind::PartialConstruct(missing) => {
                let arity = arguments.len.saturating_add(missing);
                let constructor = self.linker.constructor(comb.name, arity as usize);
                Code::Partial { callee: Callee::Constructor(constructor), arity, arguments }
            }
        }
    }

    /// A method is `m d = select (apply d ())`. Building the whole dictionary for each use would
    /// take a quarter of all steps.
    fn method(&self, comb: &flat::Comb, call: CodeId) -> Option<Code> {
        let Code::Call(_, Run { start, len: 1 }) = self.linker.codes[call as usize] else {
            return None;
        };
        let dictionary = self.linker.operands[start as usize];
        matches!(self.linker.codes[dictionary as usize], Code::Var(_) | Code::Partial { .. })
            .then_some(())?;
        let (parameter, Expr::Comb(selection)) = self.unary_rule(comb.name)? else { return None };
        let (CombKind::Call, [Expr::Comb(built)]) = (selection.kind, &selection.arguments[..])
        else {
            return None;
        };
        let (function, Expr::Comb(unit)) = application(built)? else { return None };
        (*function == Expr::Var(parameter) && unit.name == prelude!("()")).then_some(())?;
        let (subject, Expr::Case(case)) = self.unary_rule(selection.name)? else { return None };
        let [flat::Branch { pattern: Pattern::Constructor(name, fields), body }] =
            &case.branches[..]
        else {
            return None;
        };
        (case.scrutinee == Expr::Var(subject) && name.name.as_str().starts_with("_Dict#"))
            .then_some(())?;
        let field = fields.iter().position(|&field| *body == Expr::Var(field))? as u32;
        Some(Code::Method { call, dictionary, field })
    }

    fn unary_rule(&self, function: flat::QName) -> Option<(Var, &Expr)> {
        match &self.linker.program.function(function)?.body {
            flat::Body::Rule { parameters, expr } if parameters.len() == 1 => {
                Some((parameters[0], expr))
            }
            _ => None,
        }
    }

    /// PAKCS adds by `(prim_plusInt $# y) $# x`. The primitive alone does the same here, in a fifth
    /// of the steps.
    fn arithmetic<'e>(&self, mut comb: &'e flat::Comb) -> Option<(flat::QName, Vec<&'e Expr>)> {
        let mut operands = Vec::new();
        while let (CombKind::Call, [Expr::Comb(function), operand]) =
            (comb.kind, comb.arguments.as_slice())
            && comb.name == prelude!("$#")
            && operands.len() < 2
        {
            operands.insert(0, operand);
            comb = function;
        }
        let is_saturated =
            comb.kind == CombKind::PartialCall(operands.len() as u32) && comb.arguments.is_empty();
        let is_arithmetic =
            || self.linker.program.function(comb.name).is_some_and(builtin::is_arithmetic);
        (is_saturated && is_arithmetic()).then_some((comb.name, operands))
    }

    fn case(&mut self, case: &flat::Case) -> Code {
        let scrutinee = self.expr(&case.scrutinee);
        if let [flat::Branch { pattern: Pattern::Constructor(name, fields), body }] =
            &case.branches[..]
            && let constructor = self.linker.constructor(*name, fields.len())
            && self.linker.is_newtype(constructor)
        {
            return self.unwrap(scrutinee, constructor, fields, body);
        }
        let first_slot = self.next_slot;
        let is_missing = |body: &Expr| matches!(body, Expr::Comb(comb) if body.is_failed() && comb.site == case.site);
        let default = case.default.as_ref().filter(|default| !is_missing(default));
        let (mut constructors, mut literals, mut sample) = (Vec::new(), Vec::new(), None);
        for flat::Branch { pattern, body } in &case.branches {
            match pattern {
                Pattern::Constructor(name, fields) => {
                    sample = Some(*name);
                    if default.is_some() || !is_missing(body) {
                        let constructor = self.linker.constructor(*name, fields.len());
                        constructors
                            .push((constructor, self.alternative(first_slot, fields, body)));
                    }
                }
                Pattern::Literal(literal) => {
                    let pattern = self.literal(literal);
                    let pattern = self.add(pattern, SiteId::NONE);
                    literals.push((pattern, self.alternative(first_slot, &[], body)));
                }
            }
        }
        let default = default.map(|default| self.alternative(first_slot, &[], default));
        let is_flexible = case.kind == flat::CaseKind::Flexible;
        let compiled = Case { is_flexible, first_slot, constructors, literals, default, sample };
        self.linker.cases.push(compiled);
        Code::Case(scrutinee, self.linker.cases.len() as u32 - 1)
    }

    /// For a newtype, `case e of N x -> body` is `let x = (fcase e of N y -> y) in body`.
    fn unwrap(
        &mut self,
        scrutinee: CodeId,
        constructor: ConstructorId,
        fields: &[Var],
        body: &Expr,
    ) -> Code {
        let inner_slot = self.next_slot;
        self.next_slot += 1;
        let inner = self.add(Code::Var(inner_slot), SiteId::NONE);
        self.linker.cases.push(Case {
            is_flexible: true,
            first_slot: inner_slot,
            constructors: vec![(constructor, inner)],
            literals: Vec::new(),
            default: None,
            sample: Some(self.linker.constructor_name(constructor)),
        });
        let field =
            self.add(Code::Case(scrutinee, self.linker.cases.len() as u32 - 1), SiteId::NONE);
        let values = Run { start: self.linker.operands.len() as u32, len: 1 };
        self.linker.operands.push(field);
        let first_slot = self.bind(fields.iter().copied()).start;
        Code::Let { first_slot, values, body: self.expr(body) }
    }

    /// Compiles one of several exclusive expressions, which all take their slots from `start`.
    fn alternative(&mut self, start: u32, variables: &[Var], body: &Expr) -> CodeId {
        let highest = std::mem::replace(&mut self.next_slot, start);
        self.bind(variables.iter().copied());
        let code = self.expr(body);
        self.next_slot = self.next_slot.max(highest);
        code
    }

    fn operands<'e>(&mut self, exprs: impl Iterator<Item = &'e Expr>) -> Run {
        let codes: SmallVec<[CodeId; 8]> = exprs.map(|expr| self.expr(expr)).collect();
        let start = self.linker.operands.len() as u32;
        self.linker.operands.extend_from_slice(&codes);
        Run { start, len: codes.len() as u32 }
    }

    fn add(&mut self, code: Code, site: SiteId) -> CodeId {
        self.linker.add(code, self.function, site)
    }
}

/// The function and the argument of a call of `apply`.
fn application(comb: &flat::Comb) -> Option<(&Expr, &Expr)> {
    match (comb.kind, comb.arguments.as_slice()) {
        (CombKind::Call, [function, argument]) if comb.name == prelude!("apply") => {
            Some((function, argument))
        }
        _ => None,
    }
}
