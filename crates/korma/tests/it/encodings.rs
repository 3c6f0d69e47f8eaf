//! A file gives the same report however an editor has saved it.

use serde_json::Value;

use crate::support::sandbox::Sandbox;

const PROGRAM: &str = "\
module Menu where

-- The café’s menu.
first :: [String] -> Char
first dishes = case dishes of
        [] -> 'é'
        \"crêpe\" : rest -> head (head rest)
        _ -> '?'
";

fn report(path: &str, content: &[u8]) -> Value {
    let sandbox = Sandbox::new("");
    sandbox.write(path, content);
    let run = sandbox.run(&["check", "--format", "json", path]);
    let report = run.stdout.replace(path, "Menu.curry");
    serde_json::from_str(&report).unwrap()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

fn single_bytes(text: &str, apostrophe: u8) -> Vec<u8> {
    text.chars().map(|c| if c == '’' { apostrophe } else { c as u8 }).collect()
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let clean = report("Menu.curry", PROGRAM.as_bytes());
    assert_eq!(clean["modules"][0]["operations"][0]["name"], "first");
    assert_ne!(clean["modules"][0]["operations"][0]["verdict"], "total");
    let crlf = PROGRAM.replace('\n', "\r\n");
    for (variant, content) in [
        ("byte-order mark", format!("\u{feff}{PROGRAM}").into_bytes()),
        ("UTF-16LE", utf16(PROGRAM, u16::to_le_bytes)),
        ("UTF-16BE with CRLF", utf16(&crlf, u16::to_be_bytes)),
        ("CRLF", crlf.clone().into_bytes()),
        ("CR", PROGRAM.replace('\n', "\r").into_bytes()),
        ("no final newline", PROGRAM.trim_end().into()),
        ("Latin-1", single_bytes(PROGRAM, b'\'')),
        ("Windows-1252", single_bytes(PROGRAM, 0x92)),
        ("a tab for eight spaces", PROGRAM.replacen("        _", "\t_", 1).into_bytes()),
    ] {
        assert_eq!(report("Menu.curry", &content), clean, "{variant}");
    }
    assert_eq!(report("Mes recettes/été/Menu.curry", PROGRAM.as_bytes()), clean);
}
