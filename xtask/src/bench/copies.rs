//! Copies of a source tree under other module names, to see how korma scales.

use std::path::Path;

use anyhow::Result;
use rustc_hash::FxHashSet;

use super::sources::Source;

pub fn write(sources: &[Source], count: usize, root: &Path) -> Result<()> {
    let modules = sources.iter().map(|source| source.module.as_str()).collect();
    for copy in 0..count {
        let prefix = format!("Copy{copy}.");
        for Source { module, text } in sources {
            Source { module: format!("{prefix}{module}"), text: renamed(text, &modules, &prefix) }
                .write(root)?;
        }
    }
    Ok(())
}

/// Puts `prefix` before the modules in headers, imports and exports. A qualifier keeps its length
/// where it can, through `as`, since moving the text after it could change the layout.
fn renamed(text: &str, modules: &FxHashSet<&str>, prefix: &str) -> String {
    let is_name_part = |c: char| c.is_alphanumeric() || matches!(c, '.' | '_' | '\'');
    let words: Vec<_> = text.split_inclusive(|c| !is_name_part(c)).collect();
    let word = |index: usize| words[index].trim_end_matches(|c| !is_name_part(c));
    let names: Vec<_> = (0..words.len()).filter(|&index| !word(index).is_empty()).collect();
    let mut replaced: Vec<String> = words.iter().map(|&word| word.to_owned()).collect();
    let mut own = None;
    for (position, &index) in names.iter().enumerate() {
        let neighbour =
            |at: Option<usize>| at.and_then(|at| names.get(at)).map_or("", |&index| word(index));
        let (before, name, after) =
            (neighbour(position.checked_sub(1)), word(index), neighbour(Some(position + 1)));
        let rest = &words[index][name.len()..];
        if before == "module"
            && modules.contains(name)
            && (own == Some(name) || starts_line(&words, names[position - 1]))
        {
            own = Some(name);
            replaced[index] = format!("{prefix}{name}{rest}");
        } else if matches!(before, "import" | "qualified") && modules.contains(name) {
            let alias = if after == "as" { String::new() } else { format!(" as {name}") };
            replaced[index] = format!("{prefix}{name}{alias}{rest}");
        } else if own.is_some()
            && name.rsplit_once('.').map(|(qualifier, _)| qualifier) == own
            && before != "module"
        {
            replaced[index] = format!("{prefix}{name}{rest}");
        }
    }
    replaced.concat()
}

fn starts_line(words: &[&str], index: usize) -> bool {
    index.checked_sub(1).is_none_or(|before| words[before].ends_with('\n'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn renames_modules_and_keeps_their_qualifiers() {
        let modules = ["A", "B.C"].into_iter().collect();
        let text = "module A (module A, module B.C) where\nimport B.C(f)\nimport qualified B.C as C\nimport Data.List\nx = A.y B.C.z";
        let expected = "module K.A (module K.A, module B.C) where\nimport K.B.C as B.C(f)\nimport qualified K.B.C as C\nimport Data.List\nx = K.A.y B.C.z";
        assert_eq!(renamed(text, &modules, "K."), expected);
    }
}
