//! The codes of this crate's diagnostics, and the explanations of all of korma's.

pub use korma_report::codes::{
    FAILS, INVALID_ALLOW, IO_CHOICE, MAY_FAIL, NOT_TOTAL, UNUSED_ALLOW, WRONG_CONDITION, family,
};

korma_base::codes! {
    MISSING_MODULE = "missing-module",
    MISSING_DEPENDENCY = "missing-dependency",
    MISNAMED_MODULE = "misnamed-module",
    IMPORT_CYCLE = "import-cycle",
    INVALID_PACKAGE = "invalid-package",
    UNREADABLE = "unreadable",
    ILL_FORMED_FLATCURRY = "ill-formed-flatcurry",
}

const OF_EACH_CRATE: &[(&[&str], &str)] = &[
    (korma_report::codes::ALL, korma_report::codes::PAGES),
    (ALL, PAGES),
    (korma_syntax::codes::ALL, korma_syntax::codes::PAGES),
    (korma_resolve::codes::ALL, korma_resolve::codes::PAGES),
    (korma_types::codes::ALL, korma_types::codes::PAGES),
    (korma_desugar::codes::ALL, korma_desugar::codes::PAGES),
    (korma_flatcurry::codes::ALL, korma_flatcurry::codes::PAGES),
];

/// The codes of all phases.
pub fn known() -> impl Iterator<Item = &'static str> {
    OF_EACH_CRATE.iter().flat_map(|(codes, _)| codes.iter().copied())
}

/// What a diagnostic's code means, with an example and its fix, in Markdown.
pub fn explain(code: &str) -> Option<&'static str> {
    let mut sections = OF_EACH_CRATE.iter().flat_map(|(_, pages)| pages.split("## ").skip(1));
    sections.find_map(|section| Some(section.strip_prefix(code)?.strip_prefix('\n')?.trim()))
}
