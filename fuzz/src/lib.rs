//! What the fuzz targets do with an input. Each check panics if a result is wrong.

pub mod captures;
pub mod drafts;
pub mod lists;
pub mod messages;
pub mod qpack;
pub mod readers;
pub mod rfc7541;
pub mod round_trip;
pub mod script;
pub mod tls;
