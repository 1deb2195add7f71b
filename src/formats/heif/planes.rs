//! The luma and the chroma of a decoded tile, and their conversion to red, green and blue under ITU-T H.273.

use crate::raster::Size;
use crate::samples::{ImageError, Result};

/// The numbers by which H.273 says what samples stand for.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct CodePoints {
    pub(super) primaries: u8,
    pub(super) transfer: u8,
    pub(super) matrix: u8,
    pub(super) is_full_range: bool,
}

impl CodePoints {
    pub(super) const UNSPECIFIED: u8 = 2;
    /// The matrix of planes that hold green, blue and red as they are, as those of a lossless file do.
    pub(super) const IDENTITY: u8 = 0;

    /// These code points, with any that are unspecified taken from `others`.
    pub(super) fn or(self, others: Self) -> Self {
        let or = |own, other| if own == Self::UNSPECIFIED { other } else { own };
        Self {
            primaries: or(self.primaries, others.primaries),
            transfer: or(self.transfer, others.transfer),
            matrix: or(self.matrix, others.matrix),
            ..self
        }
    }

    /// For red, green and blue in turn, the weight of each of the three planes.
    fn weights(self) -> Result<[[f32; 3]; 3]> {
        let [red, blue] = match (self.matrix, self.primaries) {
            (Self::IDENTITY, _) => return Ok([[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]),
            // YCgCo.
            (8, _) => return Ok([[1.0, -1.0, 1.0], [1.0, 1.0, 0.0], [1.0, -1.0, -1.0]]),
            // BT.709. Matrix 12 is the one that belongs to the primaries.
            (1, _) | (12, 1 | 5 | Self::UNSPECIFIED) => [0.2126, 0.0722],
            // BT.601, which viewers also take where none is specified.
            (Self::UNSPECIFIED | 5 | 6, _) | (12, 4) => [0.299, 0.114],
            // FCC, SMPTE 240, BT.2020 and Display P3.
            (4, _) => [0.30, 0.11],
            (7, _) | (12, 6 | 7) => [0.212, 0.087],
            (9, _) | (12, 9) => [0.2627, 0.0593],
            (12, 12) => [0.2290, 0.0793],
            (other, _) => return Err(ImageError::variant(format_args!("a HEIF image with colour matrix {other}"))),
        };
        let green = 1.0 - red - blue;
        let [to_red, to_blue] = [red, blue].map(|share| 2.0 * (1.0 - share));
        Ok([[1.0, 0.0, to_red], [1.0, -to_blue * blue / green, -to_red * red / green], [1.0, to_blue, 0.0]])
    }
}

/// The luma, or one kind of chroma, of a tile.
pub(super) struct CodedPlane {
    pub(super) samples: Vec<u16>,
    pub(super) width: usize,
    pub(super) bits: u8,
}

impl CodedPlane {
    fn height(&self) -> usize {
        self.samples.len() / self.width
    }

    fn row(&self, y: usize) -> &[u16] {
        &self.samples[y * self.width..][..self.width]
    }

    /// The code of zero, and what one step of the code is worth. Luma runs from 0 to 1, and chroma from -0.5 to 0.5.
    fn scale(&self, is_chroma: bool, is_full_range: bool) -> [f32; 2] {
        let unit = f32::from(1_u16 << (self.bits - 8));
        let (zero, span) = match (is_chroma, is_full_range) {
            (false, true) => (0.0, 256.0 * unit - 1.0),
            (true, true) => (128.0 * unit, 256.0 * unit - 1.0),
            (false, false) => (16.0 * unit, 219.0 * unit),
            (true, false) => (128.0 * unit, 224.0 * unit),
        };
        [zero, span.recip()]
    }
}

/// A decoded tile.
pub(super) struct CodedPlanes {
    /// Luma alone, or with the two planes of chroma.
    planes: Vec<CodedPlane>,
    /// The width of the part that belongs to the picture.
    width: usize,
    /// The height of that part.
    height: usize,
    /// The code points that the coded stream gives.
    pub(super) code_points: CodePoints,
}

impl CodedPlanes {
    pub(super) fn new(planes: Vec<CodedPlane>, code_points: CodePoints) -> Self {
        Self { width: planes[0].width, height: planes[0].height(), planes, code_points }
    }

    /// The tile cut down to `size`, or `None` if it is smaller than that.
    pub(super) fn cropped(self, size: Size) -> Option<Self> {
        let [width, height] = [size.width(), size.height()].map(|side| side as usize);
        (width <= self.width && height <= self.height).then_some(Self { width, height, ..self })
    }

    /// Appends a line of the luma, from 0 to 1.
    pub(super) fn luma(&self, y: usize, is_full_range: bool, line: &mut Vec<f32>) {
        let [zero, step] = self.planes[0].scale(false, is_full_range);
        line.extend(self.planes[0].row(y)[..self.width].iter().map(|&code| (f32::from(code) - zero) * step));
    }

    /// Appends a line of red, of green and of blue, each from 0 to 1.
    pub(super) fn colours(&self, y: usize, code_points: CodePoints, lines: &mut [Vec<f32>; 3]) -> Result<()> {
        let CodePoints { matrix, is_full_range, .. } = code_points;
        if self.planes.len() == 1 {
            lines.iter_mut().for_each(|line| self.luma(y, is_full_range, line));
            return Ok(());
        }
        let start = lines[0].len();
        let [first, second, third] = lines;
        self.luma(y, is_full_range, first);
        for (plane, line) in self.planes[1..].iter().zip([&mut *second, &mut *third]) {
            self.chroma(plane, y, plane.scale(matrix != CodePoints::IDENTITY, is_full_range), line);
        }
        let weights = code_points.weights()?;
        for ((first, second), third) in first[start..].iter_mut().zip(&mut second[start..]).zip(&mut third[start..]) {
            let mixed = |[a, b, c]: [f32; 3]| a * *first + b * *second + c * *third;
            [*first, *second, *third] = [mixed(weights[0]), mixed(weights[1]), mixed(weights[2])];
        }
        Ok(())
    }

    /// Appends a line of chroma, with a value for each pixel. A sample that stands for two pixels lies between them, so
    /// each of those takes a quarter of its value from the next sample on its side.
    fn chroma(&self, plane: &CodedPlane, y: usize, [zero, step]: [f32; 2], line: &mut Vec<f32>) {
        let blend = |near: f32, far: f32| 0.75 * near + 0.25 * far;
        let luma = &self.planes[0];
        let rows = if plane.height() < luma.height() {
            let far = if y.is_multiple_of(2) { (y / 2).saturating_sub(1) } else { y / 2 + 1 };
            [y / 2, far.min((self.height - 1) / 2)]
        } else {
            [y, y]
        };
        let pairs = plane.row(rows[0]).iter().zip(plane.row(rows[1]));
        let values = pairs.map(|(&near, &far)| (blend(near.into(), far.into()) - zero) * step);
        if plane.width == luma.width {
            return line.extend(values.take(self.width));
        }
        let halves = Vec::from_iter(values.take(self.width.div_ceil(2)));
        let start = line.len();
        line.resize(start + self.width, halves[halves.len() - 1]);
        line[start] = halves[0];
        let between = line[start + 1..].as_chunks_mut().0.iter_mut();
        for (pixels, (&left, &right)) in between.zip(halves.iter().zip(&halves[1..])) {
            *pixels = [blend(left, right), blend(right, left)];
        }
    }
}
