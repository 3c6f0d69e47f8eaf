//! Expressions.

use korma_base::{Literal, QName, Span, prelude};
use korma_flatcurry::{CaseKind, Reason};
use korma_types::typed::{self, Dictionaries, Evidence, Expr, ExprKind, LocalId};

use super::{Lowerer, Meaning};
use crate::core::{Case, Core, Head, Place, Role, Test};

impl<'a> Lowerer<'a> {
    pub(super) fn expr(&mut self, expr: &'a Expr) -> Core {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Literal(literal) => Core::Lit(literal.clone()),
            ExprKind::Number(literal, dictionary) => self.number(literal, *dictionary, span),
            ExprKind::String(text) => Core::Str(text.clone()),
            ExprKind::Local(id, dictionaries) => self.local(*id, *dictionaries, span),
            ExprKind::Global(name, dictionaries) => self.global(
                *name,
                self.module.dictionaries(*dictionaries),
                Place::call(span, Some(name.name)),
            ),
            ExprKind::Constructor(name) => {
                let head = Head::Constructor(*name, self.env.constructor_arity(*name));
                Core::call(head, [], Place::call(span, Some(name.name)))
            }
            ExprKind::Apply(function, arguments) => self.application(function, arguments, span),
            ExprKind::List(items) => Core::List(items.iter().map(|item| self.expr(item)).collect()),
            ExprKind::Lambda(function) => {
                let index = self.declare_function(function, Role::Lambda);
                self.define_function(index, function);
                Core::call(Head::Local(index), [], Place::call(span, None))
            }
            ExprKind::Let(groups, body) => self.with_groups(groups, |this| this.expr(body)),
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.expr(part));
                let place = Place { span, reason: Reason::Alternatives, subject: parts[0].span };
                Core::if_then_else(condition, then, otherwise, place)
            }
            ExprKind::Case(case) => self.case(case, span),
            ExprKind::Do(block, monad) => self.do_block(&block.statements, block, *monad),
            ExprKind::Comprehension(block) => self.comprehension(&block.statements, block),
            ExprKind::Update(update) => self.update(update, span),
            ExprKind::Typed(inner, ty) => Core::Typed(Box::new(self.expr(inner)), *ty),
            ExprKind::Error => Core::Fail(Place::call(span, None)),
        }
    }

    /// The literal itself, if its type is `Int` or `Float`.
    pub(super) fn plain_number(
        &self,
        literal: &Literal,
        dictionary: Dictionaries,
    ) -> Option<Literal> {
        let [Evidence::Instance(instance, _)] = self.module.dictionaries(dictionary) else {
            return None;
        };
        at_type(literal, instance.head.arguments.first()?.head()?)
    }

    fn number(&self, literal: &Literal, dictionary: Dictionaries, span: Span) -> Core {
        if let Some(literal) = self.plain_number(literal, dictionary) {
            return Core::Lit(literal);
        }
        let name = if matches!(literal, Literal::Int(_)) {
            prelude!("fromInt")
        } else {
            prelude!("fromFloat")
        };
        let convert = self.global(
            name,
            self.module.dictionaries(dictionary),
            Place::call(span, Some(name.name)),
        );
        convert.apply([(Core::Lit(literal.clone()), span)], span)
    }

    fn local(&mut self, id: LocalId, dictionaries: Dictionaries, span: Span) -> Core {
        self.state(id).uses += 1;
        match self.state(id).meaning {
            Meaning::Variable => Core::Var(id),
            Meaning::Inlined(atom) => match self.expr(atom) {
                call @ Core::Call(_) => call.apply([], span),
                atom => atom,
            },
            Meaning::Function(index) => {
                let place = Place::call(span, self.name_of(id));
                Core::call(Head::Local(index), self.dictionaries(dictionaries, place), place)
            }
        }
    }

    fn application(&mut self, function: &'a Expr, arguments: &'a [Expr], span: Span) -> Core {
        let head = match self.expr(function) {
            Core::Var(id) => {
                Core::call(Head::Value(Core::Var(id)), [], Place::call(span, self.name_of(id)))
            }
            head => head,
        };
        head.apply(arguments.iter().map(|argument| (self.expr(argument), argument.span)), span)
    }

    /// `r { f = e }` matches the constructors that have `f`, and builds them again.
    fn update(&mut self, update: &'a typed::Update, span: Span) -> Core {
        let mut shared = Vec::new();
        let mut values = Vec::new();
        for (label, id, value) in &update.fields {
            let mut value = self.expr(value);
            if update.constructors.len() > 1 {
                shared.push((*id, std::mem::replace(&mut value, Core::Var(*id))));
            }
            values.push((*label, value));
        }
        let mut branches = Vec::new();
        for (position, &name) in update.constructors.iter().enumerate() {
            let labels =
                self.env.constructor(name).and_then(|info| info.labels.clone()).unwrap_or_default();
            let old = self.temporaries(labels.len());
            let mut fields: Vec<_> = old.iter().copied().map(Core::Var).collect();
            let is_last = position + 1 == update.constructors.len();
            for (label, value) in if is_last { std::mem::take(&mut values) } else { values.clone() }
            {
                if let Some(at) = labels.iter().position(|&own| own == label) {
                    fields[at] = value;
                }
            }
            branches.push((Test::Constructor(name), old, Core::construct(name, fields)));
        }
        let place = Place { span, reason: Reason::RecordUpdate, subject: update.record.span };
        let default = self.failure_unless_complete(&branches, place);
        let scrutinee = self.expr(&update.record);
        let case = Case { kind: CaseKind::Flexible, scrutinee, branches, default, place };
        Core::let_in(shared, Core::Case(Box::new(case)))
    }

    /// The default of a case that fails for the constructors that `branches` leave out.
    pub fn failure_unless_complete<B>(
        &self,
        branches: &[(Test, Vec<LocalId>, B)],
        place: Place,
    ) -> Option<Core> {
        let Some((Test::Constructor(name), ..)) = branches.first() else { return None };
        (branches.len() < self.env.sibling_count(*name)).then_some(Core::Fail(place))
    }
}

/// A number as a literal of the type `ty`, if that is `Int` or `Float`.
pub(super) fn at_type(literal: &Literal, ty: QName) -> Option<Literal> {
    match literal {
        // Going through the digits rounds correctly, whatever the size.
        Literal::Int(value) if ty == prelude!("Float") => {
            value.to_string().parse().ok().map(Literal::float)
        }
        Literal::Int(_) if ty == prelude!("Int") => Some(literal.clone()),
        Literal::Float(_) if ty == prelude!("Float") => Some(literal.clone()),
        _ => None,
    }
}
