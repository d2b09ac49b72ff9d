//! The limits on input. `docs/formats.md` lists them for users.

/// Doubles in one array that is held in memory whole.
pub(crate) const LOADED_NUMBERS: usize = 1 << 26;

/// Doubles in a sparse matrix with its zeros filled in. It is lower because a file of a few bytes
/// can ask for all of them.
pub(crate) const SPARSE_NUMBERS: usize = 1 << 24;

/// Deflate cannot expand its input by more than this, so a greater claim is false.
pub(crate) const DEFLATE_RATIO: u64 = 1032;

/// Bytes of a file that is parsed in memory.
pub(crate) const LOADED_BYTES: u64 = 512 << 20;

/// Bytes copied to a temporary file, from a pipe or from a member of an `.npz`.
pub(crate) const SPOOLED_BYTES: u64 = 16 << 30;

/// Bytes in one line of a text table.
pub(crate) const LINE_BYTES: usize = 32 << 20;

/// Cells in one line of a text table.
pub(crate) const COLUMNS: usize = 1 << 21;

/// Axes of an array, and levels of nested lists, objects or structs.
pub(crate) const NESTING: usize = 32;

/// Variables in one file, counting each field of a struct.
pub(crate) const VARIABLES: usize = 1 << 16;

/// Bytes in a variable's name, with the names of the structs around it.
pub(crate) const NAME_BYTES: usize = 1024;

/// Digits of an integer, a numerator or a denominator that is kept exact.
pub(crate) const DIGITS: usize = 4000;

/// Distinct numbers of one file that are kept exact.
pub(crate) const EXACT_NUMBERS: u32 = 1 << 20;
