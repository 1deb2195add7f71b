//! Makes a smooth thumbnail of pixels in memory, and says what became of their topology.
//!
//!     cargo run --example shrink -- examples/sample.png thumbnail.png

use topothumb::{Mask, Options, Render};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [input, output] = &arguments[..] else { return Err("give an input and an output file".into()) };

    let mask = Mask::try_from(&image::open(input)?)?;
    let thumbnail = topothumb::shrink(&mask, &Options::new().width(64).render(Render::Smooth))?;
    thumbnail.to_image().save(output)?;

    println!("topology preserved: {}", thumbnail.verdict().preserved);
    for change in &thumbnail.verdict().changes {
        println!("{:?} {:?} at {:?}", change.kind, change.region, change.bbox);
    }
    Ok(())
}
