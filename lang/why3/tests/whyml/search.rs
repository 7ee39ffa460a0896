//! Search with WhyML patterns.

use specmatch_retrieval::offers::Suggester;
use specmatch_why3::Document;

use crate::support::{load, wanted};

fn search(text: &str) -> Result<Vec<String>, String> {
    let found = Document::new(load(&[]), None).search(text, &wanted())?;
    assert_eq!(found.stop, None);
    Ok(found.entries.into_iter().map(|entry| entry.name).collect())
}

#[test]
fn each_kind_of_search_finds_its_entries() {
    for (text, names) in [
        ("length (_ ++ _)", &["list.Facts.join_length"][..]),
        ("?k * _ <= _ * ?k", &["int.Int.scale"]),
        ("?k * ?k", &[]),
        ("_ + _ <= length _", &["array.Ranges.move"]),
        ("|- divides _ (_ + _)", &["int.Gcd.divides_sum"]),
        ("Facts.mem; name: join", &["list.Facts.join_mem"]),
        (": 'a -> int -> array 'a", &["array.Ranges.constant_array"]),
        (": stack 'a -> 'a", &["stack.Stack.pop"]),
        ("lengths add", &["list.Facts.join_length"]),
        ("name: swap", &["laws.Commutative.swap"]),
        ("gcd _ _ = gcd _ _", &["int.Gcd.Gcd.swap"]),
    ] {
        assert_eq!(search(text).unwrap(), names, "{text}");
    }
}

#[test]
fn a_wrong_pattern_is_explained() {
    assert!(search("length (xs ++ _)").unwrap_err().contains("no `xs`; write `_` or `?x`"));
    assert!(search("length (").unwrap_err().contains("expected a term"));
}
