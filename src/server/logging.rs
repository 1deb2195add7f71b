//! The log, on standard error.
//!
//! JSON lines are flat: the fields of the request's span stand beside those of the event, so that one search for
//! `request_id` finds all lines of a request. The JSON format of tracing-subscriber would nest them, and parse them
//! again for every line.

use std::fmt::{self, Debug, Display};

use tracing::field::{Field, Visit};
use tracing::level_filters::LevelFilter;
use tracing::{Event, Subscriber};
use tracing_subscriber::field::RecordFields;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::time::{FormatTime, SystemTime};
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields, FormattedFields};
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::LookupSpan;

use crate::config::{LogFormat, LogLevel, LogSettings};

/// Sends the events and the panics of the whole process to the log.
pub(super) fn start(log: &LogSettings) {
    let level = match log.level {
        LogLevel::Off => LevelFilter::OFF,
        LogLevel::Error => LevelFilter::ERROR,
        LogLevel::Warn => LevelFilter::WARN,
        LogLevel::Info => LevelFilter::INFO,
        LogLevel::Debug => LevelFilter::DEBUG,
    };
    let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false);
    let lines = match log.format {
        LogFormat::Json => lines.fmt_fields(FlatJson).event_format(FlatJson).boxed(),
        LogFormat::Text => lines.boxed(),
    };
    // Only this crate's events are logged, since those of HTTP clients can hold credentials.
    tracing_subscriber::registry().with(lines).with(Targets::new().with_target("topothumb", level)).init();
    std::panic::set_hook(Box::new(|panic| tracing::error!(%panic, "panic")));
}

struct FlatJson;

impl<S: Subscriber + for<'a> LookupSpan<'a>> FormatEvent<S, Self> for FlatJson {
    fn format_event(&self, context: &FmtContext<'_, S, Self>, mut line: Writer<'_>, event: &Event<'_>) -> fmt::Result {
        line.write_str(r#"{"timestamp":""#)?;
        SystemTime.format_time(&mut line)?;
        write!(line, r#"","level":"{}""#, event.metadata().level())?;
        self.format_fields(line.by_ref(), event)?;
        for span in context.event_scope().into_iter().flatten() {
            line.write_str(span.extensions().get::<FormattedFields<Self>>().map_or("", |fields| fields.as_str()))?;
        }
        line.write_str("}\n")
    }
}

impl<'writer> FormatFields<'writer> for FlatJson {
    fn format_fields<R: RecordFields>(&self, writer: Writer<'writer>, fields: R) -> fmt::Result {
        let mut members = JsonFields { writer, outcome: Ok(()) };
        fields.record(&mut members);
        members.outcome
    }
}

/// Writes each field as `,"name":value`.
struct JsonFields<'writer> {
    writer: Writer<'writer>,
    outcome: fmt::Result,
}

impl JsonFields<'_> {
    fn write(&mut self, field: &Field, json: impl Display) {
        self.outcome = self.outcome.and_then(|()| write!(self.writer, r#","{}":{json}"#, field.name()));
    }
}

impl Visit for JsonFields<'_> {
    fn record_str(&mut self, field: &Field, value: &str) {
        self.write(field, serde_json::to_string(value).unwrap_or_default());
    }

    fn record_debug(&mut self, field: &Field, value: &dyn Debug) {
        self.record_str(field, &format!("{value:?}"));
    }

    fn record_bool(&mut self, field: &Field, value: bool) {
        self.write(field, value);
    }

    fn record_i64(&mut self, field: &Field, value: i64) {
        self.write(field, value);
    }

    fn record_u64(&mut self, field: &Field, value: u64) {
        self.write(field, value);
    }

    fn record_f64(&mut self, field: &Field, value: f64) {
        self.write(field, serde_json::Value::from(value));
    }
}
