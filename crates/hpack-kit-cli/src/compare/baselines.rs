//! What came before the six formats: HTTP/1.1 text, and SPDY's Deflate.

use std::collections::HashMap;

use flate2::{Compress, Compression, FlushCompress};
use hpack_kit::OwnedField;
use hpack_kit_stories::Error;

/// The length of a header list as an HTTP/1.1 message head, with no reason phrase.
pub(super) fn http1_octets(fields: &[OwnedField]) -> u64 {
    let line = |field: &OwnedField| match field.name() {
        b":scheme" => 0,
        b":method" => field.value().len() + " ".len(),
        b":path" => field.value().len() + " HTTP/1.1\r\n".len(),
        b":status" => field.value().len() + "HTTP/1.1  \r\n".len(),
        b":authority" => field.value().len() + "host: \r\n".len(),
        name => name.len() + field.value().len() + ": \r\n".len(),
    };
    (fields.iter().map(line).sum::<usize>() + "\r\n".len()) as u64
}

/// The first part of SPDY/3's preset dictionary, where each word follows its length.
const DICTIONARY_WORDS: &str = "\
    options,head,post,put,delete,trace,accept,accept-charset,accept-encoding,accept-language,\
    accept-ranges,age,allow,authorization,cache-control,connection,content-base,content-encoding,\
    content-language,content-length,content-location,content-md5,content-range,content-type,date,\
    etag,expect,expires,from,host,if-match,if-modified-since,if-none-match,if-range,\
    if-unmodified-since,last-modified,location,max-forwards,pragma,proxy-authenticate,\
    proxy-authorization,range,referer,retry-after,server,te,trailer,transfer-encoding,upgrade,\
    user-agent,vary,via,warning,www-authenticate,method,get,status,200 OK,version,HTTP/1.1,url,\
    public,set-cookie,keep-alive,origin";

const DICTIONARY_TAIL: &str = "\
    100101201202205206300302303304305306307402405406407408409410411412413414415416417502504505\
    203 Non-Authoritative Information204 No Content301 Moved Permanently400 Bad Request\
    401 Unauthorized403 Forbidden404 Not Found500 Internal Server Error501 Not Implemented\
    503 Service UnavailableJan Feb Mar Apr May Jun Jul Aug Sept Oct Nov Dec 00:00:00 \
    Mon, Tue, Wed, Thu, Fri, Sat, Sun, GMTchunked,text/html,image/png,image/jpg,image/gif,\
    application/xml,application/xhtml+xml,text/plain,text/javascript,publicprivatemax-age=\
    gzip,deflate,sdchcharset=utf-8charset=iso-8859-1,utf-,*,enq=0.";

/// One zlib stream of SPDY/3 name/value blocks.
pub(super) struct SpdyDeflate(Compress);

impl SpdyDeflate {
    pub(super) fn new() -> Self {
        Self(Compress::new(Compression::best(), true))
    }

    /// Gives the octets that a header list adds to the stream.
    pub(super) fn compress(&mut self, fields: &[OwnedField]) -> Result<u64, Error> {
        let stream = &mut self.0;
        let (read, written) = (stream.total_in(), stream.total_out());
        if read == 0 {
            stream.set_dictionary(&dictionary()).map_err(Error::input)?;
        }
        let block = name_value_block(fields);
        // Room for the worst case, so that one call finishes the flush.
        let mut output = Vec::with_capacity(2 * block.len() + 128);
        let flushed = stream.compress_vec(&block, &mut output, FlushCompress::Sync);
        flushed.map_err(Error::input)?;
        Ok(stream.total_out() - written)
    }
}

fn dictionary() -> Vec<u8> {
    let mut octets = Vec::new();
    for word in DICTIONARY_WORDS.split(',') {
        push_string(&mut octets, word.as_bytes());
    }
    octets.extend(DICTIONARY_TAIL.as_bytes());
    octets
}

/// SPDY sends a name once, with its values joined by NUL.
fn name_value_block(fields: &[OwnedField]) -> Vec<u8> {
    let mut pairs = Vec::new();
    let mut positions = HashMap::new();
    for field in fields {
        let position = *positions.entry(field.name()).or_insert_with(|| {
            pairs.push((field.name(), Vec::new()));
            pairs.len() - 1
        });
        pairs[position].1.push(field.value());
    }
    let mut block = (pairs.len() as u32).to_be_bytes().to_vec();
    for (name, values) in pairs {
        push_string(&mut block, name);
        push_string(&mut block, &values.join(&0));
    }
    block
}

fn push_string(out: &mut Vec<u8>, string: &[u8]) {
    out.extend((string.len() as u32).to_be_bytes());
    out.extend(string);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_dictionary_has_the_id_that_spdy_3_streams_carry() {
        let id = SpdyDeflate::new().0.set_dictionary(&dictionary()).unwrap();
        assert_eq!((dictionary().len(), id), (1423, 0xe3c6_a7c2));
    }

    #[test]
    fn spdy_joins_the_values_of_a_name() {
        let fields = [OwnedField::new("a", "1"), OwnedField::new("a", "2")];
        assert_eq!(
            name_value_block(&fields),
            b"\0\0\0\x01\0\0\0\x01a\0\0\0\x031\x002"
        );
    }
}
