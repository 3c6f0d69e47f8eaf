//! What a real system can answer. A witness that rested on anything else would show no fault of
//! the program.

use korma_base::{Symbol, sym};
use korma_flatcurry::{Literal, QName, Term};

use crate::{Question, Script};

/// The entries that every folder has.
pub(crate) const FIRST_ENTRIES: [&str; 2] = [".", ".."];

/// The actions that succeed only on a file that exists.
const NEED_A_FILE: [&str; 2] = ["readFile", "fileSize"];
const NEED_A_FOLDER: [&str; 1] = ["getDirectoryContents"];

impl Question {
    pub(crate) fn is_about_file(&self) -> bool {
        let name = self.name.as_str();
        ["File", "file", "Directory", "Modification"].iter().any(|word| name.contains(word))
    }

    /// The least and the greatest number that the answer may hold, if it has a limit.
    pub(crate) fn range(&self) -> Option<(i64, i64)> {
        match self.name.as_str() {
            "system" | "evalCmd" => Some((0, 255)),
            "listenOnFresh" => Some((1, 65_535)),
            "getCPUTime" | "getElapsedTime" | "getClockTime" | "getModificationTime" => {
                Some((0, i64::from(u32::MAX)))
            }
            "fileSize" | "getProcessInfos" => Some((0, i64::from(u32::MAX))),
            _ => None,
        }
    }

    /// The test that must be true for this action to succeed.
    pub(crate) fn needs(&self) -> Option<Question> {
        let name = match self.name.as_str() {
            name if NEED_A_FILE.contains(&name) => sym!("doesFileExist"),
            name if NEED_A_FOLDER.contains(&name) => sym!("doesDirectoryExist"),
            _ => return None,
        };
        Some(self.renamed(name))
    }

    /// The test that cannot be true together with this one.
    pub(crate) fn excludes(&self) -> Option<Question> {
        match self.name.as_str() {
            "doesFileExist" => Some(self.renamed(sym!("doesDirectoryExist"))),
            "doesDirectoryExist" => Some(self.renamed(sym!("doesFileExist"))),
            _ => None,
        }
    }

    fn renamed(&self, name: Symbol) -> Question {
        Question { name, arguments: self.arguments.clone() }
    }
}

impl Script {
    /// The answer to a question that the script does not list: that of a bare system on which
    /// every command succeeds.
    pub(crate) fn usual_answer(&self, question: &Question) -> Option<Term> {
        let time =
            || Term::Constructor(QName::new(sym!("Data.Time"), sym!("CTime")), vec![Term::int(0)]);
        Some(match question.name.as_str() {
            "doesFileExist" | "doesDirectoryExist" => Term::bool(
                self.answers.iter().any(|(asked, _)| asked.needs().as_ref() == Some(question)),
            ),
            "getArgs" | "getEnv" => Term::List(Vec::new()),
            "getProgName" | "getHostname" => Term::string("a"),
            "getCurrentDirectory" => Term::string("/"),
            "system" | "getCPUTime" | "getElapsedTime" => Term::int(0),
            "getClockTime" | "getModificationTime" => time(),
            _ => return None,
        })
    }

    /// Drops the entries that say nothing unusual. The arguments of the program stay, and so does
    /// the last answer, which is the most likely to have caused a failure.
    pub(crate) fn drop_usual_answers(&mut self) {
        let is_usual =
            |(question, answer): &_| self.usual_answer(question).as_ref() == Some(answer);
        let mut usual = self.answers.iter().map(is_usual).collect::<Vec<_>>().into_iter();
        self.answers.retain(|(question, _)| {
            usual.next() != Some(true) || usual.len() == 0 || question.name == sym!("getArgs")
        });
    }

    /// Whether one system could give all its answers.
    pub(crate) fn is_possible(&self) -> bool {
        let holds = |test: &Question| self.given_answer(test) == Some(Term::bool(true));
        self.answers.iter().all(|(question, answer)| {
            let needed = question.needs();
            let test = needed.as_ref().unwrap_or(question);
            let is_ambiguous = holds(test) && test.excludes().is_some_and(|other| holds(&other));
            !is_ambiguous && needed.as_ref().is_none_or(holds) && is_possible(question, answer)
        })
    }
}

fn is_possible(question: &Question, answer: &Term) -> bool {
    let text = || answer.as_string().unwrap_or_default();
    match question.name.as_str() {
        "getProgName" | "getHostname" => !text().is_empty(),
        "getCurrentDirectory" => {
            let path = text();
            path == "/" || path.strip_prefix('/').is_some_and(|it| it.split('/').all(is_file_name))
        }
        "getDirectoryContents" => {
            let names: Vec<String> = answer.children().iter().filter_map(Term::as_string).collect();
            let is_new = |at: usize| is_file_name(&names[at]) && !names[..at].contains(&names[at]);
            names.iter().take(2).eq(FIRST_ENTRIES) && (2..names.len()).all(is_new)
        }
        _ => question.range().is_none_or(|range| is_within(answer, range)),
    }
}

fn is_file_name(name: &str) -> bool {
    !name.is_empty() && !name.contains(['/', '\0']) && !FIRST_ENTRIES.contains(&name)
}

fn is_within(term: &Term, (low, high): (i64, i64)) -> bool {
    match term {
        Term::Lit(Literal::Int(value)) => (low.into()..=high.into()).contains(&value.clone()),
        _ => term.children().iter().all(|child| is_within(child, (low, high))),
    }
}

#[cfg(test)]
mod tests {
    use korma_flatcurry::Linked;

    use super::*;

    fn script(entries: &str) -> Script {
        Script::from_comment(&format!("-- given {entries}"), &Linked::default()).unwrap().unwrap()
    }

    #[test]
    fn answers_keep_the_contracts_of_their_actions() {
        for possible in [
            r#"readFile "a" = ""; system "a" = 255"#,
            r#"getCurrentDirectory = "/a/b"; getDirectoryContents "a" = [".", "..", "b"]"#,
        ] {
            assert!(script(possible).is_possible(), "{possible}");
        }
        for impossible in [
            r#"readFile "a" = ""; getDirectoryContents "a" = [".", ".."]"#,
            r#"getDirectoryContents "a" = []"#,
            r#"getDirectoryContents "a" = [".", "..", "b/c"]"#,
            r#"getCurrentDirectory = "a""#,
            "getCPUTime = -1",
        ] {
            assert!(!script(impossible).is_possible(), "{impossible}");
        }
    }
}
