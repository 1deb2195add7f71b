//! The version of the answers, as opposed to that of the program.

/// Rises whenever some request gives other bytes than before, so that entity tags change with it. A test holds it
/// against `tests/golden/revision.txt`, which records the golden answers that this number stands for.
pub(crate) const ENGINE_REVISION: u32 = 15;
