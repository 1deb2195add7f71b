//! The examples at the end of the help.

use crate::pipeline::Operation;

/// What an example does, and its arguments.
type Example = (&'static str, &'static str);

const MASK: Example =
    ("A mask for a program, 8 times smaller", "thumbnail mask.png -o small.png --factor 8 --render binary");
const SCREEN: Example =
    ("A smooth thumbnail for a screen", "thumbnail scan.tif -o small.webp --width 256 --render smooth");
const ANY: Example =
    ("A picture, a mask or a label map, as suits the file", "thumbnail upload.png -o small.png --width 256");
const LABEL_MAP: Example = ("A label map that keeps every class", "thumbnail labels.png -o small.png --mode classes");
const AUDIT: Example = ("Audit the thumbnails that you have", "compare masks thumbnails");

pub(super) const OVERVIEW: &[Example] = &[ANY, MASK, SCREEN, LABEL_MAP, AUDIT];

pub(super) const COMPLETIONS: &[Example] = &[
    ("bash", "completions bash > ~/.local/share/bash-completion/completions/topothumb"),
    ("zsh, in a folder of $fpath", "completions zsh > ~/.zfunc/_topothumb"),
    ("fish", "completions fish > ~/.config/fish/completions/topothumb.fish"),
];

pub(super) fn of(operation: Operation) -> &'static [Example] {
    match operation {
        Operation::Thumbnail => &[
            MASK,
            SCREEN,
            LABEL_MAP,
            ("The smallest size that loses nothing", "thumbnail mask.png -o small.png --width 1 --on-loss grow"),
            ("A folder, leaving out what is done", "thumbnail masks -o thumbnails --width 128 --skip-existing"),
        ],
        Operation::Analyze => &[
            ("The components and holes of a mask", "analyze mask.png"),
            ("One line of JSON for each file of a folder", "analyze masks --include thinness"),
        ],
        Operation::Compare => &[
            ("What a thumbnail changed", "compare mask.png thumbnails/mask.png"),
            AUDIT,
            ("Fail a CI job on any change", "compare masks thumbnails --on-loss fail"),
        ],
        Operation::Magnify => {
            &[("Three times larger, for a screen", "magnify mask.png -o large.png --scale 3 --render smooth")]
        }
        Operation::Rotate => &[("Straighten a scan", "rotate scan.tif -o straight.png --degrees -2.5")],
        Operation::Gray => &[("Remove grain and keep thin lines", "gray denoise scan.tif -o clean.png")],
        Operation::Info => &[
            ("The size and the format of a file", "info upload.png"),
            ("One line of JSON for each file, with a placeholder", "info masks --include placeholder"),
        ],
        Operation::Paths => &[("The way between two pixels", "paths mask.png --pairs 30,30,480,480 --factor 8")],
    }
}

/// The examples as a section of the help.
pub(super) fn section(examples: &[Example]) -> String {
    let heading = *clap::builder::Styles::default().get_header();
    let lines: Vec<_> =
        examples.iter().map(|(what, arguments)| format!("  # {what}\n  topothumb {arguments}")).collect();
    format!("{heading}Examples:{heading:#}\n{}", lines.join("\n\n"))
}
