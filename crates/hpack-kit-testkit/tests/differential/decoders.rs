//! The two decoders, side by side.

use fastrand::Rng;
use hpack_kit::{Decoder, ErrorKind, OwnedField};
use hpack_kit_testkit::nghttp2::{Inflater, Table};

pub(crate) struct Decoders {
    pub(crate) ours: Decoder,
    theirs: Inflater,
    seed: u64,
}

/// What each decoder returned for one block.
pub(crate) struct Outcomes {
    pub(crate) ours: Result<Vec<OwnedField>, ErrorKind>,
    pub(crate) theirs: Option<Vec<OwnedField>>,
}

impl Decoders {
    pub(crate) fn new(seed: u64) -> Self {
        Self {
            ours: Decoder::new(),
            theirs: Inflater::new(),
            seed,
        }
    }

    pub(crate) fn allow(&mut self, size: u32) {
        self.ours.set_allowed_table_size(size);
        self.theirs.set_allowed_table_size(size).unwrap();
    }

    /// Gives both the block, whole or in the same random fragments.
    pub(crate) fn read(&mut self, block: &[u8], rng: &mut Rng) -> Outcomes {
        let (mut earlier, mut last) = (Vec::new(), block);
        for _ in 0..[0, 0, 1, 30][rng.usize(..4)] {
            let longest = [1, 40, last.len()][rng.usize(..3)].min(last.len());
            earlier.extend(last.split_off(..rng.usize(..=longest)));
        }
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        let our_end = earlier
            .iter()
            .try_for_each(|part| self.ours.decode_fragment(part, |f| ours.push(f.into())))
            .and_then(|()| self.ours.decode(last, |f| ours.push(f.into())));
        let their_end = earlier
            .iter()
            .try_for_each(|part| self.theirs.decode_fragment(part, |f| theirs.push(f.into())))
            .and_then(|()| self.theirs.decode(last, |f| theirs.push(f.into())));
        Outcomes {
            ours: our_end.map(|()| ours).map_err(|error| error.kind()),
            theirs: their_end.ok().map(|()| theirs),
        }
    }

    /// Both must refuse the block, or read the same fields and be left with the same table.
    pub(crate) fn agree(
        &mut self,
        block: &[u8],
        rng: &mut Rng,
    ) -> Result<Vec<OwnedField>, ErrorKind> {
        let Outcomes { ours, theirs } = self.read(block, rng);
        let (seed, start) = (self.seed, &block[..block.len().min(40)]);
        let refusal = ours.as_ref().err();
        assert_eq!(
            ours.is_ok(),
            theirs.is_some(),
            "seed {seed}: {refusal:?} in {start:02x?}"
        );
        if ours.is_ok() {
            assert_eq!(ours.as_ref().ok(), theirs.as_ref(), "seed {seed}");
            assert_eq!(self.table(), self.theirs.table(), "seed {seed}");
        }
        ours
    }

    pub(crate) fn accept(&mut self, block: &[u8], rng: &mut Rng) -> Vec<OwnedField> {
        let outcome = self.agree(block, rng);
        outcome.unwrap_or_else(|kind| panic!("seed {}: both refuse, {kind:?}", self.seed))
    }

    pub(crate) fn table(&self) -> Table {
        self.ours.table().into()
    }
}
