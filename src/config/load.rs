//! Reading settings, with errors that name the setting and never repeat a secret.

use std::path::Path;

use toml::{Table, Value};

use super::presets::Presets;
use super::settings::{Config, SourceSettings};
use crate::pipeline::{Operation, quoted, suggestion};

/// The name of each environment variable that holds a setting begins with this.
const PREFIX: &str = "TOPOTHUMB_";

impl Config {
    /// Loads the defaults, overridden by the file if there is one, and then by the process's variables.
    pub(crate) fn load(file: Option<&Path>) -> Result<Self, String> {
        let read = |file: &Path| {
            let text = std::fs::read(file).map_err(|error| error.to_string()).and_then(|bytes| text_of(&bytes));
            text.map_err(|problem| format!("cannot read {}: {problem}", file.display()))
        };
        let variables = std::env::vars_os()
            .map(|(name, value)| (name.to_string_lossy().into_owned(), value.to_string_lossy().into_owned()));
        Self::parse(&file.map(read).transpose()?.unwrap_or_default(), variables)
    }

    /// Reads the text of a file, lays the variables over it, and checks the result.
    fn parse(text: &str, variables: impl IntoIterator<Item = (String, String)>) -> Result<Self, String> {
        let mut table: Table = text.parse().map_err(|error: toml::de::Error| {
            let line =
                error.span().map_or(1, |span| text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1);
            format!("the configuration file is not valid TOML at line {line}: {}", error.message())
        })?;
        let mut presets = table.remove("presets").map_or(Ok(Presets::default()), Presets::read)?;
        check(&table, &mut Vec::new())?;
        for (name, value) in variables.into_iter().filter(|(name, value)| is_setting(name, value)) {
            let lower = name[PREFIX.len()..].to_lowercase();
            match lower.split("__").collect::<Vec<_>>()[..] {
                ["presets", preset, parameter] => presets.set(preset, parameter, value),
                ["presets", ..] => return Err(format!("{name}: name it as {PREFIX}PRESETS__NAME__PARAMETER")),
                ref path => set(&mut table, path, &value).map_err(|problem| format!("{name}: {problem}"))?,
            }
        }
        // The log's settings are words from a list, which other programs spell in capitals.
        for (_, value) in table.get_mut("log").and_then(Value::as_table_mut).into_iter().flatten() {
            if let Value::String(word) = value {
                *word = word.trim().to_lowercase();
            }
        }
        let config: Self = serde_path_to_error::deserialize(table)
            .map_err(|error| format!("bad setting {}: {}", error.path(), error.inner().message()))?;
        let config = Self { presets, ..config };
        config.validate().map(|()| config)
    }

    /// Checks the values that their types alone do not bound.
    fn validate(&self) -> Result<(), String> {
        let server = &self.server;
        let limits = &self.limits;
        let positive = [
            ("server.max_time_limit_ms", server.max_time_limit_ms.into()),
            ("server.header_timeout_ms", server.header_timeout_ms.into()),
            ("server.idle_timeout_ms", server.idle_timeout_ms.into()),
            ("server.upload_timeout_ms", server.upload_timeout_ms.into()),
            ("limits.max_upload_bytes", limits.max_upload_bytes),
            ("limits.max_pixels", limits.max_pixels),
            ("limits.max_picture_pixels", limits.max_picture_pixels),
            ("limits.max_runs", limits.max_runs),
            ("limits.max_output_pixels", limits.max_output_pixels),
            ("limits.max_points", limits.max_points),
            ("limits.max_drawing_bytes", limits.max_drawing_bytes),
        ];
        if let Some((name, _)) = positive.iter().find(|&&(_, value)| value == 0) {
            return Err(format!("bad setting {name}: it must be above 0"));
        }
        if server.queue < -1 {
            return Err("bad setting server.queue: it takes a number of requests, or -1 for no cap".into());
        }
        let keys = [("auth.api_keys", &self.auth.api_keys), ("auth.signing_keys", &self.auth.signing_keys)];
        if let Some((name, _)) = keys.iter().find(|(_, keys)| keys.iter().any(|key| key.trim().is_empty())) {
            return Err(format!("bad setting {name}: a key is empty"));
        }
        self.validate_presets()
    }

    fn validate_presets(&self) -> Result<(), String> {
        if self.server.presets_only && self.presets.names().next().is_none() {
            return Err("bad setting server.presets_only: there is no preset; add one as [presets.NAME]".into());
        }
        let known: Vec<_> = Operation::Thumbnail.parameters().iter().map(|parameter| parameter.name).collect();
        if let Some(name) = self.server.preset_overrides.iter().find(|name| !known.contains(&name.as_str())) {
            let hint = suggestion(name, known);
            return Err(format!("bad setting server.preset_overrides: {} is no parameter{hint}", quoted(name)));
        }
        self.presets.validate()
    }
}

