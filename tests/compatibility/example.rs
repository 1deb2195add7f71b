//! Makes a thumbnail with the library.
//!
//!     cargo run --example thumbnail -- examples/sample.png thumbnail.png

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [input, output] = &arguments[..] else { return Err("give an input and an output file".into()) };

    let thumbnail = topothumb::thumbnail(&std::fs::read(input)?, [("width", "64"), ("height", "64")])?;
    std::fs::write(output, thumbnail.body())?;
    println!("{}", thumbnail.report());
    Ok(())
}
