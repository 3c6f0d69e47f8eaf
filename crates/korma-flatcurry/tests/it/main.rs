mod files;
mod round_trip;

use korma_flatcurry::{Linked, Module, read, write_fcy};

const COLOUR: &str = r#"Type ("M","Colour") Public [] [Cons ("M","Red") 0 Public [],Cons ("M","Grey") 1 Public [TVar 0],Cons ("M","Mix") 2 Private [TVar 0,TVar 0]]"#;

/// The text of a module with the type `Colour` and a function `f` of one parameter.
fn file_with(body: &str) -> String {
    format!(r#"Prog "M" [] [{COLOUR}] [Func ("M","f") 1 Public (TVar 0) (Rule [1] ({body}))] []"#)
}

fn module_with(body: &str) -> Module {
    read(&file_with(body)).unwrap().0
}

fn written(module: &Module) -> String {
    let mut bytes = Vec::new();
    write_fcy(module, &Linked::new([module]), &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}
