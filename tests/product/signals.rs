//! Signals to the service, and to the process that draws for it.
#![cfg(target_os = "linux")]

use std::process::Command;
use std::thread;

use crate::documents::pdf;
use crate::harness::*;

fn signal(name: &str, process: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status().unwrap().success());
}

/// Waits until the service has a child that is not `earlier`, and gives its id.
fn next_child(service: &Service, earlier: &str) -> String {
    let parent = format!("PPid:\t{}\n", service.process.id());
    let is_child = |id: &String| {
        id != earlier
            && std::fs::read_to_string(format!("/proc/{id}/status")).is_ok_and(|facts| facts.contains(&parent))
    };
    let search = |_| {
        thread::sleep(std::time::Duration::from_millis(2));
        std::fs::read_dir("/proc")
            .unwrap()
            .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
            .find(is_child)
    };
    (0..10_000).find_map(search).expect("a child draws the document")
}

/// A page whose drawing takes ten times as long for each step of `depth`.
fn slow_page(depth: usize) -> Vec<u8> {
    let forms =
        (1..=depth).map(|next| ("/Subtype/Form/BBox[0 0 9 9]".to_owned(), format!("/X{next} Do ").repeat(10).into()));
    pdf("", &["9 9 9 9 re f /X0 Do"], &Vec::from_iter(forms))
}

#[test]
fn a_stop_that_signals_both_processes_fails_no_document() {
    let service = Service::with(&[("SERVER__MAX_TIME_LIMIT_MS", "600000")]);
    thread::scope(|scope| {
        let reply = scope.spawn(|| service.post("/v1/thumbnail?dpi=72&time_limit_ms=600000", &slow_page(5)));
        signal("TERM", &format!("{} {}", next_child(&service, ""), service.process.id()));
        assert_eq!(reply.join().unwrap().ok().header("topology-source"), "components=1, holes=0");
    });
}

#[test]
fn a_drawing_that_is_stopped_twice_is_no_fault_of_its_file() {
    let service = Service::with(&[("SERVER__MAX_TIME_LIMIT_MS", "600000")]);
    thread::scope(|scope| {
        let reply = scope.spawn(|| service.post("/v1/thumbnail?time_limit_ms=600000", &slow_page(20)));
        let first = next_child(&service, "");
        signal("TERM", &first);
        signal("KILL", &next_child(&service, &first));
        reply.join().unwrap().problem(503, "interrupted", "try again");
    });
}

#[test]
fn a_hangup_drains_the_service_unless_it_runs_under_nohup() {
    let started = |disposition: &str| {
        let mut command = Command::new("env");
        command.args([disposition, env!("CARGO_BIN_EXE_topothumb")]).env_clear();
        let service =
            Service::launch(command, [("TOPOTHUMB_SERVER__SHUTDOWN_DELAY_MS".to_owned(), "600000")].into_iter());
        signal("HUP", &service.process.id().to_string());
        service
    };
    let detached = started("--ignore-signal=HUP");
    let attached = started("--default-signal=HUP");
    assert!((0..10_000).any(|_| attached.get("/readyz").status == 503));
    attached.post("/v1/thumbnail", SAMPLE).ok();
    detached.get("/readyz").ok();
}
