//! Finds instances, as Prolog would. For `(Monad m, Show a)` the first goal is unified with each
//! instance of `Monad` in turn, the simplest first; the instance's own context joins the goals.

use std::rc::Rc;

use korma_flatcurry::{Expr, QName, Symbol, Term};

use super::{Head, TypeId, Typing};

/// A class method, as the name of one of its implementations tells it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Method {
    /// The function that takes it from a dictionary.
    pub selector: QName,
    /// This is the class's default for it.
    pub default: Option<QName>,
}

/// The types tried first for a variable, as instance names spell them.
const SIMPLE_TYPES: [&str; 8] = [
    "Prelude.Int",
    "Prelude.Float",
    "Prelude.Bool",
    "Prelude.Char",
    "[]#0",
    "Prelude.IO",
    "Prelude.Maybe",
    "[]",
];

/// How many instances are tried for the constraints of one function.
const MOST_TRIES: u32 = 200;

const DEEPEST_DICTIONARY: u32 = 20;

impl Method {
    /// For `_impl#show#Prelude.Show#…` and `_def#show#Prelude.Show`.
    pub fn implemented_by(function: QName) -> Option<Method> {
        let full = function.name.as_str();
        let default = full.starts_with("_def#").then_some(function);
        let rest = full.strip_prefix("_impl#").or_else(|| full.strip_prefix("_def#"))?;
        let is_operator = !rest.starts_with(|c: char| c.is_alphanumeric() || c == '_');
        let end = match is_operator {
            true => rest.find(char::is_alphanumeric)?.checked_sub(1)?,
            false => rest.find('#')?,
        };
        let (module, _) = rest.get(end + 1..)?.split('#').next()?.rsplit_once('.')?;
        let selector = QName::new(Symbol::new(module), Symbol::new(rest.get(..end)?));
        Some(Method { selector, default })
    }

    /// With the name that its default would have, in the class of an instance.
    fn with_default(self, instance: QName) -> Option<Method> {
        let class = instance.name.as_str().split('#').nth(1)?;
        let name = Symbol::new(&format!("_def#{}#{class}", self.selector.name));
        Some(Method { default: Some(QName::new(self.selector.module, name)), ..self })
    }
}

