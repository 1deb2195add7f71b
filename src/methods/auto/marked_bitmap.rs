//! The picture while its rows are being merged, with a marker pixel in each region.
//!
//! Labelling every pixel would cost 32 times the bitmap. One marker for each region, moved aside whenever its pixel
//! flips, says as much: which regions survive, and which source region each one is.

use super::patch::Patch;
use crate::budget::Budget;
use crate::cores;
use crate::raster::{Bitmap, Grid, Size, set_bits};
use crate::topology::simple::{self, NEIGHBOURS};
use crate::topology::{Connectivity, Picture};

/// The one pixel of a region that says which source region it is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Marker {
    pub(super) x: u32,
    pub(super) region: u32,
}

/// Two rows that are being made equal, between their neighbours. A row beyond the frame is empty.
pub(super) struct RowPair<'a> {
    pub(super) above: &'a [u64],
    pub(super) upper: &'a mut [u64],
    pub(super) lower: &'a mut [u64],
    pub(super) below: &'a [u64],
    /// The pixels of the upper and of the lower row that hold a marker. They must be left alone.
    pub(super) marked: [&'a [u64]; 2],
}

/// A picture with its markers. Rows are removed from the top down. Those above the cursor have been moved up.
/// Those below it lie `dropped_rows` rows lower in storage than their number says.
pub(super) struct MarkedBitmap {
    pixels: Bitmap,
    /// The pixels that hold a marker.
    marked: Bitmap,
    /// The markers of each stored row, by rising `x`.
    markers: Vec<Vec<Marker>>,
    /// The cell that each column, and each stored row, will end in.
    column_cells: Vec<u32>,
    row_cells: Vec<u32>,
    cursor: u32,
    dropped_rows: u32,
    transposed: bool,
    connectivity: Connectivity,
}

impl MarkedBitmap {
    /// Marks the regions of `source` that `keep` names. `pixels` is its bitmap, perhaps without some other regions.
    /// An image that starts `transposed` saves copying and marking it the right way round.
    pub(super) fn new(
        source: &Picture,
        pixels: &Bitmap,
        grid: &Grid,
        transposed: bool,
        keep: impl Fn(u32) -> bool,
    ) -> Self {
        let pixels = if transposed { pixels.transposed() } else { pixels.clone() };
        let (columns, rows) = if transposed { (&grid.rows, &grid.columns) } else { (&grid.columns, &grid.rows) };
        let mut image = Self {
            marked: Bitmap::new(pixels.size()),
            markers: vec![Vec::new(); pixels.height() as usize],
            pixels,
            column_cells: columns.cell_table(),
            row_cells: rows.cell_table(),
            cursor: 0,
            dropped_rows: 0,
            transposed,
            connectivity: source.connectivity(),
        };
        for (id, region) in (0..).zip(source.regions().all()).skip(1).filter(|&(id, _)| keep(id)) {
            let (x, y) = if transposed { (region.bbox.top, region.first_x) } else { (region.first_x, region.bbox.top) };
            image.markers[y as usize].push(Marker { x, region: id });
            image.marked.set(x, y, true);
        }
        image
    }

    /// The size of the picture. It is valid only between passes.
    pub(super) fn size(&self) -> Size {
        self.pixels.size()
    }

    pub(super) fn width(&self) -> u32 {
        self.pixels.width()
    }

    pub(super) fn height(&self) -> u32 {
        self.pixels.height() - self.dropped_rows
    }

    pub(super) fn connectivity(&self) -> Connectivity {
        self.connectivity
    }

    pub(super) fn is_transposed(&self) -> bool {
        self.transposed
    }

    pub(super) fn column_cells(&self) -> &[u32] {
        &self.column_cells
    }

    pub(super) fn row_cell(&self, y: u32) -> u32 {
        self.row_cells[self.stored(y as i32) as usize]
    }

    /// The cell of the result that a pixel will end in.
    #[inline]
    pub(super) fn cell(&self, x: u32, y: u32) -> (u32, u32) {
        let column = self.column_cells[x as usize];
        let row = self.row_cell(y);
        if self.transposed { (row, column) } else { (column, row) }
    }

    /// Where a row lies in storage.
    #[inline]
    fn stored(&self, y: i32) -> i32 {
        if y < self.cursor as i32 { y } else { y + self.dropped_rows as i32 }
    }

    #[inline]
    pub(super) fn row(&self, y: u32) -> &[u64] {
        self.pixels.row(self.stored(y as i32) as u32)
    }

