//! Prints the integer program of Chen & Peng for a light-on-dark mask, as JSON, for `benches/paper_form.py`.
//!
//!     cargo run --release --features bench --example paper_model -- MASK.png FACTOR

#[path = "../tests/oracle/paper.rs"]
mod paper;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [file, factor] = &arguments[..] else { return Err("give a mask and a factor".into()) };
    let mask = image::open(file)?.into_luma8();
    let factor = factor.parse::<u32>()?;
    if !mask.width().is_multiple_of(factor) || !mask.height().is_multiple_of(factor) {
        return Err("the paper's form needs sides that are multiples of the factor".into());
    }
    let pixels: Vec<Vec<bool>> = mask.rows().map(|row| row.map(|pixel| pixel[0] >= 128).collect()).collect();
    let program = paper::formulate(&pixels, factor as i32, factor as i32 / 4);
    println!("{}", serde_json::json!({"scores": program.scores, "limits": program.limits, "rows": program.rows}));
    Ok(())
}
