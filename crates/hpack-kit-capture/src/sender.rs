//! One end of a connection: its decoder, its unfinished block, and the table sizes it may use.

use std::collections::VecDeque;

use crate::blocks::BlockDecoder;
use crate::frame;
use crate::options::Limits;

const SETTINGS_HEADER_TABLE_SIZE: [u8; 2] = [0, 1];
const MAX_UNACKNOWLEDGED: usize = 64;

pub(crate) struct Sender {
    pub(crate) decoder: BlockDecoder,
    pub(crate) block: Option<OpenBlock>,
    /// The least and the last table size of each SETTINGS frame that this end has yet to
    /// acknowledge. It is `None` once some may have been missed.
    unacknowledged: Option<VecDeque<Option<[u32; 2]>>>,
    pub(crate) has_unseen_settings: bool,
    pub(crate) has_frames: bool,
    /// Set from a gap to the next block, so that a run of gaps is one note.
    pub(crate) has_reported_gap: bool,
}

pub(crate) struct OpenBlock {
    pub(crate) stream: u32,
    pub(crate) promised_stream: Option<u32>,
    pub(crate) ends_stream: bool,
    pub(crate) octets: Vec<u8>,
}

impl Sender {
    pub(crate) fn new(limits: Limits) -> Self {
        Self {
            decoder: BlockDecoder::tolerant(limits),
            block: None,
            unacknowledged: Some(VecDeque::new()),
            has_unseen_settings: false,
            has_frames: false,
            has_reported_gap: false,
        }
    }

    /// Begins at the end's first frame, where its table is known to be empty.
    pub(crate) fn start(&mut self, limits: Limits) {
        self.has_frames = true;
        self.decoder = BlockDecoder::strict(limits);
        if self.has_unseen_settings || self.unacknowledged.is_none() {
            self.decoder.allow_table_size(u32::MAX);
        }
    }

    pub(crate) fn held(&self) -> usize {
        let block = self.block.as_ref();
        self.decoder.held() + block.map_or(0, |block| block.octets.capacity())
    }

    /// Without the peer's settings, any table size may be right.
    pub(crate) fn forget_settings(&mut self) {
        self.unacknowledged = None;
        self.decoder.allow_table_size(u32::MAX);
    }

    pub(crate) fn expect_acknowledgement(&mut self, settings: &[u8]) {
        let (settings, _) = settings.as_chunks::<{ frame::SETTING_LENGTH }>();
        let sizes = settings
            .iter()
            .filter(|setting| setting.starts_with(&SETTINGS_HEADER_TABLE_SIZE))
            .map(|&[_, _, value @ ..]| [u32::from_be_bytes(value); 2])
            .reduce(|[least, _], [_, last]| [least.min(last), last]);
        match &mut self.unacknowledged {
            Some(queue) if queue.len() < MAX_UNACKNOWLEDGED => queue.push_back(sizes),
            _ => self.forget_settings(),
        }
    }

    pub(crate) fn acknowledge(&mut self) {
        match self.unacknowledged.as_mut().and_then(VecDeque::pop_front) {
            Some(sizes) => sizes
                .into_iter()
                .flatten()
                .for_each(|size| self.decoder.allow_table_size(size)),
            None => self.forget_settings(),
        }
    }
}
