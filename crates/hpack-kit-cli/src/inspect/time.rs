//! The times of a capture, for people and for JSON.

use std::fmt;
use std::time::{Duration, UNIX_EPOCH};

/// The start of the year 10000, which RFC 3339 cannot write.
const END_OF_DATES: Duration = Duration::from_secs(253_402_300_800);

/// A time since the Unix epoch. It displays in UTC, so that a capture reads the same everywhere.
pub(super) struct Time(pub(super) Duration);

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match UNIX_EPOCH
            .checked_add(self.0)
            .filter(|_| self.0 < END_OF_DATES)
        {
            Some(time) => humantime::format_rfc3339_micros(time).fmt(f),
            None => write!(f, "{}s", self.0.as_secs()),
        }
    }
}

/// Seconds to the microsecond, which is all that a JSON number holds of today's times.
pub(super) fn seconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e6
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_beyond_the_calendar_is_shown_in_seconds() {
        let last = Time(END_OF_DATES - Duration::from_nanos(1));
        assert_eq!(last.to_string(), "9999-12-31T23:59:59.999999Z");
        assert_eq!(Time(END_OF_DATES).to_string(), "253402300800s");
        assert_eq!(Time(Duration::MAX).to_string(), format!("{}s", u64::MAX));
    }
}
