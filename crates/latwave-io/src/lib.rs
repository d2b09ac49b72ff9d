//! File formats, to and from named arrays.