/// Reads UTF-8, or UTF-16 after a byte order mark. A guess at any other encoding could change a key or a path.
fn text_of(file: &[u8]) -> Result<String, String> {
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(file);
    if is_malformed { Err("it is not in UTF-8; save it as UTF-8".into()) } else { Ok(text.into_owned()) }
}

/// Whether a variable holds a setting. Some with our prefix do not, among them those that Kubernetes makes for a
/// Service of this name.
fn is_setting(name: &str, value: &str) -> bool {
    let Some(rest) = name.strip_prefix(PREFIX) else { return false };
    let is_from_kubernetes = rest.contains("SERVICE_HOST")
        || rest.contains("SERVICE_PORT")
        || rest.contains("_TCP")
        || value.starts_with("tcp://");
    rest.contains("__") || !(is_from_kubernetes || rest == "CONFIG" || rest == "CORPUS")
}

/// The default of a setting or section, which also shows its type.
fn default_at(path: &[&str]) -> Result<Value, String> {
    let (mut value, rest) = match path {
        ["sources", _, rest @ ..] => (Value::try_from(SourceSettings::default()), rest),
        _ => (Value::try_from(Config::default()), path),
    };
    for key in rest {
        let section = value.ok().and_then(|value| value.try_into::<Table>().ok()).unwrap_or_default();
        let known = || section.keys().map(String::as_str);
        let unknown = || {
            format!(
                "unknown setting {}{}; known here: {}",
                quoted(&path.join(".")),
                suggestion(key, known()),
                known().collect::<Vec<_>>().join(", ")
            )
        };
        value = Ok(section.get(*key).ok_or_else(unknown)?.clone());
    }
    value.map_err(|error| error.to_string())
}

/// Checks the names and types in a table. This is done before deserialising, whose messages would quote values that may
/// be secret.
fn check<'a>(table: &'a Table, path: &mut Vec<&'a str>) -> Result<(), String> {
    for (key, value) in table {
        path.push(key);
        match (value, default_at(path)?) {
            (Value::Table(section), Value::Table(_)) => check(section, path)?,
            (Value::Array(items), Value::Array(_)) if !items.iter().all(Value::is_str) => {
                return Err(format!("bad setting {}: it takes a list of strings", path.join(".")));
            }
            (value, default) if !value.same_type(&default) => {
                return Err(format!(
                    "bad setting {}: its type is {}, not {}",
                    path.join("."),
                    default.type_str(),
                    value.type_str()
                ));
            }
            _ => {}
        }
        path.pop();
    }
    Ok(())
}

