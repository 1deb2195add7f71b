//! The settings and their defaults.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use serde::{Deserialize, Serialize};

use super::presets::Presets;
use crate::pipeline::Limits;

/// All settings. `config/topothumb.toml` explains each of them.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Config {
    pub(crate) server: ServerSettings,
    pub(crate) limits: Limits,
    pub(crate) cache: CacheSettings,
    pub(crate) auth: AuthSettings,
    pub(crate) log: LogSettings,
    pub(crate) sources: BTreeMap<String, SourceSettings>,
    /// The presets are read apart from the other sections, since their keys are those of a request.
    #[serde(skip_deserializing)]
    pub(crate) presets: Presets,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ServerSettings {
    pub(crate) listen: SocketAddr,
    pub(crate) workers: u16,
    /// The most requests that may wait, or -1 for no cap.
    pub(crate) queue: i64,
    pub(crate) memory_bytes: u64,
    pub(crate) max_time_limit_ms: u32,
    pub(crate) header_timeout_ms: u32,
    pub(crate) idle_timeout_ms: u32,
    pub(crate) upload_timeout_ms: u32,
    pub(crate) shutdown_delay_ms: u32,
    pub(crate) cors_origins: Vec<String>,
    pub(crate) presets_only: bool,
    pub(crate) preset_overrides: Vec<String>,
}

impl Default for ServerSettings {
    fn default() -> Self {
        Self {
            listen: ([127, 0, 0, 1], 8080).into(),
            workers: 0,
            queue: -1,
            memory_bytes: 0,
            max_time_limit_ms: 60_000,
            header_timeout_ms: 10_000,
            idle_timeout_ms: 75_000,
            upload_timeout_ms: 30_000,
            shutdown_delay_ms: 0,
            cors_origins: vec!["*".into()],
            presets_only: false,
            preset_overrides: vec!["dpr".into()],
        }
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct CacheSettings {
    pub(crate) max_bytes: u64,
    pub(crate) control: String,
}

impl Default for CacheSettings {
    fn default() -> Self {
        Self { max_bytes: 64 << 20, control: "public, max-age=86400".into() }
    }
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct AuthSettings {
    pub(crate) api_keys: Vec<String>,
    pub(crate) signing_keys: Vec<String>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct LogSettings {
    pub(crate) level: LogLevel,
    pub(crate) format: LogFormat,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum LogLevel {
    Off,
    Error,
    #[serde(alias = "warning")]
    Warn,
    #[default]
    Info,
    #[serde(alias = "trace")]
    Debug,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum LogFormat {
    #[default]
    Json,
    Text,
}

/// A place that images are fetched from. Empty strings are unset.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SourceSettings {
    pub(crate) url: String,
    pub(crate) timeout_ms: u32,
    pub(crate) endpoint: String,
    pub(crate) region: String,
    pub(crate) access_key_id: String,
    pub(crate) secret_access_key: String,
    pub(crate) anonymous: bool,
}

impl Default for SourceSettings {
    fn default() -> Self {
        let unset = String::new;
        Self {
            url: unset(),
            timeout_ms: 10_000,
            endpoint: unset(),
            region: unset(),
            access_key_id: unset(),
            secret_access_key: unset(),
            anonymous: false,
        }
    }
}
