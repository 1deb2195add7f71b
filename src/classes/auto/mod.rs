//! The default method for label maps. It works on the cells of the result, and touches the source only as runs.
//! `docs/internals/engine.md` defines its terms.
//!
//! Each component has a set of cells of its own, called its *claims*, and the sets may overlap. A set starts as all
//! cells that the component touches, is given the component's holes ([`holes`]), and from then on changes by simple
//! points. So it keeps the component's topology, whatever the other sets do. Only specks and pinholes may come and go.
//!
//! What remains is to leave one claim on each cell. [`thinning`] does that for nearly all cells. [`negotiation`] moves
//! parts aside for the rest, and gives something up ([`sacrifice`]) only where there is no room. [`polish`] then wins
//! back accuracy, [`regrowth`] restores thin parts, and [`separation`] keeps instances apart.

mod anchors;
mod board;
mod claims;
mod detour;
mod extremities;
mod gaps;
mod holes;
mod layout;
mod lone_class;
mod moves;
mod negotiation;
mod passages;
mod polish;
mod presence;
mod reduce;
mod regrowth;
mod sacrifice;
mod search;
mod separation;
mod shares;
mod specks;
mod task;
mod thinning;

pub(crate) use reduce::reduce;
pub(crate) use shares::pool;
pub(crate) use task::Aim;
