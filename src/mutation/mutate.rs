//! Damages a sample at the level of bytes, words and lists.

use std::ops::Range;

use itertools::Itertools;
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// Separated by spaces.
const ODD_WORDS: &str = "( ) () - ? : ; \" | \\ # { } [ ] , . / 0 -0 -1 1/0 0.0 1e9999 1e-99999 4294967296 \
    9223372036854775807 -9223372036854775808 0.000000000000000000001 1,5 − é İ \u{301} 𝔸 \u{feff} \0 \r \n \t \
    object number float either total-time total-cost #t ?duration at over start end ^ abs undefined and or not = < * \u{2028}";

pub fn mutant(sample: &str, all: &[&str], random: &mut Random) -> Vec<u8> {
    let mut bytes = sample.as_bytes().to_vec();
    for _ in 0..[1, 1, 2, 5][random.random_range(0..4)] {
        let donor = all[random.random_range(0..all.len())].as_bytes();
        let place = piece(&bytes, random);
        let old = &bytes[place.clone()];
        let new = match random.random_range(0..16) {
            0 | 1 => Vec::new(),
            2 => [old, b" ", old].concat(),
            3..=5 => odd_word(random).into(),
            6 => [old, odd_word(random).as_bytes()].concat(),
            7 => vec![random.random()],
            8 if old.len() < 100 => {
                let depth = [1, 30, 900, 3000][random.random_range(0..4)];
                let head = ["(", "(and ", "(not ", "(- ", "(+ 1 "][random.random_range(0..5)];
                [head.repeat(depth).as_bytes(), old, ")".repeat(depth).as_bytes()].concat()
            }
            9 => {
                bytes.truncate(place.end);
                continue;
            }
            10 => donor[piece(donor, random)].to_vec(),
            _ => bytes[piece(&bytes, random)].to_vec(),
        };
        bytes.splice(place, new);
    }
    bytes
}

fn odd_word(random: &mut Random) -> &'static str {
    let words = ODD_WORDS.split(' ').collect_vec();
    words[random.random_range(0..words.len())]
}

/// A byte, a word, a line or a whole list, somewhere in `bytes`.
fn piece(bytes: &[u8], random: &mut Random) -> Range<usize> {
    let at = random.random_range(0..=bytes.len());
    let between = |stops: &[u8]| {
        let start = bytes[..at].iter().rposition(|byte| stops.contains(byte)).map_or(0, |stop| stop + 1);
        start..bytes[at..].iter().position(|byte| stops.contains(byte)).map_or(bytes.len(), |stop| at + stop)
    };
    match random.random_range(0..8) {
        0 => at..bytes.len().min(at + 1),
        1 => between(b"\n"),
        2..=4 if bytes[at..].contains(&b'(') => {
            let (start, mut depth) = (between(b"(").end, 0);
            let length = bytes[start..].iter().position(|&byte| {
                depth += i32::from(byte == b'(') - i32::from(byte == b')');
                depth == 0
            });
            start..length.map_or(bytes.len(), |length| start + length + 1)
        }
        _ => between(b" \n()\""),
    }
}
