//! What the externals of the libraries mean: the primitives, which the analyses know too, and
//! those that only running a program needs.

use korma_base::{prelude, sym};
use korma_flatcurry::{Body, Expr, Function, Literal, Primitive, QName, SiteId, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    /// With whether two operands come in reverse.
    Primitive(Primitive, bool),
    Reflection(Reflection),
    Action(Action),
    Stream(Stream),
    /// The reference of this name, made on first use.
    Global,
    /// The Prelude's `reads`, as a search runs it.
    Reads,
    /// A parser of the program's own, likewise.
    Parses,
}

/// The operations that inspect values of any type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reflection {
    IsVariable,
    SameVariable,
    SameHandle,
    IsGround,
    Compare,
    Show,
    ShowUnevaluated,
    Reads,
    ConvertTime,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Return,
    Bind,
    Catch,
    Throw,
    Exit,
    NewReference,
    ReadReference,
    WriteReference,
    GetChar,
    PutChar,
    Open,
    Close,
    IsAtEnd,
    IsReadable,
    IsWritable,
    WriteFile,
    AppendFile,
    SetVariable,
    UnsetVariable,
    /// Returns `()`, and its effect is left out.
    Ignored,
    /// The world gives its result.
    Ask,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stream {
    Input,
    Output,
    Errors,
}

pub(super) enum Meaning {
    Builtin(Builtin),
    /// An expression over the parameters 1, 2, ….
    Rule(Expr),
    /// The same, where it only describes one of the systems that the program may run on.
    Assumed(Expr),
}

/// `None` for a function that means what its rule says, and for an unknown external.
pub(super) fn meaning(function: &Function) -> Option<Meaning> {
    let (builtin, arity) = match (Primitive::of(function), &function.body) {
        (Some(Primitive::SetFunction(count)), Body::Rule { parameters, expr }) => {
            return set_function(usize::from(count), parameters, expr).map(Meaning::Rule);
        }
        (Some(primitive), _) => of_primitive(primitive, function),
        (None, Body::Rule { .. }) => return None,
        (None, Body::External(_)) => match definition(function.name) {
            Some(expr) if function.name.module.as_str().starts_with("Control.") => {
                return Some(Meaning::Rule(expr));
            }
            Some(expr) => return Some(Meaning::Assumed(expr)),
            None => named(function.name).or_else(|| other_action(function))?,
        },
    };
    (function.arity == arity).then_some(Meaning::Builtin(builtin))
}

/// Whether it is a primitive on numbers or characters, which waits for each of its operands.
pub(super) fn is_arithmetic(function: &Function) -> bool {
    let is_scalar = |ty: &&Type| matches!(ty, Type::Cons(name, _) if [prelude!("Int"), prelude!("Char"), prelude!("Float")].contains(name));
    Primitive::of(function).is_some() && function.ty.split_arrows().0.iter().all(is_scalar)
}

/// With the number of arguments that it takes.
fn of_primitive(primitive: Primitive, function: &Function) -> (Builtin, usize) {
    use Primitive as P;
    let action = |action, arity| (Builtin::Action(action), arity);
    let arity = match primitive {
        P::ReturnIo => return action(Action::Return, 1),
        P::BindIo => return action(Action::Bind, 2),
        P::Catch => return action(Action::Catch, 2),
        P::IoError => return action(Action::Throw, 1),
        P::NewIoRef => return action(Action::NewReference, 1),
        P::ReadIoRef => return action(Action::ReadReference, 1),
        P::WriteIoRef => return action(Action::WriteReference, 2),
        P::Failed => 0,
        P::Error | P::EnsureNotFree | P::UnsafePerformIo | P::Float(_) => 1,
        P::IntToFloat | P::Truncate | P::Round | P::Ord | P::Chr => 1,
        P::ShowChar | P::ShowString | P::ShowInt | P::ShowFloat => 1,
        P::ReadChar | P::ReadString | P::ReadNat | P::ReadFloat => 1,
        P::AllValues | P::OneValue | P::RewriteAll | P::RewriteSome | P::SomeSearchTree => 1,
        P::Unify | P::UnifyLazy => function.arity.max(2),
        P::IfVar => 3,
        _ => 2,
    };
    (Builtin::Primitive(primitive, Primitive::has_swapped_operands(function.name)), arity)
}

/// A set function encapsulates its operation but not its arguments: it normalizes them first.
fn set_function(count: usize, parameters: &[u32], body: &Expr) -> Option<Expr> {
    let arity = parameters.len() as u32;
    if count == 0 || count > parameters.len() || !parameters.iter().copied().eq(1..=arity) {
        return None;
    }
    let arguments = parameters[parameters.len() - count..].iter().map(|&var| Expr::Var(var));
    let normal = call(prelude!("normalForm"), [Expr::List(arguments.collect())]);
    Some(call(prelude!("seq"), [normal, body.clone()]))
}

