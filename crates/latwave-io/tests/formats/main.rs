//! Every format, through the public interface.

mod brackets;
mod exact;
mod gaps;
mod json;
mod matrix_market;
mod npy;
mod octave;
mod output;
mod pasted;
mod reference;
mod source;
mod support;
mod text;
mod workspaces;
