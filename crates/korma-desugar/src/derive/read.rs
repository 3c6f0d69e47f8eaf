//! `readsPrec`. Each constructor is a sequence of tokens and fields, and each step of it goes on
//! with every way to read that step: `concatMap (\(value, rest) -> later steps) (step input)`.

use korma_base::{QName, Symbol, prelude, sym};
use korma_types::Type;
use korma_types::typed::LocalId;

use super::{Deriver, Variant};
use crate::core::{Core, Role, Test};

#[derive(Clone, Copy)]
enum Step {
    Token(Symbol),
    /// The next field, at this precedence.
    Field(usize),
}

impl Deriver<'_, '_> {
    pub(super) fn reads(&mut self, variants: &[Variant], context: LocalId, input: LocalId) -> Core {
        let mut parses = Vec::new();
        for variant in variants {
            let (precedence, is_infix) = self.notation(variant);
            let needs_parentheses = match variant.types.len() {
                0 => Core::bool(false),
                _ => self.compare_ints(sym!("<"), Core::int(precedence), Core::Var(context)),
            };
            let start = self.lowerer.fresh(Type::string());
            let body = self.read_steps(
                variant,
                &steps(variant, precedence, is_infix),
                start,
                &mut Vec::new(),
            );
            let reader = self.reader(start, body);
            parses.push(
                self.call(prelude!("readParen"), [needs_parentheses, reader, Core::Var(input)]),
            );
        }
        let all =
            parses.into_iter().rev().reduce(|rest, first| self.call(prelude!("++"), [first, rest]));
        all.unwrap_or(Core::List(Vec::new()))
    }

    /// `fields` holds those that are read so far.
    fn read_steps(
        &mut self,
        variant: &Variant,
        steps: &[Step],
        input: LocalId,
        fields: &mut Vec<LocalId>,
    ) -> Core {
        let Some((&step, later)) = steps.split_first() else {
            let value =
                Core::construct(variant.name, fields.iter().copied().map(Core::Var).collect());
            return Core::List(vec![Core::construct(
                QName::tuple(2),
                vec![value, Core::Var(input)],
            )]);
        };
        let (ty, parses) = match step {
            Step::Token(_) => (Type::string(), self.call(prelude!("lex"), [Core::Var(input)])),
            Step::Field(precedence) => {
                let reads =
                    self.field_method(prelude!("readsPrec"), variant.dictionaries[fields.len()]);
                (
                    variant.types[fields.len()].clone(),
                    reads.with([Core::int(precedence), Core::Var(input)]),
                )
            }
        };
        let parse = self.lowerer.fresh(with_rest(ty.clone()));
        let (value, rest) = (self.lowerer.fresh(ty), self.lowerer.fresh(Type::string()));
        fields.extend(matches!(step, Step::Field(_)).then_some(value));
        let mut body = self.read_steps(variant, later, rest, fields);
        if let Step::Token(token) = step {
            let is_token =
                self.lowerer.equals_string(Core::Var(value), token.as_str().into(), self.place);
            body = Core::if_then_else(is_token, body, Core::List(Vec::new()), self.place);
        }
        let branch = (Test::Constructor(QName::tuple(2)), vec![value, rest], body);
        let go_on = self.reader(parse, Core::flexible(parse, vec![branch], None, self.place));
        self.call(prelude!("concatMap"), [go_on, parses])
    }

    /// A lambda that gives parses of the derived type.
    fn reader(&mut self, parameter: LocalId, body: Core) -> Core {
        let parses = Type::list(with_rest(self.own_type().clone()));
        self.lowerer.local_function(Role::Lambda, vec![parameter], parses, body, self.place)
    }
}

fn steps(variant: &Variant, precedence: usize, is_infix: bool) -> Vec<Step> {
    let name = Step::Token(variant.name.name);
    if is_infix {
        // The official instances read operands one level tighter than they show them.
        return vec![Step::Field(precedence + 2), name, Step::Field(precedence + 2)];
    }
    let mut steps = vec![name];
    match variant.labels.as_deref() {
        None | Some([]) => steps.extend(variant.types.iter().map(|_| Step::Field(precedence + 1))),
        Some(labels) => {
            for (position, &label) in labels.iter().enumerate() {
                let before = if position == 0 { sym!("{") } else { sym!(",") };
                steps.extend([
                    Step::Token(before),
                    Step::Token(label),
                    Step::Token(sym!("=")),
                    Step::Field(0),
                ]);
            }
            steps.push(Step::Token(sym!("}")));
        }
    }
    steps
}

fn with_rest(ty: Type) -> Type {
    Type::apply(Type::Con(QName::tuple(2)), [ty, Type::string()])
}
