//! `do` blocks become `>>=` and `>>`; comprehensions become `map`, `concatMap` and `foldr`.

use korma_base::{Span, prelude};
use korma_flatcurry::{CaseKind, Reason};
use korma_types::Type;
use korma_types::typed::{Block, Dictionaries, LocalId, Pattern, Statement};

use super::Lowerer;
use super::bindings::is_variable;
use super::matching::{Arm, Match};
use crate::core::{Core, Place, Role};

impl<'a> Lowerer<'a> {
    pub(super) fn do_block(
        &mut self,
        statements: &'a [Statement],
        block: &'a Block,
        monad: Dictionaries,
    ) -> Core {
        let Some((first, rest)) = statements.split_first() else { return self.expr(&block.last) };
        let rest = |this: &mut Self| this.do_block(rest, block, monad);
        let (operator, action, continuation) = match first {
            Statement::Let(groups) => return self.with_groups(groups, rest),
            Statement::Expr(action) => {
                (prelude!(">>"), (self.expr(action), action.span), rest(self))
            }
            Statement::Bind { pattern, source, subject, fail } => {
                let action = (self.expr(source), source.span);
                let place = Place::call(pattern.span, Some(prelude!("fail").name));
                let mismatch = fail.map(|dictionary| {
                    let fail =
                        self.global(prelude!("fail"), self.module.dictionaries(dictionary), place);
                    fail.with([Core::Str("Pattern match failed!".into())])
                });
                let result = self.type_of(block.result).clone();
                (
                    prelude!(">>="),
                    action,
                    self.continuation(vec![*subject], pattern, result, rest, mismatch),
                )
            }
        };
        let span = action.1;
        let operator = self.global(
            operator,
            self.module.dictionaries(monad),
            Place::call(span, Some(operator.name)),
        );
        operator.apply([action, (continuation, Span::default())], span)
    }

    pub(super) fn comprehension(&mut self, statements: &'a [Statement], block: &'a Block) -> Core {
        let Some((first, later)) = statements.split_first() else {
            return Core::List(vec![self.expr(&block.last)]);
        };
        let rest = |this: &mut Self| this.comprehension(later, block);
        let (pattern, source, subject) = match first {
            Statement::Let(groups) => return self.with_groups(groups, rest),
            Statement::Expr(guard) => {
                let place = Place::new(guard.span, Reason::Guards);
                return Core::if_then_else(
                    self.expr(guard),
                    rest(self),
                    Core::List(Vec::new()),
                    place,
                );
            }
            Statement::Bind { pattern, source, subject, .. } => (pattern, source, *subject),
        };
        let place = Place::call(pattern.span.to(source.span), None);
        let element = self.type_of(block.result).clone();
        let list = Type::list(element.clone());
        let traversal = if !is_variable(pattern) {
            let tail = self.fresh(list.clone());
            let matched = |this: &mut Self| match later {
                [] => Core::construct(prelude!(":"), vec![this.expr(&block.last), Core::Var(tail)]),
                _ => {
                    let elements = rest(this);
                    this.prelude_call(prelude!("++"), [elements, Core::Var(tail)], place)
                }
            };
            let step = self.continuation(
                vec![subject, tail],
                pattern,
                list,
                matched,
                Some(Core::Var(tail)),
            );
            self.prelude_call(prelude!("foldr"), [step, Core::List(Vec::new())], place)
        } else if later.is_empty() {
            let step = self.continuation(
                vec![subject],
                pattern,
                element,
                |this| this.expr(&block.last),
                None,
            );
            self.prelude_call(prelude!("map"), [step], place)
        } else {
            let step = self.continuation(vec![subject], pattern, list, rest, None);
            self.prelude_call(prelude!("concatMap"), [step], place)
        };
        traversal.apply([(self.expr(source), source.span)], place.span)
    }

    /// A lambda that matches its first parameter with `pattern`.
    fn continuation(
        &mut self,
        parameters: Vec<LocalId>,
        pattern: &'a Pattern,
        result: Type,
        mut matched: impl FnMut(&mut Self) -> Core,
        mut mismatch: Option<Core>,
    ) -> Core {
        let patterns = std::slice::from_ref(pattern);
        let arms = [patterns, &[]].map(|patterns| Arm { patterns, falls_through: false });
        let place = Place::new(pattern.span, Reason::LambdaPattern);
        let arms = &arms[..1 + usize::from(mismatch.is_some())];
        let problem = Match {
            kind: CaseKind::Rigid,
            subjects: &parameters[..1],
            arms,
            result: &result,
            place,
        };
        let body = self.compile_match(&problem, &mut |this, index, _| match mismatch
            .take_if(|_| index == 1)
        {
            Some(mismatch) => mismatch,
            None => {
                let body = matched(this);
                this.with_lazy_patterns(patterns, body)
            }
        });
        self.local_function(Role::Lambda, parameters, result, body, Place::call(pattern.span, None))
    }
}
