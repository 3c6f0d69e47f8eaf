//! Case modes: which names must start with a capital letter.

use korma_base::{Diagnostic, Symbol};
use korma_syntax::ast::{self, CaseMode};

use crate::codes;
use crate::entity::Kind;
use crate::resolver::Resolver;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Variable,
    TypeVariable,
    Function,
    Constructor,
    Type,
}

impl Role {
    pub fn of(kind: Kind) -> Role {
        match kind {
            Kind::Function | Kind::Field(_) | Kind::Method(_) => Role::Function,
            Kind::Constructor(_) => Role::Constructor,
            Kind::Data | Kind::Synonym | Kind::Class { .. } => Role::Type,
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Role::Variable => "variable",
            Role::TypeVariable => "type variable",
            Role::Function => "function",
            Role::Constructor => "constructor",
            Role::Type => "type or class",
        }
    }
}

pub(crate) fn is_capitalised(name: Symbol) -> bool {
    name.as_str().starts_with(char::is_uppercase)
}

/// By the usual convention, which only guides hints and the recovery from errors.
pub(crate) fn looks_like_constructor(name: Symbol) -> bool {
    is_capitalised(name) || name.as_str().starts_with(':')
}

impl Resolver<'_> {
    /// `None` if neither case is an error.
    pub(crate) fn wants_capital(&self, role: Role) -> Option<bool> {
        let is_variable = matches!(role, Role::Variable | Role::TypeVariable);
        match self.settings.case_mode {
            CaseMode::Free => None,
            CaseMode::Curry if !self.settings.warnings.are_errors => None,
            CaseMode::Curry | CaseMode::Haskell => Some(!is_variable && role != Role::Function),
            CaseMode::Prolog => Some(is_variable),
            CaseMode::Goedel => Some(!is_variable),
        }
    }

    pub(crate) fn check_case(&mut self, ident: ast::Ident, role: Role) {
        let Some(wants_capital) = self.wants_capital(role) else { return };
        let (name, mut rest) = (ident.name, ident.name.as_str().chars());
        let Some(initial) = rest.next() else { return };
        let (is_wrong, letter, mended) = if wants_capital {
            (initial.is_lowercase(), "capital", initial.to_uppercase().to_string())
        } else {
            (initial.is_uppercase(), "small", initial.to_lowercase().to_string())
        };
        if !is_wrong || !self.reported.wrong_case.insert((role, name)) {
            return;
        }
        let reason = match self.settings.case_mode {
            CaseMode::Haskell => "the case mode is `haskell`",
            CaseMode::Prolog => "the case mode is `prolog`",
            CaseMode::Goedel => "the case mode is `goedel`",
            CaseMode::Curry | CaseMode::Free => "the module asks for `-Werror`",
        };
        let message = format!("the {} `{name}` must start with a {letter} letter", role.noun());
        self.report(
            Diagnostic::error(codes::WRONG_CASE, ident.span, message)
                .with_note(reason)
                .with_help(format!("rename it to `{mended}{}`", rest.as_str())),
        );
    }
}
