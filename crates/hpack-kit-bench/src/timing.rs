//! Sides take turns, so that a change in the machine's speed affects them all equally.

use std::time::Duration;

use anyhow::Result;

/// Goes through all the traffic once each time that it is called, and says how long that took.
pub type Pass<'a> = Box<dyn FnMut() -> Result<Duration> + 'a>;

/// The fewest rounds that a time budget allows.
const MIN_ROUNDS: usize = 3;
/// The first two passes are those that a report compares, so they run in every round.
const MAIN_PASSES: usize = 2;
/// Any other pass stops after this fraction of a time budget. Some peers are a hundred times
/// slower, and would otherwise leave time for only a handful of rounds.
const PEER_SHARE: f64 = 0.2;

/// How long the turns go on.
#[derive(Clone, Copy, Debug)]
pub enum Budget {
    /// Exactly this many rounds, and at least one.
    Rounds(usize),
    /// As many rounds as fit.
    Time(Duration),
}

impl Budget {
    /// One of `parts` equal shares of a time. A number of rounds stays as it is.
    pub(crate) fn divided_by(self, parts: u32) -> Self {
        match self {
            Self::Rounds(_) => self,
            Self::Time(allowed) => Self::Time(allowed / parts),
        }
    }

    fn is_spent(self, rounds: usize, seconds: f64) -> bool {
        match self {
            Self::Rounds(wanted) => rounds >= wanted.max(1),
            Self::Time(allowed) => rounds >= MIN_ROUNDS && seconds >= allowed.as_secs_f64(),
        }
    }
}

/// The seconds that one side took in each round. There is always at least one.
#[derive(Clone, Debug)]
pub struct Samples(Vec<f64>);

impl Samples {
    /// How many rounds were timed.
    pub fn rounds(&self) -> usize {
        self.0.len()
    }

    fn total(&self) -> f64 {
        self.0.iter().sum()
    }

    /// The median time of a pass, divided by its number of `fields`.
    pub fn nanoseconds_per_field(&self, fields: usize) -> f64 {
        median(self.0.clone()) * 1e9 / fields as f64
    }

    /// How many times as fast as `baseline`: the median of the ratios within each round.
    pub fn speed_against(&self, baseline: &Self) -> f64 {
        median(
            baseline
                .0
                .iter()
                .zip(&self.0)
                .map(|(theirs, ours)| theirs / ours)
                .collect(),
        )
    }
}

/// Runs each pass once a round, after a round of warming up. The first turn rotates.
pub fn take_turns(passes: &mut [Pass<'_>], budget: Budget) -> Result<Vec<Samples>> {
    for pass in passes.iter_mut() {
        pass()?;
    }
    let sides = passes.len();
    let mut samples = vec![Samples(Vec::new()); sides];
    let (mut round, mut main_seconds) = (0, 0.0);
    while !budget.is_spent(round, main_seconds) {
        for side in (round..round + sides).map(|turn| turn % sides) {
            let is_peer = side >= MAIN_PASSES;
            if is_peer && budget.is_spent(round, samples[side].total() / PEER_SHARE) {
                continue;
            }
            let seconds = passes[side]()?.as_secs_f64();
            samples[side].0.push(seconds);
            if !is_peer {
                main_seconds += seconds;
            }
        }
        round += 1;
    }
    Ok(samples)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scripted(seconds: [u64; 4]) -> Pass<'static> {
        let mut seconds = seconds.into_iter();
        Box::new(move || Ok(Duration::from_secs(seconds.next().unwrap())))
    }

    #[test]
    fn warming_up_and_outliers_do_not_count() {
        let mut passes = [scripted([99, 1, 50, 2]), scripted([99, 3, 3, 6])];
        let samples = take_turns(&mut passes, Budget::Rounds(3)).unwrap();
        assert_eq!(samples[0].rounds(), 3);
        assert_eq!(samples[0].nanoseconds_per_field(1000), 2e6);
        assert_eq!(samples[0].speed_against(&samples[1]), 3.0);
    }

    #[test]
    fn a_slow_peer_does_not_take_rounds_from_the_main_passes() {
        let mut passes = [1, 1, 500]
            .map(|seconds| Box::new(move || Ok(Duration::from_secs(seconds))) as Pass<'_>);
        let samples = take_turns(&mut passes, Budget::Time(Duration::from_secs(100))).unwrap();
        let rounds: Vec<_> = samples.iter().map(Samples::rounds).collect();
        assert_eq!(rounds, [50, 50, MIN_ROUNDS]);
    }

    #[test]
    fn the_median_of_an_even_count_is_between_the_middle_two() {
        assert_eq!(median(vec![9.0, 1.0, 4.0, 2.0]), 3.0);
    }
}
