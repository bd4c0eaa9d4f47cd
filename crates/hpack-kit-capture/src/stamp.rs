//! The number and the time of a packet.

use std::time::Duration;

/// Says which packet something came in. The default stands for input that has no packets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Stamp {
    /// Packets count from 1, as in Wireshark.
    pub(crate) number: Option<u64>,
    /// The time since the Unix epoch.
    pub(crate) time: Option<Duration>,
}

/// How a file, or one interface of it, writes times.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    /// As pcapng's `if_tsresol`: a tick is 10^-n seconds, or 2^-n if the top bit is set.
    pub(crate) resolution: u8,
    pub(crate) offset_seconds: i64,
}

impl Clock {
    /// Gives `None` for a time that a `Duration` cannot hold, such as one before 1970.
    pub(crate) fn time(self, ticks: u64) -> Option<Duration> {
        let base: u64 = if self.resolution < 0x80 { 10 } else { 2 };
        let per_second = base.checked_pow(u32::from(self.resolution & 0x7f))?;
        let seconds = (ticks / per_second).checked_add_signed(self.offset_seconds)?;
        let nanoseconds = u128::from(ticks % per_second) * 1_000_000_000 / u128::from(per_second);
        Some(Duration::new(seconds, nanoseconds as u32))
    }
}
