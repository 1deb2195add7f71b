//! Writes the picture after each stage of `auto`, for `docs/figures.py`.
//!
//!     cargo run --features bench --example stages -- DARK_ON_LIGHT.png FACTOR FOLDER

use std::error::Error;
use std::path::Path;

use topothumb::engine_bench::Stages;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [file, factor, folder] = &arguments[..] else { return Err("give an image, a factor and a folder".into()) };
    for (stage, picture) in Stages::new(&image::open(file)?.into_luma8(), factor.parse()?).snapshots() {
        picture.save(Path::new(folder).join(stage).with_extension("png"))?;
    }
    Ok(())
}
