//! The library's own interface.

use korma::{Error, Options, Session};

use crate::support::sandbox::Sandbox;
use crate::support::{options, with_session};

#[test]
fn a_source_in_memory_hides_the_disk_until_it_is_removed() {
    let sandbox = Sandbox::new("main = head \"\"");
    let mut session = Session::new(Options::default()).unwrap();
    let path = sandbox.path("Main.curry");
    let warnings = |session: &Session| session.check(&[&path]).unwrap().diagnostics.len();
    session.set_source(&path, "main = 'm'");
    assert!(!session.reload());
    assert_eq!(warnings(&session), 0);
    session.remove_source(&path);
    assert_eq!(warnings(&session), 1);

    sandbox.write("Main.curry", "main = 'd'");
    assert_eq!(warnings(&session), 1);
    assert!(session.reload());
    assert_eq!(warnings(&session), 0);
}

#[test]
fn compiled_modules_can_be_written_and_read_again() {
    let compilation = with_session(options(), "top (x:_) = x", |it| it.compile(&["Main"]).unwrap());
    let mut text = Vec::new();
    compilation.modules[0].write_fcy(&mut text).unwrap();
    let (module, _) = korma::flatcurry::read(&String::from_utf8(text).unwrap()).unwrap();
    assert_eq!(module.functions[0].name.to_string(), "Main.top");
}

#[test]
fn a_missing_path_is_an_error_and_no_diagnostic() {
    let result = with_session(options(), "", |session| session.check(&["Gone.curry"]));
    assert!(matches!(result, Err(Error::NoSuchFile { .. })), "{result:?}");
}

#[test]
fn deep_trees_need_no_large_stack_of_the_caller() {
    let program = format!("text = \"a\"{}", " ++ \"a\"".repeat(5000));
    let work = move || {
        let mut session = Session::new(options()).unwrap();
        for text in [&program, "other = 'o'", &program] {
            session.set_source("Main.curry", text);
            assert!(session.check(&["Main.curry"]).unwrap().diagnostics.is_empty());
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}