impl Typing<'_> {
    /// Binds variables so that all goals have an instance.
    pub(super) fn solve(&mut self, goals: &[TypeId], inherited: Option<Method>) -> bool {
        let goals: Vec<TypeId> = goals.iter().rev().copied().collect();
        self.solve_last_first(&goals, inherited, &mut { MOST_TRIES })
    }

    pub(super) fn dictionary(&mut self, goal: TypeId, depth: u32) -> Option<Term> {
        (depth < DEEPEST_DICTIONARY).then_some(())?;
        let goal = self.types.ground(goal);
        let (instance, context) = self.find_instance(goal, &mut |typing, instance| {
            typing.fit(instance, goal).map(|context| (instance, context))
        })?;
        let context = context.into_iter().map(|goal| self.dictionary(goal, depth + 1));
        Some(Term::Partial(instance, context.collect::<Option<_>>()?))
    }

    /// The instances for a goal that define a method for which the class has a default, and so may
    /// act unlike the simplest one. Those that define the most come first.
    pub fn unusual_instances(&mut self, goal: TypeId) -> Vec<QName> {
        let mut found = Vec::new();
        self.find_instance(goal, &mut |typing, instance| {
            let mut overridden = 0;
            typing.program.function(instance)?.for_each_callee(|callee| {
                let method =
                    Method::implemented_by(callee).and_then(|it| it.with_default(instance));
                let method = method
                    .filter(|it| it.default.and_then(|it| typing.program.function(it)).is_some());
                overridden += usize::from(method.is_some_and(|it| !typing.inherits(instance, it)));
            });
            found.extend((overridden > 0).then_some((std::cmp::Reverse(overridden), instance)));
            None::<()>
        });
        found.sort_by_key(|it| it.0);
        found.into_iter().map(|it| it.1).collect()
    }

    fn solve_last_first(
        &mut self,
        goals: &[TypeId],
        inherited: Option<Method>,
        tries: &mut u32,
    ) -> bool {
        let Some((&goal, others)) = goals.split_last() else { return true };
        let class = self.types.head(goal);
        // `instance C a => C [a]` would be taken again and again, so such instances come last.
        [false, true].into_iter().any(|is_recursive| {
            let mut attempt = |typing: &mut Typing, instance| {
                inherited.is_none_or(|method| typing.inherits(instance, method)).then_some(())?;
                let context = typing.fit(instance, goal)?;
                (context.iter().any(|&it| typing.types.head(it) == class) == is_recursive)
                    .then_some(())?;
                *tries = tries.checked_sub(1)?;
                typing.solve_last_first(&[others, &context].concat(), None, tries).then_some(())
            };
            self.find_instance(goal, &mut attempt).is_some()
        })
    }

    /// Tries the instances that may fit `goal`: first those of the class's and the type's own
    /// modules, since the others need all imports listed.
    fn find_instance<T>(
        &mut self,
        goal: TypeId,
        attempt: &mut dyn FnMut(&mut Typing, QName) -> Option<T>,
    ) -> Option<T> {
        let Head::Name(dictionary) = self.types.head(goal) else { return None };
        let class = dictionary.name.as_str().strip_prefix("_Dict#")?;
        let prefix = format!("_inst#{}.{class}#", dictionary.module);
        let first = self.types.arguments(goal).first().copied().map(|ty| self.types.resolve(ty));
        let wanted = match first.map(|ty| self.types.head(ty)) {
            Some(Head::Name(name)) => Some(name),
            _ => None,
        };
        let mut near =
            vec![wanted.map_or(dictionary.module, |name| name.module), dictionary.module];
        near.dedup();
        let mut try_in = |typing: &mut Typing, module: Symbol| {
            typing.candidates(module, &prefix, wanted).into_iter().find_map(|instance| {
                let mark = typing.types.mark();
                attempt(typing, instance).or_else(|| {
                    typing.types.undo(mark);
                    None
                })
            })
        };
        near.iter().find_map(|&module| try_in(self, module)).or_else(|| {
            let far = self.reachable_modules();
            far.iter().filter(|module| !near.contains(module)).find_map(|&m| try_in(self, m))
        })
    }

    fn candidates(&mut self, module: Symbol, prefix: &str, wanted: Option<QName>) -> Vec<QName> {
        let scope = self.scope;
        let instances = self.instances.entry(module).or_insert_with(|| {
            let mut names = scope.public_functions(module);
            names.retain(|name| name.is_instance());
            names.into()
        });
        let mut ranked: Vec<_> = instances
            .iter()
            .filter_map(|&instance| {
                let types = instance.name.as_str().strip_prefix(prefix)?;
                let head = types.split('#').next()?;
                let fits = wanted.is_none_or(|name| {
                    head.ends_with(name.name.as_str())
                        || head.starts_with(|c: char| c.is_ascii_digit())
                });
                let simple = SIMPLE_TYPES.iter().position(|simple| types.starts_with(simple));
                fits.then_some((
                    simple.unwrap_or(SIMPLE_TYPES.len()),
                    types.matches('#').count(),
                    instance,
                ))
            })
            .collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|(.., instance)| instance).collect()
    }

    /// Unifies an instance with a goal, and gives its context.
    pub fn fit(&mut self, instance: QName, goal: TypeId) -> Option<Vec<TypeId>> {
        let signature = self.signature(self.program.function(instance)?);
        let provided = self.types.as_dictionary(signature.ty)?;
        self.types.unify(provided, goal).then_some(signature.constraints)
    }

    fn inherits(&self, instance: QName, method: Method) -> bool {
        let class_and_types = instance.name.as_str().trim_start_matches("_inst");
        let name = Symbol::new(&format!("_impl#{}{class_and_types}", method.selector.name));
        let implementation = self.program.function(QName::new(instance.module, name));
        implementation.is_some_and(|function| {
            let korma_flatcurry::Body::Rule { expr, .. } = &function.body else { return false };
            let mut calls_default = false;
            expr.walk(&mut |inner| {
                calls_default |=
                    matches!(inner, Expr::Comb(comb) if Some(comb.name) == method.default);
            });
            calls_default
        })
    }

    /// This module and all that it imports, nearest first.
    pub fn reachable_modules(&mut self) -> Rc<[Symbol]> {
        let scope = self.scope;
        Rc::clone(self.reachable.get_or_insert_with(|| {
            let mut modules = vec![scope.module()];
            let mut seen = rustc_hash::FxHashSet::from_iter([scope.module()]);
            let mut next = 0;
            while let Some(&module) = modules.get(next) {
                modules.extend(scope.imports(module).into_iter().filter(|&m| seen.insert(m)));
                next += 1;
            }
            modules.into()
        }))
    }
}

#[cfg(test)]
mod tests {
    use korma_base::prelude;

    use super::*;

    #[test]
    fn a_method_is_named_by_its_implementations() {
        let selector =
            |name| Method::implemented_by(name).map(|method| method.selector.to_string());
        assert_eq!(selector(prelude!("_impl#<#>#A.B.Class#[]#0##")).as_deref(), Some("A.B.<#>"));
        assert_eq!(selector(prelude!("_def#show#Prelude.Show")).as_deref(), Some("Prelude.show"));
        assert_eq!(selector(prelude!("show")), None);
    }
}
