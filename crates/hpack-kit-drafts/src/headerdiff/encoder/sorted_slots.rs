//! The slots of one name, in the order of their values.

use crate::headerdiff::table::HeaderTable;

/// A run is split in two at this length, which bounds the work of an insertion or a removal.
const LONGEST_RUN: usize = 256;

/// A sorted list, cut into consecutive runs. Slots fit 16 bits because of the cap on entries.
#[derive(Default)]
pub(super) struct SortedSlots {
    /// The runs before the last. None of them is empty, and most names need only the last.
    earlier: Vec<Vec<u16>>,
    last: Vec<u16>,
}

impl SortedSlots {
    /// The slots on either side of where `value` would go.
    #[inline]
    pub(super) fn neighbours(
        &self,
        value: &[u8],
        table: &HeaderTable,
    ) -> impl Iterator<Item = usize> {
        let (run, place) = self.locate(value, table);
        let before = self.run(run)[..place]
            .last()
            .or_else(|| self.earlier[..run].last()?.last());
        let both = before.into_iter().chain(self.run(run).get(place));
        both.map(|&slot| slot.into())
    }

    pub(super) fn insert(&mut self, slot: usize, table: &HeaderTable) {
        let (run, place) = self.locate(table.value(slot), table);
        let slots = self.earlier.get_mut(run).unwrap_or(&mut self.last);
        slots.insert(place, slot as u16);
        if slots.len() == LONGEST_RUN {
            let first_half = slots.drain(..LONGEST_RUN / 2).collect();
            self.earlier.insert(run, first_half);
        }
    }

    /// The encoder never stores a field twice, so searching for the value finds exactly this slot.
    pub(super) fn remove(&mut self, slot: usize, table: &HeaderTable) {
        let (run, place) = self.locate(table.value(slot), table);
        let Some(slots) = self.earlier.get_mut(run) else {
            self.last.remove(place);
            return;
        };
        slots.remove(place);
        if slots.is_empty() {
            self.earlier.remove(run);
        } else if slots.len() < slots.capacity() / 4 {
            slots.shrink_to_fit();
        }
    }

    #[inline]
    fn run(&self, run: usize) -> &[u16] {
        self.earlier.get(run).unwrap_or(&self.last)
    }

    /// The run, and the place in it, of the first value that is not below `value`.
    #[inline]
    fn locate(&self, value: &[u8], table: &HeaderTable) -> (usize, usize) {
        let is_below = |&slot: &u16| table.value(slot.into()) < value;
        let run = self
            .earlier
            .partition_point(|slots| slots.last().is_some_and(is_below));
        (run, self.run(run).partition_point(is_below))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::Direction;

    #[test]
    fn neighbours_are_those_of_a_sorted_map_as_runs_split_and_empty() {
        const COUNT: usize = 1500;
        let value = |slot: usize| format!("{:04}", slot * 617 % COUNT).into_bytes();
        let mut table = HeaderTable::new(Direction::Request, u32::MAX);
        let (mut order, mut model) = (SortedSlots::default(), BTreeMap::new());
        for step in 0..2 * COUNT {
            let slot = step % COUNT;
            if step < COUNT {
                order.insert(table.append(0, value(slot)), &table);
                model.insert(value(slot), slot);
            } else {
                order.remove(slot, &table);
                model.remove(&value(slot));
            }
            for probe in [0, 1, 7].map(|ahead| value(slot + ahead)) {
                let before = model.range(..probe.clone()).next_back();
                let both = before
                    .into_iter()
                    .chain(model.range(probe.clone()..).next());
                assert!(
                    order
                        .neighbours(&probe, &table)
                        .eq(both.map(|(_, &slot)| slot))
                );
            }
        }
        assert!(order.earlier.is_empty());
    }
}
