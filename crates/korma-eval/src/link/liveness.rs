//! Which variables some code needs of its environment.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Code, CodeId, Linker};

#[derive(Default)]
pub(crate) struct Liveness(FxHashMap<(CodeId, bool), Rc<[u32]>>);

impl Liveness {
    /// The slots that `code` reads but does not bind. With `only_branches`, it is a case whose
    /// scrutinee is being evaluated already.
    pub fn variables(&mut self, linker: &Linker, code: CodeId, only_branches: bool) -> Rc<[u32]> {
        Rc::clone(self.0.entry((code, only_branches)).or_insert_with(|| {
            // Slots are numbered from the outside in, so those that are bound here are the highest.
            let (mut used, mut first_bound, mut pending) = (Vec::new(), u32::MAX, vec![code]);
            while let Some(next) = pending.pop() {
                let mut children = linker.children(next);
                match linker.codes[next as usize] {
                    Code::Var(slot) => used.push(slot),
                    Code::Let { first_slot, .. } => first_bound = first_bound.min(first_slot),
                    Code::Free { slots, .. } => first_bound = first_bound.min(slots.start),
                    Code::Case(scrutinee, case) => {
                        first_bound = first_bound.min(linker.case(case).first_slot);
                        children.retain(|&it| it != scrutinee || next != code || !only_branches);
                    }
                    _ => {}
                }
                pending.extend(children);
            }
            used.retain(|&slot| slot < first_bound);
            used.sort_unstable();
            used.dedup();
            used.into()
        }))
    }
}
