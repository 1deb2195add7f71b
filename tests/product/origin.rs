//! A scripted HTTP server on loopback, which stands in for an origin, a bucket or a proxy.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

pub struct Origin {
    pub url: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Origin {
    /// `answer` gets the target of a request, and gives the whole response, or none to keep the client waiting.
    pub fn start(answer: impl Fn(&str) -> Option<Vec<u8>> + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let origin = Self { url: format!("http://{}", listener.local_addr().unwrap()), requests: Arc::default() };
        let requests = Arc::clone(&origin.requests);
        std::thread::spawn(move || {
            let mut stalled = Vec::new();
            for mut stream in listener.incoming().flatten() {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head = lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join("\n");
                let response = answer(head.split(' ').nth(1).unwrap_or_default());
                requests.lock().unwrap().push(head);
                match response {
                    Some(response) => drop(stream.write_all(&response)),
                    None => stalled.push(stream),
                }
            }
        });
        origin
    }

    /// The request line and headers of each request so far.
    pub fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }
}

/// A response whose body ends with the connection. `head` is the status, and any headers on further lines.
pub fn response(head: &str, body: &[u8]) -> Option<Vec<u8>> {
    Some([format!("HTTP/1.1 {}\r\nConnection: close\r\n\r\n", head.replace('\n', "\r\n")).as_bytes(), body].concat())
}

/// A response with a `Content-Length`.
pub fn sized(head: &str, body: &[u8]) -> Option<Vec<u8>> {
    response(&format!("{head}\nContent-Length: {}", body.len()), body)
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}
