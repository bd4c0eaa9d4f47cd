//! A field's name, with what every lookup needs of it.

use super::octets::end_words;

/// Up to this length, a name is identified by its length and its first and last word.
pub const SHORT_NAME: usize = 16;

/// A name, and the words that most comparisons of it need.
#[derive(Clone, Copy)]
pub struct Name<'a> {
    /// All of it.
    pub octets: &'a [u8],
    /// Its [`end_words`].
    pub ends: (u64, u64),
}

impl<'a> Name<'a> {
    /// Reads the ends of a name.
    #[inline(always)]
    pub const fn new(octets: &'a [u8]) -> Self {
        Self {
            octets,
            ends: end_words(octets),
        }
    }

    #[inline(always)]
    pub(super) const fn len(self) -> usize {
        self.octets.len()
    }

    /// A cheap hash that differs for all static names.
    #[inline(always)]
    pub(super) const fn slot(self) -> u8 {
        const MULTIPLIER: u64 = 0xfce5_d2c6_d9e4_6a51;
        let both = self.ends.0.wrapping_add(self.ends.1 << 1);
        (both.wrapping_mul(MULTIPLIER) >> 56) as u8
    }
}
