//! Keeps users' ids as plain text in each output format, reversibly.

use std::borrow::Cow;

/// Spreadsheets run a cell that starts with one of these as a formula. An apostrophe in front stops that.
fn needs_apostrophe(text: &str) -> bool {
    text.starts_with(['\t', '\r', '\n', '\''])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

pub(super) fn spreadsheet(id: &str) -> Cow<'_, str> {
    if needs_apostrophe(id) { format!("'{id}").into() } else { id.into() }
}

pub(super) fn from_spreadsheet(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_apostrophe(rest)).unwrap_or(cell)
}

/// An id as one word of a space-separated line: as it is if it can be, or else as a JSON string.
pub(super) fn word(id: &str) -> Cow<'_, str> {
    let plain = !id.is_empty()
        && !id.contains(|character: char| {
            character.is_whitespace() || character.is_control() || "\"#".contains(character)
        });
    if plain { id.into() } else { serde_json::Value::from(id).to_string().into() }
}

pub(super) fn from_words(line: &str) -> Option<Vec<String>> {
    let (mut words, mut rest) = (Vec::new(), line.trim_start());
    while !rest.is_empty() && !rest.starts_with('#') {
        let length = if rest.starts_with('"') {
            let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
            words.push(strings.next()?.ok()?);
            strings.byte_offset()
        } else {
            let word = rest.split_whitespace().next()?;
            words.push(word.to_owned());
            word.len()
        };
        rest = rest[length..].trim_start();
    }
    Some(words)
}

const ENTITIES: [(char, &str); 8] = [
    ('&', "&amp;"),
    ('<', "&lt;"),
    ('>', "&gt;"),
    ('"', "&quot;"),
    ('\'', "&#39;"),
    ('\t', "&#9;"),
    ('\n', "&#10;"),
    ('\r', "&#13;"),
];
/// XML cannot hold other control characters in any form, so they appear as their Unicode pictures.
const CONTROL_PICTURES: u32 = 0x2400;

/// Text for XML or HTML, in an element or in an attribute.
pub fn markup(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match ENTITIES.iter().find(|(special, _)| *special == character) {
            Some((_, entity)) => escaped.push_str(entity),
            None if character < ' ' => escaped.extend(char::from_u32(CONTROL_PICTURES + character as u32)),
            None if matches!(character, '\u{fffe}' | '\u{ffff}') => escaped.push(char::REPLACEMENT_CHARACTER),
            None => escaped.push(character),
        }
    }
    escaped
}

/// An id as an XML name token, which GraphML requires of node ids. Other characters become `_xHHHH_`, as in SQL/XML.
/// No two ids give the same token.
pub(super) fn name_token(id: &str) -> String {
    // A token cannot be empty, and no character has this number.
    const EMPTY: &str = "_xFFFFFF_";
    let looks_escaped = |rest: &[u8]| matches!(rest, [b'_', b'x', code @ ..] if code.get(..4).is_some_and(is_hex));
    let mut token = String::with_capacity(id.len());
    for (position, character) in id.char_indices() {
        if is_name_character(character) && !looks_escaped(&id.as_bytes()[position..]) {
            token.push(character);
        } else {
            token += &format!("_x{:04X}_", u32::from(character));
        }
    }
    if token.is_empty() { EMPTY.into() } else { token }
}

fn is_hex(digits: &[u8]) -> bool {
    digits.iter().all(u8::is_ascii_hexdigit)
}

/// The letters, digits and punctuation among XML 1.0's `NameChar`.
fn is_name_character(character: char) -> bool {
    match character {
        '.' | '-' | '_' | ':' => true,
        '\0'..='\x7f' | '\u{c0}'..='\u{1fff}' | '\u{3001}'..='\u{d7ff}' => character.is_alphanumeric(),
        _ => false,
    }
}

pub(super) fn from_control_pictures(text: &str) -> String {
    let control = |character: char| {
        (character as u32).checked_sub(CONTROL_PICTURES).filter(|&code| code < 0x20).and_then(char::from_u32)
    };
    text.chars().map(|character| control(character).unwrap_or(character)).collect()
}
