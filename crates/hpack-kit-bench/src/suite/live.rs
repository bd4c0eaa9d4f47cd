//! Many live connections that take turns, so that each block finds its connection out of the cache.

use std::cmp::Reverse;
use std::time::Instant;

use anyhow::Result;
use fastrand::Rng;

use crate::contender::{Direction, decode_story, encode_story, native_blocks, native_lists};
use crate::side::Side;
use crate::timing::Pass;
use crate::traffic::Story;

/// How many blocks each connection takes.
const TURNS: usize = 30;
/// This few stories fit in the cache, so only the connections' own state has to come from memory.
const MAX_STORIES: usize = 16;
const ORDER_SEED: u64 = 7541;

/// What is timed. Closing the connections never is.
#[derive(Clone, Copy)]
pub(super) enum Phase {
    /// Each connection is opened, takes its first block, and stays open.
    Opening,
    /// Connections that are already open take all their turns.
    Turns,
}

/// Connections that each play one of a few stories of [`TURNS`] blocks.
pub(super) struct LiveConnections {
    stories: Vec<Story>,
    /// The connections in the order of their turns. It is unrelated to the order in which they
    /// were allocated, so the processor cannot fetch the next one ahead.
    order: Vec<usize>,
}

impl LiveConnections {
    /// Plays the longest of `stories`. One that is too short starts again from its first list.
    pub(super) fn new(stories: &[&Story], connections: usize) -> Result<Self> {
        let mut longest_first = stories.to_vec();
        longest_first.sort_by_key(|story| Reverse(story.lists.len()));
        let fit = |story: &&Story| {
            let lists = story.lists.iter().cycle().take(TURNS).cloned().collect();
            Story::new(story.origin.clone(), lists)
        };
        let stories = longest_first.iter().take(MAX_STORIES).map(fit);
        let mut order: Vec<_> = (0..connections).collect();
        Rng::with_seed(ORDER_SEED).shuffle(&mut order);
        Ok(Self {
            stories: stories.collect::<Result<_>>()?,
            order,
        })
    }

    pub(super) fn stories(&self) -> &[Story] {
        &self.stories
    }

    pub(super) fn block_count(&self, phase: Phase) -> usize {
        match phase {
            Phase::Opening => self.order.len(),
            Phase::Turns => self.order.len() * TURNS,
        }
    }

    pub(super) fn pass<S: Side + 'static>(&self, phase: Phase, direction: Direction) -> Pass<'_> {
        const { assert!(!S::CONSUMES_INPUT, "connections share their input") };
        match direction {
            Direction::Encode => {
                let mut out = Vec::new();
                self.timed(
                    phase,
                    native_lists::<S>,
                    S::encoder,
                    move |encoder, list| encode_story::<S>(encoder, list, &mut out),
                )
            }
            Direction::Decode => {
                self.timed(phase, native_blocks::<S>, S::decoder, decode_story::<S>)
            }
        }
    }

    fn timed<'a, End, Item: 'a>(
        &'a self,
        phase: Phase,
        prepare: fn(&'a Story) -> Vec<Item>,
        mut open: impl FnMut() -> End + 'a,
        mut step: impl FnMut(&mut End, &mut [Item]) -> Result<()> + 'a,
    ) -> Pass<'a> {
        let mut input: Vec<_> = self.stories.iter().map(prepare).collect();
        Box::new(move || {
            let mut ends = Vec::with_capacity(self.order.len());
            let mut take_block = |end: &mut End, connection: usize, turn: usize| {
                step(
                    end,
                    &mut input[connection % self.stories.len()][turn..=turn],
                )
            };
            let start;
            match phase {
                Phase::Opening => {
                    start = Instant::now();
                    for connection in 0..self.order.len() {
                        ends.push(Box::new(open()));
                        take_block(&mut ends[connection], connection, 0)?;
                    }
                }
                Phase::Turns => {
                    ends.resize_with(self.order.len(), || Box::new(open()));
                    start = Instant::now();
                    for turn in 0..TURNS {
                        for &connection in &self.order {
                            take_block(&mut ends[connection], connection, turn)?;
                        }
                    }
                }
            }
            Ok(start.elapsed())
        })
    }
}

#[cfg(test)]
mod tests {
    use hpack_kit::OwnedField;

    use super::*;

    fn numbered(blocks: usize) -> Story {
        let list = |block: usize| vec![OwnedField::new("a", block.to_string())];
        Story::new(blocks.to_string(), (0..blocks).map(list).collect()).unwrap()
    }

    #[test]
    fn the_longest_stories_are_cut_or_repeated_to_the_number_of_turns() {
        let stories: Vec<_> = (1..=40).map(numbered).collect();
        let live = LiveConnections::new(&Vec::from_iter(&stories), 1).unwrap();
        assert_eq!(live.stories.len(), MAX_STORIES);
        assert_eq!(live.stories[0].lists, numbered(TURNS).lists);
        let shortest = &live.stories[MAX_STORIES - 1];
        assert_eq!(shortest.origin, "25");
        assert_eq!(shortest.lists[25..], numbered(TURNS - 25).lists);
    }

    #[test]
    fn every_connection_takes_one_block_a_turn_in_a_scattered_order() {
        let live = LiveConnections::new(&[&numbered(40), &numbered(2)], 50).unwrap();
        let (mut ids, mut steps) = (0.., Vec::new());
        let step = |id: &mut usize, blocks: &mut [usize]| {
            steps.extend(blocks.iter().map(|&block| (block, *id)));
            Ok(())
        };
        live.timed(
            Phase::Turns,
            |_| (0..TURNS).collect(),
            || ids.next().unwrap(),
            step,
        )()
        .unwrap();
        assert_eq!(steps.len(), live.block_count(Phase::Turns));
        for (turn, steps) in steps.chunks_mut(50).enumerate() {
            assert!(!steps.is_sorted());
            steps.sort_unstable();
            assert_eq!(steps, Vec::from_iter((0..50).map(|id| (turn, id))));
        }
    }
}
