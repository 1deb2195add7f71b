//! What a file says that its samples stand for.

use moxcms::{
    Chromaticity, CicpProfile, ColorPrimaries, ColorProfile, ToneReprCurve, TransferCharacteristics, curve_from_gamma,
};

/// Profiles that claim to be larger are not read. Those of printing presses, which are the largest, have a few
/// megabytes.
pub(crate) const MAX_PROFILE_BYTES: usize = 1 << 24;

/// The number of entries in the table of a tone curve.
const CURVE_ENTRIES: usize = 4096;
/// Black and white in samples of narrow range, as shares of the highest code.
const NARROW_RANGE: [f64; 2] = [16.0 / 255.0, 235.0 / 255.0];
/// ITU-R BT.2408 puts the white of paper at 203 nits. PQ reaches 10,000 of them, and HLG 1,000.
const PQ_WHITE: f64 = 203.0 / 10_000.0;
const HLG_WHITE: f64 = 203.0 / 1_000.0;
/// HDR is left as it is up to this share of that white. All brighter light is fitted into the rest of the scale.
const HDR_KNEE: f64 = 0.5;

pub(crate) enum ColourSpace {
    /// The bytes of an ICC profile.
    Icc(Vec<u8>),
    /// The code points of ITU-T H.273.
    Coded { primaries: u8, transfer: u8, is_full_range: bool },
    /// Light is a power of the sample. The chromaticities are x and y of white, red, green and blue.
    Power { exponent: f32, chromaticities: Option<[f32; 8]> },
}

impl ColourSpace {
    /// The profile of this colour space, or `None` if it is damaged or unknown. Viewers then show the stored values.
    pub(super) fn profile(&self) -> Option<ColorProfile> {
        match *self {
            Self::Icc(ref bytes) => {
                let profile = ColorProfile::new_from_slice(bytes).ok()?;
                // A profile of HDR is read by the code points that it names. As it is, it would show the brightest
                // light as white.
                match profile.cicp.map(|coded| (coded.color_primaries as u8, coded.transfer_characteristics as u8)) {
                    Some((primaries, transfer)) if is_hdr(transfer) => {
                        Self::Coded { primaries, transfer, is_full_range: true }.profile()
                    }
                    _ => Some(profile),
                }
            }
            Self::Coded { primaries, transfer, is_full_range } => {
                let mut profile = ColorProfile::new_srgb();
                let color_primaries = primaries.try_into().ok()?;
                profile.update_rgb_colorimetry_from_cicp(CicpProfile { color_primaries, ..profile.cicp? });
                Some(with_curve(profile, &coded_curve(transfer.try_into().ok()?, is_full_range)))
            }
            Self::Power { exponent, chromaticities } => {
                let mut profile = ColorProfile::new_srgb();
                if let Some(all) = chromaticities.filter(|all| all.iter().all(|&value| value > 0.0)) {
                    let [white, red, green, blue] = [0, 2, 4, 6].map(|at| Chromaticity::new(all[at], all[at + 1]));
                    profile.update_rgb_colorimetry(white.to_xyyb(), ColorPrimaries { red, green, blue });
                }
                Some(with_curve(profile, &curve_from_gamma(exponent)))
            }
        }
    }
}

/// Whether a transfer function of ITU-T H.273 reaches beyond the white of paper.
pub(crate) fn is_hdr(transfer: u8) -> bool {
    matches!(transfer.try_into(), Ok(TransferCharacteristics::Smpte2084 | TransferCharacteristics::Hlg))
}

fn with_curve(mut profile: ColorProfile, curve: &ToneReprCurve) -> ColorProfile {
    // Code points would overrule the curve.
    profile.cicp = None;
    for channel in [&mut profile.red_trc, &mut profile.green_trc, &mut profile.blue_trc] {
        *channel = Some(curve.clone());
    }
    profile
}

/// The table from samples to light for a transfer function of ITU-T H.273.
fn coded_curve(transfer: TransferCharacteristics, is_full_range: bool) -> ToneReprCurve {
    use TransferCharacteristics::{
        Bt601, Bt709, Bt202010bit, Bt202012bit, Hlg, Reserved, Smpte2084, Srgb, Unspecified,
    };
    let light = |signal: f64| match transfer {
        Smpte2084 => tone_mapped(transfer.linearize(signal) / PQ_WHITE),
        Hlg => tone_mapped(transfer.linearize(signal) / HLG_WHITE),
        // The curves of video describe a camera. Screens show such pictures as they show sRGB.
        Bt601 | Bt709 | Bt202010bit | Bt202012bit | Reserved | Unspecified => Srgb.linearize(signal),
        _ => transfer.linearize(signal),
    };
    let [black, white] = if is_full_range { [0.0, 1.0] } else { NARROW_RANGE };
    let entry = |index: usize| {
        let signal = (index as f64 / (CURVE_ENTRIES - 1) as f64 - black) / (white - black);
        (light(signal.clamp(0.0, 1.0)) * f64::from(u16::MAX)).round() as u16
    };
    ToneReprCurve::Lut((0..CURVE_ENTRIES).map(entry).collect())
}

/// Brings light of any strength below 1, with no corner in the curve.
fn tone_mapped(light: f64) -> f64 {
    let excess = (light - HDR_KNEE).max(0.0) / (1.0 - HDR_KNEE);
    light.min(HDR_KNEE) + (1.0 - HDR_KNEE) * excess / (1.0 + excess)
}
