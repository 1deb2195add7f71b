//! Runs over the real images in `TOPOTHUMB_CORPUS`. Run them with `cargo test -- --ignored`.

use std::path::PathBuf;

use serde_json::Value;

fn corpus() -> PathBuf {
    std::env::var_os("TOPOTHUMB_CORPUS").expect("TOPOTHUMB_CORPUS names the folder of real images").into()
}

fn report(file: PathBuf, parameters: &[(&str, &str)]) -> Value {
    let parameters = parameters.iter().copied().chain([("time_limit_ms", "120000")]);
    let output = topothumb::thumbnail(&std::fs::read(&file).unwrap(), parameters)
        .unwrap_or_else(|error| panic!("{file:?}: {error}"));
    serde_json::from_str(output.report()).unwrap()
}

fn reports(set: PathBuf, parameters: &[(&str, &str)]) -> Vec<Value> {
    let reports: Vec<_> = set.read_dir().unwrap().map(|entry| report(entry.unwrap().path(), parameters)).collect();
    assert!(!reports.is_empty());
    reports
}

#[test]
#[ignore = "needs TOPOTHUMB_CORPUS"]
fn ip_reaches_every_known_optimum() {
    let corpus = corpus();
    let table = std::fs::read_to_string(corpus.join("expected/ip-optimum.tsv")).unwrap();
    assert_eq!(table.lines().count(), 369);
    for line in table.lines().skip(1) {
        let [file, factor, status, objective] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let image = std::fs::read(corpus.join("lesions").join(file)).unwrap();
        let (found, value) =
            match topothumb::thumbnail(&image, [("method", "ip"), ("foreground", "light"), ("factor", factor)]) {
                Ok(output) => {
                    let solver = &serde_json::from_str::<Value>(output.report()).unwrap()["solver"];
                    (solver["status"].clone(), solver["objective"].as_u64())
                }
                Err(error) => (serde_json::json!(error.code()), None),
            };
        assert_eq!((found, value), (status.into(), objective.parse().ok()), "{line}");
    }
}

#[test]
#[ignore = "needs TOPOTHUMB_CORPUS"]
fn auto_holds_its_quality_under_iou() {
    let corpus = corpus();
    // The most changes in the whole set, and the least share of the IoU ceiling.
    let floors = [
        ("lesions", "4", 0, 0.999),
        ("lesions", "16", 0, 0.965),
        ("ragged", "8", 2, 0.96),
        ("vessels", "4", 2, 0.96),
        ("vessels", "8", 10, 0.85),
        ("cells", "8", 10, 0.94),
        ("documents", "4", 520, 0.96),
    ];
    for (set, factor, changes, share) in floors {
        let foreground = if set == "documents" { "dark" } else { "light" };
        let reports = reports(
            corpus.join(set),
            &[("factor", factor), ("foreground", foreground), ("threshold", "128"), ("objective", "iou")],
        );
        let total = |pointer: &str| {
            reports.iter().map(|report| report.pointer(pointer).and_then(Value::as_f64).unwrap()).sum::<f64>()
        };
        let found = (total("/change_count"), total("/similarity/iou") / total("/similarity/iou_ceiling"));
        assert!(found.0 <= changes.into() && found.1 >= share, "{set} at {factor}: {found:?}");
    }
}

#[test]
#[ignore = "needs TOPOTHUMB_CORPUS"]
fn every_saved_form_gives_the_same_thumbnail() {
    let corpus = corpus();
    for report in reports(corpus.join("saved-forms"), &[("factor", "2")]) {
        assert_eq!(
            report["result"],
            serde_json::json!({"width": 80, "height": 48, "topology": {"components": 4, "holes": 3, "euler": 1}})
        );
    }
}

#[test]
#[ignore = "needs TOPOTHUMB_CORPUS"]
fn every_map_road_shape_and_plan_gets_an_answer() {
    let corpus = corpus();
    for (set, width) in ["maps", "roads", "shapes", "floorplans"]
        .into_iter()
        .flat_map(|set| ["64", "128", "256"].map(|width| (set, width)))
    {
        for report in reports(corpus.join(set), &[("width", width)]) {
            let is_empty = |side: &str| report[side]["topology"]["components"] == 0;
            assert_eq!(is_empty("result"), is_empty("source"), "{set} at {width}");
        }
    }
}

#[test]
#[ignore = "needs TOPOTHUMB_CORPUS"]
fn natural_leaves_photographs_alone_and_keeps_vessels_on_request() {
    for entry in corpus().join("photos").read_dir().unwrap() {
        let file = std::fs::read(entry.unwrap().path()).unwrap();
        let output = topothumb::thumbnail(&file, [("render", "natural")]).unwrap();
        let [source, ours] = [&file, output.body()].map(|file| image::load_from_memory(file).unwrap().into_rgb8());
        let plain = image::imageops::resize(&source, ours.width(), ours.height(), image::imageops::Lanczos3);
        let error: usize = plain.iter().zip(ours.iter()).map(|(a, b)| usize::from(a.abs_diff(*b))).sum();
        assert!(error < plain.len() && output.warnings().is_empty(), "{error} in {} samples", plain.len());
    }
    for format in ["png", "jpeg"] {
        let parameters = [("render", "natural"), ("factor", "4"), ("format", format), ("on_loss", "fail")];
        let reports = reports(corpus().join("vessels"), &parameters);
        assert!(reports.iter().all(|report| report["topology_preserved"] == true), "{format}");
    }
}

#[test]
#[ignore = "needs TOPOTHUMB_CORPUS"]
fn each_set_has_its_kind() {
    let sets = [
        ("mask", &["lesions", "vessels", "documents", "maps", "saved-forms"][..]),
        ("classes", &["labels", "classes/brain", "classes/nuclei", "classes/scenes"]),
        ("picture", &["photos", "gray"]),
    ];
    for (kind, set) in sets.into_iter().flat_map(|(kind, sets)| sets.iter().map(move |set| (kind, set))) {
        assert!(reports(corpus().join(set), &[("width", "32")]).iter().all(|report| report["kind"] == kind), "{set}");
    }
}
