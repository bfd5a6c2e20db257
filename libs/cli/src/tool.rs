//! A tool's `main`: parse, run, and map errors to exit codes.

use std::collections::BTreeMap;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use clap::builder::PossibleValuesParser;
use clap::{ArgMatches, Args, Command, FromArgMatches, Parser};
use groundhum_frames::Kind;

use crate::Session;
use crate::diagnostics::{self, Closed, Usage};
use crate::flags::Common;
use crate::output::Outputs;

pub struct Tool<'a> {
    /// The main table first. With none, the tool writes whatever table it reads.
    pub tables: &'a [&'static Kind],
    /// Commands for the help.
    pub example: &'static str,
}

/// Exits with 0 on success and on a closed pipe, 1 on bad data, and 2 on bad usage.
pub fn main<Flags: Parser>(tool: Tool, run: fn(Flags, &mut Session) -> Result<()>) -> ExitCode {
    // Silent here, so that a panic in another crate's reader can be reported as the damage that it is.
    std::panic::set_hook(Box::new(|_| {}));
    let outcome = catch_unwind(AssertUnwindSafe(|| parse_and_run(&tool, run))).unwrap_or_else(|panic| {
        let cause =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(anyhow!(
            "a fault in groundhum itself ({}); please report it, with this command",
            cause.unwrap_or("unknown")
        ))
    });
    match outcome {
        Err(error) if !error.is::<Closed>() => {
            diagnostics::say("error", &format!("{error:#}"));
            ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
        }
        _ => ExitCode::SUCCESS,
    }
}

fn parse_and_run<Flags: Parser>(tool: &Tool, run: fn(Flags, &mut Session) -> Result<()>) -> Result<()> {
    let own = Flags::command();
    let matches = command(own.clone(), tool).get_matches();
    let common = Common::from_arg_matches(&matches)?;
    diagnostics::start(own.get_name(), common.quiet);
    if let Some(what) = &common.generate {
        return generate(command(own, tool), what);
    }
    if let Some(threads) = common.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?;
    }
    let mut session = Session::new(Outputs::open(&common, tool.tables)?, settings(&own, &matches));
    let outcome = run(Flags::from_arg_matches(&matches)?, &mut session);
    session.end(outcome)
}

fn command(own: Command, tool: &Tool) -> Command {
    let names: Vec<&str> = tool.tables.iter().map(|kind| kind.name).collect();
    let example: String = tool.example.lines().map(|line| format!("\n  {line}")).collect();
    let (about, long_about) = (own.get_about().cloned().unwrap_or_default(), own.get_long_about().cloned());
    let command = Common::augment_args(own)
        .about(about)
        .long_about(long_about.map_or(clap::builder::Resettable::Reset, Into::into));
    let command = command
        .version(env!("CARGO_PKG_VERSION"))
        .after_help(format!("Examples:{example}"))
        .max_term_width(110);
    let command = command.mut_args(|arg| {
        if arg.get_action().takes_values() && !arg.is_positional() {
            arg.allow_negative_numbers(true)
        } else {
            arg
        }
    });
    match names.first() {
        Some(&main) => command.mut_arg("emit", |emit| {
            emit.help(format!("The table to write [default: {main}]"))
                .value_parser(PossibleValuesParser::new(&names))
        }),
        None => command.mut_arg("emit", |emit| emit.hide(true)).mut_arg("save", |save| save.hide(true)),
    }
}

/// The tool's own flags as they were given, and the defaults of the rest.
fn settings(own: &Command, matches: &ArgMatches) -> BTreeMap<String, Vec<String>> {
    let setting = |arg: &clap::Arg| {
        let values =
            matches.get_raw(arg.get_id().as_str())?.map(|value| value.to_string_lossy().into_owned());
        Some((arg.get_long().unwrap_or(arg.get_id().as_str()).to_owned(), values.collect()))
    };
    own.get_arguments().filter_map(setting).collect()
}

fn generate(mut command: Command, what: &str) -> Result<()> {
    let mut text = Vec::new();
    match what.parse::<clap_complete::Shell>() {
        Ok(shell) => clap_complete::generate(shell, &mut command, diagnostics::tool(), &mut text),
        Err(_) => clap_mangen::Man::new(command).render(&mut text)?,
    }
    std::io::stdout().write_all(&text).map_err(|error| {
        if error.kind() == std::io::ErrorKind::BrokenPipe { Closed.into() } else { error.into() }
    })
}
