//! What a name is made of, and when two names are the same.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::Kind;

/// Characters that take no room on the screen. They mean nothing, also inside a name.
pub(crate) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

pub(crate) fn starts_name(c: char) -> bool {
    c == '_' || (c != 'λ' && unicode_ident::is_xid_start(c))
}

pub(crate) fn continues_name(c: char) -> bool {
    matches!(c, '\'' | '′' | '’' | '₀'..='₉')
        || (c != '·' && !is_invisible(c) && unicode_ident::is_xid_continue(c))
}

/// The form in which names are compared: composed, with plain primes and nothing invisible.
pub fn normalize(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        return Cow::Borrowed(name);
    }
    let visible = name.chars().filter(|&c| !is_invisible(c));
    visible.map(|c| if matches!(c, '′' | '’') { '\'' } else { c }).nfc().collect()
}

/// Whether `text` can be declared as a name.
pub fn is_name(text: &str) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(starts_name)
        && chars.all(continues_name)
        && !Kind::of_word(text).is_reserved()
}
