//! `korma explain`

use anyhow::{Result, bail};
use korma_base::{Symbol, closest_name};
use korma_db::codes;

use super::{Status, output};

pub(super) fn run(code: Option<&str>) -> Result<Status> {
    let Some(code) = code else {
        output::print(&codes::known().collect::<Vec<_>>().join("\n"))?;
        return Ok(Status::Clean);
    };
    let Some(page) = codes::explain(code) else {
        match closest_name(Symbol::new(code), codes::known().map(Symbol::new)) {
            Some(meant) => bail!("there is no code `{code}`; did you mean `{meant}`?"),
            None => bail!("there is no code `{code}`; `korma explain` lists them all"),
        }
    };
    output::print(&format!("{code}\n\n{}", indent_code_blocks(page)))?;
    Ok(Status::Clean)
}

fn indent_code_blocks(page: &str) -> String {
    let (mut text, mut is_code) = (String::new(), false);
    for line in page.lines() {
        if line.starts_with("```") {
            is_code = !is_code;
        } else {
            text.extend([if is_code && !line.is_empty() { "    " } else { "" }, line, "\n"]);
        }
    }
    text
}
