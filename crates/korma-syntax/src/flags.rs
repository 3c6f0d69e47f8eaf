//! The options of the official front end, as an `OPTIONS_FRONTEND` pragma gives them. They follow
//! `getopt`: short ones can be bundled, and long ones shortened while they stay unambiguous.

use korma_base::{Diagnostic, Span};

use crate::pragma::Pragmas;
use crate::settings::{CaseMode, Warning};
use crate::{codes, conditional};

/// Applies the options in `text`, which is part of the pragma at `span`.
pub(crate) fn apply(text: &str, span: Span, pragmas: &mut Pragmas) {
    let mut reader = Reader { rest: text, span, pragmas };
    while let Some(word) = reader.next_word() {
        if let Err(message) = reader.read(word) {
            return reader.pragmas.report(Diagnostic::error(codes::INVALID_PRAGMA, span, message));
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Flag {
    CaseMode,
    Cpp,
    Debug,
    Define,
    Extension,
    NoWarnings,
    Optimization,
    Preprocess,
    PreprocessorOption,
    PreprocessorProgram,
    Verbosity,
    Warning,
    /// It has no bearing on what a program means.
    Ignored,
    IgnoredWithValue,
    /// It would change the mode, a search path or the kind of output.
    Forbidden,
}

/// Each with its letters and its long names.
const FLAGS: [(Flag, &str, &str); 15] = [
    (Flag::CaseMode, "c", "case-mode"),
    (Flag::Cpp, "", "cpp"),
    (Flag::Debug, "d", ""),
    (Flag::Define, "D", ""),
    (Flag::Extension, "X", ""),
    (Flag::NoWarnings, "", "no-warn"),
    (Flag::Optimization, "O", ""),
    (Flag::Preprocess, "F", ""),
    (Flag::PreprocessorOption, "", "optF"),
    (Flag::PreprocessorProgram, "", "pgmF"),
    (Flag::Verbosity, "v", "verbosity"),
    (Flag::Warning, "W", ""),
    (
        Flag::Ignored,
        "efq",
        "extended flat force no-intf no-outdir no-overlap-warn no-subdir no-verb origin-pragmas",
    ),
    (Flag::IgnoredWithValue, "o", "outdir"),
    (
        Flag::Forbidden,
        "h?VPi",
        "acy ast comments help html htmldir import-dir lib-dir numeric-version parse-only \
         short-ast tokens type-annotated-flat typed-flat uacy version",
    ),
];

const CASE_MODES: [(&str, CaseMode); 5] = [
    ("curry", CaseMode::Curry),
    ("free", CaseMode::Free),
    ("goedel", CaseMode::Goedel),
    ("haskell", CaseMode::Haskell),
    ("prolog", CaseMode::Prolog),
];

const WARNINGS: [(&str, Warning); 12] = [
    ("disjoined-rules", Warning::DisjoinedRules),
    ("import-name-shadowing", Warning::ImportNameShadowing),
    ("incomplete-patterns", Warning::IncompletePatterns),
    ("missing-methods", Warning::MissingMethods),
    ("missing-signatures", Warning::MissingSignatures),
    ("multiple-imports", Warning::MultipleImports),
    ("name-shadowing", Warning::NameShadowing),
    ("orphan-instances", Warning::OrphanInstances),
    ("overlapping", Warning::Overlapping),
    ("redundant-context", Warning::RedundantContext),
    ("unused-bindings", Warning::UnusedBindings),
    ("unused-global-bindings", Warning::UnusedGlobalBindings),
];

const OPTIMIZATIONS: [&str; 4] =
    ["add-failed-case", "desugar-newtypes", "inline-dictionaries", "remove-unused-imports"];

struct Reader<'a> {
    rest: &'a str,
    span: Span,
    pragmas: &'a mut Pragmas,
}

impl<'a> Reader<'a> {
    /// Quotes keep spaces in a word.
    fn next_word(&mut self) -> Option<&'a str> {
        let text = self.rest.trim_start();
        let first = text.chars().next()?;
        let quoted = text.strip_prefix(['"', '\'']).and_then(|inside| inside.split_once(first));
        let (word, rest) =
            quoted.or_else(|| text.split_once(char::is_whitespace)).unwrap_or((text, ""));
        self.rest = rest;
        Some(word)
    }

    fn read(&mut self, word: &'a str) -> Result<(), String> {
        let unknown = || format!("the front end has no option `{word}`");
        if let Some(long) = word.strip_prefix("--") {
            let (name, value) = long.split_once('=').map_or((long, None), |(n, v)| (n, Some(v)));
            let flag = long_flag(name).filter(|flag| flag.takes_value() || value.is_none());
            return self.obey(flag.ok_or_else(unknown)?, word, value);
        }
        let mut letters =
            word.strip_prefix('-').filter(|l| !l.is_empty()).ok_or_else(unknown)?.chars();
        while let Some(letter) = letters.next() {
            let (flag, ..) =
                FLAGS.iter().find(|(_, all, _)| all.contains(letter)).ok_or_else(unknown)?;
            if flag.takes_value() {
                return self.obey(*flag, word, Some(letters.as_str()).filter(|v| !v.is_empty()));
            }
            self.obey(*flag, word, None)?;
        }
        Ok(())
    }

    fn obey(&mut self, flag: Flag, word: &str, value: Option<&'a str>) -> Result<(), String> {
        match flag {
            Flag::Forbidden => return Err(format!("a pragma cannot give the option `{word}`")),
            Flag::Cpp => self.pragmas.settings.extensions.cpp = true,
            Flag::NoWarnings => self.pragmas.settings.warnings.are_silenced = true,
            Flag::Preprocess => _ = self.pragmas.preprocessor.request.get_or_insert(self.span),
            Flag::Ignored => {}
            _ => {
                let value = value.or_else(|| self.next_word());
                let value = value.ok_or_else(|| format!("the option `{word}` needs a value"))?;
                return self.set(flag, value).ok_or_else(|| flag.bad_value(value));
            }
        }
        Ok(())
    }

    fn set(&mut self, flag: Flag, value: &str) -> Option<()> {
        let settings = &mut self.pragmas.settings;
        let positive = value.strip_prefix("no-").unwrap_or(value);
        match (flag, value) {
            (Flag::CaseMode, _) => settings.case_mode = look_up(&CASE_MODES, value)?,
            (Flag::Extension, _) => self.pragmas.enable(value, self.span),
            (Flag::PreprocessorOption, _) => self.pragmas.preprocessor.options.push(value.into()),
            (Flag::PreprocessorProgram, _) => {
                self.pragmas.preprocessor.program = Some(value.into())
            }
            (Flag::Define, _) => {
                let (name, number) = value.split_once('=').filter(|(name, _)| !name.is_empty())?;
                self.pragmas.defines.push((name.to_owned(), conditional::number(number)?));
            }
            (Flag::Warning, "all" | "none") => settings.warnings.set_all(value == "all"),
            (Flag::Warning, "error") => settings.warnings.are_errors = true,
            (Flag::Warning, _) => {
                settings.warnings.set(look_up(&WARNINGS, positive)?, positive == value);
            }
            (Flag::Optimization, _) if OPTIMIZATIONS.contains(&positive) => {}
            (Flag::Debug, _) if value.starts_with("dump-") => {}
            (Flag::Verbosity, "0" | "1") | (Flag::IgnoredWithValue, _) => {}
            _ => return None,
        }
        Some(())
    }
}

impl Flag {
    fn takes_value(self) -> bool {
        !matches!(self, Flag::Cpp | Flag::NoWarnings | Flag::Preprocess | Flag::Ignored)
    }

    fn bad_value(self, value: &str) -> String {
        let wanted = match self {
            Flag::CaseMode => "a case mode (curry, free, goedel, haskell or prolog)",
            Flag::Define => "`NAME=NUMBER` after `-D`",
            Flag::Warning => "the name of a warning after `-W`",
            Flag::Optimization => "the name of an optimisation after `-O`",
            Flag::Verbosity => "the verbosity 0 or 1",
            _ => "the name of a dump after `-d`",
        };
        format!("expected {wanted}, found `{value}`")
    }
}

fn long_flag(name: &str) -> Option<Flag> {
    let all = || {
        FLAGS.iter().flat_map(|&(flag, _, names)| names.split_whitespace().map(move |n| (n, flag)))
    };
    let mut longer = all().filter(|(long, _)| long.starts_with(name));
    let only_longer = longer.next().filter(|_| longer.next().is_none());
    all().find(|(long, _)| *long == name).or(only_longer).map(|(_, flag)| flag)
}

fn look_up<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|(key, _)| *key == name).map(|&(_, value)| value)
}
