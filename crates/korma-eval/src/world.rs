//! What a running program sees of the outside.

use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, Read, Write};
use std::path::Path;

use korma_base::{show_string, with_deep_stack};
use korma_flatcurry::{Program, QName, Symbol, Term};

use crate::reader::Reader;

/// A program changes nothing outside but what it prints. Files that it writes are kept by the
/// interpreter, and any other action that returns `()` is left out.
pub trait World {
    /// The next character of the standard input.
    fn read(&mut self) -> Option<char>;

    fn write_output(&mut self, c: char);

    fn write_error(&mut self, c: char);

    /// The result of an action, or the message of its I/O error.
    fn answer(&mut self, question: &Question) -> Result<Term, String>;
}

/// An action that returns something of the outside: `readFile "a"`, `getArgs`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Question {
    pub name: Symbol,
    pub arguments: Vec<Term>,
}

/// A world with given input and answers, and no effects. It is written as the comment of a witness:
/// `-- given input "q\n"; getArgs = ["a"]; readFile "a" = ""`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Script {
    /// What is left of the standard input; `None` where the program reads none.
    pub input: Option<String>,
    pub answers: Vec<(Question, Term)>,
    /// What the program has written to its standard output.
    pub output: String,
}

/// The caller's streams, with read access to files and to the environment.
pub struct Console<I, O, E> {
    input: I,
    output: O,
    errors: E,
    /// The rest of the last line that was read, in reverse.
    line: Vec<char>,
}

/// The type and the constructor of a handle in an answer. `Handle "ok"` has this text to read, and
/// drops what is written to it.
pub(crate) fn scripted_handle() -> QName {
    korma_base::prelude!("<handle>")
}

/// The constructor of an `IORef` that is an argument of a witness. Its field is the content.
pub(crate) fn given_reference() -> QName {
    korma_base::prelude!("<reference>")
}

/// Runs the action that makes an argument of a witness, whether or not `unsafePerformIO` is imported.
pub(crate) fn performed() -> QName {
    korma_base::prelude!("<perform>")
}

/// The part of an answer that is never looked at, and whose type is not known.
pub(crate) fn any_value() -> Term {
    Term::Partial(korma_base::prelude!("_"), Vec::new())
}

pub(crate) const COMMENT: &str = "-- given ";

impl Script {
    /// The script in the comment that ends `expression`, if it has one.
    pub fn from_comment(expression: &str, program: &dyn Program) -> Option<Result<Script, String>> {
        let mut reader = Reader::new(trailing_comment(expression)?);
        let script = with_deep_stack(|| Script::read(&mut reader, program));
        Some(script.ok_or_else(|| {
            let rest = show_string(reader.rest());
            format!(
                "the comment does not read as `{COMMENT}input \"…\"; action = value`, at {rest}"
            )
        }))
    }

    /// The comment that states the script; `None` where there is nothing to state.
    pub fn comment(&self) -> Option<String> {
        let entries = self.entries();
        (!entries.is_empty()).then(|| format!("{COMMENT}{}", entries.join("; ")))
    }

    /// The items of its comment.
    pub fn entries(&self) -> Vec<String> {
        let input = self.input.iter().map(|input| format!("input {}", show_string(input)));
        let answers = self
            .answers
            .iter()
            .map(|(question, answer)| format!("{question} = {}", answer.spelled(&mut qualified)));
        input.chain(answers).collect()
    }

    pub(crate) fn given_answer(&self, question: &Question) -> Option<Term> {
        let given = self.answers.iter().find(|(asked, _)| asked == question);
        given.map(|(_, answer)| answer.clone()).or_else(|| self.usual_answer(question))
    }

    fn read(reader: &mut Reader, program: &dyn Program) -> Option<Script> {
        let mut script = Script::default();
        loop {
            let name = reader.name()?;
            if name == "input" && reader.rest().trim_start().starts_with('"') {
                script.input = reader.atom(program)?.as_string();
            } else {
                let mut question = Question { name: Symbol::new(name), arguments: Vec::new() };
                while !reader.token("=") {
                    question.arguments.push(reader.atom(program)?);
                }
                script.answers.push((question, reader.term(program, &[])?));
            }
            if !reader.token(";") {
                return reader.rest().is_empty().then_some(script);
            }
        }
    }
}

impl World for Script {
    fn read(&mut self) -> Option<char> {
        let input = self.input.as_mut().filter(|input| !input.is_empty())?;
        Some(input.remove(0))
    }

