//! A second module, written from what korma said of a program and from what the program did.
//!
//! It has the printed witnesses and conditions, which must compile and mean what they should. And
//! it has *traps*: if `f [1] 2` was seen to return `[3, 0]`, then
//!
//! ```text
//! trap x = case f x 2 of { (3:_) -> failed; _ -> () }
//! ```
//!
//! fails for `[1]`. So a trap tests what an analysis knows of results, of total functions too.

use fastrand::Rng;
use korma_base::{Literal, QName, Symbol, prelude, sym};
use korma_db::{ModuleProgram, Operation};
use korma_eval::{Outcome, Script, with_default_instances};
use korma_flatcurry::{Function, Origin, Term, Type};
use korma_infer::{Condition, Verdict};

use super::campaign::Bug;
use super::programs::Tally;
use crate::soundness::{Claims, Refutation, Refuter};

/// Far more than the search for a witness takes.
const STEPS_FOR_A_WITNESS: u64 = 5_000_000;
/// That of the abstract type in `Line.curry`, which no pattern can name.
const HIDDEN_CONSTRUCTOR: &str = "Line ";

#[derive(Default)]
pub struct Echo(Vec<Entry>);

struct Entry {
    name: QName,
    rule: String,
    expectation: Expectation,
}

enum Expectation {
    Witness,
    /// Arguments, and whether the condition holds of them.
    Condition(Vec<(Vec<Term>, bool)>),
    /// The arguments that spring it.
    Trap(Vec<Term>),
}

impl Echo {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn text(&self) -> String {
        let rules = self.0.iter().map(|entry| format!("{} {}\n", entry.name.name, entry.rule));
        format!("import Kit\nimport Main\n\n{}", rules.collect::<String>())
    }

    /// Adds the witness and the condition of an operation.
    pub fn repeat(&mut self, operation: &Operation, claims: &Claims, samples: &[Vec<Term>]) {
        if let Some(witness) = &operation.witness {
            self.add("witness", format!("= {witness}"), Expectation::Witness);
        }
        if let Verdict::Conditional(condition) = &claims.default.verdict
            && let Some(text) = operation.condition.as_ref().filter(|_| is_curry(condition))
            && claims.function.origin == Origin::TopLevel
            && claims.function.dictionary_count() == 0
            && !text.contains(" matches a rule")
            && !text.contains(HIDDEN_CONSTRUCTOR)
        {
            let truth = |it: &Vec<Term>| Some((it.clone(), condition.holds(it)?));
            let expectation = Expectation::Condition(samples.iter().filter_map(truth).collect());
            // The call gives the parameters their types.
            let (name, parameters) = (operation.name, operation.parameters.join(" "));
            let rule = format!("{parameters} = const ({text}) (Main.{name} {parameters})");
            self.add("condition", rule, expectation);
        }
    }

    /// Adds a trap for the first of the calls that returns something.
    pub fn set_trap(
        &mut self,
        runner: &Refuter,
        function: &Function,
        samples: &[Vec<Term>],
        rng: &mut Rng,
    ) {
        let (_, result) = function.ty.split_arrows();
        let is_action = matches!(result, Type::Cons(name, _) if *name == prelude!("IO"));
        if is_action || matches!(function.ty, Type::Forall(_)) {
            return;
        }
        let test =
            |arguments| Some((arguments, test_for_result(runner, function.name, arguments, rng)?));
        let Some((arguments, (measure, branch))) =
            samples.iter().map(Vec::as_slice).rev().take(3).find_map(test)
        else {
            return;
        };
        let (mut parameters, mut call, mut given) =
            (String::new(), function.name.name.to_string(), vec![]);
        for (position, argument) in arguments.iter().enumerate() {
            if rng.u32(..3) == 0 {
                call += &format!(
                    " {}",
                    argument.spelled_as_argument(&mut |name| name.name.to_string())
                );
            } else {
                parameters += &format!("x{position} ");
                call += &format!(" x{position}");
                given.push(argument.clone());
            }
        }
        let rule =
            format!("{parameters}= case {measure}({call}) of {{ {branch} -> failed; _ -> () }}");
        if !rule.contains(HIDDEN_CONSTRUCTOR) {
            self.add("trap", rule, Expectation::Trap(given));
        }
    }

