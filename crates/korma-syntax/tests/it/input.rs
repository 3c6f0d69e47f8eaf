use korma_syntax::{MAX_SOURCE_BYTES, Options, codes, comments, decode, parse};

use crate::{check_with, show};

fn literate() -> Options {
    Options { literate: true, ..Options::default() }
}

#[test]
fn all_encodings_give_the_same_text() {
    let text = "f = \"é€\"";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
    };
    for bytes in [
        text.as_bytes().to_vec(),
        format!("\u{feff}{text}").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        b"f = \"\xe9\x80\"".to_vec(),
        b"f = \"\xc3\xa9\x80\"".to_vec(),
    ] {
        assert_eq!(decode(&bytes).as_deref(), Ok(text), "{bytes:?}");
    }
}

#[test]
fn binary_damaged_and_huge_files_are_refused() {
    let code = |bytes: &[u8]| decode(bytes).map_err(|error| error.code);
    assert_eq!(code(b"\x7fELF\x02\0\0"), Err(codes::NOT_TEXT));
    assert_eq!(code(b"\xff\xfef\0x"), Err(codes::NOT_TEXT));
    assert_eq!(code(&vec![b' '; MAX_SOURCE_BYTES + 1]), Err(codes::SOURCE_LIMIT));
}

#[test]
fn literate_code_keeps_its_offsets_and_drops_the_marker_column() {
    let text = "Prosé\n\n>f = do\ta\n>        b\n\nMore\n\\begin{code}\r\ng = 1\n\\end{code}\nEnd";
    let (module, errors) = parse(text, &literate());
    assert_eq!(errors, []);
    assert_eq!(show::decls(&module.decls), "f = do {a; b}; g = 1");
    assert_eq!(&text[module.decls[1].span.range()], "g = 1");
}

#[test]
fn literate_mistakes_are_reported() {
    check_with("§> f = 1 +\n  2", &literate(), &["next to a line of prose"]);
    check_with("Prose\n§> f = 1", &literate(), &["next to a line of prose"]);
    check_with("§f = 1", &literate(), &["has no code"]);
    check_with("\\begin{code}\nf = 1\n§", &literate(), &["ends before `\\end{code}`"]);
    check_with("> f = 1\n\n§\\end{code}", &literate(), &["outside code"]);
}

#[test]
fn comments_are_listed_only_from_code() {
    let texts =
        |text, options| comments(text, &options).iter().map(|it| it.text).collect::<Vec<_>>();
    let text = "--- a\r\nf = \"-- b\" {- c {- d -} -} +-- e -- g";
    assert_eq!(texts(text, Options::default()), ["--- a", "{- c {- d -} -}", "-- g"]);
    assert_eq!(texts("-- a\n\n> f = 1 -- b", literate()), ["-- b"]);
}
