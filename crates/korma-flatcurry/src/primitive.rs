//! The operations that korma knows by name: the library's externals, and its encapsulation
//! operators. Everything else is known only through its definition.

use korma_base::QName;

/// What an operation means. Binary operations on numbers take their operands in written order,
/// unless [`Primitive::has_swapped_operands`] says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Apply,
    /// `cond c e` is `e` if `c` is `True`, and fails if it is `False`.
    Cond,
    Failed,
    Error,
    /// Raises an I/O error, which is no failure, although PAKCS defines it by `error`.
    IoError,
    /// `($!)`
    ApplyStrict,
    /// `($!!)`
    ApplyNormal,
    /// `($##)`
    ApplyGround,
    EnsureNotFree,
    /// Strict unification of the last two arguments.
    Unify,
    /// The unification of functional patterns, on the last two arguments.
    UnifyLazy,
    /// `(&)`
    ConcurrentAnd,
    IfVar,

    EqInt,
    EqChar,
    EqFloat,
    LessEqInt,
    LessEqChar,
    LessEqFloat,
    AddInt,
    SubtractInt,
    MultiplyInt,
    Div,
    Mod,
    Quot,
    Rem,
    AddFloat,
    SubtractFloat,
    MultiplyFloat,
    DivideFloat,
    Float(FloatFunction),
    IntToFloat,
    Truncate,
    Round,
    Ord,
    Chr,

    ShowChar,
    ShowString,
    ShowInt,
    ShowFloat,
    ReadChar,
    ReadString,
    ReadNat,
    ReadFloat,

    BindIo,
    ReturnIo,
    Catch,
    UnsafePerformIo,
    SpawnConstraint,
    NewIoRef,
    ReadIoRef,
    WriteIoRef,

    AllValues,
    OneValue,
    RewriteAll,
    RewriteSome,
    SomeSearchTree,
    /// `setN` or `setNWith`: a set function for an operation with this many arguments.
    SetFunction(u8),
}

/// The operations from one float to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatFunction {
    Negate,
    Log,
    Exp,
    Sqrt,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
}

impl Primitive {
    /// The meaning of a library function. One that has a rule means what its rule says, except
    /// for `ioError` and the set functions. An external that is not listed is assumed total.
    pub fn of(function: &crate::Function) -> Option<Primitive> {
        let primitive = Primitive::named(function.name)?;
        let overrides_rule = matches!(primitive, Primitive::IoError | Primitive::SetFunction(_));
        (overrides_rule || matches!(function.body, crate::Body::External(_))).then_some(primitive)
    }

    /// PAKCS passes the operands of its `prim_` operations in reverse: `prim_minusInt y x` is
    /// `x - y`. The externals of the other systems, such as `minusInt`, take them in order.
    pub fn has_swapped_operands(name: QName) -> bool {
        name.name.as_str().starts_with("prim_")
    }

    /// Whether it is the external behind `exitWith`, which never returns.
    pub fn ends_the_program(name: QName) -> bool {
        name.module.as_str() == "System.Process"
            && matches!(name.name.as_str(), "exitWith" | "prim_exitWith")
    }

    fn named(name: QName) -> Option<Primitive> {
        let full = name.name.as_str();
        let bare = full.strip_prefix("prim_").unwrap_or(full);
        Some(match (name.module.as_str(), bare) {
            ("Prelude", _) => return in_prelude(bare),
            ("Data.IORef", "newIORef") => Primitive::NewIoRef,
            ("Data.IORef", "readIORef") => Primitive::ReadIoRef,
            ("Data.IORef", "writeIORef") => Primitive::WriteIoRef,
            ("System.IO.Unsafe", "unsafePerformIO") => Primitive::UnsafePerformIo,
            ("System.IO.Unsafe", "spawnConstraint") => Primitive::SpawnConstraint,
            ("Control.Search.Unsafe", "allValues") => Primitive::AllValues,
            ("Control.Search.Unsafe", "oneValue") => Primitive::OneValue,
            ("Control.Search.Unsafe", "rewriteAll") => Primitive::RewriteAll,
            ("Control.Search.Unsafe", "rewriteSome") => Primitive::RewriteSome,
            ("Control.Search.SearchTree", "someSearchTree") => Primitive::SomeSearchTree,
            ("Control.Search.SetFunctions", _) => {
                let count = full.strip_prefix("set")?;
                Primitive::SetFunction(count.strip_suffix("With").unwrap_or(count).parse().ok()?)
            }
            _ => return None,
        })
    }
}

fn in_prelude(name: &str) -> Option<Primitive> {
    use {FloatFunction as F, Primitive as P};
    Some(match name {
        "apply" => P::Apply,
        "cond" => P::Cond,
        "failed" => P::Failed,
        "error" => P::Error,
        "ioError" => P::IoError,
        "$!" => P::ApplyStrict,
        "$!!" => P::ApplyNormal,
        "$##" => P::ApplyGround,
        "ensureNotFree" => P::EnsureNotFree,
        "=:=" | "constrEq" => P::Unify,
        "=:<=" | "nonstrictEq" | "unifEqLinear" => P::UnifyLazy,
        "&" => P::ConcurrentAnd,
        "ifVar" => P::IfVar,
        "eqInt" => P::EqInt,
        "eqChar" => P::EqChar,
        "eqFloat" => P::EqFloat,
        "ltEqInt" => P::LessEqInt,
        "ltEqChar" => P::LessEqChar,
        "ltEqFloat" => P::LessEqFloat,
        "plusInt" => P::AddInt,
        "minusInt" => P::SubtractInt,
        "timesInt" => P::MultiplyInt,
        "divInt" => P::Div,
        "modInt" => P::Mod,
        "quotInt" => P::Quot,
        "remInt" => P::Rem,
        "plusFloat" => P::AddFloat,
        "minusFloat" => P::SubtractFloat,
        "timesFloat" => P::MultiplyFloat,
        "divFloat" => P::DivideFloat,
        "negateFloat" => P::Float(F::Negate),
        "logFloat" => P::Float(F::Log),
        "expFloat" => P::Float(F::Exp),
        "sqrtFloat" => P::Float(F::Sqrt),
        "sinFloat" => P::Float(F::Sin),
        "cosFloat" => P::Float(F::Cos),
        "tanFloat" => P::Float(F::Tan),
        "asinFloat" => P::Float(F::Asin),
        "acosFloat" => P::Float(F::Acos),
        "atanFloat" => P::Float(F::Atan),
        "sinhFloat" => P::Float(F::Sinh),
        "coshFloat" => P::Float(F::Cosh),
        "tanhFloat" => P::Float(F::Tanh),
        "asinhFloat" => P::Float(F::Asinh),
        "acoshFloat" => P::Float(F::Acosh),
        "atanhFloat" => P::Float(F::Atanh),
        "intToFloat" => P::IntToFloat,
        "truncateFloat" => P::Truncate,
        "roundFloat" => P::Round,
        "ord" => P::Ord,
        "chr" => P::Chr,
        "showCharLiteral" => P::ShowChar,
        "showStringLiteral" => P::ShowString,
        "showIntLiteral" => P::ShowInt,
        "showFloatLiteral" => P::ShowFloat,
        "readCharLiteral" => P::ReadChar,
        "readStringLiteral" => P::ReadString,
        "readNatLiteral" => P::ReadNat,
        "readFloatLiteral" => P::ReadFloat,
        "bindIO" => P::BindIo,
        "returnIO" => P::ReturnIo,
        "catch" => P::Catch,
        _ => return None,
    })
}
