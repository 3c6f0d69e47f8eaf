//! `do` blocks and list comprehensions.

use korma_base::{Span, prelude};
use korma_resolve::hir;

use super::mismatch::Expected;
use crate::checker::Checker;
use crate::solve::Need;
use crate::table::Ty;
use crate::typed::{Block, Dictionaries, ExprKind, Pattern, PatternKind, Statement};

impl Checker<'_> {
    pub(super) fn check_do(
        &mut self,
        statements: &[hir::Statement],
        last: &hir::Expr,
        span: Span,
        expected: Expected,
    ) -> ExprKind {
        let monad = self.table.fresh();
        let mut dictionary = Dictionaries::NONE;
        // A block of nothing but `let`s is in no monad.
        if statements.iter().any(|statement| !matches!(statement, hir::Statement::Let(_))) {
            let result = self.table.fresh();
            let action = self.table.apply(monad, result);
            self.expect(span, action, expected);
            let need = Need::Construct("this `do` block");
            dictionary = self.want_prelude_class(prelude!("Monad"), monad, span, need);
        }
        let statements = statements.iter().map(|statement| match statement {
            hir::Statement::Expr(action) => {
                let expected = self.expect_action(monad, action.span).0;
                Statement::Expr(self.check(action, expected))
            }
            hir::Statement::Bind(pattern, source) => self.check_bind(pattern, source, monad, true),
            hir::Statement::Let(groups) => Statement::Let(self.check_groups(groups)),
        });
        let statements = statements.collect();
        ExprKind::Do(self.finish_block(statements, last, expected), dictionary)
    }

    pub(super) fn check_comprehension(
        &mut self,
        statements: &[hir::Statement],
        last: &hir::Expr,
        span: Span,
        expected: Expected,
    ) -> ExprKind {
        if self.env.value(prelude!("foldr")).is_none() {
            self.report_prelude_needed(prelude!("foldr"), span);
        }
        let element = self.expect_list(span, expected);
        let statements = statements.iter().map(|statement| match statement {
            hir::Statement::Expr(guard) => Statement::Expr(self.check_condition(guard)),
            hir::Statement::Bind(pattern, source) => {
                self.check_bind(pattern, source, Ty::LIST, false)
            }
            hir::Statement::Let(groups) => Statement::Let(self.check_groups(groups)),
        });
        let statements = statements.collect();
        ExprKind::Comprehension(self.finish_block(statements, last, element))
    }

    fn finish_block(
        &mut self,
        statements: Vec<Statement>,
        last: &hir::Expr,
        expected: Expected,
    ) -> Box<Block> {
        let last = self.check(last, expected);
        Box::new(Block { statements, last, result: self.new_local(expected.ty) })
    }

    /// The expectation for an action in `monad`, and the type of its result.
    fn expect_action(&mut self, monad: Ty, span: Span) -> (Expected, Ty) {
        let result = self.table.fresh();
        let action = self.table.apply(monad, result);
        (Expected::because(action, span, "each statement of this block has a type like"), result)
    }

    fn check_bind(
        &mut self,
        pattern: &hir::Pattern,
        source: &hir::Expr,
        monad: Ty,
        can_fail: bool,
    ) -> Statement {
        let (action, result) = self.expect_action(monad, source.span);
        let source = self.check(source, action);
        let pattern =
            self.check_pattern(pattern, Expected::because(result, source.span, "this yields"));
        let fail = (can_fail && self.is_refutable(&pattern)).then(|| {
            let need = Need::Construct("a pattern that may not match");
            self.want_prelude_class(prelude!("MonadFail"), monad, pattern.span, need)
        });
        Statement::Bind { pattern, source, subject: self.new_local(result), fail }
    }

    fn is_refutable(&self, pattern: &Pattern) -> bool {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Var(_) | PatternKind::Lazy(..) => false,
            PatternKind::As(_, inner) => self.is_refutable(inner),
            PatternKind::Constructor(name, fields) => {
                self.env.sibling_count(*name) > 1
                    || fields.iter().any(|field| self.is_refutable(field))
            }
            _ => true,
        }
    }
}
