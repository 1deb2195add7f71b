//! The subcommands and their flags, made from the declarations of the parameters.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::error::{ContextKind, ContextValue};
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};
use clap_complete::Shell;

use super::examples;
use super::spelling::{POSITIONAL, long_name, with_flags};
use crate::pipeline::{Group, Operation, Parameter, ValueType};

const NAME: &str = "topothumb";
const HELP_WIDTH: usize = 110;
const FILES: &str = "Files";
const EXIT_CODES: &str = "Exit codes: 0 done, 1 could not write, 2 bad option or setting, 3 bad input, \
    4 topology lost with --on-loss fail, 5 time limit.";
/// Words that people who know other tools type, each with our word for them. They are too unlike ours for clap to
/// suggest it.
const GUESSES: [(&[&str], &str); 6] = [
    (&["-w", "--w", "-s", "--size", "--resize"], "--width"),
    (&["--h"], "--height"),
    (&["--out", "--outdir"], "--output"),
    (&["resize", "shrink", "downsample", "downscale", "scale"], "thumbnail"),
    (&["enlarge", "upscale"], "magnify"),
    (&["diff", "audit", "verify"], "compare"),
];

/// The flags that `-h` shows only for `thumbnail`, each with its one line of help. These win over [`MAIN_FLAGS`].
const MAIN_FLAGS_OF_THUMBNAIL: &[(&str, &str)] = &[
    ("factor", "How many times smaller each side becomes"),
    ("width", "The width of the box to fit"),
    ("height", "The height of the box to fit"),
    ("fit", "inside the box, or contain, cover or fill it"),
    ("on_loss", "If not all fits: allow it, fail, or grow"),
    ("render", "binary, smooth or natural; else as suits the file"),
];
/// The flags that `-h` shows for any operation that has them, each with its one line of help.
const MAIN_FLAGS: &[(&str, &str)] = &[
    ("output", "The file or folder to write"),
    ("json", "Print a line of JSON for each input"),
    ("scale", "How many times larger each side becomes"),
    ("degrees", "The angle, anticlockwise"),
    ("pairs", "The pixels to join, as x1,y1,x2,y2"),
    (POSITIONAL, "Such as denoise, thin or crest-restoration"),
    (ON_CHANGE, "With fail, a changed topology gives exit code 4"),
    ("render", "binary for programs, smooth for people"),
    ("mode", "classes, for a label map"),
    ("foreground", "Which pixels are the shape: dark, light or alpha"),
];
/// The id of compare's `--on-loss`. It is no parameter of the route, since it only chooses the exit code.
pub(super) const ON_CHANGE: &str = "on_change";

/// Parses the arguments. It ends the process with help, the version or a usage error when they call for that.
pub(super) fn parse(arguments: impl Iterator<Item = OsString>) -> ArgMatches {
    let arguments = with_switches_joined(arguments);
    let mut command = command(false);
    if arguments.iter().any(|argument| argument == "-h") {
        command = abridged(command);
    }
    command.try_get_matches_from(arguments).unwrap_or_else(|error| with_our_suggestion(error).exit())
}

/// Replaces clap's suggestion for an unknown flag or subcommand, if that is one of the [`GUESSES`].
fn with_our_suggestion(mut error: clap::Error) -> clap::Error {
    let contexts = [
        (ContextKind::InvalidArg, ContextKind::SuggestedArg),
        (ContextKind::InvalidSubcommand, ContextKind::SuggestedSubcommand),
    ];
    for (typed, suggested) in contexts {
        let typed = error.get(typed).map(ToString::to_string).unwrap_or_default();
        let fits = |ours: &str| ours.starts_with('-') == (suggested == ContextKind::SuggestedArg);
        if let Some(&(_, ours)) = GUESSES.iter().find(|(guesses, ours)| guesses.contains(&&*typed) && fits(ours)) {
            error.remove(ContextKind::Suggested);
            error.insert(suggested, ContextValue::String(ours.into()));
        }
    }
    error
}

