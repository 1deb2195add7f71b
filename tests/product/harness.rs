//! A running service, its replies, and pictures to send it.

use std::io::{BufRead, BufReader, Cursor, Read};
use std::process::{Child, Command, Stdio};
use std::thread::JoinHandle;

use image::{GrayImage, ImageFormat, Luma};
use reqwest::blocking::{Client, RequestBuilder, multipart};
use reqwest::header::HeaderMap;
use serde_json::Value;

/// 512×512, dark on white, with 13 components and 12 holes.
pub const SAMPLE: &[u8] = include_bytes!("../../examples/sample.png");

/// With [`ENDLESS`], a search that takes far longer than any test, although `auto` finds a valid picture at once.
pub const CELLS: &[u8] = include_bytes!("../../examples/cells.png");
pub const ENDLESS: &str = "thumbnail?method=ip&factor=16&reach=16";

/// The binary, shielded from the settings of whoever runs the tests.
pub fn binary() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_topothumb"));
    let is_setting = |name: &str| {
        name.starts_with("TOPOTHUMB_") || name.starts_with("AWS_") || name.to_lowercase().ends_with("_proxy")
    };
    for (name, _) in std::env::vars().filter(|(name, _)| is_setting(name)) {
        command.env_remove(name);
    }
    command
}

pub struct Service {
    pub process: Child,
    pub address: String,
    log: Option<JoinHandle<String>>,
    client: Client,
}

impl Service {
    pub fn start() -> Self {
        Self::with(&[])
    }

    /// Settings are named as variables, without the prefix.
    pub fn with(settings: &[(&str, &str)]) -> Self {
        Self::launch(binary(), settings.iter().map(|(name, value)| (format!("TOPOTHUMB_{name}"), *value)))
    }

    /// Variables are given with their whole names.
    pub fn with_variables(variables: &[(&str, &str)]) -> Self {
        Self::launch(binary(), variables.iter().map(|(name, value)| (name.to_string(), *value)))
    }

    /// `program` runs the binary.
    pub fn launch<'a>(mut program: Command, variables: impl Iterator<Item = (String, &'a str)>) -> Self {
        let mut process =
            program.args(["serve", "--listen", "127.0.0.1:0"]).envs(variables).stderr(Stdio::piped()).spawn().unwrap();
        let mut stderr = BufReader::new(process.stderr.take().unwrap());
        let mut events =
            (&mut stderr).lines().map(Result::unwrap).map(|line| serde_json::from_str::<Value>(&line).expect(&line));
        let address =
            events.find_map(|event| event["address"].as_str().map(str::to_owned)).expect("the service starts");
        let log = std::thread::spawn(move || {
            let mut log = String::new();
            stderr.read_to_string(&mut log).unwrap();
            log
        });
        #[allow(deprecated, reason = "the provider that the crate builds with")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        Self {
            process,
            address,
            log: Some(log),
            client: Client::builder().no_proxy().tls_certs_only([]).build().unwrap(),
        }
    }

    pub fn request(&self, method: &str, path: &str) -> RequestBuilder {
        self.client.request(method.parse().unwrap(), format!("http://{}{path}", self.address))
    }

    pub fn get(&self, path: &str) -> Reply {
        send(self.request("GET", path))
    }

    pub fn post(&self, path: &str, image: &[u8]) -> Reply {
        send(self.request("POST", path).body(image.to_vec()))
    }

    pub fn post_form(&self, path: &str, files: &[(&str, &[u8])], fields: &[(&str, &str)]) -> Reply {
        let form = files.iter().fold(multipart::Form::new(), |form, (name, bytes)| {
            form.part(name.to_string(), multipart::Part::bytes(bytes.to_vec()).file_name("file"))
        });
        send(
            self.request("POST", path).multipart(
                fields.iter().fold(form, |form, (name, value)| form.text(name.to_string(), value.to_string())),
            ),
        )
    }

    /// The JSON report of a thumbnail.
    pub fn report(&self, query: &str, image: &[u8]) -> Value {
        self.post(&format!("/v1/thumbnail?format=json&{query}"), image).ok().json()
    }

    /// Returns once a line of the metrics reads so.
    pub fn await_metric(&self, line: &str) {
        let reached = (0..6000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(5));
            self.get("/metrics").text().lines().any(|found| found == line)
        });
        assert!(reached, "never saw {line}");
    }

    /// Stops the service, and gives the events that it logged after it began to listen.
    pub fn into_events(self) -> Vec<Value> {
        self.into_log().lines().map(|line| serde_json::from_str(line).expect(line)).collect()
    }

    pub fn into_log(mut self) -> String {
        self.process.kill().unwrap();
        self.log.take().unwrap().join().unwrap()
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

pub fn send(request: RequestBuilder) -> Reply {
    let response = request.send().unwrap();
    Reply {
        status: response.status().as_u16(),
        headers: response.headers().clone(),
        body: response.bytes().unwrap().to_vec(),
    }
}

impl Reply {
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.status, 200, "{}", self.text());
        self
    }

    /// Checks that this is a well-formed problem with this status and code, whose detail holds `words`.
    #[track_caller]
    pub fn problem(&self, status: u16, code: &str, words: &str) -> Value {
        assert_eq!(
            (self.status, self.header("content-type"), self.header("cache-control")),
            (status, "application/problem+json", "no-store"),
            "{}",
            self.text()
        );
        let problem = self.json();
        assert!(
            problem["code"] == code
                && problem["status"] == status
                && problem["detail"].as_str().unwrap().contains(words),
            "{problem}"
        );
        problem
    }

    /// Empty when absent.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }

    pub fn image(&self) -> image::DynamicImage {
        image::load_from_memory(&self.body).unwrap()
    }

    /// The PNG as rows separated by spaces, with `#` for dark.
    pub fn art(&self) -> String {
        let image = self.image().into_luma8();
        let rows: Vec<String> =
            image.rows().map(|row| row.map(|pixel| if pixel[0] < 128 { '#' } else { '.' }).collect()).collect();
        rows.join(" ")
    }
}

pub fn png(image: impl Into<image::DynamicImage>) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.into().write_to(&mut file, ImageFormat::Png).unwrap();
    file.into_inner()
}

/// Black where `is_dark`, on white.
pub fn drawing(width: u32, height: u32, is_dark: impl Fn(u32, u32) -> bool) -> Vec<u8> {
    png(GrayImage::from_fn(width, height, |x, y| Luma([if is_dark(x, y) { 0 } else { 255 }])))
}

/// Rows separated by white space, with `#` for black.
pub fn art(text: &str) -> Vec<u8> {
    let rows: Vec<_> = text.split_whitespace().map(str::as_bytes).collect();
    drawing(rows[0].len() as u32, rows.len() as u32, |x, y| rows[y as usize][x as usize] == b'#')
}

pub fn noise(side: u32) -> Vec<u8> {
    let scramble = |value: u32| (value ^ value >> 15).wrapping_mul(0x9e37_79b9);
    drawing(side, side, |x, y| scramble(scramble(scramble(y * side + x))) >> 31 == 1)
}
