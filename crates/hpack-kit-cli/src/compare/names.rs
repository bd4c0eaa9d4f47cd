//! What each header name costs on the wire.

use std::cmp::Reverse;
use std::collections::HashMap;

use hpack_kit::OwnedField;
use hpack_kit_stories::quoting;

/// Past this many names, the cheaper half is forgotten.
const MAX_NAMES: usize = 10_000;
/// Names that agree this far count as one.
const MAX_NAME_LENGTH: usize = 256;

#[derive(Clone, Copy, Default)]
pub(super) struct Cost {
    pub(super) fields: u64,
    pub(super) octets: u64,
}

#[derive(Default)]
pub(super) struct NameCosts {
    costs: HashMap<Vec<u8>, Cost>,
    /// Of every field, those of forgotten names included.
    pub(super) total: Cost,
    /// Whether a name was forgotten or cut short.
    pub(super) is_approximate: bool,
}

impl NameCosts {
    pub(super) fn add(&mut self, field: &OwnedField, octets: usize) {
        let name = field.name().get(..MAX_NAME_LENGTH).unwrap_or(field.name());
        self.is_approximate |= name.len() < field.name().len();
        for cost in [
            self.costs.entry(name.to_vec()).or_default(),
            &mut self.total,
        ] {
            cost.fields += 1;
            cost.octets += octets as u64;
        }
        if self.costs.len() > MAX_NAMES {
            let kept = self.sorted().into_iter().take(MAX_NAMES / 2);
            self.costs = kept.map(|(name, cost)| (name.to_vec(), cost)).collect();
            self.is_approximate = true;
        }
    }

    /// The names as header text writes them, costliest first.
    pub(super) fn ranking(&self) -> impl Iterator<Item = (String, Cost)> {
        let sorted = self.sorted().into_iter();
        sorted.map(|(name, cost)| (quoting::name(name).into_owned(), cost))
    }

    fn sorted(&self) -> Vec<(&[u8], Cost)> {
        let costs = self.costs.iter();
        let mut costs: Vec<_> = costs.map(|(name, cost)| (name.as_slice(), *cost)).collect();
        costs.sort_unstable_by_key(|&(name, cost)| (Reverse(cost.octets), name));
        costs
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn endless_names_keep_the_costliest_and_the_total() {
        let mut names = NameCosts::default();
        for number in 0..20_000 {
            names.add(&OwnedField::new("cookie", ""), 2);
            names.add(&OwnedField::new(format!("x-{number}"), ""), 1);
        }
        assert!(names.is_approximate && names.costs.len() <= MAX_NAMES);
        let (name, cost) = names.ranking().next().unwrap();
        assert_eq!((name.as_str(), cost.octets), ("cookie", 40_000));
        assert_eq!(names.total.octets, 60_000);
    }
}