/// The same command, with a help that fits a terminal of 80 by 24.
fn abridged(command: Command) -> Command {
    let own = if command.get_name() == Operation::Thumbnail.name() { MAIN_FLAGS_OF_THUMBNAIL } else { &[] };
    let abridge = |arg: Arg| match own.iter().chain(MAIN_FLAGS).find(|(id, _)| arg.get_id() == id) {
        Some((_, line)) => arg.help(line).help_heading(None),
        None if arg.is_positional() => arg,
        None => arg.hide(true),
    };
    let is_operation = Operation::ALL.iter().any(|operation| operation.name() == command.get_name());
    let command = if is_operation { command.mut_args(abridge) } else { command };
    // Only a container runs the health check.
    let is_hidden = command.get_name() == "healthcheck";
    command
        .hide(is_hidden)
        .disable_help_subcommand(true)
        .after_help("--help has all the options, and examples.")
        .mut_subcommands(abridged)
}

/// Turns `--trim true` into `--trim=true`. Clap must be told to insist on the sign, or `--trim a.png` would lose its file.
fn with_switches_joined(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let parameters = Operation::ALL.into_iter().flat_map(Operation::parameters);
    let switches = parameters.filter(|parameter| matches!(parameter.kind, ValueType::Switch));
    let switches: Vec<OsString> = switches.map(|switch| format!("--{}", long_name(switch.name)).into()).collect();
    let mut joined: Vec<OsString> = Vec::new();
    for argument in arguments {
        match joined.last_mut() {
            Some(last) if switches.contains(last) && (argument == "true" || argument == "false") => {
                last.extend(["=".as_ref(), argument.as_os_str()]);
            }
            _ => joined.push(argument),
        }
    }
    joined
}

/// The script that completes flags and their values in a shell.
pub(super) fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command(true), NAME, &mut script);
    script
}

/// Declares the whole command. Clap learns the names of each choice only with `lists_choices`, which is for
/// completions. In a real run the pipeline checks every value, so that its messages are the same everywhere.
fn command(lists_choices: bool) -> Command {
    let config = path("config").long("config").value_name("FILE").env("TOPOTHUMB_CONFIG").global(true);
    let completions = Command::new("completions")
        .about("Print a shell script that completes flags and their values")
        .arg(Arg::new("shell").value_name("SHELL").required(true).value_parser(value_parser!(Shell)))
        .after_help(examples::section(examples::COMPLETIONS));
    let command = Command::new(NAME)
        .version(env!("CARGO_PKG_VERSION"))
        .about("Thumbnails of masks, scans and label maps that keep every component and hole")
        .after_help(examples::section(examples::OVERVIEW))
        .max_term_width(HELP_WIDTH)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .arg(config.help("A TOML file of settings"))
        .subcommands(Operation::ALL.map(|operation| subcommand(operation, lists_choices)));
    #[cfg(feature = "server")]
    let command = command.subcommands(super::service::commands());
    command.subcommand(completions)
}

fn path(name: &'static str) -> Arg {
    Arg::new(name).value_parser(value_parser!(PathBuf))
}

fn switch(name: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue)
}

/// The positional arguments that name an operation's images.
fn input_arguments(operation: Operation) -> Vec<Arg> {
    let inputs = path("input").value_name("INPUT").required(true);
    match operation {
        Operation::Compare => vec![
            inputs.value_name("IMAGE").help("The original, or a folder of originals"),
            path("other")
                .value_name("OTHER")
                .required(true)
                .help("The image to measure against it, or a folder of their namesakes"),
        ],
        _ => vec![inputs.num_args(1..).help("Files, folders, or - for standard input")],
    }
}

