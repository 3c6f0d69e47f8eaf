//! `korma compile`

use std::path::Path;

use anyhow::{Result, anyhow, bail};
use korma_db::{Database, Selection, Target, module_path};
use rustc_hash::FxHashMap;

use super::arguments::Compile;
use super::output::{self, Draft, Stream};
use super::{Status, interrupt, progress, render};
use crate::report::Locator;
use crate::{Report, Session};

pub(super) fn run(session: &Session, compile: &Compile) -> Result<Status> {
    let db = &session.db;
    let selection = db.select(&compile.inputs.paths)?;
    let report = front_end(db, &selection);
    let complete: Vec<&Target> =
        selection.targets.iter().filter(|target| target.module.is_complete(db)).collect();
    match compile.output.as_deref().filter(|_| !compile.pretty) {
        Some(folder) => {
            refuse_twins(db, &complete)?;
            let written = interrupt::put_off(|is_interrupted| {
                db.map_in_parallel(&complete, |db, target| {
                    if is_interrupted() { Ok(()) } else { write(db, target, folder) }
                })
            })?;
            render::report(&report, &compile.common, Stream::Output)?;
            written.into_iter().collect::<Result<()>>()?;
        }
        None => {
            for target in complete {
                output::print(&korma_flatcurry::pretty(target.module.flatcurry(db)))?;
            }
            render::report(&report, &compile.common, Stream::Error)?;
        }
    }
    Ok(Status::of(&report.diagnostics))
}

/// A report with the diagnostics of compiling, and no verdicts.
pub(super) fn front_end(db: &Database, selection: &Selection) -> Report {
    let findings = progress::with_bar(db.activity(), || db.compile(selection));
    Report { modules: Vec::new(), diagnostics: Locator::new(db, selection).diagnostics(&findings) }
}

fn refuse_twins(db: &Database, targets: &[&Target]) -> Result<()> {
    let mut paths = FxHashMap::default();
    for target in targets {
        let (name, path) = (target.module.name(db), target.path.display());
        if let Some(other) = paths.insert(name, target.path.display()) {
            bail!(
                "`{other}` and `{path}` are both module `{name}`; compile them to different folders"
            );
        }
    }
    Ok(())
}

/// Both files are written before either is put in place, and a `.fcy` file never stands alone.
fn write(db: &Database, target: &Target, folder: &Path) -> Result<()> {
    let (module, program) = (target.module.flatcurry(db), target.module.program(db));
    let path = module_path(module.name, "fcy")
        .ok_or_else(|| anyhow!("no file can be named after module `{}`", module.name))?;
    let path = folder.join(path);
    let code = Draft::write(&path, |out| korma_flatcurry::write_fcy(module, &program, out))?;
    let interface = path.with_extension("fint");
    Draft::write(&interface, |out| korma_flatcurry::write_fint(module, out))?.put_in_place()?;
    code.put_in_place()
}
