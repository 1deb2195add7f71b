//! What a handler tells the middleware, through the extensions of its response.

/// How a request ended. A response without one is a success.
#[derive(Clone, Copy)]
pub(super) struct RequestOutcome {
    pub(super) status: u16,
    /// `ok`, `client_left`, or the code of an error.
    pub(super) name: &'static str,
}

impl RequestOutcome {
    /// 499 is never sent. It is the status that nginx and other proxies log for this case.
    pub(super) const CLIENT_LEFT: Self = Self { status: 499, name: "client_left" };
}

/// The work that an answer stands for, as the metrics count it.
#[derive(Clone, Copy)]
pub(super) struct Served {
    pub(super) method: &'static str,
    pub(super) preserved: Option<bool>,
    /// Whether the verifier ran.
    pub(super) is_checked: bool,
}

/// The answer that a response carries, as the log describes it.
#[derive(Clone, Copy)]
pub(super) struct Sent {
    pub(super) kind: Option<&'static str>,
    pub(super) format: &'static str,
    pub(super) bytes: usize,
    /// Whether the result cache had it.
    pub(super) cache: &'static str,
}

/// What an error says to its client.
#[derive(Clone)]
pub(super) struct Detail(pub(super) String);

/// Says that the request's body was read to its end, so that the connection can take another request.
#[derive(Clone, Copy)]
pub(super) struct BodyRead;
