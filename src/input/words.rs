//! Single words of input: numbers, and what a mistyped word was meant to be.

use super::limits;
use crate::num::Rational;

/// Reads `3`, `-0.25`, `1/3` or `2.5e-3` exactly; the error is a message that names the cause.
pub fn parse_number(word: &str) -> Result<Rational, String> {
    if word.len() > limits::NUMBER_LENGTH {
        return Err(format!("this number is longer than the limit of {} digits", limits::NUMBER_LENGTH));
    }
    let malformed = || match typing_hint(word) {
        Some(hint) => format!("`{word}` is not a number: {hint}"),
        None => format!("`{word}` is not a number such as 3, -0.25 or 1/3"),
    };
    let Some((mantissa, exponent)) = word.split_once(['e', 'E']) else {
        return word.parse().map_err(|_| malformed());
    };
    let mantissa: Rational = mantissa.parse().map_err(|_| malformed())?;
    let exponent: i64 = exponent.parse().map_err(|_| malformed())?;
    if exponent.unsigned_abs() > limits::NUMBER_LENGTH as u64 {
        return Err(format!("the exponent of `{word}` is beyond the limit of {}", limits::NUMBER_LENGTH));
    }
    let power = format!("1{}", "0".repeat(exponent.unsigned_abs() as usize));
    let power: Rational = power.parse().map_err(|_| malformed())?;
    Ok(if exponent < 0 { mantissa / power } else { mantissa * power })
}

/// Why a word that looks right to a person is not, if a keyboard or a word processor is to blame.
pub fn typing_hint(word: &str) -> Option<&'static str> {
    let between_digits = |separator: u8| {
        let mut triples = word.as_bytes().windows(3);
        triples.any(|three| three[0].is_ascii_digit() && three[1] == separator && three[2].is_ascii_digit())
    };
    if word.contains(|character| matches!(character, '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{ff0d}')) {
        Some("it has a typographic minus or dash; type a plain `-`")
    } else if between_digits(b',') {
        Some("it has a decimal comma or a thousands separator; write 1.5 or 1500")
    } else if between_digits(b'\'') {
        Some("it has a thousands separator; write 1500")
    } else if word.contains(['≤', '≥', '≠', '×', '÷']) {
        Some("it has a mathematical symbol; type `<=`, `>=`, `(not (= ...))`, `*` or `/`")
    } else if word.contains(['‘', '’', '“', '”']) {
        Some("it has typographic quotes; remove them")
    } else if word.contains(|character| ('\u{ff01}'..='\u{ff5e}').contains(&character)) {
        Some("it has a full-width character; type the plain one")
    } else {
        None
    }
}

/// The candidate that `word` most likely misspells, if any is near enough.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 100;
    let length = word.chars().count();
    let tolerance = if length > LONGEST { 0 } else { ((length + 1) / 3).min(3) };
    let near = candidates.into_iter().filter(|candidate| {
        tolerance > 0 && candidate.len().abs_diff(word.len()) <= tolerance && *candidate != word
    });
    let scored = near.map(|candidate| (strsim::osa_distance(word, candidate), candidate));
    scored.filter(|(distance, _)| *distance <= tolerance).min().map(|(_, candidate)| candidate)
}

/// Help with a name that is none of `known`.
pub fn unknown_name_hint<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let meant = || closest(word, known).map(|meant| format!("did you mean `{meant}`?"));
    typing_hint(word).map(str::to_owned).or_else(meant)
}

/// `1 step`, `2 steps`.
pub fn count(amount: usize, noun: &str) -> String {
    format!("{amount} {noun}{}", if amount == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_exact() {
        for (word, value) in [("2.5e-3", "0.0025"), ("-1E2", "-100"), (".5", "0.5"), ("2/6", "1/3")] {
            assert_eq!(parse_number(word).unwrap().to_string(), value);
        }
    }

    #[test]
    fn a_bad_number_is_told_its_cause() {
        let long = "9".repeat(limits::NUMBER_LENGTH + 1);
        for (word, cause) in [("1,5", "comma"), ("−3", "minus"), ("1e99999", "limit"), (&long, "limit")] {
            assert!(parse_number(word).unwrap_err().contains(cause), "{cause}");
        }
    }

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(closest("feul", ["full-tank", "fuel"]), Some("fuel"));
        assert_eq!(closest("truck", ["plane", "depot"]), None);
    }
}
