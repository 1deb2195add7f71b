//! The verifier: decides from two finished pictures whether their regions correspond one to one, each near its
//! original, with the same nesting. It knows nothing of how either picture was made.
//!
//! [`rule`] says which source region may be paired with which result region. Topology is preserved when the two region
//! trees have an isomorphism made of such pairs. Applying the rule to every pair is slow, so [`overlap`] first proposes
//! pairs, and [`witness`] checks that the proposal meets the rule. Only if it does not is the full search run.

mod alignment;
mod changes;
mod frame;
mod matching;
mod meetings;
#[cfg(test)]
mod oracle;
mod overlap;
mod rule;
#[cfg(test)]
mod tests;
mod verdict;
mod witness;

pub(crate) use alignment::Nearness;
pub use changes::ChangeKind;
pub(crate) use changes::RegionChange;
pub(crate) use frame::FrameContacts;
pub(crate) use verdict::{Verdict, verify, verify_mapped, verify_window};
