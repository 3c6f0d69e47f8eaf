use korma_syntax::ast::{CaseMode, Extensions, Warning};
use korma_syntax::{Options, parse, parse_header};

use crate::{check, module, show};

#[test]
fn extensions_bring_those_that_they_imply() {
    let text = "{-# language FunctionalDependencies,\n AnonFreeVars #-} {-# OPTIONS_CYMAKE -XNoImplicitPrelude #-}";
    let expected = Extensions {
        functional_dependencies: true,
        multi_param_type_classes: true,
        no_implicit_prelude: true,
        no_data_deriving: true,
        ..Extensions::default()
    };
    assert_eq!(module(text).settings.extensions, expected);
}

#[test]
fn options_follow_getopt() {
    for flags in ["-c prolog", "-qcprolog", "--case-mode=prolog", "--case 'prolog' --optF \"a b\""]
    {
        let settings = module(&format!("{{-# OPTIONS_FRONTEND {flags} #-}}")).settings;
        assert_eq!(settings.case_mode, CaseMode::Prolog, "{flags}");
    }
}

#[test]
fn warning_options_apply_in_order() {
    let text = "{-# OPTIONS_FRONTEND -Wall -Wno-overlapping -Werror #-}";
    let warnings = module(text).settings.warnings;
    assert!(warnings.are_errors && warnings.is_enabled(Warning::OrphanInstances));
    assert!(!warnings.is_enabled(Warning::Overlapping));
    assert!(!module("").settings.warnings.is_enabled(Warning::OrphanInstances));
}

#[test]
fn pragmas_for_other_tools_are_ignored() {
    let text = "{-# OPTIONS_KICS2 -z #-}\n{-# OPTIONS -F #-}\n{-# GENERATED #-}\nf = 1";
    assert_eq!(module(text).settings, module("").settings);
}

#[test]
fn bad_pragmas_are_reported() {
    check("{-# LANGUAGE §FlexibleContext #-}", &["did you mean `FlexibleContexts`?"]);
    check("{-# LANGUAGE CPP §CPP #-}\nf = 1", &["invalid-pragma: expected `,` or `#-}`"]);
    check("{-# LANGUAGE CPP\n§module M where", &["invalid-pragma"]);
    for (flags, message) in [
        ("--fast", "no option `--fast`"),
        ("--no", "no option `--no`"),
        ("Main", "no option `Main`"),
        ("-Wsome", "the name of a warning"),
        ("-DA", "`NAME=NUMBER`"),
        ("-c", "needs a value"),
        ("-i src", "cannot give the option `-i`"),
    ] {
        check(&format!("§{{-# OPTIONS_FRONTEND {flags} #-}}"), &[message]);
    }
}

#[test]
fn text_for_a_preprocessor_gets_one_error() {
    check("§{-# OPTIONS_FRONTEND -F --pgmF=currypp #-}\nf = ``sql Select''", &["preprocessor"]);
}

/// The declarations that remain of `text` with `A` defined as 2.
fn selected(text: &str) -> String {
    let options = Options { defines: vec![("A".to_owned(), 2)], ..Options::default() };
    let (module, errors) = parse(&format!("{{-# LANGUAGE CPP #-}}\n{text}"), &options);
    assert_eq!(errors, []);
    show::decls(&module.decls)
}

#[test]
fn the_first_branch_that_holds_is_taken() {
    let text =
        "#if A < 2\na = 1\n#elif A>=2\nb = 1\n#elif defined( A )\nc = 1\n#else\nd = 1\n#endif";
    assert_eq!(selected(text), "b = 1");
    assert_eq!(
        selected("#if B == 0\r\n #ifndef A\r\né\r\n #else\r\na = 1\r\n #endif\r\n#endif\r\n"),
        "a = 1"
    );
}

#[test]
fn definitions_count_only_in_taken_branches() {
    let text = "#ifdef B\n#undef A\n#else\n#define B 1\n#endif\n#if !defined(A)\na = 1\n#elif B != 0\nb = 1\n#endif";
    assert_eq!(selected(text), "b = 1");
    assert_eq!(selected("{-# OPTIONS_FRONTEND -DA=3 #-}\n#if A == 3\na = 1\n#endif"), "a = 1");
}

#[test]
fn bad_directives_are_reported() {
    for (text, message) in [
        ("§#include <a>", "unknown directive"),
        ("§#if A && B\n#endif", "expected a condition"),
        ("§#endif", "without an `#if`"),
        ("#ifdef A\n#else\n§#else\n#endif", "after the `#else`"),
        ("§#define A", "a name and a number"),
        ("#ifdef A\n§", "ends before `#endif`"),
    ] {
        check(&format!("{{-# LANGUAGE CPP #-}}\n{text}"), &[message]);
    }
}

#[test]
fn a_header_has_the_imports_of_the_taken_branches() {
    let text =
        "{-# LANGUAGE CPP #-}\nmodule M where\n#ifdef A\nimport A\n#endif\nimport B.C (d)\nf = (";
    let header = parse_header(text, &Options::default());
    let imports: Vec<_> = header.imports.iter().map(|import| &text[import.span.range()]).collect();
    assert_eq!((header.name.map(|it| it.name.as_str()), imports), (Some("M"), vec!["B.C"]));
    assert!(header.has_implicit_prelude);
    for text in ["import Prelude ()", "module Prelude where", "{-# LANGUAGE NoImplicitPrelude #-}"]
    {
        assert!(!parse_header(text, &Options::default()).has_implicit_prelude, "{text}");
    }
}
