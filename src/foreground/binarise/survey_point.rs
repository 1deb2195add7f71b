//! Turns a sampled row or column into runs of equal pixels, each of which a survey treats as one point.

use crate::foreground::planes::{Line, PlaneSample, Planes};
use crate::raster::{Bitmap, Rect};
use crate::samples::{ColourModel, Layout, Result};

/// A run of equal pixels, which is placed at its middle.
#[derive(Clone, Copy, Default)]
pub(super) struct SurveyPoint {
    pub(super) x: u32,
    pub(super) y: u32,
    pub(super) length: u32,
    pub(super) level: u16,
    pub(super) colour: [u8; 3],
    /// The height of the edge that leads here from the point before. It is `None` where a line begins, or comes out of
    /// a hidden area.
    pub(super) height: Option<f32>,
}

impl SurveyPoint {
    /// Whether this is a single pixel whose level none of its eight neighbours has.
    pub(super) fn is_speck<T: PlaneSample>(&self, planes: &Planes<T>) -> bool {
        let around = Rect::pixel(self.x, self.y).grown(1, planes.size).pixels();
        let mut neighbours = around.filter(|&pixel| pixel != (self.x, self.y));
        self.length <= 1
            && neighbours.all(|(x, y)| planes.tones[planes.position(x, y)].get() != usize::from(self.level))
    }
}

/// The runs of a line, with one `None` for each hidden stretch.
pub(super) fn runs_of<T: PlaneSample>(
    line: &Line,
    planes: &Planes<T>,
    layout: &Layout,
    hidden: Option<&Bitmap>,
) -> Result<Vec<Option<SurveyPoint>>> {
    let step = layout.bits().div_ceil(8);
    let (across, down) = line.direction;
    let mut runs = Vec::<Option<SurveyPoint>>::with_capacity(line.bytes.len() / step);
    let is_plain_rgb =
        matches!(layout, Layout::Samples(samples) if matches!(samples.plain_bytes(), Some((ColourModel::Rgb, _))));
    let place = |index: u32| (line.start.0 + across * index, line.start.1 + down * index);
    let mut index = 0;
    let is_hidden = |(x, y)| hidden.is_some_and(|hidden| hidden.get(x, y));
    while let Some(pixel) = line.bytes.get(index as usize * step..).filter(|rest| !rest.is_empty()) {
        let (x, y) = place(index);
        let hides = is_hidden((x, y));
        // A long run is taken in pieces, so that its rest is not scanned again wherever a hidden area cuts it.
        let repeated = pixel.iter().zip(&pixel[step..]).take(64 * step).take_while(|(own, next)| own == next).count();
        let most = 1 + if repeated < step { 0 } else { (repeated / step) as u32 };
        let length =
            hidden.and_then(|_| (1..most).find(|ahead| is_hidden(place(index + ahead)) != hides)).unwrap_or(most);
        index += length;
        if hides {
            if runs.last().is_none_or(Option::is_some) {
                runs.push(None);
            }
            continue;
        }
        let level = planes.tones[planes.position(x, y)].get() as u16;
        let colour = match layout {
            _ if !planes.coloured => [planes.gray(level.into()); 3],
            _ if is_plain_rgb => [pixel[0], pixel[1], pixel[2]],
            Layout::Table(table) => std::array::from_fn(|channel| table.entries[usize::from(pixel[0])][channel]),
            Layout::Samples(_) => layout.shade(&pixel[..step])?.colour(layout.depth()),
        };
        match runs.last_mut() {
            Some(Some(run)) if (run.level, run.colour) == (level, colour) => run.length += length,
            _ => runs.push(Some(SurveyPoint { x, y, length, level, colour, height: None })),
        }
    }
    for run in runs.iter_mut().flatten() {
        run.x += across * (run.length / 2);
        run.y += down * (run.length / 2);
    }
    Ok(runs)
}

/// The run that holds the pixel at `offset`, if the runs are laid end to end.
pub(super) fn run_at<'a>(mut runs: impl Iterator<Item = &'a SurveyPoint>, offset: u32) -> Option<SurveyPoint> {
    let mut passed = 0;
    runs.find(|run| {
        passed += run.length;
        passed > offset
    })
    .copied()
}
