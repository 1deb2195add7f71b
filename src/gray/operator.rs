//! The gray operators by name, and the options that each takes.

use crate::topology::Connectivity;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    /// Steps of homotopic thinning (appendix A).
    Thin,
    /// Section 4.1.
    HomotopicKernel,
    /// Section 4.3.
    LevelingKernel,
    /// Section 5.2 and appendix B.
    LambdaLeveling,
    /// The λ-skeleton (section 5.3 and appendix C).
    Skeleton,
    /// Homotopic reconstruction of a marker (section 4.2).
    Reconstruct,
    /// The impulse noise filter (section 4.5).
    Denoise,
    /// Section 6 and appendix D.
    CrestRestoration,
    /// Regional minima and their dynamics (section 4.4).
    Minima,
    /// Regional maxima and their dynamics.
    Maxima,
    /// The eleven types of point (section 3.2).
    Classify,
}

impl Operator {
    pub(crate) fn takes_lambda(self) -> bool {
        self.default_lambda().is_some()
    }

    pub(crate) fn takes_steps(self) -> bool {
        self.default_steps().is_some()
    }

    pub(crate) fn takes_direction(self) -> bool {
        !matches!(self, Self::Minima | Self::Maxima | Self::Classify)
    }

    /// The default contrast for an image of 8 bits, or `None` if the operator takes none.
    pub(super) fn default_lambda(self) -> Option<u16> {
        match self {
            Self::LambdaLeveling | Self::Skeleton => Some(40),
            Self::CrestRestoration => Some(24),
            _ => None,
        }
    }

    pub(super) fn default_steps(self) -> Option<u32> {
        match self {
            Self::Thin => Some(1),
            Self::Denoise => Some(2),
            Self::CrestRestoration => Some(24),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    /// As the paper gives the operator, for light structures on a dark ground.
    Lower,
    /// Its dual, for dark structures on a light ground.
    Upper,
}

/// The options of an operator. `None` asks for its default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    /// A contrast, at the image's own depth.
    pub(crate) lambda: Option<u16>,
    pub(crate) steps: Option<u32>,
    pub(crate) direction: Option<Direction>,
    /// The connectivity of the light side of every threshold, in both directions. The dark side takes the other.
    pub(crate) connectivity: Connectivity,
}

impl Settings {
    /// These settings with the operator's defaults filled in, for an image whose white is `max`. Those that the
    /// operator does not take become `None`.
    pub(super) fn resolved(&self, operator: Operator, max: u16) -> Self {
        let scaled = |lambda: u16| (u32::from(lambda) * u32::from(max) / 255) as u16;
        Self {
            lambda: operator.default_lambda().map(|default| self.lambda.unwrap_or(scaled(default))),
            steps: operator.default_steps().map(|default| self.steps.unwrap_or(default)),
            direction: operator.takes_direction().then(|| self.direction.unwrap_or(Direction::Lower)),
            connectivity: self.connectivity,
        }
    }
}
