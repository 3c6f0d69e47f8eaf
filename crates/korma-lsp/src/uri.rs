//! `file:` URIs and paths.

use std::path::{Path, PathBuf};

use lsp_types::Uri;

/// Escapes what some editors leave bare, such as spaces and accents. A valid URI stays as it is.
pub(crate) fn repair(uri: &str) -> String {
    if uri.parse::<Uri>().is_ok() {
        return uri.to_owned();
    }
    let bytes = uri.as_bytes();
    escape(bytes, |at| b":!$&'()*+,;=@".contains(&bytes[at]) || escaped_at(bytes, at).is_some())
}

/// `None` unless it names a file on this machine.
pub(crate) fn to_path(uri: &Uri) -> Option<PathBuf> {
    let is_file = uri.scheme()?.as_str().eq_ignore_ascii_case("file");
    let is_local = uri.authority().is_none_or(|host| matches!(host.as_str(), "" | "localhost"));
    let path = path_of(unescape(uri.path().as_str().as_bytes()))?;
    (is_file && is_local && path.is_absolute()).then_some(path)
}

pub(crate) fn from_path(path: &Path) -> Option<Uri> {
    let bytes = bytes_of(path)?;
    format!("file://{}", escape(&bytes, |at| bytes[at] == b':')).parse().ok()
}

fn escape(bytes: &[u8], is_kept: impl Fn(usize) -> bool) -> String {
    let spell = |(at, &byte): (usize, &u8)| {
        let is_plain = byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) || is_kept(at);
        if is_plain { char::from(byte).to_string() } else { format!("%{byte:02X}") }
    };
    bytes.iter().enumerate().map(spell).collect()
}

fn unescape(bytes: &[u8]) -> Vec<u8> {
    let (mut plain, mut at) = (Vec::new(), 0);
    while let Some(&byte) = bytes.get(at) {
        let (byte, length) = escaped_at(bytes, at).map_or((byte, 1), |byte| (byte, 3));
        plain.push(byte);
        at += length;
    }
    plain
}

fn escaped_at(bytes: &[u8], at: usize) -> Option<u8> {
    let &[b'%', high, low] = bytes.get(at..at + 3)? else { return None };
    Some((char::from(high).to_digit(16)? * 16 + char::from(low).to_digit(16)?) as u8)
}

#[cfg(unix)]
fn path_of(bytes: Vec<u8>) -> Option<PathBuf> {
    Some(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into())
}

#[cfg(unix)]
fn bytes_of(path: &Path) -> Option<Vec<u8>> {
    Some(path.as_os_str().as_encoded_bytes().to_vec())
}

/// `C:\src` for `/C:/src`.
#[cfg(not(unix))]
fn path_of(bytes: Vec<u8>) -> Option<PathBuf> {
    Some(String::from_utf8(bytes).ok()?.trim_start_matches('/').replace('/', "\\").into())
}

#[cfg(not(unix))]
fn bytes_of(path: &Path) -> Option<Vec<u8>> {
    Some(format!("/{}", path.to_str()?.trim_start_matches(r"\\?\").replace('\\', "/")).into_bytes())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn path(uri: &str) -> Option<PathBuf> {
        to_path(&repair(uri).parse().unwrap())
    }

    #[test]
    fn a_path_survives_the_round_trip() {
        let original = Path::new("/my café/100% #1?/[a]/M.curry");
        assert_eq!(to_path(&from_path(original).unwrap()).as_deref(), Some(original));
    }

    #[test]
    fn bare_and_escaped_spellings_name_the_same_file() {
        for uri in
            ["file:///a%20b/%c3%a9", "file:///a b/é", "file:/a%20b/é", "file://localhost/a b/é"]
        {
            assert_eq!(path(uri), Some("/a b/é".into()), "{uri}");
        }
    }

    #[test]
    fn other_uris_name_no_file() {
        for uri in ["untitled:Untitled-1", "git:/a/M.curry", "file://", "file://far/M.curry", ""] {
            assert_eq!(path(uri), None, "{uri}");
        }
    }
}
