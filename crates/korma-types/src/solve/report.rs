//! Explains why a constraint could not be solved.

use korma_base::{Diagnostic, prelude};

use super::{Constraint, Need, Wanted};
use crate::checker::Checker;
use crate::codes;
use crate::display::Printer;
use crate::table::{Exporter, Node, Ty};

impl Need {
    pub(super) fn describe(self, constraint: &str) -> String {
        let subject = match self {
            Need::Use(name) => format!("this use of `{name}`"),
            Need::Literal => "this number".to_owned(),
            Need::Construct(what) => what.to_owned(),
            Need::Superclass(class) => format!("an instance of `{class}`"),
            Need::Deriving(class) => format!("deriving `{class}`"),
        };
        format!("{subject} needs `{constraint}`")
    }
}

impl Checker<'_> {
    pub fn report_unsolved(&mut self, wanted: &Wanted) {
        let constraint = &wanted.constraint;
        let may_be_inherited = !self.is_sound()
            || self.env.is_incomplete(constraint.class)
            || self.may_be_in_missing_module(constraint);
        if may_be_inherited {
            return self.unit.is_tainted = true;
        }
        self.report(|this| {
            let [shown] = this.show_constraints([constraint]);
            let is_bare = constraint.arguments.iter().all(|&ty| this.table.head(ty).is_none());
            let flexible =
                constraint.find_variable(&this.table, |_, n| matches!(n, Node::Var { .. }));
            let rigid =
                constraint.find_variable(&this.table, |_, n| matches!(n, Node::Rigid { .. }));
            let possible = this.possible_instances(constraint);
            let diagnostic = match (flexible, rigid) {
                (Some(_), _) if is_bare || !possible.is_empty() => ambiguous(wanted, &shown),
                (_, Some(rigid)) if is_bare => this.missing_context(wanted, rigid, &shown),
                (None, _) if possible.len() > 1 => {
                    let message = format!("more than one instance fits `{shown}`");
                    let error =
                        Diagnostic::error(codes::OVERLAPPING_INSTANCES, wanted.span, message);
                    possible.iter().take(10).fold(error, |error, instance| {
                        error.with_note(format!("`{instance}` in `{}`", instance.dictionary.module))
                    })
                }
                _ => this.missing_instance(wanted, &shown),
            };
            diagnostic.with_label(wanted.span, wanted.need.describe(&shown))
        });
    }

    /// An imported module cannot have an instance for a class or a type of the one that imports it.
    fn may_be_in_missing_module(&self, constraint: &Constraint) -> bool {
        let heads = || constraint.arguments.iter().filter_map(|&ty| self.table.head(ty));
        self.env.lacks_import()
            && heads().next().is_some()
            && heads().chain([constraint.class]).all(|name| name.module != self.source.name)
    }

    pub(super) fn show_constraints<const N: usize>(
        &self,
        constraints: [&Constraint; N],
    ) -> [String; N] {
        let mut exporter = Exporter::default();
        let predicates =
            constraints.map(|constraint| constraint.export(&self.table, &mut exporter));
        let names = exporter.names(&self.table);
        predicates.map(|predicate| Printer::new(&names).predicate(&predicate))
    }

    fn missing_context(&self, wanted: &Wanted, rigid: Ty, shown: &str) -> Diagnostic {
        let Some(owner) = self.owner_of(rigid) else { return self.missing_instance(wanted, shown) };
        let message = format!("{} lacks the constraint `{shown}`", owner.describe());
        Diagnostic::error(codes::SIGNATURE_TOO_GENERAL, owner.span, message)
            .with_help(format!("add `{shown}` to {}", owner.describe_context()))
    }

    fn missing_instance(&self, wanted: &Wanted, shown: &str) -> Diagnostic {
        let message = format!("there is no instance `{shown}`");
        let error = Diagnostic::error(codes::MISSING_INSTANCE, wanted.span, message);
        let class = wanted.constraint.class;
        let Some((ty, head)) =
            wanted.constraint.arguments.first().and_then(|&ty| Some((ty, self.table.head(ty)?)))
        else {
            return error;
        };
        let is_derivable = class.module.as_str() == "Prelude"
            && matches!(class.name.as_str(), "Eq" | "Ord" | "Enum" | "Bounded" | "Show" | "Read");
        let [ty] = self.table.show([ty]);
        match wanted.need {
            _ if class == prelude!("Data") => error.with_note(
                "free variables and unification work on types with `Data`, which are those that hold no functions",
            ),
            _ if head == prelude!("(->)") => error.with_help("this is a function: an argument may be missing"),
            Need::Literal if head == prelude!("Int") => error.with_help("an `Int` has no decimal point"),
            Need::Literal => error.with_note(format!("a number stands where `{ty}` is expected")),
            _ if is_derivable && head.module == self.source.name => {
                error.with_help(format!("let `{}` derive `{}`", head.name, class.name))
            }
            _ if class == prelude!("Fractional") && head == prelude!("Int") => {
                error.with_help("divide integers with `div`, or convert them with `fromInt`")
            }
            _ => error,
        }
    }
}

fn ambiguous(wanted: &Wanted, shown: &str) -> Diagnostic {
    let message = format!("nothing says which instance is meant by `{shown}`");
    Diagnostic::error(codes::AMBIGUOUS_TYPE, wanted.span, message)
        .with_help("add a type annotation")
}
