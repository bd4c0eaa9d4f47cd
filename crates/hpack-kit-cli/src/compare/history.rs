//! Running totals at evenly spaced blocks, thinned out as the input grows.

/// A plot cannot show more points than this apart.
const MAX_SAMPLES: usize = 512;

pub(super) struct Sample {
    pub(super) blocks: u64,
    /// The octets so far of each format at the first table size, of SPDY, of HTTP/1.1, and as
    /// captured.
    pub(super) totals: Vec<u64>,
}

#[derive(Default)]
pub(super) struct History {
    pub(super) samples: Vec<Sample>,
    /// How often every second sample has been dropped.
    halvings: u32,
}

impl History {
    pub(super) fn record(&mut self, sample: Sample) {
        if sample.blocks.trailing_zeros() >= self.halvings {
            self.samples.push(sample);
        }
        if self.samples.len() > MAX_SAMPLES {
            self.halvings += 1;
            self.samples
                .retain(|sample| sample.blocks.trailing_zeros() >= self.halvings);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_input_leaves_few_evenly_spaced_samples() {
        let mut history = History::default();
        for blocks in 1..=100_000 {
            history.record(Sample {
                blocks,
                totals: Vec::new(),
            });
        }
        let kept = history.samples.iter().map(|sample| sample.blocks);
        assert!(kept.eq((256..=100_000).step_by(256)));
    }
}
