//! The time from an edit of one function body to the new diagnostics of the whole tree.

use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use korma::flatcurry::Origin;
use korma::{Options, Session};

use super::measure::percentile;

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

    let mut times = Vec::new();
    for (path, line) in functions {
        let Some(edited) = with_edited_body(&String::from_utf8_lossy(&std::fs::read(path)?), line)
        else {
            continue;
        };
        let start = Instant::now();
        session.set_source(path, edited);
        let has_errors = session.check(&paths)?.has_errors();
        times.extend((!has_errors).then(|| start.elapsed()));
        session.remove_source(path);
        session.check(&paths)?;
        if times.len() == EDITS {
            break;
        }
    }
    let [median, slow] =
        [50, 90].map(|percent| percentile(times.clone(), percent).as_secs_f64() * 1e3);
    println!(
        "{:24}{median:>10.1} ms{:11}   90th percentile of {}: {slow:.1} ms",
        "edit to diagnostics",
        "",
        times.len()
    );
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