/// Sets a value from a variable's text, read as the type that the setting has. Lists are separated by commas.
fn set(table: &mut Table, path: &[&str], text: &str) -> Result<(), String> {
    let name = path.join(".");
    let text = text.trim();
    let value = match default_at(path)? {
        Value::Integer(_) => Value::Integer(
            text.replace('_', "")
                .parse()
                .map_err(|_| format!("bad setting {name}: {} is not a whole number", quoted(text)))?,
        ),
        Value::Boolean(_) => Value::Boolean(
            text.to_lowercase().parse().map_err(|_| format!("bad setting {name}: it takes true or false"))?,
        ),
        Value::Array(_) => {
            let list = text.strip_prefix('[').and_then(|text| text.strip_suffix(']')).unwrap_or(text);
            let is_empty = list.trim().is_empty();
            let items = list.split(',').map(|item| Value::from(item.trim().trim_matches(['"', '\''])));
            Value::Array(if is_empty { Vec::new() } else { items.collect() })
        }
        Value::Table(_) => return Err(format!("{name} is a section; name a setting as {PREFIX}SECTION__KEY")),
        _ => Value::from(text),
    };
    let (key, sections) = path.split_last().expect("a split gives at least one part");
    let section = sections
        .iter()
        .try_fold(table, |table, section| table.entry(*section).or_insert_with(|| Table::new().into()).as_table_mut());
    section.expect("the file's sections were checked").insert((*key).to_owned(), value);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str, variables: &[(&str, &str)]) -> Result<Config, String> {
        Config::parse(text, variables.iter().map(|(name, value)| (name.to_string(), value.to_string())))
    }

    #[test]
    fn the_example_file_lists_every_setting_with_its_default() {
        let example = include_str!("../../config/topothumb.toml");
        let mut defaults = Table::try_from(Config::default()).unwrap();
        defaults.retain(|section, _| !matches!(section, "sources" | "presets"));
        assert_eq!(example.parse::<Table>().unwrap(), defaults);
    }

    #[test]
    fn variables_override_the_file_and_keep_their_text() {
        let variables = [
            ("TOPOTHUMB_CACHE__MAX_BYTES", "0"),
            ("TOPOTHUMB_AUTH__API_KEYS", "007, second"),
            ("TOPOTHUMB_SOURCES__MASKS__URL", "file:///data/masks"),
            ("TOPOTHUMB_PORT", "tcp://service:80"),
            ("TOPOTHUMB_SERVICE_HOST", "service"),
        ];
        let config = parse("[cache]\nmax_bytes = 5\ncontrol = 'private'", &variables).unwrap();
        assert_eq!((config.cache.max_bytes, config.cache.control.as_str()), (0, "private"));
        assert_eq!(config.auth.api_keys, ["007", "second"]);
        assert_eq!(config.sources["masks"].url, "file:///data/masks");
    }

    #[test]
    fn the_commented_examples_are_valid() {
        let (_, examples) = include_str!("../../config/topothumb.toml").split_once("# Examples").unwrap();
        let lines = examples.lines().filter_map(|line| line.strip_prefix("#   "));
        let config = parse(&lines.collect::<Vec<_>>().join("\n"), &[]).unwrap();
        assert_eq!((config.sources.len(), config.presets.names().count()), (3, 1));
    }

    #[test]
    fn variables_change_and_add_presets() {
        let variables = [("TOPOTHUMB_PRESETS__CARD__WIDTH", "64"), ("TOPOTHUMB_PRESETS__HALF__FACTOR", "2")];
        let config = parse("[presets.Card]\nWidth = 96\ncrop = [1, 2, 30, 40]\ntrim = true", &variables).unwrap();
        let preset = |name: &str| {
            let pairs = config.presets.take(&mut vec![("preset".into(), name.into())]).unwrap();
            pairs.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join("&")
        };
        assert_eq!([preset("card"), preset("HALF")], ["crop=1,2,30,40&trim=true&width=64", "factor=2"]);
    }

    #[test]
    fn errors_name_the_setting_and_hide_secrets() {
        let cases: [(_, &[_], _); _] = [
            ("[preset.card]\nwidth = 9", &[], "did you mean presets?"),
            ("[presets]\nwidth = 9", &[], "presets.width"),
            ("[presets.card]\nwidht = 9", &[], "presets.card: unknown parameter \"widht\" (did you mean width?)"),
            ("[presets.card]\nwidth = 0", &[], "presets.card: width cannot be"),
            ("[presets.card]\ncolor = 0xff0000", &[], "presets.card.color: write it in quotes"),
            ("[presets.'a b']\nwidth = 9", &[], "a name takes"),
            ("", &[("TOPOTHUMB_PRESETS__CARD", "width=9")], "PRESETS__NAME__PARAMETER"),
            ("[server]\npresets_only = true", &[], "there is no preset"),
            ("[server]\npreset_overrides = ['formt']", &[], "did you mean format?"),
            ("[server]\nworker = 2", &[], "\"server.worker\" (did you mean workers?)"),
            ("", &[("TOPOTHUMB_CACHE__MAXBYTES", "1")], "TOPOTHUMB_CACHE__MAXBYTES"),
            ("", &[("TOPOTHUMB_PORT", "9000")], "TOPOTHUMB_PORT"),
            ("", &[("TOPOTHUMB_SERVER__QUEUE", "-2")], "server.queue"),
            ("", &[("TOPOTHUMB_LOG__LEVEL", "loud")], "log.level"),
            ("[limits]\nmax_pixels = 0", &[], "limits.max_pixels"),
            ("[auth]\napi_keys = 'hunter2'", &[], "auth.api_keys"),
            ("[auth]\napi_keys = ['']", &[], "auth.api_keys"),
            ("[auth]\napi_keys = [hunter2]", &[], "line 2"),
        ];
        for (text, variables, expected) in cases {
            let error = parse(text, variables).err().unwrap();
            assert!(error.contains(expected) && !error.contains("hunter2"), "{error}");
        }
    }

    #[test]
    fn a_file_is_read_as_editors_and_shells_save_it_and_a_code_page_is_refused() {
        let marked = "\u{feff}key = 'é'";
        let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
        let files: [Vec<u8>; 4] = ["key = 'é'".into(), marked.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)];
        for file in files {
            assert_eq!(text_of(&file).unwrap(), "key = 'é'");
        }
        assert!(text_of(b"key = '\xe9'").unwrap_err().contains("not in UTF-8"));
    }
}
