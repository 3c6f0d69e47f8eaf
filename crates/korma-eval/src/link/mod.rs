//! The form of FlatCurry that the machine runs: flat tables in which names are indices and
//! variables are slots. A function is looked up and compiled when it is first called.

mod builtin;
mod compile;
mod liveness;
pub(crate) mod shortcut;

use std::sync::Arc;

use korma_base::prelude;
use korma_flatcurry::{
    BigInt, Primitive, Program, QName, SiteId, Symbol, TypeDefinition, is_library,
};
use rustc_hash::FxHashMap;

pub(crate) use builtin::{Action, Builtin, Reflection, Stream};
pub(crate) use liveness::Liveness;

use crate::Place;
use crate::heap::{Node, Run};
use crate::world::performed;

pub(crate) type CodeId = u32;
pub(crate) type FunctionId = u32;
pub(crate) type ConstructorId = u32;

pub(crate) const NIL: ConstructorId = 0;
pub(crate) const CONS: ConstructorId = 1;
pub(crate) const FALSE: ConstructorId = 2;
pub(crate) const TRUE: ConstructorId = 3;
pub(crate) const UNIT: ConstructorId = 4;

pub(crate) struct Linker<'p> {
    pub program: &'p dyn Program,
    pub codes: Vec<Code>,
    /// The argument lists of `codes`.
    pub operands: Vec<CodeId>,
    pub cases: Vec<Case>,
    pub texts: Vec<Arc<str>>,
    pub integers: Vec<BigInt>,
    /// For each of `codes`: its function and site.
    places: Vec<(FunctionId, SiteId)>,
    functions: Vec<Entry>,
    function_ids: FxHashMap<QName, FunctionId>,
    constructors: Vec<Constructor>,
    constructor_ids: FxHashMap<QName, ConstructorId>,
    references: FxHashMap<Callee, CodeId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Code {
    Var(u32),
    Constant(Node),
    /// An index into [`Linker::integers`].
    Integer(u32),
    List(Run),
    Call(FunctionId, Run),
    Construct(ConstructorId, Run),
    Partial {
        callee: Callee,
        arity: u32,
        arguments: Run,
    },
    Apply(CodeId, Run),
    /// A call that selects a field of a dictionary, which it may be possible to skip.
    Method {
        call: CodeId,
        dictionary: CodeId,
        field: u32,
    },
    Let {
        first_slot: u32,
        values: Run,
        body: CodeId,
    },
    Free {
        slots: Run,
        body: CodeId,
    },
    Or(CodeId, CodeId),
    /// The scrutinee, and an index into [`Linker::cases`].
    Case(CodeId, u32),
    Failed,
    /// Stands in for what the system outside would say.
    Assumed(CodeId),
    /// The body of `error`.
    Doom(CodeId),
    /// A search takes the short way, and its replay the long one.
    Shortcut {
        short: CodeId,
        long: CodeId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Callee {
    Function(FunctionId),
    Constructor(ConstructorId),
}

/// Branches that only fail are left out.
#[derive(Debug)]
pub(crate) struct Case {
    pub is_flexible: bool,
    /// Where a branch puts the fields of its constructor.
    pub first_slot: u32,
    pub constructors: Vec<(ConstructorId, CodeId)>,
    /// Each pattern is a constant or an integer.
    pub literals: Vec<(CodeId, CodeId)>,
    pub default: Option<CodeId>,
    /// Some constructor of the scrutinee's type.
    pub sample: Option<QName>,
}

impl Case {
    pub fn bodies(&self) -> impl Iterator<Item = CodeId> {
        self.constructors.iter().chain(&self.literals).map(|branch| branch.1).chain(self.default)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Body {
    Rule {
        arity: u32,
        slots: u32,
        code: CodeId,
    },
    Builtin {
        arity: u32,
        builtin: Builtin,
    },
    /// An unknown external, or a function that did not compile.
    Missing {
        arity: u32,
    },
}

struct Entry {
    name: QName,
    /// `None` until it is called.
    body: Option<Body>,
    is_in_library: bool,
    compares_lists: bool,
}

struct Constructor {
    name: QName,
    arity: u32,
    is_newtype: bool,
}

const NO_FUNCTION: FunctionId = FunctionId::MAX;

impl<'p> Linker<'p> {
    pub fn new(program: &'p dyn Program) -> Linker<'p> {
        let mut linker = Linker {
            program,
            codes: Vec::new(),
            operands: Vec::new(),
            cases: Vec::new(),
            texts: Vec::new(),
            integers: Vec::new(),
            places: Vec::new(),
            functions: Vec::new(),
            function_ids: FxHashMap::default(),
            constructors: Vec::new(),
            constructor_ids: FxHashMap::default(),
            references: FxHashMap::default(),
        };
        linker.constructor(prelude!("[]"), 0);
        linker.constructor(prelude!(":"), 2);
        for name in [prelude!("False"), prelude!("True"), prelude!("()")] {
            linker.constructor(name, 0);
        }
        linker
    }

    pub fn function(&mut self, name: QName) -> FunctionId {
        *self.function_ids.entry(name).or_insert_with(|| {
            self.functions.push(Entry {
                name,
                body: None,
                is_in_library: false,
                compares_lists: false,
            });
            self.functions.len() as FunctionId - 1
        })
    }

    pub fn constructor(&mut self, name: QName, arity: usize) -> ConstructorId {
        *self.constructor_ids.entry(name).or_insert_with(|| {
            let is_newtype = arity == 1
                && self
                    .program
                    .constructor(name)
                    .is_some_and(|(decl, _)| matches!(decl.definition, TypeDefinition::Newtype(_)));
            self.constructors.push(Constructor { name, arity: arity as u32, is_newtype });
            self.constructors.len() as ConstructorId - 1
        })
    }

    #[inline]
    pub fn body(&mut self, function: FunctionId) -> Body {
        match self.functions[function as usize].body {
            Some(body) => body,
            None => self.link(function),
        }
    }

    /// The code of a dictionary's field and the slots that it needs, if `instance` is a function
    /// that lacks only its `()` and then does nothing but build a dictionary.
    #[inline]
    pub fn field_of_instance(
        &mut self,
        instance: CodeId,
        given: u32,
        field: u32,
    ) -> Option<(CodeId, u32)> {
        let (Callee::Function(function), _) = self.callee(instance)? else { return None };
        let Body::Rule { arity, slots, code, .. } = self.body(function) else { return None };
        let Code::Case(scrutinee, case) = self.codes[code as usize] else { return None };
        let &[(UNIT, body)] = &self.case(case).constructors[..] else { return None };
        match (self.codes[scrutinee as usize], self.codes[body as usize]) {
            (Code::Var(last), Code::Construct(_, fields))
                if last == given && arity == given + 1 && field < fields.len =>
            {
                Some((self.operands[(fields.start + field) as usize], slots))
            }
            _ => None,
        }
    }

    pub fn function_name(&self, function: FunctionId) -> QName {
        self.functions[function as usize].name
    }

    pub fn constructor_name(&self, constructor: ConstructorId) -> QName {
        self.constructors[constructor as usize].name
    }

    pub fn constructor_arity(&self, constructor: ConstructorId) -> u32 {
        self.constructors[constructor as usize].arity
    }

    /// Curry systems erase such a constructor. Here it stays, to be printed, but it is as strict as
    /// its field, and matching it evaluates nothing.
    pub fn is_newtype(&self, constructor: ConstructorId) -> bool {
        self.constructors[constructor as usize].is_newtype
    }

    /// The function or constructor that a partial application was made from, with its arity.
    pub fn callee(&self, partial: CodeId) -> Option<(Callee, u32)> {
        match self.codes[partial as usize] {
            Code::Partial { callee, arity, .. } => Some((callee, arity)),
            _ => None,
        }
    }

    /// Code that names a function or a constructor from outside the program.
    pub fn reference(&mut self, name: QName) -> CodeId {
        let declared = self.program.constructor(name);
        let (callee, arity) = match declared.and_then(|(decl, at)| decl.constructors().get(at)) {
            Some(constructor) => {
                let arity = constructor.fields.len();
                (Callee::Constructor(self.constructor(name, arity)), arity as u32)
            }
            None => {
                let function = self.function(name);
                (Callee::Function(function), self.body(function).arity())
            }
        };
        if let Some(&code) = self.references.get(&callee) {
            return code;
        }
        let code = match (callee, arity) {
            (Callee::Function(function), 0) => Code::Call(function, Run::EMPTY),
            (Callee::Constructor(constructor), 0) => Code::Construct(constructor, Run::EMPTY),
            _ => Code::Partial { callee, arity, arguments: Run::EMPTY },
        };
        let code = self.add(code, NO_FUNCTION, SiteId::NONE);
        self.references.insert(callee, code);
        code
    }

    /// `None` for code from outside the program.
    pub fn place(&self, code: CodeId) -> Option<Place> {
        let (function, site) = self.places[code as usize];
        (function != NO_FUNCTION).then(|| Place { function: self.function_name(function), site })
    }

    pub fn is_outside_library(&self, code: CodeId) -> bool {
        self.owner(code).is_some_and(|function| !function.is_in_library)
    }

    /// If the code belongs to a function that compares two lists: its arity.
    pub fn comparing_arity(&self, code: CodeId) -> Option<u32> {
        Some(self.owner(code).filter(|function| function.compares_lists)?.body?.arity())
    }

    /// Whether the code belongs to `==` on lists.
    pub fn tests_equality(&self, code: CodeId) -> bool {
        self.owner(code).is_some_and(|it| it.compares_lists && shortcut::tests_equality(it.name))
    }

    /// How many slots an environment has in which this code runs.
    pub fn frame_size(&self, code: CodeId) -> u32 {
        match self.owner(code).and_then(|function| function.body) {
            Some(Body::Rule { slots, .. }) => slots,
            _ => 0,
        }
    }

    fn owner(&self, code: CodeId) -> Option<&Entry> {
        self.functions.get(self.places[code as usize].0 as usize)
    }

    pub fn case(&self, index: u32) -> &Case {
        &self.cases[index as usize]
    }

    pub fn case_at(&self, code: CodeId) -> Option<u32> {
        match self.codes[code as usize] {
            Code::Case(_, case) => Some(case),
            _ => None,
        }
    }

    /// For a function that was called.
    pub fn builtin(&self, function: FunctionId) -> Option<Builtin> {
        match self.functions[function as usize].body {
            Some(Body::Builtin { builtin, .. }) => Some(builtin),
            _ => None,
        }
    }

    /// `None` if no code mentions it.
    pub fn constructor_id(&self, name: QName) -> Option<ConstructorId> {
        self.constructor_ids.get(&name).copied()
    }

    pub fn children(&self, code: CodeId) -> Vec<CodeId> {
        let with = |first: Option<CodeId>, operands: Run| {
            first.into_iter().chain(self.operands[operands.range()].iter().copied()).collect()
        };
        match self.codes[code as usize] {
            Code::Var(_) | Code::Constant(_) | Code::Integer(_) | Code::Failed => Vec::new(),
            Code::List(operands)
            | Code::Call(_, operands)
            | Code::Construct(_, operands)
            | Code::Partial { arguments: operands, .. } => with(None, operands),
            Code::Apply(first, operands) | Code::Let { body: first, values: operands, .. } => {
                with(Some(first), operands)
            }
            Code::Free { body, .. }
            | Code::Method { call: body, .. }
            | Code::Assumed(body)
            | Code::Doom(body) => {
                vec![body]
            }
            Code::Shortcut { long, .. } => vec![long],
            Code::Or(left, right) => vec![left, right],
            Code::Case(scrutinee, case) => self.case(case).bodies().chain([scrutinee]).collect(),
        }
    }

    /// Defines a function that selects a field, and gives its name.
    pub fn selector(&mut self, constructor: QName, arity: usize, position: usize) -> QName {
        let name = Symbol::new(&format!("_field#{}#{position}", constructor.name));
        let name = QName::new(constructor.module, name);
        let id = self.function(name);
        if self.functions[id as usize].body.is_none() {
            self.functions[id as usize].body =
                Some(compile::selector(self, id, constructor, arity, position));
        }
        name
    }

    /// Whether a constructor has the type that a case expects. One that was read may not.
    pub fn fits(&self, case: &Case, constructor: ConstructorId) -> bool {
        let type_of = |name| self.program.constructor(name).map(|(decl, _)| decl.name);
        let found = type_of(self.constructor_name(constructor));
        case.sample.map_or(case.literals.is_empty(), |sample| type_of(sample) == found)
    }

    /// The constructors that have no branch of their own in a case.
    pub fn unmatched(&mut self, case: u32) -> Vec<ConstructorId> {
        let program = self.program;
        let decl = self.case(case).sample.and_then(|sample| program.constructor(sample));
        let mut others = Vec::new();
        for constructor in decl.map_or(&[][..], |(decl, _)| decl.constructors()) {
            let id = self.constructor(constructor.name, constructor.fields.len());
            if self.case(case).constructors.iter().all(|&(matched, _)| matched != id) {
                others.push(id);
            }
        }
        others
    }

    #[cold]
    fn link(&mut self, id: FunctionId) -> Body {
        let program = self.program;
        let name = self.function_name(id);
        let body = match program.function(name) {
            Some(function) => compile::function(self, id, function),
            None if name == performed() => Body::Builtin {
                arity: 1,
                builtin: Builtin::Primitive(Primitive::UnsafePerformIo, false),
            },
            None if name == shortcut::reads() => {
                Body::Builtin { arity: 3, builtin: Builtin::Reads }
            }
            None if name == shortcut::parses() => {
                Body::Builtin { arity: 2, builtin: Builtin::Parses }
            }
            None => Body::Missing { arity: 0 },
        };
        let (is_in_library, compares_lists) =
            (is_library(name.module), shortcut::compares_lists(name));
        self.functions[id as usize] =
            Entry { name, body: Some(body), is_in_library, compares_lists };
        body
    }

    fn add(&mut self, code: Code, function: FunctionId, site: SiteId) -> CodeId {
        self.codes.push(code);
        self.places.push((function, site));
        self.codes.len() as CodeId - 1
    }
}

impl Body {
    pub fn arity(self) -> u32 {
        match self {
            Body::Rule { arity, .. } | Body::Builtin { arity, .. } | Body::Missing { arity } => {
                arity
            }
        }
    }
}
