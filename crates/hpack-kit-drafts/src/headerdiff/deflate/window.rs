//! The size of Deflate's sliding window.

/// How far back the Deflate stage may refer: 2^Nd octets, where Nd is the parameter of §5.
///
/// The wire does not carry it. The decoder's window must be at least as large as the encoder's.
///
/// ```
/// use hpack_kit_drafts::headerdiff::DeflateWindow;
///
/// assert_eq!(DeflateWindow::from_bits(12).map(DeflateWindow::bits), Some(12));
/// assert_eq!(DeflateWindow::from_bits(16), None);
/// assert_eq!(DeflateWindow::default().bits(), 15);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DeflateWindow {
    bits: u8,
}

impl DeflateWindow {
    /// 256 octets, the smallest window that zlib reads.
    pub const MIN: Self = Self { bits: 8 };
    /// 32 KiB, the longest distance that Deflate can express. This is the default.
    pub const MAX: Self = Self { bits: 15 };

    /// The window of 2^`bits` octets, if `bits` is from 8 to 15. The draft's Nd of 0 means no
    /// Deflate stage, which is how every encoder and decoder starts.
    pub const fn from_bits(bits: u8) -> Option<Self> {
        if Self::MIN.bits <= bits && bits <= Self::MAX.bits {
            Some(Self { bits })
        } else {
            None
        }
    }

    /// The base-2 logarithm of the window's size.
    pub const fn bits(self) -> u8 {
        self.bits
    }

    pub(super) const fn octets(self) -> usize {
        1 << self.bits
    }
}

impl Default for DeflateWindow {
    fn default() -> Self {
        Self::MAX
    }
}
