//! `solve` is the command of every declared job. The others have flags of their own.

pub mod completions;
pub mod show;
pub mod simulate;
pub mod solve;
