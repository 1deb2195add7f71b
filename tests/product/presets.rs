//! Presets, presets-only mode, and `v`.

use crate::harness::*;

const URL: &str = "/v1/thumbnail/masks/sample.png";
const PRESETS: &str = "
    [presets.card]
    width = 48
    height = 32
    fit = 'contain'
    [presets.report]
    factor = 8
    format = 'json'";

fn serve(settings: &[(&str, &str)]) -> Service {
    let file = tempfile::NamedTempFile::new().unwrap();
    let masks = format!("file://{}/examples", env!("CARGO_MANIFEST_DIR"));
    std::fs::write(&file, PRESETS).unwrap();
    Service::with(&[&[("CONFIG", file.path().to_str().unwrap()), ("SOURCES__MASKS__URL", &masks)], settings].concat())
}

fn sign(query: &str) -> String {
    let output = binary().args(["sign", &format!("{URL}?{query}")]).env("TOPOTHUMB_AUTH__SIGNING_KEYS", "key").output();
    String::from_utf8(output.unwrap().stdout).unwrap().trim().to_owned()
}

#[test]
fn a_preset_stands_for_its_parameters_and_the_request_overrides_them() {
    let service = serve(&[]);
    let get = |query: &str| service.get(&format!("{URL}?{query}"));
    let named = get("preset=card").ok();
    let spelt = get("width=48&height=32&fit=contain").ok();
    assert_eq!((&named.body, named.header("etag")), (&spelt.body, spelt.header("etag")));
    for (query, size) in
        [("preset=card", "48x32"), ("preset=card&width=40&dpr=2", "80x64"), ("factor=8&preset=Card", "64x64")]
    {
        assert_eq!(get(query).ok().header("image-size"), size, "{query}");
    }
    assert_eq!(service.post_form("/v1/thumbnail", &[("image", SAMPLE)], &[("preset", "card")]).ok().body, named.body);
    assert_eq!(get("preset=report").ok().json()["result"]["width"], 64);
    get("preset=cart").problem(400, "bad_parameter", "(did you mean card?); the presets are card, report");
    get("preset=card&preset=report").problem(400, "bad_parameter", "twice");
}

#[test]
fn a_changed_preset_changes_the_tag() {
    let url = format!("{URL}?preset=card");
    let before = serve(&[]).get(&url).ok();
    let changed = serve(&[("PRESETS__CARD__HEIGHT", "48")]);
    let after = send(changed.request("GET", &url).header("if-none-match", before.header("etag"))).ok();
    assert_eq!(after.header("image-size"), "48x48");
    assert_ne!(after.header("etag"), before.header("etag"));
}

#[test]
fn presets_only_leaves_strangers_a_fixed_number_of_variants() {
    let service = serve(&[("SERVER__PRESETS_ONLY", "true")]);
    let get = |query: &str| service.get(&format!("{URL}?{query}"));
    assert_eq!(get("preset=card&dpr=3").ok().header("image-size"), "144x96");
    for (query, words) in [
        ("", "give preset, one of card, report"),
        ("width=48", "give preset"),
        ("preset=card&width=47", "leave out \"width\""),
        ("preset=card&v=1", "leave out \"v\""),
        ("preset=card&expires=1", "leave out \"expires\""),
        ("preset=card&dpr=1.001", "1, 2, 3 or 4"),
        ("preset=card&preset=card", "once"),
    ] {
        get(query).problem(400, "bad_parameter", words);
    }
    service.post("/v1/thumbnail?preset=card&v=1", SAMPLE).ok();
    service.post_form("/v1/thumbnail?preset=card", &[("image", SAMPLE)], &[("width", "9")]).problem(
        400,
        "bad_parameter",
        "width",
    );
    service.post("/v1/analyze", SAMPLE).ok();

    let lenient = serve(&[("SERVER__PRESETS_ONLY", "true"), ("SERVER__PRESET_OVERRIDES", "format,v")]);
    assert_eq!(lenient.get(&format!("{URL}?preset=card&format=webp&v=1")).ok().header("content-type"), "image/webp");
    lenient.get(&format!("{URL}?preset=card&dpr=2")).problem(400, "bad_parameter", "dpr");
}

#[test]
fn v_is_signed_and_changes_nothing_else() {
    let service = serve(&[("AUTH__SIGNING_KEYS", "key"), ("SERVER__PRESETS_ONLY", "true")]);
    let plain = sign("preset=card");
    let versioned = sign("preset=card&v=Zoë 2/b&expires=4102444800");
    let first = service.get(&plain).ok();
    let second = service.get(&versioned).ok();
    assert_eq!((&first.body, first.header("etag")), (&second.body, second.header("etag")));
    assert_eq!(second.header("server-timing"), "cache;desc=hit");
    for forged in [format!("{plain}&v=2"), versioned.replace("v=Zo", "v=zo")] {
        service.get(&forged).problem(403, "bad_signature", "does not match");
    }
}

#[test]
fn a_signed_url_may_say_which_mask_it_means_and_how_it_is_shown() {
    let open = serve(&[("SERVER__PRESETS_ONLY", "true")]);
    let signed = serve(&[("AUTH__SIGNING_KEYS", "key"), ("SERVER__PRESETS_ONLY", "true")]);
    let plain = signed.get(&sign("preset=card")).ok().body;
    for (addition, changes) in [("page=1", false), ("label=1", true), ("color=00ff00", true), ("base=cells.png", true)]
    {
        let query = format!("preset=card&{addition}");
        assert_eq!(signed.get(&sign(&query)).ok().body != plain, changes, "{addition}");
        open.get(&format!("{URL}?{query}")).problem(400, "bad_parameter", "leave out");
    }
    signed.get(&sign("preset=card&width=47")).problem(400, "bad_parameter", "leave out");
}
