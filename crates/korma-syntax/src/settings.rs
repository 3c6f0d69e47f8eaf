//! What a module's pragmas can set.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    pub extensions: Extensions,
    pub case_mode: CaseMode,
    pub warnings: Warnings,
    /// The module asks for the `defaultrules` of `currypp`.
    pub default_rules: bool,
}

/// The language extensions in force, with those that they imply. Anonymous free variables and
/// functional patterns are on unless they are switched off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extensions {
    pub cpp: bool,
    pub flexible_contexts: bool,
    pub flexible_instances: bool,
    pub functional_dependencies: bool,
    pub multi_param_type_classes: bool,
    pub negative_literals: bool,
    pub no_anon_free_vars: bool,
    pub no_data_deriving: bool,
    pub no_functional_patterns: bool,
    pub no_implicit_prelude: bool,
}

/// Which names must start with a capital letter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CaseMode {
    /// As `Haskell`, but a name in the wrong case only gets a warning.
    #[default]
    Curry,
    Free,
    Haskell,
    Prolog,
    Goedel,
}

/// The `-W` options of the official front end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Warnings {
    /// `-Werror`
    pub are_errors: bool,
    /// `--no-warn`
    pub are_silenced: bool,
    enabled: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Warning {
    DisjoinedRules,
    ImportNameShadowing,
    IncompletePatterns,
    MissingFields,
    MissingMethods,
    MissingSignatures,
    MultipleImports,
    NameShadowing,
    OrphanInstances,
    Overlapping,
    RedundantContext,
    UnusedBindings,
    UnusedGlobalBindings,
}

impl Warnings {
    pub fn is_enabled(self, warning: Warning) -> bool {
        !self.are_silenced && self.enabled & warning.bit() != 0
    }

    pub(crate) fn set(&mut self, warning: Warning, is_enabled: bool) {
        self.enabled = self.enabled & !warning.bit() | if is_enabled { warning.bit() } else { 0 };
    }

    pub(crate) fn set_all(&mut self, is_enabled: bool) {
        self.enabled = if is_enabled { u16::MAX } else { 0 };
    }
}

impl Default for Warnings {
    fn default() -> Warnings {
        let off = Warning::ImportNameShadowing.bit()
            | Warning::OrphanInstances.bit()
            | Warning::UnusedGlobalBindings.bit();
        Warnings { are_errors: false, are_silenced: false, enabled: !off }
    }
}

impl Warning {
    fn bit(self) -> u16 {
        1 << self as u16
    }
}
