//! What to use in place of the library's partial operations.

use crate::trace::{Stop, Trace};

pub(super) const COMPARE_INSTEAD: &str =
    "compare with `==` and handle both results, or encapsulate the search";

pub(super) const DECIDE_FIRST: &str = "decide before the action runs: make the rules exclude each \
    other, or take one value with `oneValue` of `Control.Search.Unsafe`";

/// For each operation, an instruction that avoids its failure.
const ALTERNATIVES: &[(&[&str], &str)] = &[
    (&["head"], "use a `case` with an alternative for `[]`, or `listToMaybe` of `Data.Maybe`"),
    (&["tail"], "use `drop 1`, or a `case` with an alternative for `[]`"),
    (&["last"], "use a `case` on the `reverse` of the list, with an alternative for `[]`"),
    (&["init"], "use `reverse . drop 1 . reverse`, which leaves `[]` as it is"),
    (&["!!"], "use a `case` on `drop i xs` in place of `xs !! i`, with an alternative for `[]`"),
    (&["read"], "use a `case` on `reads`, which gives `[(x, \"\")]` for a text that parses"),
    (
        &["fromJust"],
        "use `maybe` or `fromMaybe` with a default, or a `case` that handles `Nothing`",
    ),
    (&["fromLeft", "fromRight"], "use `either`, or a `case` that handles `Left` and `Right`"),
    (&["foldr1"], "use `foldr` with a value for the empty list"),
    (&["foldl1"], "use `foldl` with a value for the empty list"),
    (&["maximum", "maximumBy"], "put a least value in front of the list, or handle `[]` first"),
    (&["minimum", "minimumBy"], "put a greatest value in front of the list, or handle `[]` first"),
    (&["digitToInt"], "test the character with `isHexDigit` first"),
    (&["intToDigit"], "test first that the number lies between 0 and 15"),
    (&["^"], "test first that the exponent is not negative, or use `max 0` of it"),
];

/// For the operation of the library that the blamed step calls, or passes on.
pub(super) fn alternative(trace: &Trace<'_>) -> Option<&'static str> {
    trace.root().is_none().then_some(())?;
    trace.below().iter().filter_map(|&stop| library_name(stop)).find_map(|name| {
        ALTERNATIVES.iter().find(|(names, _)| names.contains(&name)).map(|&(_, help)| help)
    })
}

/// Whether the chain ends in the library's `read`, and not in a parser that the user wrote.
pub(super) fn fails_in_read(trace: &Trace<'_>) -> bool {
    let last = trace.stops.iter().rev().take_while(|stop| stop.function.is_in_library());
    last.copied().any(|stop| library_name(stop) == Some("read"))
}

fn library_name(stop: Stop<'_>) -> Option<&'static str> {
    let function = Some(stop.function.outermost()).filter(|it| it.is_in_library())?;
    Some(function.written_name().unwrap_or(function.key.name).as_str())
}
