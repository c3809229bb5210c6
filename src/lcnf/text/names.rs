//! What a name may look like, and which variable it stands for. Letter case does not matter.

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::lcnf::{Lit, NumVar};

const KEYWORDS: [&str; 9] =
    ["lcnf", "bool", "real", "int", "minimize", "maximize", "symbol", "true", "false"];

pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.iter().any(|keyword| word.eq_ignore_ascii_case(keyword))
}

pub fn starts_name(character: char) -> bool {
    character.is_alphabetic() || matches!(character, '_' | '?')
}

pub fn continues_name(character: char) -> bool {
    const ASCII: [bool; 128] = {
        let (mut table, mut byte) = ([false; 128], 0_u8);
        while byte < 128 {
            let is_mark = matches!(byte, b'_' | b'-' | b'.' | b'@' | b'#' | b'\'' | b'?' | b':');
            table[byte as usize] = is_mark || byte.is_ascii_alphanumeric();
            byte += 1;
        }
        table
    };
    ASCII.get(character as usize).copied().unwrap_or_else(|| character.is_alphanumeric())
}

/// The length of the name that `text` starts with. Arguments belong to it, as in `at(parcel,depot)@3`.
pub fn name_length(text: &str) -> usize {
    let (mut depth, mut complete) = (0_usize, 0);
    for (at, character) in text.char_indices() {
        match character {
            _ if continues_name(character) => {}
            '(' if !is_keyword(&text[..at]) => depth += 1,
            ')' if depth > 0 => depth -= 1,
            ',' if depth > 0 => {}
            _ => break,
        }
        if depth == 0 {
            complete = at + character.len_utf8();
        }
    }
    complete
}

pub fn folded(name: &str) -> Cow<'_, str> {
    let plain = name.bytes().fold(true, |plain, byte| plain & byte.is_ascii() & !byte.is_ascii_uppercase());
    if plain { Cow::Borrowed(name) } else { Cow::Owned(name.to_lowercase()) }
}

#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Boolean(Lit),
    Numeric(NumVar),
}

#[derive(Debug)]
pub struct Names(FxHashMap<Box<str>, Meaning>);

impl Default for Names {
    fn default() -> Self {
        let constants = [("true", Lit::TRUE), ("false", Lit::FALSE)];
        Self(constants.into_iter().map(|(name, literal)| (name.into(), Meaning::Boolean(literal))).collect())
    }
}

impl Names {
    /// For expressions that must be constant.
    pub fn none() -> Self {
        Self(FxHashMap::default())
    }

    pub fn get(&self, name: &str) -> Option<Meaning> {
        self.0.get(&*folded(name)).copied()
    }

    /// Says whether the name was still free.
    pub fn insert(&mut self, name: &str, meaning: Meaning) -> bool {
        match self.0.entry(folded(name).into()) {
            Entry::Occupied(_) => false,
            Entry::Vacant(entry) => {
                entry.insert(meaning);
                true
            }
        }
    }

    pub fn closest(&self, name: &str) -> Option<&str> {
        crate::input::closest(&folded(name), self.0.keys().map(|key| &**key))
    }
}
