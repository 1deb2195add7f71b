//! What the margins around a label map do to its topology.
//!
//! Margins have a class of the map, and change only that class: they can join its components, enclose holes in it, or
//! be a component of their own. How wide they are makes no difference.

use super::picture::ClassPicture;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Rect, Size};
use crate::topology::{ChangeKind, Connectivity, RegionChange, Regions};

/// The sides of a map that have a margin.
#[derive(Clone, Copy)]
pub(crate) struct Sides {
    left: bool,
    top: bool,
    right: bool,
    bottom: bool,
}

impl Sides {
    /// The sides on which a map that lies at `placed` does not reach the edge of its canvas.
    pub(crate) fn around(placed: Rect, canvas: Size) -> Self {
        Self {
            left: placed.left > 0,
            top: placed.top > 0,
            right: placed.right < canvas.width(),
            bottom: placed.bottom < canvas.height(),
        }
    }

    /// The row or column of a map of this size that lies along each margin.
    fn edges(self, size: Size) -> impl Iterator<Item = Rect> {
        let width = size.width();
        let height = size.height();
        let edges = [
            (self.left, Rect::of(0..1, 0..height)),
            (self.top, Rect::of(0..width, 0..1)),
            (self.right, Rect::of(width - 1..width, 0..height)),
            (self.bottom, Rect::of(0..width, height - 1..height)),
        ];
        edges.into_iter().filter_map(|(has_margin, edge)| has_margin.then_some(edge))
    }
}

/// A class that meets each margin in just one stretch, so that margins of that class only thicken what is there. It is
/// `preferred` if that will do, and otherwise the one with most pixels along the margins.
pub(crate) fn harmless_class(picture: &ClassPicture, sides: Sides, preferred: u32) -> Option<u32> {
    let count = picture.map().values().len();
    let mut is_harmless = vec![true; count];
    let mut pixels = vec![0_u32; count];
    for edge in sides.edges(picture.size()) {
        let classes = Vec::from_iter(edge.pixels().map(|(x, y)| picture.owner(x, y).0 as usize));
        let mut stretches = vec![0_u32; count];
        for stretch in classes.chunk_by(|a, b| a == b) {
            stretches[stretch[0]] += 1;
            pixels[stretch[0]] += stretch.len() as u32;
        }
        is_harmless.iter_mut().zip(stretches).for_each(|(is_harmless, stretches)| *is_harmless &= stretches == 1);
    }
    let harmless = (0..count as u32).rev().filter(|&class| is_harmless[class as usize]);
    harmless.max_by_key(|&class| (class == preferred, pixels[class as usize]))
}

/// The regions that margins of this class merge or create, in pixels of the map. A margin that is a component of its
/// own has the box of the edge that it lies along.
pub(crate) fn changes(
    picture: &ClassPicture,
    sides: Sides,
    class: u32,
    connectivity: Connectivity,
    budget: &Budget,
) -> Result<Vec<RegionChange>, Interrupted> {
    let size = picture.size();
    let left = u32::from(sides.left);
    let top = u32::from(sides.top);
    let width = left + size.width() + u32::from(sides.right);
    let height = top + size.height() + u32::from(sides.bottom);
    let canvas = Size::new(width, height).expect("the map was padded to at least this size");
    let mut bare = Bitmap::new(canvas);
    let mut padded = Bitmap::new(canvas);
    padded.invert();
    for y in 0..size.height() {
        for (span, own) in picture.map().spans(y) {
            let span = left + span.start..left + span.end;
            bare.fill(top + y, span.clone(), own == class);
            padded.fill(top + y, span, own == class);
        }
    }
    let before = Regions::label(&bare, connectivity, budget)?;
    let after = Regions::label(&padded, connectivity, budget)?;

    let change = |kind, foreground, bbox: Rect, area| {
        let first_column = bbox.left.saturating_sub(left);
        let first_row = bbox.top.saturating_sub(top);
        let columns = first_column.min(size.width() - 1)..(bbox.right - left).clamp(1, size.width());
        let rows = first_row.min(size.height() - 1)..(bbox.bottom - top).clamp(1, size.height());
        RegionChange { kind, foreground, bbox: Rect::of(columns, rows), area, class: Some(class) }
    };
    // Margins take nothing away, so each earlier region lies within one later region. Where several lie in the same
    // one, the largest counts as kept and the others as merged.
    let mut earlier = Vec::from_iter(&before.all()[1..]);
    earlier.sort_by_key(|region| std::cmp::Reverse(region.area));
    let mut has_original = vec![false; after.all().len()];
    let mut changes = Vec::new();
    for region in earlier {
        let later = after.at(region.first_x, region.bbox.top) as usize;
        if std::mem::replace(&mut has_original[later], true) {
            changes.push(change(ChangeKind::Merged, region.foreground, region.bbox, region.area));
        }
    }
    let created = after.all().iter().zip(has_original).skip(1).filter(|(_, has_original)| !has_original);
    changes.extend(created.map(|(region, _)| change(ChangeKind::Created, region.foreground, region.bbox, region.area)));
    Ok(changes)
}
