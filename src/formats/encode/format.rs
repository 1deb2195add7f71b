//! The formats that are written, and what each can hold.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileFormat {
    Png,
    Tiff,
    /// Of the lossless kind.
    WebP,
}

impl FileFormat {
    /// The least depth that holds samples of so many bits. OpenCV opens no TIFF of 2 bits, and no gray one of 4.
    pub(super) fn depth(self, bits: usize) -> usize {
        if self == Self::Tiff && bits > 1 { bits.max(8) } else { bits }.next_power_of_two()
    }

    /// The depth of indices into a palette of at most 256 colours.
    pub(super) fn index_bits(self, colours: usize) -> usize {
        self.depth(colours.next_power_of_two().ilog2().max(1) as usize)
    }

    /// Whether a file of this format can show these RGBA colours through a palette.
    pub(super) fn holds_palette(self, colours: &[[u8; 4]]) -> bool {
        match self {
            Self::Png => true,
            Self::Tiff => colours.iter().all(|colour| colour[3] == u8::MAX),
            Self::WebP => false,
        }
    }
}
