//! The time from an edit of one function body to new diagnostics: first those of its module, which
//! is what an editor shows, and then those of the whole tree.

use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use korma::flatcurry::Origin;
use korma::{Options, Session};

use super::row_of_times;

const EDITS: usize = 200;

pub fn run(lib: &Path, sources: &Path) -> Result<()> {
    let mut options = Options::default();
    options.library = Some(lib.to_owned());
    let mut session = Session::new(options)?;
    let paths = [lib, sources];
    let report = session.check(&paths)?;
    let mut functions = Vec::new();
    for module in &report.modules {
        let written =
            module.operations.iter().filter(|operation| operation.origin == Origin::TopLevel);
        functions.extend(written.map(|operation| (&module.path, operation.line)));
    }
    fastrand::Rng::with_seed(0).shuffle(&mut functions);

    let (mut for_module, mut for_tree) = (Vec::new(), Vec::new());
    for (path, line) in functions {
        let Some(edited) = with_edited_body(&String::from_utf8_lossy(&std::fs::read(path)?), line)
        else {
            continue;
        };
        // An editor has checked the module when it was opened.
        session.check(&[path])?;
        let start = Instant::now();
        session.set_source(path, edited);
        session.check(&[path])?;
        let module_time = start.elapsed();
        if !session.check(&paths)?.has_errors() {
            for_tree.push(start.elapsed());
            for_module.push(module_time);
        }
        session.remove_source(path);
        session.check(&paths)?;
        if for_tree.len() == EDITS {
            break;
        }
    }
    row_of_times("edit, to its module", &for_module);
    row_of_times("edit, to all modules", &for_tree);
    Ok(())
}

/// Wraps the right side of the rule on `line` in `id`, which changes its FlatCurry and hides its
/// result from the paper's method.
fn with_edited_body(text: &str, line: usize) -> Option<String> {
    let mut lines: Vec<_> = text.split_inclusive('\n').map(str::to_owned).collect();
    let rule = lines.get_mut(line.checked_sub(1)?)?;
    let (left, right) =
        rule.split_once(" =").filter(|(_, right)| right.starts_with(char::is_whitespace))?;
    *rule = format!("{left} = id ${right}");
    Some(lines.concat())
}