    pub fn examine(
        &self,
        program: &ModuleProgram,
        refuter: &mut Refuter,
        claims: &[Claims],
        tally: &mut Tally,
    ) -> Result<(), Bug> {
        for Entry { name, rule, expectation } in &self.0 {
            match expectation {
                Expectation::Witness => {
                    tally.witnesses += 1;
                    let call = with_default_instances(program, program, *name);
                    let script =
                        Script::from_comment(rule, program).unwrap_or(Ok(Script::default()));
                    let run = |(call, script)| refuter.failure(&call, script, STEPS_FOR_A_WITNESS);
                    call.zip(script.ok())
                        .and_then(run)
                        .ok_or_else(|| Bug::new("witness does not fail", name))?;
                }
                Expectation::Condition(truths) => {
                    tally.conditions += 1;
                    for (arguments, truth) in truths {
                        let call = Term::Partial(*name, arguments.clone());
                        if refuter.truth(&call) != Some(*truth) {
                            return Err(Bug::new(
                                "misprinted condition",
                                format!("`{call}` is not {truth}"),
                            ));
                        }
                    }
                }
                Expectation::Trap(arguments) => {
                    tally.traps += 1;
                    for own in claims.iter().filter(|claims| claims.function.name == *name) {
                        refuter.refute_by_calls(own, std::slice::from_ref(arguments))?;
                    }
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, kind: &str, rule: String, expectation: Expectation) {
        let name = QName::new(sym!("Echo"), Symbol::new(&format!("{kind}{}", self.0.len())));
        self.0.push(Entry { name, rule, expectation });
    }
}

impl From<Refutation> for Bug {
    fn from(refutation: Refutation) -> Bug {
        let by_paper = refutation.depth.is_some();
        Bug::new(if by_paper { "wrong proof of the paper's" } else { "wrong proof" }, refutation)
    }
}

/// Whether Curry can say it.
fn is_curry(condition: &Condition) -> bool {
    match condition {
        Condition::All(parts) | Condition::Any(parts) => parts.iter().all(is_curry),
        Condition::Every { element, .. } => is_curry(element),
        Condition::Without { .. } | Condition::Stated(_) => false,
        _ => true,
    }
}

/// A function to apply to the call's result, and a branch that the outcome takes.
fn test_for_result(
    runner: &Refuter,
    function: QName,
    arguments: &[Term],
    rng: &mut Rng,
) -> Option<(&'static str, String)> {
    let call = Term::Partial(function, arguments.to_vec());
    let values = runner.outcomes(&call).into_iter().flatten().filter_map(|outcome| match outcome {
        Outcome::Value(value) => Some(value),
        _ => None,
    });
    let value = rng.choose_multiple(values, 1).pop().or_else(|| runner.beginning(&call))?;
    let test = match (&value, rng.u32(..3)) {
        (Term::List(items), 0) => ("length ", items.len().to_string()),
        (Term::List(items), 1) if let [.., last] = &items[..] => ("last ", pattern(last, rng)),
        (Term::Lit(Literal::Int(int)), 0) => ("", format!("n | n <= {int}")),
        (Term::Lit(Literal::Int(int)), 1) => ("", format!("n | n >= {int}")),
        (Term::Lit(Literal::Float(float)), _) if float.get().is_nan() => ("", "x | x /= x".into()),
        _ => ("", pattern(&value, rng)),
    };
    (test.1 != "_" && test.1.len() < 200).then_some(test)
}

/// Some of the parts are left open.
fn pattern(value: &Term, rng: &mut Rng) -> String {
    let mut part = |part| if rng.u32(..4) == 0 { "_".to_owned() } else { pattern(part, rng) };
    let parts: Vec<String> = value.children().iter().map(&mut part).collect();
    match value {
        Term::Lit(Literal::Float(float)) if !float.get().is_finite() => "_".to_owned(),
        Term::Lit(literal) => format!("({literal})"),
        Term::List(_) => format!("[{}]", parts.join(", ")),
        Term::Constructor(name, _) => {
            format!("({} {})", name.name.in_prefix_form(), parts.join(" "))
        }
        Term::Partial(..) | Term::Free(_) => "_".to_owned(),
    }
}
