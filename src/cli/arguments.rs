//! The subcommands and their flags, made from the declarations of the parameters.

use std::path::PathBuf;

use clap::{Arg, ArgAction, Command, value_parser};

use crate::pipeline::{Kind, Operation, Parameter};

const EXIT_CODES: &str = "Exit codes: 0 done, 1 could not write, 2 bad option or setting, 3 bad input, \
    4 topology lost with --on-loss fail, 5 time limit.";

pub(super) fn command() -> Command {
    let config = path("config")
        .long("config")
        .value_name("FILE")
        .env("TOPOTHUMB_CONFIG")
        .global(true)
        .help("A TOML file of settings");
    let command = Command::new("topothumb")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Thumbnails of binary images that keep every component and hole")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .arg(config.display_order(1000))
        .subcommands(Operation::ALL.map(subcommand));
    #[cfg(feature = "server")]
    let command = command.subcommands(super::service::commands());
    command
}

fn path(name: &'static str) -> Arg {
    Arg::new(name).value_parser(value_parser!(PathBuf))
}

fn subcommand(operation: Operation) -> Command {
    let inputs = path("input").value_name("INPUT").required(true);
    let files = match operation {
        Operation::Compare => vec![
            inputs.value_name("IMAGE").help("The original"),
            path("other").value_name("OTHER").required(true).help("The image to measure against it"),
        ],
        _ => vec![inputs.num_args(1..).help("Files, folders, or - for standard input")],
    };
    let marker = path("marker").long("marker").value_name("FILE").help("The marker image of reconstruct");
    Command::new(operation.name())
        .about(operation.summary())
        .after_help(EXIT_CODES)
        .arg(
            path("output")
                .short('o')
                .long("output")
                .value_name("FILE_OR_FOLDER")
                .help("Where to write. Default: standard output, for one input"),
        )
        .arg(
            Arg::new("json")
                .long("json")
                .action(ArgAction::SetTrue)
                .help("Print one line of JSON for each input: its report or its error"),
        )
        .arg(
            Arg::new("jobs")
                .short('j')
                .long("jobs")
                .value_name("N")
                .value_parser(value_parser!(u16).range(1..))
                .help("Files to work on at once. Default: one for each core"),
        )
        .args(operation.parameters().into_iter().map(|parameter| flag(parameter, operation)))
        .args(files)
        .args((operation == Operation::Gray).then_some(marker))
}

/// Values are left for the pipeline to check, so that its messages are the same everywhere.
fn flag(parameter: &'static Parameter, operation: Operation) -> Arg {
    let (value_name, help) = match parameter.kind {
        Kind::Choice(names) => ("NAME", format!("{} [{}]", parameter.help, names.join(", "))),
        Kind::Switch => ("true|false", parameter.help.to_owned()),
        Kind::Integer { .. } | Kind::Number { .. } => ("N", parameter.help.to_owned()),
        Kind::Text { allowed, example } => ("VALUE", format!("{} [{allowed}; example: {example}]", parameter.help)),
    };
    let required = operation.required().is_some_and(|required| required.name == parameter.name);
    let arg = Arg::new(parameter.name).help(help).required(required);
    if operation == Operation::Gray && required {
        return arg.value_name("OPERATOR");
    }
    let arg = arg.long(parameter.name.replace('_', "-")).value_name(value_name).allow_negative_numbers(true);
    if parameter.name.contains('_') { arg.alias(parameter.name) } else { arg }
}
