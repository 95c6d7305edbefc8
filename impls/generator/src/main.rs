//! The command line of the generator.

use std::error::Error;
use std::process::ExitCode;

use optuner_generator::{files, library};
use optuner_impls::Function;

const USAGE: &str = "\
usage: cargo run --release -- [--check] [FUNCTION...]

Regenerates the kernels of these functions, or of all. With --check, writes nothing and fails on any difference.";

fn main() -> ExitCode {
    run(std::env::args().skip(1).collect()).map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(arguments: Vec<String>) -> Result<(), Box<dyn Error>> {
    let (checks, names): (Vec<_>, Vec<_>) = arguments.iter().partition(|argument| *argument == "--check");
    let mut library = library::generate(&functions(&names)?);
    files::complete(&mut library)?;
    let files = files::render(&library);
    if checks.is_empty() { Ok(files::write(&files)?) } else { Ok(files::check(&files)?) }
}

fn functions(names: &[&String]) -> Result<Vec<Function>, String> {
    if names.is_empty() {
        return Ok(library::functions().collect());
    }
    let named = |name: &&String| {
        library::functions().find(|function| function.name() == *name).ok_or_else(|| {
            let known: Vec<_> = library::functions().map(Function::name).collect();
            format!("`{name}` is not one of {}\n\n{USAGE}", known.join(", "))
        })
    };
    names.iter().map(named).collect()
}