/// The flags that are about files, and are no parameters of the operation.
fn file_flags(operation: Operation) -> impl Iterator<Item = Arg> {
    let files = [
        path("output")
            .short('o')
            .long("output")
            .value_name("PATH")
            .help("The file or folder to write. A file's extension chooses the format. Default: standard output"),
        switch("skip-existing").requires("output").help("Leave out each input whose output is already there"),
        switch("json").help("Print one line of JSON for each input: its report or its error"),
        Arg::new("jobs")
            .short('j')
            .long("jobs")
            .value_name("N")
            .value_parser(value_parser!(u16).range(1..))
            .help("Files to work on at once. Default: one for each core"),
    ];
    let second =
        match operation {
            Operation::Thumbnail => Some(path("base").long("base").value_name("PATH").help(
                "An image to draw on, such as a mask's photograph, or a folder of images with the inputs' names",
            )),
            Operation::Gray => {
                Some(path("marker").long("marker").value_name("FILE").help("The marker image of reconstruct"))
            }
            _ => None,
        };
    files.into_iter().chain(second).map(|arg| arg.help_heading(FILES))
}

fn subcommand(operation: Operation, lists_choices: bool) -> Command {
    let on_change = (operation == Operation::Compare).then(|| {
        let arg = Arg::new(ON_CHANGE).long("on-loss").alias("on_loss").value_name("NAME").hide_possible_values(true);
        arg.value_parser(["allow", "fail"]).help("With fail, a changed topology gives exit code 4. Default allow")
    });
    let preset = Arg::new("preset").long("preset").value_name("NAME").value_hint(ValueHint::Other);
    Command::new(operation.name())
        .about(operation.summary())
        .after_help(format!("{}\n\n{EXIT_CODES}", examples::section(examples::of(operation))))
        .arg(preset.help("Start from the options of a preset in the file of settings"))
        .args(on_change)
        .args(file_flags(operation))
        .args(operation.parameters().into_iter().map(|parameter| flag(parameter, operation, lists_choices)))
        .args(input_arguments(operation))
}

/// The flag for one parameter of an operation.
fn flag(parameter: Parameter, operation: Operation, lists_choices: bool) -> Arg {
    let required = operation.required() == Some(parameter.name);
    let arg = Arg::new(parameter.name).required(required);
    let help = with_flags(parameter.help);
    let arg = match parameter.kind {
        ValueType::Choice(names) if lists_choices => arg.help(help).value_parser(names.to_vec()),
        ValueType::Choice(names) => arg.value_name("NAME").help(format!("{help} [{}]", names.join(", "))),
        ValueType::Switch => {
            arg.value_name("BOOL").num_args(0..=1).require_equals(true).default_missing_value("true").help(help)
        }
        ValueType::Integer { .. } | ValueType::Number { .. } => {
            arg.value_name("N").value_hint(ValueHint::Other).help(help)
        }
        ValueType::Text { allowed, example } => {
            arg.value_name("VALUE").value_hint(ValueHint::Other).help(format!("{help} [{allowed}; example: {example}]"))
        }
    };
    if parameter.name == POSITIONAL {
        return arg.value_name("OPERATOR");
    }
    let arg = arg.long(long_name(parameter.name)).allow_negative_numbers(true);
    let arg = arg.help_heading(parameter.group.heading()).hide(parameter.group == Group::Caching);
    if parameter.name.contains('_') { arg.alias(parameter.name) } else { arg }
}

#[cfg(test)]
mod tests {
    use super::super::invocation::Invocation;
    use super::*;
    use crate::config::Config;

    #[test]
    fn every_example_is_a_valid_request() {
        for operation in Operation::ALL {
            for (_, arguments) in examples::of(operation) {
                let matches =
                    command(false).try_get_matches_from([NAME].into_iter().chain(arguments.split(' '))).unwrap();
                let matches = matches.subcommand_matches(operation.name()).unwrap();
                assert!(Invocation::new(operation, matches, &Config::default()).is_ok(), "{arguments}");
            }
        }
    }
}
