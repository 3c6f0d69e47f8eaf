//! Expected types with their reasons, and the messages for types that do not fit.

use korma_base::{Diagnostic, Span, Symbol, closest_name};
use korma_resolve::hir;

use crate::checker::{Checker, count};
use crate::codes;
use crate::table::{Clash, Node, Ty};

#[derive(Clone, Copy)]
pub(super) struct Expected {
    pub ty: Ty,
    /// A place, and words about it that the type completes: "the first branch has type".
    pub reason: Option<(Span, &'static str)>,
}

/// What declared a rigid variable.
#[derive(Clone, Copy)]
pub(crate) struct Owner {
    pub span: Span,
    kind: OwnerKind,
}

#[derive(Clone, Copy)]
enum OwnerKind {
    Signature(Symbol),
    Annotation,
    Method(Symbol),
    Instance,
}

impl Expected {
    pub fn plain(ty: Ty) -> Expected {
        Expected { ty, reason: None }
    }

    pub fn because(ty: Ty, span: Span, words: &'static str) -> Expected {
        Expected { ty, reason: Some((span, words)) }
    }

    /// A part of the expected type, for the same reason.
    pub fn part(self, ty: Ty) -> Expected {
        Expected { ty, reason: self.reason }
    }
}

impl Owner {
    pub fn signature(name: Symbol, signature: &hir::Signature) -> Owner {
        Owner { kind: OwnerKind::Signature(name), ..Owner::annotation(signature) }
    }

    pub fn annotation(signature: &hir::Signature) -> Owner {
        let span = signature.context.iter().fold(signature.ty.span, |span, c| span.to(c.span));
        Owner { span, kind: OwnerKind::Annotation }
    }

    pub fn method(name: Symbol, span: Span) -> Owner {
        Owner { span, kind: OwnerKind::Method(name) }
    }

    pub fn instance(span: Span) -> Owner {
        Owner { span, kind: OwnerKind::Instance }
    }

    pub fn describe(&self) -> String {
        match self.kind {
            OwnerKind::Signature(name) => format!("the signature of `{name}`"),
            OwnerKind::Annotation => "this annotation".to_owned(),
            OwnerKind::Method(name) => format!("the type that `{name}` has in this instance"),
            OwnerKind::Instance => "this instance".to_owned(),
        }
    }

    pub fn describe_context(&self) -> &'static str {
        match self.kind {
            OwnerKind::Signature(_) | OwnerKind::Annotation => "its context, before `=>`",
            OwnerKind::Method(_) | OwnerKind::Instance => "the context of the instance",
        }
    }

    pub(super) fn expects(&self, ty: Ty) -> Expected {
        let words = match self.kind {
            OwnerKind::Signature(_) => "the signature asks for",
            OwnerKind::Annotation => "the annotation asks for",
            OwnerKind::Method(_) | OwnerKind::Instance => "the class asks for",
        };
        Expected::because(ty, self.span, words)
    }
}

impl Checker<'_> {
    pub fn owner_of(&self, rigid: Ty) -> Option<&Owner> {
        let Node::Rigid { owner, .. } = self.table.node(rigid) else { return None };
        self.unit.owners.get(owner as usize)
    }

    /// Makes `found`, the type of what stands at `span`, the expected one.
    pub(super) fn expect(&mut self, span: Span, found: Ty, expected: Expected) {
        if let Err(clash) = self.table.unify(expected.ty, found) {
            self.report(|this| this.mismatch(span, found, expected, clash));
        }
    }

    /// Where several branches share a type that is still unknown, the first one sets it.
    pub(super) fn after_first(
        &self,
        expected: Expected,
        first: Span,
        words: &'static str,
    ) -> Expected {
        if self.table.is_unknown(expected.ty) || expected.reason.is_none() {
            Expected::because(expected.ty, first, words)
        } else {
            expected
        }
    }

    /// Reports that something of type `ty` has `given` arguments or patterns, but takes only `takes`.
    pub(super) fn report_excess(&mut self, excess: Excess, clash: Clash) {
        self.report(|this| {
            let [ty] = this.table.show([excess.ty]);
            let subject = excess.name.map_or("this".to_owned(), |name| format!("`{name}`"));
            let given = count(excess.given, excess.noun);
            let message = match excess.takes {
                0 => format!("{subject} has {given}, but its type `{ty}` is no function"),
                takes => format!("{subject} has {given}, but its type `{ty}` takes only {takes}"),
            };
            match clash {
                Clash::Rigid(rigid) => this.too_general(rigid, excess.span, message),
                _ => Diagnostic::error(codes::TYPE_MISMATCH, excess.span, message)
                    .with_help(excess.help),
            }
        });
    }

    fn mismatch(&self, span: Span, found: Ty, expected: Expected, clash: Clash) -> Diagnostic {
        let [expected_text, found_text] = self.table.show([expected.ty, found]);
        let message = format!("expected `{expected_text}`, found `{found_text}`");
        let mut diagnostic = match clash {
            Clash::Rigid(rigid) => return self.too_general(rigid, span, message),
            Clash::Different => Diagnostic::error(codes::TYPE_MISMATCH, span, message),
            Clash::Infinite => Diagnostic::error(
                codes::INFINITE_TYPE,
                span,
                message + ", so the type would contain itself",
            ),
        };
        diagnostic = diagnostic.with_label(span, format!("this has type `{found_text}`"));
        match expected.reason {
            Some((reason, words)) if reason == span => {
                diagnostic.notes.push(format!("{words} `{expected_text}`"))
            }
            Some((reason, words)) => {
                diagnostic = diagnostic.with_label(reason, format!("{words} `{expected_text}`"))
            }
            None => {}
        }
        let is_function = |ty| self.table.as_function(ty).is_some();
        if is_function(found) && !is_function(expected.ty) {
            diagnostic = diagnostic.with_help("this is a function: an argument may be missing");
        }
        diagnostic
    }

    /// Blames the signature, as the official front end does, and points at what contradicts it.
    fn too_general(&self, rigid: Ty, span: Span, finding: String) -> Diagnostic {
        let (Some(owner), Node::Rigid { name, .. }) =
            (self.owner_of(rigid), self.table.node(rigid))
        else {
            return Diagnostic::error(codes::TYPE_MISMATCH, span, finding);
        };
        let message =
            format!("{} is more general than the definition: {finding}", owner.describe());
        let mut diagnostic = Diagnostic::error(codes::SIGNATURE_TOO_GENERAL, owner.span, message)
            .with_label(owner.span, format!("this promises to work for every type `{name}`"))
            .with_label(span, finding);
        if name.as_str().starts_with(char::is_uppercase) {
            diagnostic.message =
                format!("no type `{name}` is in scope, so it is taken as a type variable");
            let meant = closest_name(name, self.env.type_names());
            diagnostic.help = Some(match meant {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!("import or declare `{name}`"),
            });
        }
        diagnostic
    }
}

/// More arguments or patterns than a type takes.
pub(super) struct Excess {
    pub span: Span,
    pub name: Option<Symbol>,
    pub ty: Ty,
    pub takes: usize,
    pub given: usize,
    pub noun: &'static str,
    pub help: &'static str,
}