    fn write_output(&mut self, c: char) {
        self.output.push(c);
    }

    fn write_error(&mut self, _: char) {}

    fn answer(&mut self, question: &Question) -> Result<Term, String> {
        self.given_answer(question).ok_or_else(|| question.unanswered())
    }
}

impl<I: BufRead, O: Write, E: Write> Console<I, O, E> {
    pub fn new(input: I, output: O, errors: E) -> Console<I, O, E> {
        Console { input, output, errors, line: Vec::new() }
    }
}

/// A stream that cannot be written to is no reason to stop the program.
impl<I: BufRead, O: Write, E: Write> World for Console<I, O, E> {
    fn read(&mut self) -> Option<char> {
        if self.line.is_empty() {
            _ = self.output.flush();
            let mut bytes = Vec::new();
            self.input.read_until(b'\n', &mut bytes).ok()?;
            self.line = String::from_utf8_lossy(&bytes).chars().rev().collect();
        }
        self.line.pop()
    }

    fn write_output(&mut self, c: char) {
        _ = write!(self.output, "{c}");
    }

    fn write_error(&mut self, c: char) {
        _ = write!(self.errors, "{c}");
    }

    fn answer(&mut self, question: &Question) -> Result<Term, String> {
        let text = question.arguments.first().and_then(Term::as_string).unwrap_or_default();
        Ok(match question.name.as_str() {
            "readFile" => {
                Term::string(&read_file(&text).map_err(|cause| format!("{text}: {cause}"))?)
            }
            "doesFileExist" => Term::bool(Path::new(&text).is_file()),
            "doesDirectoryExist" => Term::bool(Path::new(&text).is_dir()),
            "getEnv" => Term::string(&std::env::var(&text).unwrap_or_default()),
            "getArgs" => Term::List(Vec::new()),
            "getProgName" => Term::string("korma"),
            "getHostname" => Term::string("localhost"),
            "getCPUTime" | "getElapsedTime" => Term::int(0),
            _ => return Err(question.unanswered()),
        })
    }
}

impl Question {
    fn unanswered(&self) -> String {
        format!("`{self}` is not performed; give its result in a comment: `{COMMENT}{self} = …`")
    }
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.name)?;
        self.arguments.iter().try_for_each(|argument| match argument.as_string() {
            Some(text) => write!(f, " {}", show_string(&text)),
            None => write!(f, " {}", argument.spelled_as_argument(&mut qualified)),
        })
    }
}

fn qualified(name: QName) -> String {
    match name.module.as_str() {
        _ if name == scripted_handle() => "Handle".to_owned(),
        "Prelude" => name.name.to_string(),
        _ => name.to_string(),
    }
}

/// The text after the first `-- given` outside a string.
fn trailing_comment(mut expression: &str) -> Option<&str> {
    loop {
        if let Some(comment) = expression.strip_prefix(COMMENT) {
            return Some(comment);
        }
        let (mut string, mut character) = (Reader::new(expression), Reader::new(expression));
        expression = match (string.string(), character.char()) {
            (Some(_), _) => string.rest(),
            (_, Some(_)) => character.rest(),
            _ => &expression[expression.chars().next()?.len_utf8()..],
        };
    }
}

/// A file becomes a list in memory, so one that is endless or huge is refused.
fn read_file(path: &str) -> io::Result<String> {
    const LARGEST: u64 = 8 << 20;
    let mut bytes = Vec::new();
    File::open(path)?.take(LARGEST + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > LARGEST {
        return Err(io::Error::other("the file is larger than 8 MiB"));
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

#[cfg(test)]
mod tests {
    use korma_flatcurry::Linked;

    use super::*;

    #[test]
    fn a_script_is_read_as_it_is_written() {
        let comment = r#"-- given input "a;\n"; getArgs = ["x"]; readFile "x" = "y"; connectToCmd "c" = Handle "z""#;
        let expression = format!(r#"f '"' "-- given x" {comment}"#);
        let script = Script::from_comment(&expression, &Linked::default());
        assert_eq!(script.unwrap().unwrap().comment().as_deref(), Some(comment));
    }

    #[test]
    fn a_broken_script_is_an_error_and_another_comment_is_none() {
        let read = |text| Script::from_comment(text, &Linked::default());
        assert!(read("main -- given getArgs = [").unwrap().is_err());
        assert_eq!(read("main -- a remark"), None);
    }
}
