//! Reads any octets as a script for a connection: its settings and its blocks.
//!
//! An input is parts with a [`SEPARATOR`] between them, so that inserting an octet changes one part
//! only. The first part is the setup. Each other is a [`Step`], named by its first octet.

pub const SEPARATOR: &[u8] = b"\xfa\xce\xd5";

/// The first octets of steps. Any other starts a block.
pub const ALLOW_TABLE: u8 = 0;
pub const CAP_TABLE: u8 = 1;
pub const LIMIT_LIST: u8 = 2;
pub const LIMIT_BLOCK: u8 = 3;
pub const DISCARD: u8 = 4;

/// The bit of [`Setup::options`] with which an RFC 7541 decoder allows a missing size update.
pub const ALLOW_MISSING_UPDATE_BIT: u8 = 0;

pub enum Step<'a> {
    AllowTable(u32),
    CapTable(u32),
    LimitList(u32),
    LimitBlock(u32),
    Discard,
    /// A block, or the recipe for a list. `choice` picks among the ways to handle it.
    Block {
        choice: u8,
        octets: &'a [u8],
    },
}

/// What both ends agree on beforehand.
#[derive(Clone, Copy)]
pub struct Setup {
    pub table_size: u32,
    pub options: u8,
}

impl Setup {
    pub fn has(self, option_bit: u8) -> bool {
        self.options >> option_bit & 1 == 1
    }
}

pub fn parse(input: &[u8]) -> (Setup, impl Iterator<Item = Step<'_>>) {
    let mut parts = parts(input);
    let mut first = parts.next().unwrap_or_default();
    let setup = Setup {
        options: take_octet(&mut first),
        table_size: size(first),
    };
    (setup, parts.map(step))
}

fn parts(input: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = Some(input);
    std::iter::from_fn(move || {
        let octets = rest.take()?;
        let mut starts = (0..octets.len()).filter(|&at| octets[at] == SEPARATOR[0]);
        let end = starts.find(|&at| octets[at..].starts_with(SEPARATOR));
        rest = end.map(|end| &octets[end + SEPARATOR.len()..]);
        Some(&octets[..end.unwrap_or(octets.len())])
    })
}

fn step(mut octets: &[u8]) -> Step<'_> {
    match take_octet(&mut octets) {
        ALLOW_TABLE => Step::AllowTable(size(octets)),
        CAP_TABLE => Step::CapTable(size(octets)),
        LIMIT_LIST => Step::LimitList(size(octets)),
        LIMIT_BLOCK => Step::LimitBlock(size(octets)),
        DISCARD => Step::Discard,
        choice => Step::Block { choice, octets },
    }
}

/// Up to four octets, lowest first, so that a short part is a small size.
fn size(mut octets: &[u8]) -> u32 {
    u32::from_le_bytes(std::array::from_fn(|_| take_octet(&mut octets)))
}

/// The next octet, or 0 at the end.
pub fn take_octet(octets: &mut &[u8]) -> u8 {
    octets.split_off_first().copied().unwrap_or(0)
}

/// The next `len` octets, or as many as there are.
pub fn take<'a>(octets: &mut &'a [u8], len: usize) -> &'a [u8] {
    let taken;
    (taken, *octets) = octets.split_at(len.min(octets.len()));
    taken
}
