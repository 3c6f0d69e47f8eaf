//! The built-in library, and the other Curry that the project ships.

use std::path::Path;

use korma::Session;

use crate::support::paper_options;

#[test]
fn every_module_compiles_and_states_its_types() {
    let properties =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../../xtask/curry/Test/Prop.curry");
    let properties = std::fs::read_to_string(properties).unwrap();
    let library = korma_stdlib::modules().map(|name| (name, korma_stdlib::source(name).unwrap()));
    let others = [("Test.Prop", properties.as_str()), ("Untyped", "untyped x = x")];

    let mut session = Session::new(paper_options()).unwrap();
    let mut errors = Vec::new();
    for (module, source) in library.chain(others) {
        let path = format!("{}.curry", module.replace('.', "/"));
        let pragma = "{-# OPTIONS_FRONTEND -Wnone -Wmissing-signatures -Werror #-}";
        session.set_source(&path, format!("{pragma}\n{source}"));
        let diagnostics = session.compile(&[&path]).unwrap().diagnostics;
        errors.extend(diagnostics.into_iter().map(|diagnostic| diagnostic.message));
    }
    assert_eq!(errors, ["`untyped` has no signature"]);
}
