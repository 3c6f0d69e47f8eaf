//! The Curry standard library built into korma.
//!
//! It has the interface of base 3.4.0 as built for PAKCS, down to the FlatCurry arities, so code
//! compiled against it links with an installed base. An operation evaluates as much of its
//! arguments as the official one, and fails or calls `error` on the same ones; the messages of
//! `error` differ. Where base behaves oddly, so does this library, and a comment says so.
//!
//! The analysis learns everything but the externals from these definitions, and warnings quote
//! them. So they recurse directly, a partial operation simply leaves its case out, and a total one
//! calls no partial helper. An operation written as `f = \x -> …`, or through a local `go`, has
//! that shape to keep its official arity.

/// The source text of a built-in module, such as `Data.List`.
pub fn source(module: &str) -> Option<&'static str> {
    MODULES.iter().find(|(name, _)| *name == module).map(|(_, text)| *text)
}

/// The names of the built-in modules, in alphabetical order.
pub fn modules() -> impl ExactSizeIterator<Item = &'static str> {
    MODULES.iter().map(|(name, _)| *name)
}

/// Pairs each module's name with the text of its file under `lib/`.
macro_rules! embed {
    ($($first:ident $(. $rest:ident)*),* $(,)?) => {
        &[$((
            concat!(stringify!($first) $(, ".", stringify!($rest))*),
            include_str!(concat!("../lib/", stringify!($first), $("/", stringify!($rest),)* ".curry")),
        )),*]
    };
}

const MODULES: &[(&str, &str)] = embed![
    Control.Applicative,
    Control.Monad,
    Control.Search.AllValues,
    Control.Search.SearchTree,
    Control.Search.SetFunctions,
    Control.Search.Unsafe,
    Curry.Compiler.Distribution,
    Data.Char,
    Data.Either,
    Data.Function,
    Data.Functor.Compose,
    Data.Functor.Const,
    Data.Functor.Identity,
    Data.IORef,
    Data.List,
    Data.Maybe,
    Data.Monoid,
    Debug.Trace,
    Numeric,
    Prelude,
    System.CPUTime,
    System.Console.GetOpt,
    System.Environment,
    System.IO,
    System.IO.Unsafe,
    Test.Prop,
    Test.Prop.Types,
    Text.Show,
];

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    /// The name and text of each module in a folder.
    fn read_modules(folder: &Path, prefix: &str) -> Vec<(String, String)> {
        let mut found = Vec::new();
        for entry in folder.read_dir().unwrap() {
            let path = entry.unwrap().path();
            let name = format!("{prefix}{}", path.file_stem().unwrap().to_str().unwrap());
            if path.is_dir() {
                found.extend(read_modules(&path, &format!("{name}.")));
            } else if path.extension().is_some_and(|extension| extension == "curry") {
                found.push((name, std::fs::read_to_string(path).unwrap()));
            }
        }
        found
    }

    #[test]
    fn the_table_lists_the_folder_in_order() {
        let mut files = read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("lib"), "");
        files.sort();
        assert_eq!(
            modules().collect::<Vec<_>>(),
            files.iter().map(|(name, _)| name).collect::<Vec<_>>()
        );
        for (name, text) in &files {
            assert!(source(name) == Some(text), "{name} is not the text of its file");
        }
    }

    #[test]
    fn each_module_declares_its_own_name() {
        for name in modules() {
            let header = source(name).unwrap().lines().find(|line| line.starts_with("module "));
            assert_eq!(header.and_then(|line| line.split(' ').nth(1)), Some(name));
        }
    }

    #[test]
    fn only_a_whole_name_is_found() {
        for name in ["", "Data", "List", "prelude", "Data/List"] {
            assert_eq!(source(name), None);
        }
    }
}
