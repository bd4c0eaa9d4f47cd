//! Running totals at evenly spaced blocks, thinned out as the input grows.

/// More than a plot can show apart.
const MAX_SAMPLES: usize = 512;

#[derive(Clone)]
pub(super) struct Sample {
    pub(super) blocks: u64,
    /// The octets so far of each format at the first table size, of SPDY, and of HTTP/1.1.
    pub(super) totals: Vec<u64>,
}

pub(super) struct History {
    samples: Vec<Sample>,
    stride: u64,
}

impl History {
    pub(super) fn new() -> Self {
        Self {
            samples: Vec::new(),
            stride: 1,
        }
    }

    pub(super) fn record(&mut self, sample: Sample) {
        if sample.blocks.is_multiple_of(self.stride) {
            self.samples.push(sample);
        }
        if self.samples.len() > MAX_SAMPLES {
            self.stride *= 2;
            self.samples
                .retain(|sample| sample.blocks.is_multiple_of(self.stride));
        }
    }

    pub(super) fn samples(&self) -> &[Sample] {
        &self.samples
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_input_leaves_few_evenly_spaced_samples() {
        let mut history = History::new();
        for blocks in 1..=100_000 {
            history.record(Sample {
                blocks,
                totals: Vec::new(),
            });
        }
        let kept = history.samples().iter().map(|sample| sample.blocks);
        assert!(kept.eq((256..=100_000).step_by(256)));
    }
}
