//! The top-level declarations of a module as a tree, for an editor's list of symbols.

use korma_base::{Span, Symbol};

use crate::hir::{self, Binder, TypeDefinition, TypeKind};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutlineItem {
    /// For an instance, its head, such as `Eq (Maybe a)`.
    pub name: Symbol,
    pub kind: OutlineKind,
    /// It covers `name_span` and the children.
    pub span: Span,
    pub name_span: Span,
    pub children: Vec<OutlineItem>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutlineKind {
    Function,
    Type,
    Synonym,
    Constructor,
    Field,
    Class,
    Instance,
    Method,
}

/// In the order of the source.
pub fn outline(module: &hir::Module) -> Vec<OutlineItem> {
    let bindings = module.groups.iter().flat_map(|group| &group.bindings);
    let functions = bindings.filter_map(|binding| match binding {
        hir::Binding::Function(function) => function_item(function, OutlineKind::Function),
        _ => None,
    });
    let mut items: Vec<_> = (module.types.iter().map(type_item))
        .chain(module.classes.iter().map(class_item))
        .chain(module.instances.iter().map(instance_item))
        .chain(functions)
        .collect();
    items.sort_by_key(|item| item.name_span);
    items
}

pub(crate) fn constructors(definition: &TypeDefinition) -> &[hir::Constructor] {
    match definition {
        TypeDefinition::Data(constructors) => constructors,
        TypeDefinition::Newtype(only) => std::slice::from_ref(only),
        TypeDefinition::Synonym(_) | TypeDefinition::External | TypeDefinition::Error => &[],
    }
}

fn item(name: hir::Ident, kind: OutlineKind, span: Span) -> OutlineItem {
    let (span, name_span) = (span.to(name.span), name.span);
    OutlineItem { name: name.name, kind, span, name_span, children: Vec::new() }
}

fn function_item(function: &hir::Function, kind: OutlineKind) -> Option<OutlineItem> {
    let Binder::Global(name) = function.name else { return None };
    Some(item(hir::Ident { name, span: function.name_span }, kind, function.span))
}

fn type_item(decl: &hir::TypeDecl) -> OutlineItem {
    let kind = match decl.definition {
        TypeDefinition::Synonym(_) => OutlineKind::Synonym,
        _ => OutlineKind::Type,
    };
    let children = constructors(&decl.definition).iter().map(constructor_item).collect();
    OutlineItem { children, ..item(decl.name, kind, decl.span) }
}

fn constructor_item(constructor: &hir::Constructor) -> OutlineItem {
    let labels = constructor.labels.iter().flatten();
    let children = labels.map(|&label| item(label, OutlineKind::Field, label.span)).collect();
    OutlineItem { children, ..item(constructor.name, OutlineKind::Constructor, constructor.span) }
}

fn class_item(decl: &hir::ClassDecl) -> OutlineItem {
    let children = (decl.methods.iter())
        .map(|(name, signature)| item(*name, OutlineKind::Method, signature.ty.span))
        .collect();
    OutlineItem { children, ..item(decl.name, OutlineKind::Class, decl.span) }
}

fn instance_item(decl: &hir::InstanceDecl) -> OutlineItem {
    let head = application(decl.head.class.name.name.to_string(), &decl.head.arguments);
    let name = hir::Ident { name: Symbol::new(&head), span: decl.head.span };
    let methods = decl.methods.iter();
    let children =
        methods.filter_map(|method| function_item(method, OutlineKind::Method)).collect();
    OutlineItem { children, ..item(name, OutlineKind::Instance, decl.span) }
}

fn application(head: String, arguments: &[hir::Type]) -> String {
    arguments.iter().fold(head, |text, argument| text + " " + &show(argument, true))
}

fn show(ty: &hir::Type, is_argument: bool) -> String {
    let (head, arguments) = match &ty.kind {
        TypeKind::Var(name) => return name.to_string(),
        TypeKind::Con(name) => return name.name.to_string(),
        TypeKind::Anonymous | TypeKind::Error => return "_".to_owned(),
        TypeKind::Apply(head, arguments) => (head, arguments.as_slice()),
    };
    let is_tuple =
        matches!(head.kind, TypeKind::Con(it) if it.tuple_width() == Some(arguments.len()));
    let head = show(head, true);
    let parts = || arguments.iter().map(|part| show(part, false)).collect::<Vec<_>>();
    match (head.as_str(), arguments.len()) {
        _ if is_tuple => format!("({})", parts().join(", ")),
        ("[]", 1) => format!("[{}]", parts().concat()),
        ("(->)", 2) => format!("({})", parts().join(" -> ")),
        _ if is_argument => format!("({})", application(head, arguments)),
        _ => application(head, arguments),
    }
}
