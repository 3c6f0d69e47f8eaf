//! Checks a module that exists only in memory, mends it, and checks it again.
//!
//!     cargo run --package korma --example embed

use korma::{Error, Options, Session};

const STACK: &str = "\
module Stack where

top :: [a] -> a
top (x:_) = x

newest :: Int
newest = top []
";

fn main() -> Result<(), Error> {
    let mut session = Session::new(Options::default())?;
    for source in [STACK, &STACK.replace("top []", "top [1]")] {
        session.set_source("Stack.curry", source);
        let report = session.check(&["Stack.curry"])?;
        for operation in report.modules.iter().flat_map(|module| module.operations.iter()) {
            let condition = operation.condition.as_deref().unwrap_or_default();
            println!("{}: {} {condition}", operation.name, operation.verdict);
        }
        report.diagnostics.iter().for_each(|diagnostic| println!("{diagnostic}"));
        println!();
    }
    for module in session.compile(&["Stack.curry"])?.modules {
        print!("{}", korma::flatcurry::pretty(&module.flatcurry));
    }
    Ok(())
}
