//! Decides whether the dark or the light pixels are the foreground, when nothing but the picture tells.
//!
//! The foreground is the tone that is rarer along the frame, unless `border` finds that the frame shows only a border.

use super::bitmaps::{coverage, inset, shorter_side};
use super::border::Enclosure;
use super::frame::outline_share;
use super::options::Foreground;
use super::outcome::Binarised;
use super::panel::LEAST_COVERAGE;
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Rect};

/// A light foreground that covers this share of the frame may as well be the background.
const CLOSE: f64 = 0.3;
/// The same for a foreground that covers most of the picture, and for a dark one. Ink seldom runs off its page,
/// whereas the background of a crowded mask does.
const CLOSE_IF_UNLIKELY: f64 = 0.08;
/// The frame is also counted this far inside, as shares of the shorter side, to look past a scanner's edge.
const FRAME_DEPTHS: [f64; 2] = [0.015, 0.04];

/// Takes the tone that the caller chose from the bitmap of the light pixels, or else guesses it.
pub(super) fn choose(light: Bitmap, foreground: Foreground, budget: &Budget) -> Result<Binarised, Interrupted> {
    if foreground != Foreground::Auto {
        return Ok(Binarised::by_tone(light, foreground == Foreground::Light));
    }
    let light_share = outline_share(&light, Rect::whole(light.size()));
    let is_light = light_share < 0.5 || (light_share == 0.5 && 2 * light.count() <= light.size().pixels() as u64);
    let guess = Binarised { guessed: true, ..Binarised::by_tone(light, is_light) };
    let (on_frame, covered) = (light_share.min(1.0 - light_share), coverage(&guess.bitmap));
    if covered >= LEAST_COVERAGE
        && let Some(enclosure) = Enclosure::find(&guess.bitmap, is_light, on_frame, budget)?
    {
        return Ok(enclosure.settle(guess));
    }
    let close = if is_light && covered <= 0.5 { CLOSE } else { CLOSE_IF_UNLIKELY };
    let doubt = (on_frame >= close && reaches_inward(&guess.bitmap, close / 2.0)).then(|| {
        let (tone, percent) = (if is_light { "light" } else { "dark" }, (100.0 * on_frame).round());
        let cause = format!("the {tone} pixels were taken as the foreground, but they cover {percent}% of the frame");
        Warning::new(WarningCode::AmbiguousForeground, cause, Remedy::foreground(!is_light))
    });
    Ok(guess.warned(doubt))
}

/// Whether the foreground covers `share` of each frame that lies a little inside the picture's own.
fn reaches_inward(foreground: &Bitmap, share: f64) -> bool {
    let frame = Rect::whole(foreground.size());
    let inner_frames = FRAME_DEPTHS.map(|depth| inset(frame, (depth * f64::from(shorter_side(frame))) as u32));
    inner_frames.into_iter().flatten().all(|inner| outline_share(foreground, inner) >= share)
}
