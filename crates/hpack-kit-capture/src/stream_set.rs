//! A set of stream identifiers in bounded memory.

const MAX_RANGES: usize = 256;

/// Each side numbers its streams in order, so the set is kept as a few ranges. With too many, the
/// lowest two are joined, and the streams between them then count as members.
#[derive(Default)]
pub(crate) struct StreamSet {
    /// The first and the last key of each range, in order.
    ranges: Vec<(u32, u32)>,
}

impl StreamSet {
    /// Adds a stream, and tells whether it is new.
    pub(crate) fn insert(&mut self, stream: u32) -> bool {
        // This makes each side's streams consecutive. A stream has 31 bits, so `key + 1` fits.
        let key = stream.rotate_right(1);
        let at = self.ranges.partition_point(|range| range.1 < key);
        let next = self.ranges.get(at).copied();
        if next.is_some_and(|next| next.0 <= key) {
            return false;
        }
        self.ranges.insert(at, (key, key));
        if next.is_some_and(|next| next.0 == key + 1) {
            self.join_with_next(at);
        }
        if at > 0 && self.ranges[at - 1].1 + 1 == key {
            self.join_with_next(at - 1);
        }
        if self.ranges.len() == MAX_RANGES {
            // The step from the server's streams to the client's is never joined.
            let is_step = self.ranges[0].1 >> 31 != self.ranges[1].0 >> 31;
            self.join_with_next(usize::from(is_step));
        }
        true
    }

    fn join_with_next(&mut self, at: usize) {
        self.ranges[at].1 = self.ranges.remove(at + 1).1;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn it_agrees_with_a_plain_set() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut set, mut model) = (StreamSet::default(), HashSet::new());
        for _ in 0..5000 {
            let stream = random.u32(1..400);
            assert_eq!(set.insert(stream), model.insert(stream));
        }
        assert_eq!(set.ranges.len(), 2);
    }

    #[test]
    fn many_holes_cost_only_the_lowest_streams() {
        let mut set = StreamSet::default();
        assert!(set.insert(2) && (1..40_000).step_by(4).all(|stream| set.insert(stream)));
        assert!(set.ranges.len() < MAX_RANGES);
        assert!(!set.insert(3) && set.insert(39_995) && set.insert(4));
    }
}
