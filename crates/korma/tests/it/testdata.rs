use std::path::Path;

use crate::support::stored;

#[test]
fn every_program_has_its_stored_results() {
    let testdata = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata");
    let changes = stored::changes(&testdata, &testdata, korma::Options::default()).unwrap();
    let listing: String = changes.iter().map(ToString::to_string).collect();
    assert!(changes.is_empty(), "\n{listing}\n`cargo xtask corpus --bless` accepts these changes");
}
