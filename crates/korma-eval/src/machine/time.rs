//! The conversions of `Data.Time`, in the Gregorian calendar.

use korma_base::{QName, Symbol, sym};

use super::{Control, Event, Machine, Step};
use crate::heap::{Node, Ref};

const SECONDS_OF_A_DAY: i64 = 86_400;
/// The calendar repeats after 400 years.
const DAYS_OF_A_CYCLE: i64 = 146_097;
/// Keeps all arithmetic within a machine word.
const LARGEST_FIELD: i64 = 1 << 36;

impl Machine<'_> {
    /// Turns a normalized clock time into a calendar time in UTC, or the other way round.
    pub(super) fn convert_time(&mut self, time: Ref) -> Step {
        let Node::Data(_, fields) = self.heap.follow(time).1 else {
            return Err(Event::Unsupported(None));
        };
        let number = |slot: usize| match self.heap.follow(self.heap.slots[slot]).1 {
            Node::Int(value) if value.unsigned_abs() < LARGEST_FIELD as u64 => Some(value),
            _ => None,
        };
        let numbers: Option<Vec<i64>> = fields.range().map(number).collect();
        let (name, numbers): (Symbol, Vec<i64>) = match numbers.as_deref() {
            Some(&[seconds]) => (sym!("CalendarTime"), calendar_time(seconds).into()),
            Some(&[year, month, day, hour, minute, second, zone]) => {
                let days = days_before(year, month) + day - 1;
                let seconds = days * SECONDS_OF_A_DAY + hour * 3600 + minute * 60 + second;
                (sym!("CTime"), vec![seconds - zone])
            }
            _ => return Err(Event::Unsupported(None)),
        };
        let fields: Vec<Ref> = numbers.into_iter().map(|it| self.heap.add(Node::Int(it))).collect();
        Ok(Control::Return(self.construct(QName::new(sym!("Data.Time"), name), &fields)))
    }
}

fn calendar_time(seconds: i64) -> [i64; 7] {
    let (days, rest) = (seconds.div_euclid(SECONDS_OF_A_DAY), seconds.rem_euclid(SECONDS_OF_A_DAY));
    let mut year = 1971 + (days * 400).div_euclid(DAYS_OF_A_CYCLE);
    while days_before(year, 1) > days {
        year -= 1;
    }
    let month = (1..=12).rfind(|&month| days_before(year, month) <= days).unwrap_or(1);
    [year, month, days - days_before(year, month) + 1, rest / 3600, rest / 60 % 60, rest % 60, 0]
}

/// From the start of 1970 to the start of a month, which may lie outside 1 to 12.
fn days_before(year: i64, month: i64) -> i64 {
    const BEFORE_MONTH: [i64; 12] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
    let (year, month) = (year + (month - 1).div_euclid(12), (month - 1).rem_euclid(12));
    let leap_days = |last: i64| last.div_euclid(4) - last.div_euclid(100) + last.div_euclid(400);
    let last_february = if month < 2 { year - 1 } else { year };
    (year - 1970) * 365 + leap_days(last_february) - leap_days(1969) + BEFORE_MONTH[month as usize]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seconds_become_dates() {
        assert_eq!(calendar_time(0), [1970, 1, 1, 0, 0, 0, 0]);
        assert_eq!(calendar_time(-1), [1969, 12, 31, 23, 59, 59, 0]);
        assert_eq!(calendar_time(951_782_400), [2000, 2, 29, 0, 0, 0, 0]);
        assert_eq!(calendar_time(1_234_567_890), [2009, 2, 13, 23, 31, 30, 0]);
        assert_eq!(days_before(1999, 15), days_before(2000, 3));
    }
}
