//! S3 sources. Every service here has keys and an endpoint on loopback, so none looks for credentials or for Amazon.

use crate::harness::*;
use crate::origin::{Origin, gzip, response, sized};

const ENDPOINT: &str = "TOPOTHUMB_SOURCES__MASKS__ENDPOINT";
const KEYS: [(&str, &str); 2] = [
    ("TOPOTHUMB_SOURCES__MASKS__ACCESS_KEY_ID", "configured-id"),
    ("TOPOTHUMB_SOURCES__MASKS__SECRET_ACCESS_KEY", "configured-secret"),
];

fn bucket() -> Origin {
    let error = |status, code| {
        sized(
            status,
            format!("<Error><Code>{code}</Code><AWSAccessKeyId>echoed-id</AWSAccessKeyId></Error>").as_bytes(),
        )
    };
    let chunks = |file: &[u8]| -> Vec<u8> {
        file.chunks(1000)
            .flat_map(|chunk| [format!("{:x}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat())
            .collect()
    };
    const CHUNKED: &str = "200 OK\nTransfer-Encoding: chunked\nETag: \"1\"";
    Origin::start(move |target| match target.rsplit_once("/masks/").unwrap().1 {
        "plain.png" => sized("200 OK", SAMPLE),
        "named.png" => sized("200 OK\nx-amz-meta-author: Zoë\nContent-Disposition: inline; filename=é.png", SAMPLE),
        "chunked.png" => response(CHUNKED, &[&chunks(SAMPLE)[..], b"0\r\n\r\n"].concat()),
        "cut.png" => response(CHUNKED, &chunks(&SAMPLE[..2000])),
        "gzip.png" => sized("200 OK\nContent-Encoding: gzip,aws-chunked", &gzip(SAMPLE)),
        "moved.png" => sized("307 Temporary Redirect\nLocation: /images/masks/plain.png", b""),
        "far.png" => error("301 Moved Permanently\nx-amz-bucket-region: eu-north-1", "PermanentRedirect"),
        "unnamed.png" => error("301 Moved Permanently", "PermanentRedirect"),
        "no-bucket.png" => error("404 Not Found", "NoSuchBucket"),
        "elsewhere.png" => error("400 Bad Request", "AuthorizationHeaderMalformed"),
        "forbidden.png" => error("403 Forbidden", "SignatureDoesNotMatch"),
        "slow.png" => None,
        _ => error("404 Not Found", "NoSuchKey"),
    })
}

fn serve(bucket: &Origin, variables: &[(&str, &str)]) -> Service {
    let source = [("TOPOTHUMB_SOURCES__MASKS__URL", "s3://images/masks"), (ENDPOINT, &bucket.url)];
    Service::with_variables(&[&source, variables].concat())
}

fn get(service: &Service, name: &str) -> Reply {
    service.get(&format!("/v1/thumbnail/masks/{name}.png?factor=8&method=area"))
}

#[test]
fn a_configured_endpoint_wins_over_the_variables() {
    let right = bucket();
    let wrong = bucket();
    let endpoints = [("AWS_ENDPOINT_URL_S3", &*wrong.url), ("AWS_ENDPOINT_URL", &wrong.url)];
    let keys_in_variables = [("AWS_ACCESS_KEY_ID", "variable-id"), ("AWS_SECRET_ACCESS_KEY", "variable-secret")];
    for keys in [KEYS, keys_in_variables] {
        get(&serve(&right, &[endpoints, keys].concat()), "plain").ok();
        assert!(right.requests().last().unwrap().contains(&format!("Credential={}/", keys[0].1)));
    }
    assert_eq!((right.requests().len(), wrong.requests().len()), (2, 0));
}

#[test]
fn configured_keys_take_the_region_from_the_variables_but_no_session_token() {
    let bucket = bucket();
    let cases: [(&[_], _); 3] = [
        (&[("AWS_REGION", "eu-west-3"), ("AWS_DEFAULT_REGION", "us-west-2")], "/eu-west-3/s3/"),
        (&[("AWS_REGION", ""), ("AWS_DEFAULT_REGION", "us-west-2")], "/us-west-2/s3/"),
        (&[("AWS_REGION", "eu-west-3"), ("TOPOTHUMB_SOURCES__MASKS__REGION", "ap-east-1")], "/ap-east-1/s3/"),
    ];
    for (variables, scope) in cases {
        get(&serve(&bucket, &[&KEYS, variables, &[("AWS_SESSION_TOKEN", "other-account")]].concat()), "plain").ok();
        let request = bucket.requests().pop().unwrap();
        assert!(request.contains(scope) && !request.contains("other-account"), "{request}");
    }
}

#[test]
fn configured_keys_keep_the_variables_for_addressing_and_payment() {
    let bucket = bucket();
    let variables = [("AWS_VIRTUAL_HOSTED_STYLE_REQUEST", "true"), ("AWS_REQUEST_PAYER", "true")];
    get(&serve(&bucket, &KEYS), "plain").ok();
    get(&serve(&bucket, &[KEYS, variables].concat()), "plain").ok();
    let [plain, chosen] = &bucket.requests()[..] else { panic!("{:?}", bucket.requests()) };
    assert!(plain.starts_with("GET /images/masks/") && !plain.contains("request-payer"), "{plain}");
    assert!(chosen.starts_with("GET /masks/") && chosen.contains("x-amz-request-payer: requester"), "{chosen}");
}

#[test]
fn an_object_is_read_whatever_its_metadata_and_framing() {
    let service = serve(&bucket(), &KEYS);
    let expected = service.post("/v1/thumbnail?factor=8&method=area", SAMPLE).ok().body;
    for name in ["named", "chunked", "gzip"] {
        assert_eq!(get(&service, name).ok().body, expected, "{name}");
    }
}

#[test]
fn only_a_missing_key_is_404() {
    let bucket = bucket();
    let service = serve(&bucket, &KEYS);
    get(&service, "none").problem(404, "not_found", "has no image");
    for (name, words) in [
        ("no-bucket", "bucket that does not exist"),
        ("elsewhere", "wrong region"),
        ("far", "wrong region"),
        ("unnamed", "wrong region"),
        ("forbidden", "refused access"),
        ("cut", "failed"),
        ("moved", "failed"),
    ] {
        get(&service, name).problem(502, "source_failed", words);
    }
    assert!(!bucket.requests().iter().any(|request| request.contains("plain.png")), "a redirect was followed");
    let log = service.into_log();
    assert!(log.contains("eu-north-1"), "{log}");
    assert!(log.contains("NoSuchBucket") && log.contains("SignatureDoesNotMatch") && !log.contains("-id"), "{log}");
}

#[test]
fn the_client_options_in_the_variables_apply() {
    let proxy = bucket();
    let bucket = bucket();
    let options = [
        ("AWS_PROXY_URL", &*proxy.url),
        ("AWS_USER_AGENT", "my-agent"),
        ("AWS_TIMEOUT", "1s"),
        ("TOPOTHUMB_SOURCES__MASKS__TIMEOUT_MS", "3600000"),
    ];
    let service = serve(&bucket, &[&KEYS[..], &options].concat());
    get(&service, "plain").ok();
    let request = proxy.requests().pop().unwrap();
    assert!(request.starts_with(&format!("GET {}/images/", bucket.url)) && request.contains("my-agent"), "{request}");
    get(&service, "slow").problem(502, "source_failed", "failed");
    assert_eq!(bucket.requests().len(), 0);
}
