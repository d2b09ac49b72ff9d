//! Phrases that many messages share.

/// "one number", "a vector of 3", "2 × 3".
pub fn describe_shape(shape: &[usize]) -> String {
    match shape {
        [] => "one number".into(),
        [length] => format!("a vector of {length}"),
        _ => joined(shape, " × "),
    }
}

/// A batch's shape as NumPy prints it: "(3,)", "(2, 3)".
pub(crate) fn describe_batch(shape: &[usize]) -> String {
    format!("({}{})", joined(shape, ", "), if shape.len() == 1 { "," } else { "" })
}

pub(crate) fn joined(items: &[impl ToString], separator: &str) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}

/// "a", "a or b", "a, b or c", with any conjunction.
pub fn listed(items: &[impl ToString], conjunction: &str) -> String {
    match items.split_last() {
        Some((last, first @ [_, ..])) => {
            format!("{} {conjunction} {}", joined(first, ", "), last.to_string())
        }
        _ => joined(items, ""),
    }
}

/// ", with a and b", or nothing for no items.
pub(crate) fn with_any(items: &[impl ToString]) -> String {
    if items.is_empty() { String::new() } else { format!(", with {}", listed(items, "and")) }
}

/// "1 antenna", "3 antennas".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "2.5", "2.5-1i".
pub(crate) fn describe_number([re, im]: [f64; 2]) -> String {
    if im == 0.0 { re.to_string() } else { format!("{re}{im:+}i") }
}

/// "real" or "complex".
pub fn field_name(complex: bool) -> &'static str {
    if complex { "complex" } else { "real" }
}