    /// The row at the cursor and the next one, which must exist.
    #[inline]
    pub(super) fn pair_at_cursor(&mut self) -> RowPair<'_> {
        let stride = self.pixels.stride();
        let stored = self.cursor + self.dropped_rows;
        let (earlier, rest) = self.pixels.words_mut().split_at_mut(stored as usize * stride);
        let (upper, rest) = rest.split_at_mut(stride);
        let (lower, later) = rest.split_at_mut(stride);
        let kept = &earlier[..self.cursor as usize * stride];
        RowPair {
            above: &kept[kept.len().saturating_sub(stride)..],
            upper,
            lower,
            below: &later[..later.len().min(stride)],
            marked: [self.marked.row(stored), self.marked.row(stored + 1)],
        }
    }

    #[inline]
    pub(super) fn get(&self, x: u32, y: u32) -> bool {
        self.pixels.get(x, self.stored(y as i32) as u32)
    }

    #[inline]
    pub(super) fn neighbourhood(&self, x: u32, y: u32) -> u8 {
        let row = |dy: i32| self.pixels.bits_from(x as i32 - 1, self.stored(y as i32 + dy)) as u8;
        simple::from_rows(row(-1), row(0), row(1))
    }

    /// The neighbours of a pixel that lie beyond the frame.
    #[inline]
    pub(super) fn beyond(&self, x: u32, y: u32) -> u8 {
        simple::beyond(self.size(), x, y + if y + 1 == self.height() { self.dropped_rows } else { 0 })
    }

    /// The pixels around a place.
    pub(super) fn patch(&self, x: u32, y: u32) -> Patch {
        Patch::read(x, y, |x, y| self.pixels.bits_from(x, self.stored(y)))
    }

    /// The pixels around a place that hold a marker.
    pub(super) fn marked_patch(&self, x: u32, y: u32) -> Patch {
        Patch::read(x, y, |x, y| self.marked.bits_from(x, self.stored(y)))
    }

    /// The regions whose markers are on a pixel: several only where they have merged.
    pub(super) fn markers_at(&self, x: u32, y: u32) -> impl Iterator<Item = u32> {
        let row = self.stored(y as i32) as u32;
        let markers = if self.marked.get(x, row) { &self.markers[row as usize][..] } else { &[] };
        let first = markers.partition_point(|marker| marker.x < x);
        markers[first..].iter().take_while(move |marker| marker.x == x).map(|marker| marker.region)
    }

    /// Flips a pixel. Its markers step to a neighbour in their region, or go with the region's last pixel.
    pub(super) fn flip(&mut self, x: u32, y: u32) {
        let row = self.stored(y as i32) as u32;
        let colour = self.get(x, y);
        self.pixels.set(x, row, !colour);
        if !self.marked.get(x, row) {
            return;
        }
        self.marked.set(x, row, false);
        let markers = &mut self.markers[row as usize];
        let moved: Vec<_> =
            markers.drain(markers.partition_point(|m| m.x < x)..markers.partition_point(|m| m.x <= x)).collect();
        let around = self.neighbourhood(x, y);
        let next_places = set_bits(simple::joined_neighbours(around, colour, self.connectivity).into()).map(|index| {
            let (dx, dy) = NEIGHBOURS[index as usize];
            (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy))
        });
        if let Some((x, y)) = next_places.filter(|&(x, y)| x < self.width() && y < self.height()).last() {
            let row = self.stored(y as i32) as u32;
            self.marked.set(x, row, true);
            let markers = &mut self.markers[row as usize];
            let index = markers.partition_point(|marker| marker.x < x);
            markers.splice(index..index, moved.into_iter().map(|marker| Marker { x, ..marker }));
        }
    }

    /// The first row that the pass in hand has neither kept nor dropped.
    pub(super) fn cursor(&self) -> u32 {
        self.cursor
    }

    /// Leaves the row at the cursor as it is, and moves on.
    pub(super) fn keep_row(&mut self) {
        let to = self.cursor as usize;
        let from = (self.cursor + self.dropped_rows) as usize;
        let stride = self.pixels.stride();
        for bitmap in [&mut self.pixels, &mut self.marked] {
            bitmap.words_mut().copy_within(from * stride..(from + 1) * stride, to * stride);
        }
        self.markers.swap(to, from);
        self.row_cells[to] = self.row_cells[from];
        self.cursor += 1;
    }

    /// Removes the row at the cursor, which must equal the next.
    pub(super) fn drop_row(&mut self) {
        let row = self.cursor + self.dropped_rows;
        debug_assert_eq!(self.pixels.row(row), self.pixels.row(row + 1));
        let moved = std::mem::take(&mut self.markers[row as usize]);
        if !moved.is_empty() {
            moved.iter().for_each(|marker| self.marked.set(marker.x, row + 1, true));
            let markers = &mut self.markers[row as usize + 1];
            markers.extend(moved);
            markers.sort_by_key(|marker| marker.x);
        }
        self.dropped_rows += 1;
    }

    /// Ends a pass in which every row was kept or dropped.
    pub(super) fn rewind(&mut self) {
        self.pixels.truncate(self.cursor);
        self.marked.truncate(self.cursor);
        self.markers.truncate(self.cursor as usize);
        self.row_cells.truncate(self.cursor as usize);
        self.cursor = 0;
        self.dropped_rows = 0;
    }

    /// Swaps rows and columns, between passes.
    pub(super) fn transpose(&mut self, budget: &Budget) {
        let size = self.pixels.size().transposed();
        let rows = std::mem::take(&mut self.markers);
        let turn_markers = || {
            let mut marked = Bitmap::new(size);
            let mut markers = vec![Vec::new(); size.height() as usize];
            for (y, row) in (0..).zip(rows) {
                for marker in row {
                    markers[marker.x as usize].push(Marker { x: y, ..marker });
                    marked.set(y, marker.x, true);
                }
            }
            (marked, markers)
        };
        (self.pixels, (self.marked, self.markers)) =
            cores::join(budget, size.is_large(), || self.pixels.transposed(), turn_markers);
        std::mem::swap(&mut self.column_cells, &mut self.row_cells);
        self.transposed = !self.transposed;
    }

    /// The picture the right way round, and the markers of each row.
    pub(super) fn finish(mut self, budget: &Budget) -> (Bitmap, Vec<Vec<Marker>>) {
        if self.transposed {
            self.transpose(budget);
        }
        (self.pixels, self.markers)
    }
}
