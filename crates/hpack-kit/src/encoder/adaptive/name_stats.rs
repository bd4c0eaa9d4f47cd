//! How often the new values of each name come again.

use super::ONE;

const CLASSES: usize = 128;
/// A name's counts are halved at this many values, so that they follow a change in the traffic.
const HALVE_AT: u8 = 24;

/// The counts of one class of names.
#[derive(Clone, Copy)]
pub(super) struct NameStats {
    values: u8,
    /// How many of the values came again. It never passes `values`.
    repeated: u8,
}

/// By class of name. Class 0 is a dummy: a repeat that should not count goes there, which saves a
/// branch on every table hit.
#[derive(Clone)]
pub(super) struct StatsByClass([NameStats; CLASSES]);

impl StatsByClass {
    pub(super) const NEW: Self = Self(
        [NameStats {
            values: 0,
            repeated: 0,
        }; CLASSES],
    );

    /// Starts to load the counts. The result means nothing.
    #[inline(always)]
    pub(super) fn prefetch(&self) -> u8 {
        let line = |at: usize| self.0[at].values;
        line(0) ^ line(32) ^ line(64) ^ line(96) ^ line(CLASSES - 1)
    }

    #[inline(always)]
    pub(super) fn of(&mut self, class: u8) -> &mut NameStats {
        &mut self.0[usize::from(class) % CLASSES]
    }
}

impl NameStats {
    #[inline(always)]
    pub(super) fn count_value(&mut self) {
        self.values += 1;
        if self.values == HALVE_AT {
            (self.values, self.repeated) = (self.values / 2, self.repeated / 2);
        }
    }

    /// The check is for values that were counted before the last halving, and repeat after it.
    #[inline(always)]
    pub(super) fn count_repeat(&mut self) {
        self.repeated += u8::from(self.repeated < self.values);
    }

    #[inline(always)]
    pub(super) fn has_several_values(self) -> bool {
        self.values > 1
    }

    /// The share of values that repeated, as a fraction of [`ONE`]. Half a repeat is added, so that
    /// a new name is trusted.
    #[inline(always)]
    pub(super) fn chance_of_repeat(self) -> u64 {
        /// Half of `ONE / (values + 0.5)`: a table spares the division.
        static HALF_SHARES: [u16; 32] = {
            let (mut shares, mut values) = ([0; 32], 0);
            while values < shares.len() {
                shares[values] = ONE as u16 / (2 * values as u16 + 1);
                values += 1;
            }
            shares
        };
        (u64::from(self.repeated) * 2 + 1) * u64::from(HALF_SHARES[usize::from(self.values) % 32])
    }
}
