//! A TCP segment, and the route by which it came.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::net::SocketAddr;

/// The two ends of a connection, the lesser first. Later layers name an end by its index here.
pub(crate) type Ends = [SocketAddr; 2];

pub(crate) struct Segment<'a> {
    pub(crate) ends: Ends,
    /// The end that sent it.
    pub(crate) from: usize,
    pub(crate) route: Route,
    /// An exported PDU may have no sequence number. It then follows the previous one.
    pub(crate) sequence: Option<u32>,
    pub(crate) acknowledgment: Option<u32>,
    pub(crate) syn: bool,
    pub(crate) fin: bool,
    pub(crate) rst: bool,
    pub(crate) payload: &'a [u8],
    /// The octets of payload that the snap length cut off.
    pub(crate) missing: usize,
}

impl Segment<'_> {
    /// The length of the payload as it was sent.
    pub(crate) fn length(&self) -> usize {
        self.payload.len() + self.missing
    }
}

/// The VLANs and tunnels around a segment, as hashes. A tunnel that has the same identifier in
/// both directions gives both the same route.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Route {
    /// The number of tunnels.
    pub(crate) depth: u32,
    /// The outer addresses of the tunnels.
    pub(crate) hosts: u64,
    /// Their identifiers, such as a VNI, a TEID, a GRE key or MPLS labels.
    pub(super) identifiers: u64,
    pub(super) vlans: u64,
}

impl Route {
    /// Whether the routes are different tunnels side by side, and not one tunnel seen from inside
    /// and from outside.
    pub(crate) fn is_parallel_to(self, other: Self) -> bool {
        self.depth == other.depth
            && (self.hosts, self.identifiers) != (other.hosts, other.identifiers)
    }
}

pub(super) fn mix(hash: &mut u64, value: impl Hash) {
    let mut hasher = DefaultHasher::new();
    (*hash, value).hash(&mut hasher);
    *hash = hasher.finish();
}
