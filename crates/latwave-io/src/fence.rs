//! The block between Markdown's fences, as it is copied from a forum or a manual.

use crate::encoding;
use crate::error::{Result, refuse};
use crate::input::Input;

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    text.split_inclusive(move |&byte| byte == end)
}

fn is_fence(line: &[u8]) -> bool {
    line.trim_ascii_start().starts_with(b"```")
}

/// If the file's `head` has a fence: the file with all other lines than the block's left blank, so that
/// messages count lines as the user does, and a note that says so.
pub(crate) fn block(input: &Input, head: &[u8]) -> Result<Option<(Input, String)>> {
    if !lines(head).any(is_fence) {
        return Ok(None);
    }
    let text = encoding::load(input)?;
    let fences = lines(&text).enumerate().filter(|(_, line)| is_fence(line));
    let (open, close) = match fences.map(|(index, _)| index).take(3).collect::<Vec<_>>()[..] {
        [open, close] => (open, close),
        [_, _, third] => refuse!("line {}: a second fenced block starts; keep only one", third + 1),
        _ => return Ok(None),
    };
    let mut block = vec![b'\n'; open + 1];
    lines(&text).take(close).skip(open + 1).for_each(|line| block.extend_from_slice(line));
    let note =
        format!("read only what lies between the fences on lines {} and {}", open + 1, close + 1);
    Ok(Some((Input::spool(&block[..])?, note)))
}
