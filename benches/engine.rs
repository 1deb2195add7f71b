//! The hot stages of a default thumbnail, each alone and on one thread, on a page and on a tree of thin branches.
//!
//!     cargo bench --features bench --bench engine

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use topothumb::engine_bench::Stages;

type Stage = fn(&Stages) -> usize;

const STAGES: [(&str, Stage); 6] = [
    ("label", Stages::label),
    ("count ink", Stages::count_ink),
    ("transpose", Stages::transpose),
    ("auto", Stages::auto),
    ("verify", Stages::verify),
    ("smooth", Stages::smooth),
];

fn stages(criterion: &mut Criterion) {
    for (sample, factor, is_light) in [("page", 4, false), ("page", 8, false), ("branches", 4, true)] {
        let path = format!("{}/examples/{sample}.png", env!("CARGO_MANIFEST_DIR"));
        let mut image = image::open(path).expect("a sample of the project").into_luma8();
        if is_light {
            image::imageops::invert(&mut image);
        }
        let prepared = Stages::new(&image, factor);
        let mut group = criterion.benchmark_group(format!("{sample} x{factor}"));
        group.throughput(Throughput::Elements(image.len() as u64));
        for (name, stage) in STAGES {
            group.bench_function(name, |bencher| bencher.iter(|| stage(&prepared)));
        }
        group.finish();
    }
}

criterion_group!(benches, stages);
criterion_main!(benches);
