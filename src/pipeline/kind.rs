//! What an image was taken for.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ImageKind {
    Mask,
    Classes,
    Picture,
}

impl ImageKind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Mask => "mask",
            Self::Classes => "classes",
            Self::Picture => "picture",
        }
    }
}
