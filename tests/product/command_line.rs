use std::io::Write;
use std::path::Path;
use std::process::{Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::harness::*;

fn folder(files: &[(&str, &[u8])]) -> TempDir {
    let root = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = root.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    root
}

/// Runs with the sample on standard input.
fn run(root: &TempDir, arguments: &str) -> Output {
    let mut process = binary()
        .args(arguments.split(' '))
        .current_dir(root)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command that does not read it may have ended already.
    let _ = process.stdin.take().unwrap().write_all(SAMPLE);
    process.wait_with_output().unwrap()
}

#[track_caller]
fn assert_says(output: &Output, expected: &str) {
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(said.contains(expected), "{expected:?} is not in {said:?}");
}

fn json_lines(output: &Output) -> Vec<Value> {
    String::from_utf8_lossy(&output.stdout).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn files_under(folder: &Path) -> Vec<String> {
    let files = walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .flatten()
        .filter(|entry| entry.file_type().is_file());
    files.map(|entry| entry.path().strip_prefix(folder).unwrap().to_string_lossy().replace('\\', "/")).collect()
}

#[test]
fn it_gives_the_bytes_of_the_service() {
    let root = folder(&[("a.png", SAMPLE)]);
    let service = Service::start();
    let cases = [
        ("thumbnail a.png --factor 8 --min-area 30", "thumbnail?factor=8&min_area=30"),
        ("thumbnail - --width 50 --format json", "thumbnail?width=50&format=json"),
        ("thumbnail --trim a.png --render smooth --format webp", "thumbnail?trim=true&render=smooth&format=webp"),
        ("thumbnail a.png --trim false --format rle", "thumbnail?format=rle"),
        ("analyze a.png", "analyze"),
        ("magnify a.png --scale 1.5", "magnify?scale=1.5"),
        ("rotate a.png --degrees -30", "rotate?degrees=-30"),
        ("gray thin a.png --steps 2", "gray/thin?steps=2"),
        ("paths a.png --pairs 136,382,140,390", "paths?pairs=136,382,140,390"),
    ];
    for (arguments, query) in cases {
        let expected = service.post(&format!("/v1/{query}"), SAMPLE).ok().body;
        assert_eq!(run(&root, arguments).stdout, expected, "{arguments}");
        assert!(run(&root, &format!("{arguments} -o new/answer")).status.success());
        assert_eq!(std::fs::read(root.path().join("new/answer")).unwrap(), expected, "{arguments}");
    }
    assert_eq!(
        run(&root, "compare a.png -").stdout,
        service.post_form("/v1/compare", &[("image", SAMPLE), ("other", SAMPLE)], &[]).ok().body
    );
}

#[test]
fn folders_keep_their_structure_and_one_bad_file_does_not_stop_the_rest() {
    let root = folder(&[
        ("in/a.png", SAMPLE),
        ("in/a.tif", SAMPLE),
        ("in/bad.png", b"P1"),
        ("in/notes.txt", b""),
        ("in/deep/b.bmp", SAMPLE),
    ]);
    // The second run must not take the first one's answers for inputs.
    for width in [256, 128] {
        let output = run(&root, &format!("thumbnail in -o in/out --json --width {width}"));
        assert_eq!(output.status.code(), Some(3));
        assert_eq!(
            files_under(&root.path().join("in/out")),
            [".topothumb-answers", "a.png", "a.tif.png", "deep/b.png"]
        );
        assert_says(&output, "3 done (0 with changed topology), 1 failed, 1 skipped");
        assert_says(&output, "in/notes.txt: skipped, since its name is not that of an image");
        let lines = json_lines(&output);
        assert_eq!((lines.len(), lines.iter().filter(|line| line["topology_preserved"] == true).count()), (4, 3));
    }
}

#[test]
fn no_file_among_the_inputs_is_replaced_however_its_path_is_spelt() {
    let originals: [(&str, &[u8]); 5] = [
        ("in/a.png", SAMPLE),
        ("in/a.json", b"{}"),
        ("in/keep/a.png", CELLS),
        ("in/.hidden/a.png", CELLS),
        ("settings", b""),
    ];
    let root = folder(&originals);
    std::fs::hard_link(root.path().join("in/a.png"), root.path().join("same.png")).unwrap();
    let mut runs = vec![
        "in -o absent/../in",
        "in/a.png -o absent/deeper/../../in/a.png",
        "in/a.png -o same.png",
        "in/keep/a.png absent/../in/a.png -o absent/../in",
        "in -o in/keep",
        "in -o absent/../in/keep",
        "in -o in/.hidden",
        "in -o in --format rle",
        "in/a.png -o settings --config settings",
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("in/keep", root.path().join("link")).unwrap();
        std::os::unix::fs::symlink("../a.png", root.path().join("in/keep/.topothumb-answers")).unwrap();
        runs.push("in -o in/keep --format webp");
        runs.extend(["in -o link", "in -o absent/../link/..", "in/a.png -o link/../a.png"]);
        let input = std::fs::File::open(root.path().join("in/a.png")).unwrap();
        let piped = binary().args(["thumbnail", "-", "-o", "in/a.png"]).current_dir(&root).stdin(input).output();
        assert_says(&piped.unwrap(), "will not be overwritten");
    }
    for arguments in runs {
        let output = run(&root, &format!("thumbnail {arguments} --width 32"));
        assert_eq!(output.status.code(), Some(2), "{arguments}");
        assert_says(&output, "will not be overwritten");
    }
    for (name, bytes) in originals {
        assert_eq!(std::fs::read(root.path().join(name)).unwrap(), bytes, "{name}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_replaced_answer_keeps_its_access_control_list() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};
    const NAME: &str = "system.posix_acl_access";
    // After the version, each entry is a tag and its rights: the owner, one user, the group, the mask and all others.
    let entries = [[0x6_0001, u32::MAX], [0x6_0002, 0], [0x4, u32::MAX], [0x6_0010, u32::MAX], [0x20, u32::MAX]];
    let list = Vec::from_iter([2].into_iter().chain(entries.concat()).flat_map(u32::to_le_bytes));
    let root = folder(&[("in/a.png", SAMPLE), ("out/a.png", b"earlier")]);
    let answer = root.path().join("out/a.png");
    match setxattr(&answer, NAME, &list, XattrFlags::empty()) {
        Err(rustix::io::Errno::NOTSUP) => return eprintln!("this file system has no access control lists"),
        outcome => outcome.unwrap(),
    }
    assert!(run(&root, "thumbnail in -o out").status.success());
    let mut kept = vec![0; list.len()];
    getxattr(&answer, NAME, &mut kept[..]).unwrap();
    assert_eq!(kept, list);
}

#[cfg(unix)]
#[test]
fn a_replaced_answer_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let root = folder(&[("in/a.png", SAMPLE), ("out/a.png", b"earlier")]);
    let answer = root.path().join("out/a.png");
    std::fs::set_permissions(&answer, PermissionsExt::from_mode(0o640)).unwrap();
    assert!(run(&root, "thumbnail in -o out").status.success());
    assert_eq!(files_under(&root.path().join("out")), ["a.png"]);
    assert_eq!(
        (answer.metadata().unwrap().permissions().mode() & 0o777, image::open(answer).unwrap().width()),
        (0o640, 256)
    );
}

#[test]
fn inputs_are_never_overwritten_and_never_collide() {
    let root = folder(&[("x/a.png", SAMPLE), ("y/a.png", &noise(9))]);
    for arguments in ["thumbnail x/a.png -o y/../x/a.png", "thumbnail x -o x", "thumbnail x/a.png -o a.gif"] {
        assert_eq!(run(&root, arguments).status.code(), Some(2), "{arguments}");
    }
    assert_eq!(std::fs::read(root.path().join("x/a.png")).unwrap(), SAMPLE);
    assert_eq!(run(&root, "thumbnail x/a.png y/a.png -o flat").status.code(), Some(2));
    assert_eq!(std::fs::read(root.path().join("flat/a.png")).unwrap(), run(&root, "thumbnail x/a.png").stdout);
    assert!(run(&root, "thumbnail x y -o both").status.success());
    assert_eq!(files_under(&root.path().join("both")), ["x/a.png", "y/a.png"]);
}

#[test]
fn exit_codes_tell_failures_apart() {
    let root = folder(&[("a.png", SAMPLE), ("noise.png", &noise(2000))]);
    let cases = [
        ("a.png --width 8", 0),
        ("a.png -o a.png/inside.png", 1),
        ("a.png --method best", 2),
        ("missing.png", 3),
        ("a.png --width 8 --on-loss fail", 4),
        ("noise.png --time-limit-ms 1", 5),
    ];
    for (arguments, code) in cases {
        assert_eq!(run(&root, &format!("thumbnail {arguments}")).status.code(), Some(code), "{arguments}");
    }
}

#[test]
fn a_mistake_is_answered_with_the_flag_that_mends_it() {
    let root = folder(&[("in/a.png", SAMPLE), ("old.png", SAMPLE)]);
    let cases = [
        ("thumbnail in/a.png out.png", 2, "use -o out.png"),
        ("thumbnail in/a.png old.png", 2, "use -o old.png"),
        ("thumbnail in out", 2, "use -o out"),
        ("analyze in/a.png out.json", 2, "use -o out.json"),
        ("thumbnail in/a.png --size 64", 2, "'--width'"),
        ("thumbnail in/a.png -w 64", 2, "'--width'"),
        ("resize in/a.png", 2, "'thumbnail'"),
        ("thumbnail in/a.png --min-area x", 2, "--min-area cannot be \"x\""),
        ("thumbnail in/a.png --padding 3", 2, "add --trim true"),
        ("thumbnail in/a.png --width 8 --on-loss fail", 4, "try --on-loss grow"),
        ("thumbnail in/a.png --width 8", 0, "--min-area 4096 would remove"),
    ];
    for (arguments, code, advice) in cases {
        let output = run(&root, arguments);
        assert_eq!(output.status.code(), Some(code), "{arguments}");
        assert_says(&output, advice);
    }
    assert_eq!(files_under(root.path()), ["in/a.png", "old.png"]);
}

#[test]
fn the_name_of_the_output_and_its_format_agree() {
    let root = folder(&[("in/a.png", SAMPLE)]);
    for (name, format, ending) in [("b.webp", "webp", "webp"), ("b.TIFF", "tiff", "tif"), ("b.json", "json", "json")] {
        let expected = run(&root, &format!("thumbnail in/a.png --format {format}")).stdout;
        assert!(run(&root, &format!("thumbnail in/a.png -o {name}")).status.success());
        assert!(run(&root, &format!("thumbnail in -o out --format {format}")).status.success());
        for file in [name, &format!("out/a.{ending}")] {
            assert_eq!(std::fs::read(root.path().join(file)).unwrap(), expected, "{file}");
        }
    }
    assert_says(&run(&root, "thumbnail in/a.png -o c.png --format webp"), "c.png should end in .webp");
}

#[test]
fn a_preset_lies_under_the_flags() {
    let root = folder(&[("a.png", SAMPLE), ("t.toml", b"[presets.card]\nwidth = 40\nrender = 'smooth'")]);
    let output = run(&root, "thumbnail a.png --config t.toml --preset card --width 50");
    assert!(output.status.success());
    assert_eq!(output.stdout, run(&root, "thumbnail a.png --width 50 --render smooth").stdout);
    assert_says(&run(&root, "thumbnail a.png --config t.toml --preset cart"), "card");
}

#[test]
fn existing_outputs_can_be_left_alone() {
    let root = folder(&[("in/a.png", SAMPLE), ("in/b.png", SAMPLE), ("out/a.png", b"earlier")]);
    let output = run(&root, "thumbnail in -o out --skip-existing --json -j 1");
    assert_says(&output, "1 done (0 with changed topology), 0 failed, 1 skipped as already there");
    assert_says(&output, "in/a.png: skipped, since out/a.png exists");
    assert!(json_lines(&output).iter().map(|line| line["skipped"] == true).eq([true, false]));
    assert_eq!(std::fs::read(root.path().join("out/a.png")).unwrap(), b"earlier");
    assert_eq!(files_under(&root.path().join("out")), ["a.png", "b.png"]);
}

#[test]
fn two_folders_are_compared_by_name_and_summed_up() {
    let root = folder(&[("in/a.png", SAMPLE), ("in/a.tif", SAMPLE), ("in/deep/b.bmp", SAMPLE)]);
    run(&root, "thumbnail in -o in/out --factor 4");
    let output = run(&root, "compare in in/out");
    assert!(output.status.success());
    assert_says(&output, "3 compared (3 with the same topology, 0 with changed topology), 0 failed\n");

    run(&root, "thumbnail in/deep/b.bmp -o in/out/deep/b.png --factor 8 --method area");
    std::fs::rename(root.path().join("in/out/a.tif.png"), root.path().join("in/out/c.png")).unwrap();
    let output = run(&root, "compare in in/out -j 1");
    assert_eq!(output.status.code(), Some(3));
    assert_says(&output, "a.tif: in/out holds no image of that name");
    assert_says(
        &output,
        "2 compared (1 with the same topology, 1 with changed topology), 1 failed, 1 with no original",
    );
    let worst = &json_lines(&output)[2];
    assert!(worst["other_input"].as_str().unwrap().ends_with("b.png"));
    assert_says(&output, &format!("{} changes in all", worst["change_count"]));
    assert_says(&output, &format!("lowest {:.3} for in", worst["similarity"]["iou"].as_f64().unwrap()));
}

#[test]
fn a_comparison_can_fail_on_a_change_and_still_reports_it() {
    let root = folder(&[("in/a.png", SAMPLE), ("in/b.png", SAMPLE)]);
    run(&root, "thumbnail in -o out --factor 8");
    let codes = || {
        ["in/b.png out/b.png", "in/b.png out/b.png --on-loss fail", "in out --on-loss allow", "in out --on-loss fail"]
            .map(|arguments| run(&root, &format!("compare {arguments}")).status.code().unwrap())
    };
    assert_eq!(codes(), [0; 4]);
    run(&root, "thumbnail in/b.png -o out/b.png --factor 8 --method area");
    assert_eq!(codes(), [0, 4, 0, 4]);
    let output = run(&root, "compare in/b.png out/b.png --on-loss fail");
    assert_says(&output, &format!("the topology changed in {} places", json_lines(&output)[0]["change_count"]));
    assert_eq!(run(&root, "compare in out --on-loss grow").status.code(), Some(2));
}

#[test]
fn the_name_of_a_file_does_not_become_a_folder() {
    let root = folder(&[("in/a.png", SAMPLE)]);
    for arguments in ["thumbnail in -o out.png", "analyze in -o out.json", "thumbnail in/a.png - -o out.WEBP"] {
        let output = run(&root, arguments);
        assert_eq!(output.status.code(), Some(2));
        assert_says(&output, "is the name of one file");
    }
    assert_eq!(files_under(root.path()), ["in/a.png"]);
    for arguments in ["thumbnail in -o out.png/", "thumbnail in -o out.png", "thumbnail in -o v1.2"] {
        assert!(run(&root, arguments).status.success(), "{arguments}");
    }
    assert_eq!(files_under(root.path()), ["in/a.png", "out.png/a.png", "v1.2/a.png"]);
}

#[test]
fn short_help_fits_a_terminal() {
    let commands = ["thumbnail", "analyze", "compare", "magnify", "rotate", "gray", "paths", "serve", "sign"];
    for arguments in commands.map(|command| vec![command, "-h"]).into_iter().chain([vec!["-h"]]) {
        let help = String::from_utf8(binary().args(&arguments).env("COLUMNS", "80").output().unwrap().stdout).unwrap();
        let rows: usize = help.lines().map(|line| line.len().div_ceil(80).max(1)).sum();
        assert!(rows <= 24 && help.contains("Usage:") && help.contains("--help has"), "{arguments:?}: {rows}\n{help}");
    }
}

#[test]
fn help_has_headings_and_examples_and_completions_know_the_values() {
    let root = folder(&[]);
    let text = |arguments| String::from_utf8(run(&root, arguments).stdout).unwrap();
    let help = text("thumbnail --help");
    for part in ["\nFiles:", "\nSize:", "\nAppearance:", "\nReading the image:", "\nExamples:"] {
        assert!(help.contains(part), "{part}");
    }
    for arguments in ["completions bash", "completions zsh", "completions fish"] {
        let script = text(arguments);
        assert!(script.contains("skip-existing") && script.contains("dilation"), "{arguments}");
    }
}

#[test]
fn warnings_are_printed_as_flags_and_summed_up() {
    let street = include_bytes!("../../examples/street.png");
    let root = folder(&[("in/a.png", street), ("in/b.png", street), ("in/c.png", SAMPLE)]);
    assert_says(&run(&root, "thumbnail in/a.png --render binary"), "--mode classes");
    assert_says(&run(&root, "thumbnail in -o out --render binary"), "warnings: classes_fused in 2 files");
    assert_eq!(run(&root, "thumbnail in/c.png").stderr, b"");
}

#[test]
fn a_label_map_that_png_cannot_hold_is_never_named_png_nor_written_over_its_source() {
    let mut file = std::io::Cursor::new(Vec::new());
    let ids: Vec<u32> = (0..64).map(|pixel| 100_000 * (pixel / 16)).collect();
    let mut encoder = tiff::encoder::TiffEncoder::new(&mut file).unwrap();
    encoder.write_image::<tiff::encoder::colortype::Gray32>(8, 8, &ids).unwrap();
    let root = folder(&[("in/a.tif", file.get_ref())]);
    let shrink = |rest: &str| run(&root, &format!("thumbnail --mode classes --factor 2 {rest}"));

    assert_says(&shrink("in/a.tif -o a.png"), "a.png should end in .tif");
    assert_says(&shrink("in -o in --skip-existing"), "is an input");
    assert!(shrink("in -o out").status.success());
    assert_says(&shrink("in -o out --skip-existing"), "1 skipped as already there");
    assert_eq!(files_under(root.path()), ["in/a.tif", "out/a.tif"]);
    assert_eq!(&std::fs::read(root.path().join("in/a.tif")).unwrap(), file.get_ref());
}
