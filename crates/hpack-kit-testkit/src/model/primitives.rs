//! Integers and strings (RFC 7541 §5), with Huffman codes read a bit at a time.

use std::sync::LazyLock;

use hpack_kit::ErrorKind;
use hpack_kit::huffman::RFC_7541;

const EOS: u16 = 256;

/// The code comes from the library, whose own tests check it against the RFC.
static CODE_TREE: LazyLock<Vec<Node>> = LazyLock::new(code_tree);

#[derive(Clone, Default)]
struct Node {
    children: [usize; 2],
    symbol: Option<u16>,
}

fn code_tree() -> Vec<Node> {
    let mut tree = vec![Node::default()];
    for symbol in 0..=EOS {
        let mut at = 0;
        for bit in code_of(symbol) {
            if tree[at].children[bit] == 0 {
                tree[at].children[bit] = tree.len();
                tree.push(Node::default());
            }
            at = tree[at].children[bit];
        }
        tree[at].symbol = Some(symbol);
    }
    tree
}

fn code_of(symbol: u16) -> Vec<usize> {
    let Ok(octet) = u8::try_from(symbol) else {
        return vec![1; 30];
    };
    // Eight copies of a symbol take as many octets as one copy takes bits.
    let mut coded = Vec::new();
    RFC_7541.encode(&[octet; 8], &mut coded);
    bits(&coded).take(coded.len()).collect()
}

fn bits(octets: &[u8]) -> impl Iterator<Item = usize> {
    let of_octet = |&octet| (0..8).rev().map(move |bit| usize::from(octet) >> bit & 1);
    octets.iter().flat_map(of_octet)
}

/// Gives the symbols, and whether what is left after them is valid padding.
pub(super) fn huffman(coded: &[u8]) -> Result<(Vec<u8>, bool), ErrorKind> {
    let (tree, mut text) = (&*CODE_TREE, Vec::new());
    let (mut at, mut depth, mut ones) = (0, 0, 0);
    for bit in bits(coded) {
        (at, depth, ones) = (tree[at].children[bit], depth + 1, ones + bit);
        if let Some(symbol) = tree[at].symbol {
            text.push(u8::try_from(symbol).map_err(|_| ErrorKind::BadHuffman)?);
            (at, depth, ones) = (0, 0, 0);
        }
    }
    Ok((text, depth < 8 && ones == depth))
}

pub(super) fn integer(input: &mut &[u8], prefix_bits: u8) -> Result<u32, ErrorKind> {
    integer_of(32, input, prefix_bits).map(|value| value as u32)
}

/// Reads an integer of up to `bits` bits, in no more groups than those can need.
pub(super) fn integer_of(bits: u32, input: &mut &[u8], prefix_bits: u8) -> Result<u64, ErrorKind> {
    let mut next = || input.split_off_first().ok_or(ErrorKind::Truncated);
    let full = (1 << prefix_bits) - 1;
    let mut value = u64::from(*next()?) & full;
    if value < full {
        return Ok(value);
    }
    for group in 0..bits.div_ceil(7) {
        let octet = *next()?;
        value += u64::from(octet & 0x7f) << (7 * group);
        if value >= 1 << bits {
            break;
        }
        if octet < 0x80 {
            return Ok(value);
        }
    }
    Err(ErrorKind::IntegerOverflow)
}

pub(super) fn string(input: &mut &[u8]) -> Result<Vec<u8>, ErrorKind> {
    let is_coded = input.first().is_some_and(|&first| first >= 0x80);
    let len = integer(input, 7)? as usize;
    let octets = input.split_off(..len.min(input.len())).unwrap();
    let (text, is_padding_valid) = if is_coded {
        huffman(octets)?
    } else {
        (octets.to_vec(), true)
    };
    if octets.len() < len {
        return Err(ErrorKind::Truncated);
    }
    is_padding_valid
        .then_some(text)
        .ok_or(ErrorKind::BadHuffman)
}