/// The externals that FlatCurry can express. The Curry system is described as PAKCS 3.10, and
/// KiCS2's sequences of values are lists.
fn definition(name: QName) -> Option<Expr> {
    let int = |value: i64| Expr::Lit(Literal::int(value));
    let text = |value: &str| Expr::Str(value.into());
    let truth = |name| Expr::construct(name, Vec::new());
    let returns = |value| call(prelude!("returnIO"), [value]);
    let [first, second] = [Expr::Var(1), Expr::Var(2)];
    let module = match name.module.as_str() {
        "Language.Curry.Distribution" => "Curry.Compiler.Distribution",
        other => other,
    };
    Some(match (module, bare(name)) {
        ("Curry.Compiler.Distribution", "curryCompiler") => text("pakcs"),
        ("Curry.Compiler.Distribution", "curryCompilerMajorVersion") => int(3),
        ("Curry.Compiler.Distribution", "curryCompilerMinorVersion") => int(10),
        ("Curry.Compiler.Distribution", "curryRuntime") => text("korma"),
        ("Curry.Compiler.Distribution", "baseVersion") => text("3.4.0"),
        ("Curry.Compiler.Distribution", "installDir") => text("/usr/lib/pakcs"),
        ("Curry.Compiler.Distribution", other) if other.ends_with("Version") => int(0),
        ("System.Environment", "isWindows") => truth(prelude!("False")),
        ("Data.Time", "toCalendarTime") => {
            let to_utc = call(QName::new(name.module, sym!("toUTCTime")), [first]);
            returns(to_utc)
        }
        ("ReadShowTerm", "readsQTerm") => {
            let reads = QName::new(name.module, sym!("prim_readsUnqualifiedTerm"));
            call(reads, [Expr::List(Vec::new()), first])
        }
        ("System.Process", "getPID") => returns(int(1)),
        ("System.IO", "hWaitForInput") => returns(truth(prelude!("True"))),
        ("System.IO", "hWaitForInputs") => returns(int(0)),
        ("System.IO", "hIsTerminalDevice") => returns(truth(prelude!("False"))),
        ("Control.Search.SetFunctions", "incDepth") => call(prelude!("apply"), [first, second]),
        ("Control.Search.SearchTree", "emptyVS" | "failVS") => Expr::List(Vec::new()),
        ("Control.Search.SearchTree", "addVS") => {
            Expr::construct(prelude!(":"), vec![first, second])
        }
        ("Control.Search.SearchTree", "|++|") => call(prelude!("++"), [first, second]),
        ("Control.Search.SearchTree", "vsToList") => first,
        _ => return None,
    })
}

fn named(name: QName) -> Option<(Builtin, usize)> {
    use {Action as A, Builtin as B, Reflection as R};
    Some(match (name.module.as_str(), bare(name)) {
        ("Prelude", "getChar") => (B::Action(A::GetChar), 0),
        ("Prelude", "putChar") => (B::Action(A::PutChar), 1),
        ("Prelude", "writeFile") => (B::Action(A::WriteFile), 2),
        ("Prelude", "appendFile") => (B::Action(A::AppendFile), 2),
        ("System.IO", "stdin") => (B::Stream(Stream::Input), 0),
        ("System.IO", "stdout") => (B::Stream(Stream::Output), 0),
        ("System.IO", "stderr") => (B::Stream(Stream::Errors), 0),
        ("System.IO", "handle_eq") => (B::Reflection(R::SameHandle), 2),
        ("System.IO", "openFile") => (B::Action(A::Open), 2),
        ("System.IO", "hClose") => (B::Action(A::Close), 1),
        ("System.IO", "hGetChar") => (B::Action(A::GetChar), 1),
        ("System.IO", "hPutChar") => (B::Action(A::PutChar), 2),
        ("System.IO", "hIsEOF") => (B::Action(A::IsAtEnd), 1),
        ("System.IO", "hIsReadable") => (B::Action(A::IsReadable), 1),
        ("System.IO", "hIsWritable") => (B::Action(A::IsWritable), 1),
        ("System.Environment", "setEnviron" | "setEnv") => (B::Action(A::SetVariable), 2),
        ("System.Environment", "unsetEnviron" | "unsetEnv") => (B::Action(A::UnsetVariable), 1),
        ("System.Process", "exitWith") => (B::Action(A::Exit), 1),
        ("System.IO.Unsafe", "isVar") => (B::Reflection(R::IsVariable), 1),
        ("System.IO.Unsafe", "identicalVar") => (B::Reflection(R::SameVariable), 2),
        ("System.IO.Unsafe", "isGround") => (B::Reflection(R::IsGround), 1),
        ("System.IO.Unsafe", "compareAnyTerm") => (B::Reflection(R::Compare), 2),
        ("System.IO.Unsafe", "showAnyExpression") => (B::Reflection(R::ShowUnevaluated), 1),
        ("System.IO.Unsafe", "showAnyTerm") | ("ReadShowTerm", "showTerm") => {
            (B::Reflection(R::Show), 1)
        }
        ("System.IO.Unsafe", "readsAnyUnqualifiedTerm")
        | ("ReadShowTerm", "readsUnqualifiedTerm") => (B::Reflection(R::Reads), 2),
        ("Data.Time", "toUTCTime" | "toClockTime") => (B::Reflection(R::ConvertTime), 1),
        ("Data.Global", "globalT") => (B::Global, 2),
        ("Data.Global", "readGlobalT") => (B::Action(A::ReadReference), 1),
        ("Data.Global", "writeGlobalT") => (B::Action(A::WriteReference), 2),
        _ => return None,
    })
}

/// Any other I/O action is known by its type.
fn other_action(function: &Function) -> Option<(Builtin, usize)> {
    let (parameters, Type::Cons(name, result)) = function.ty.split_arrows() else { return None };
    let is_unit = matches!(result.first()?, Type::Cons(name, _) if *name == prelude!("()"));
    let action = if is_unit { Action::Ignored } else { Action::Ask };
    (*name == prelude!("IO")).then_some((Builtin::Action(action), parameters.len()))
}

fn bare(name: QName) -> &'static str {
    let full = name.name.as_str();
    full.strip_prefix("prim_").unwrap_or(full)
}

pub(super) fn call<const N: usize>(name: QName, arguments: [Expr; N]) -> Expr {
    Expr::call(name, arguments.into(), SiteId::NONE)
}
