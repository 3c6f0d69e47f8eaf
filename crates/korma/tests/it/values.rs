//! Whether a call has a value.

use korma::{Operation, Value};

use crate::precise::report_on;
use crate::support::operation;

#[test]
fn only_operations_whose_calls_all_have_a_value_are_said_to() {
    let report = report_on("values/Choices.curry");
    let operations = report.modules[0].operations.iter().filter(|it| it.is_written());
    let is_wrong = |it: &&Operation| match it.value == Some(Value::Always) {
        true => it.name.starts_with("lacks"),
        false => it.name.starts_with("yields"),
    };
    assert_eq!(operations.filter(is_wrong).map(|it| it.name).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_value_has_a_condition_of_its_own() {
    let report = report_on("values/Choices.curry");
    let condition = |name| operation(&report, name).value_condition.as_deref();
    assert_eq!(condition("triangle"), Some("n >= 0"));
    assert_eq!(condition("lacksAfterAbort"), Some("n /= 0"));
    assert_eq!(operation(&report, "triangle").verdict, korma::Verdict::Failing);
    assert_eq!(operation(&report, "half").value, Some(Value::Search));
}
