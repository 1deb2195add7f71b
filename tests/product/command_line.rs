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
    let (root, service) = (folder(&[("a.png", SAMPLE)]), Service::start());
    let cases = [
        ("thumbnail a.png --factor 8 --min-area 30", "thumbnail?factor=8&min_area=30"),
        ("thumbnail - --width 50 --format json", "thumbnail?width=50&format=json"),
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
    for _ in 0..2 {
        let output = run(&root, "thumbnail in -o in/out --json");
        assert_eq!(output.status.code(), Some(3));
        assert_eq!(files_under(&root.path().join("in/out")), ["a.png", "a.tif.png", "deep/b.png"]);
        assert!(
            String::from_utf8_lossy(&output.stderr).contains("3 done (0 with changed topology), 1 failed, 1 skipped")
        );
        let lines: Vec<Value> =
            output.stdout.split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok()).collect();
        assert_eq!((lines.len(), lines.iter().filter(|line| line["topology_preserved"] == true).count()), (4, 3));
    }
}

#[test]
fn inputs_are_never_overwritten_and_never_collide() {
    let root = folder(&[("x/a.png", SAMPLE), ("y/a.png", &noise(9))]);
    for arguments in ["thumbnail x/a.png -o y/../x/a.png", "thumbnail x -o x", "thumbnail x/a.png -o a.jpg"] {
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
