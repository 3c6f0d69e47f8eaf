//! CPM's versions, and its constraints on them such as `>= 3.0.0, < 4.0.0 || = 2.1.0`.

/// Pre-releases sort before their release.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Version {
    pub numbers: [u64; 3],
    is_release: bool,
    pre_release: String,
}

impl Version {
    pub(crate) fn release(numbers: [u64; 3]) -> Version {
        Version { numbers, is_release: true, pre_release: String::new() }
    }

    pub(crate) fn parse(text: &str) -> Option<Version> {
        let (numbers, pre_release) = text.trim().split_once('-').unwrap_or((text.trim(), ""));
        let numbers: Option<Vec<u64>> = numbers.split('.').map(|part| part.parse().ok()).collect();
        Some(Version {
            numbers: numbers?.try_into().ok()?,
            is_release: pre_release.is_empty(),
            pre_release: pre_release.to_owned(),
        })
    }

    /// A comparison that cannot be read holds, since CPM has the last word on manifests.
    pub(crate) fn meets(&self, constraint: &str) -> bool {
        constraint.split("||").any(|all| all.split(',').all(|one| self.passes(one.trim())))
    }

    fn passes(&self, comparison: &str) -> bool {
        let digits = comparison.find(|c: char| c.is_ascii_digit()).unwrap_or(0);
        let (operator, bound) = comparison.split_at(digits);
        let Some(bound) = Version::parse(bound) else { return true };
        let shares = |count| self.numbers[..count] == bound.numbers[..count];
        self.is_release == bound.is_release
            && match operator.trim() {
                "<" => *self < bound,
                "<=" => *self <= bound,
                ">" => *self > bound,
                ">=" => *self >= bound,
                "~" | "~>" => *self >= bound && shares(2),
                "^" => *self >= bound && shares(1),
                _ => *self == bound,
            }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constraints_mean_what_cpm_takes_them_for() {
        let cases = [
            ("3.1.0", ">= 3.0.0, < 4.0.0", true),
            ("4.0.0", ">= 3.0.0, < 4.0.0", false),
            ("2.1.0", ">= 3.0.0 || 2.1.0", true),
            ("1.2.9", "~1.2.3", true),
            ("1.3.0", "~> 1.2.3", false),
            ("1.10.0", "^1.2.3", true),
            ("3.1.0-beta", ">= 3.0.0", false),
        ];
        for (version, constraint, expected) in cases {
            let version = Version::parse(version).unwrap();
            assert_eq!(version.meets(constraint), expected, "{version:?} {constraint}");
        }
    }
}
