//! Typed settings. They come from defaults, then a TOML file, then variables, then flags.

mod load;
mod presets;
mod settings;

pub(crate) use settings::Config;
#[cfg(feature = "server")]
pub(crate) use settings::{LogFormat, LogLevel, LogSettings, ServerSettings, SourceSettings};
