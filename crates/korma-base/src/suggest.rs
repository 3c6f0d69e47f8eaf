use crate::Symbol;

/// The candidate that `name` is most likely a misspelling of, if one is close enough.
pub fn closest_name(name: Symbol, candidates: impl IntoIterator<Item = Symbol>) -> Option<Symbol> {
    let text = name.as_str();
    let tolerance = (text.chars().count() / 3).min(3);
    candidates
        .into_iter()
        .filter(|&candidate| {
            candidate != name && candidate.as_str().len().abs_diff(text.len()) <= 3
        })
        .filter(|candidate| candidate.is_operator() == name.is_operator())
        .map(|candidate| (distance(text, candidate.as_str()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

fn distance(left: &str, right: &str) -> usize {
    // Edit distance is quadratic, and nobody misspells a name this long.
    const LONGEST_NAME: usize = 100;
    match () {
        _ if left.eq_ignore_ascii_case(right) => 0,
        _ if left.len() > LONGEST_NAME => usize::MAX,
        _ => strsim::osa_distance(left, right),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sym;

    #[test]
    fn finds_a_near_name_and_no_far_one() {
        let names = [sym!("length"), sym!("lines"), sym!("map")];
        assert_eq!(closest_name(sym!("lenght"), names), Some(sym!("length")));
        assert_eq!(closest_name(sym!("frobnicate"), names), None);
    }
}
