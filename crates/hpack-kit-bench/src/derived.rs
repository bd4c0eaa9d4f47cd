//! Other kinds of traffic, derived from the user's by seeded rules.

use std::ops::RangeInclusive;

use anyhow::Result;
use fastrand::Rng;
use hpack_kit::OwnedField;

use crate::traffic::Story;

const SEED: u64 = 7541;
const SHORT_CONNECTION_BLOCKS: RangeInclusive<usize> = 10..=30;
const COOKIE_CRUMBS: RangeInclusive<usize> = 8..=30;
const POLICY_HOSTS: RangeInclusive<usize> = 3..=12;
/// The share of blocks in which a cookie changes or is set.
const COOKIE_CHURN: f64 = 0.25;
const LONG_PATH_OCTETS: usize = 17_000;
const DIRECTIVES: [&str; 6] = ["default", "connect", "img", "style", "frame", "script"];

/// Cuts `count` connections out of `stories`, each from a random place. A story is drawn in
/// proportion to its length, and one that is too short is taken whole.
pub fn short_connections(stories: &[Story], count: usize) -> Result<Vec<Story>> {
    let rng = &mut Rng::with_seed(SEED);
    let by_block: Vec<_> = stories
        .iter()
        .flat_map(|story| std::iter::repeat_n(story, story.lists.len()))
        .collect();
    let cut = |_| {
        let story = by_block[rng.usize(..by_block.len())];
        let len = rng.usize(SHORT_CONNECTION_BLOCKS).min(story.lists.len());
        let start = rng.usize(..=story.lists.len() - len);
        let origin = format!("{}, from block {start}", story.origin);
        Story::new(origin, story.lists[start..][..len].to_vec())
    };
    (0..count).map(cut).collect()
}

/// Adds a large cookie to each request, and a security policy to each response.
pub fn with_large_values(stories: &[Story]) -> Result<Vec<Story>> {
    let rng = &mut Rng::with_seed(SEED);
    let enlarge = |story: &Story| {
        let mut site = Site::new(rng);
        let mut lists = story.lists.clone();
        for list in &mut lists {
            if list.iter().any(|field| field.name() == b":status") {
                site.add_to_response(list, rng);
            } else {
                site.add_to_request(list, rng);
            }
        }
        Story::new(format!("{}, with large values", story.origin), lists)
    };
    stories.iter().map(enlarge).collect()
}

/// The stories of responses, with a security policy that is the same throughout a connection.
pub fn responses_with_policy(stories: &[Story]) -> Result<Vec<Story>> {
    let rng = &mut Rng::with_seed(SEED);
    let enlarge = |story: &Story| {
        let policy = [OwnedField::new("content-security-policy", policy(rng))];
        let lists = story.lists.iter().map(|list| [&list[..], &policy].concat());
        Story::new(format!("{}, with a policy", story.origin), lists.collect())
    };
    let responses = stories.iter().filter(|story| story.holds_responses());
    responses.map(enlarge).collect()
}

/// A model-made connection of requests whose cookies fill the table, and of which every fourth,
/// and the last, has a path of 17 KB.
pub fn long_paths() -> Result<Story> {
    let rng = &mut Rng::with_seed(SEED);
    let mut site = Site::new(rng);
    let request = |number| {
        let len = if number % 4 == 0 {
            LONG_PATH_OCTETS
        } else {
            40
        };
        let mut list = vec![
            OwnedField::new(":method", "GET"),
            OwnedField::new(":scheme", "https"),
            OwnedField::new(":authority", "www.example.com"),
            OwnedField::new(":path", format!("/?q={}", token(len..=len, rng))),
        ];
        site.add_to_request(&mut list, rng);
        list
    };
    Story::new("long paths".into(), (1..=100).map(request).collect())
}

/// The model-made values of one connection.
struct Site {
    crumbs: Vec<String>,
    policy: String,
    /// Whether the policy is new in every response.
    has_nonce: bool,
}

impl Site {
    fn new(rng: &mut Rng) -> Self {
        Self {
            crumbs: (0..rng.usize(COOKIE_CRUMBS)).map(|_| crumb(rng)).collect(),
            policy: policy(rng),
            has_nonce: rng.bool(),
        }
    }

    fn add_to_request(&mut self, list: &mut Vec<OwnedField>, rng: &mut Rng) {
        if rng.f64() < COOKIE_CHURN {
            let changed = rng.usize(..self.crumbs.len());
            self.crumbs[changed] = crumb(rng);
        }
        list.push(OwnedField::new("cookie", self.crumbs.join("; ")));
    }

    fn add_to_response(&self, list: &mut Vec<OwnedField>, rng: &mut Rng) {
        let mut policy = self.policy.clone();
        if self.has_nonce {
            policy += &format!(" 'nonce-{}'", token(24..=24, rng));
        }
        list.push(OwnedField::new("content-security-policy", policy));
        if rng.f64() < COOKIE_CHURN {
            let cookie = format!(
                "session={}; Path=/; Secure; HttpOnly",
                token(200..=600, rng)
            );
            list.push(OwnedField::new("set-cookie", cookie));
        }
    }
}

fn crumb(rng: &mut Rng) -> String {
    format!("{}={}", word(rng), token(10..=120, rng))
}

fn policy(rng: &mut Rng) -> String {
    DIRECTIVES.map(|kind| directive(kind, rng)).join("; ")
}

fn directive(kind: &str, rng: &mut Rng) -> String {
    let hosts: String = (0..rng.usize(POLICY_HOSTS))
        .map(|_| format!(" https://{}.{}.example", word(rng), word(rng)))
        .collect();
    format!("{kind}-src 'self'{hosts}")
}

fn word(rng: &mut Rng) -> String {
    (0..rng.usize(3..=9)).map(|_| rng.lowercase()).collect()
}

fn token(len: RangeInclusive<usize>, rng: &mut Rng) -> String {
    (0..rng.usize(len)).map(|_| rng.alphanumeric()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbered(name: &str) -> Story {
        let list = |block: u8| vec![OwnedField::new(name, block.to_string())];
        Story::new(String::new(), (0..100).map(list).collect()).unwrap()
    }

    #[test]
    fn short_connections_are_seeded_runs_of_a_story() {
        let given = [numbered(":path")];
        let [cut, again] = [(); 2].map(|()| short_connections(&given, 50).unwrap());
        assert_eq!(cut.len(), 50);
        for (story, twin) in cut.iter().zip(again) {
            assert_eq!(story.lists, twin.lists);
            assert!(SHORT_CONNECTION_BLOCKS.contains(&story.lists.len()));
            assert!(
                given[0]
                    .lists
                    .windows(story.lists.len())
                    .any(|run| run == story.lists)
            );
        }
    }

    #[test]
    fn cookies_both_repeat_and_change_and_responses_get_policies() {
        let stories = with_large_values(&[numbered(":path"), numbered(":status")]).unwrap();
        let mut cookies: Vec<_> = stories[0].lists.iter().map(|list| &list[1]).collect();
        assert!(
            cookies
                .iter()
                .all(|field| field.name() == b"cookie" && field.size() > 300)
        );
        cookies.dedup();
        assert!((10..50).contains(&cookies.len()));
        assert!(
            stories[1]
                .lists
                .iter()
                .all(|list| list[1].name() == b"content-security-policy")
        );
    }
}
