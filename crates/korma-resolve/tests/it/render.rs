//! Resolved code as text: every application is in prefix form and in parentheses, a local has its
//! number among those of its name, and a global has its module unless that is the Prelude.

use korma_base::QName;
use korma_resolve::hir::*;

use crate::fixture::main_of;

/// Asserts how the first rule of `it` is resolved.
#[track_caller]
pub fn check_rule(program: &str, expected: &str) {
    let resolved = main_of(program);
    assert_eq!(resolved.diagnostics, []);
    assert_eq!(rule_of_it(&resolved.module), expected);
}

pub fn rule_of_it(module: &Module) -> String {
    let FunctionBody::Rules(rules) = &function(module, "it").body else { return "?".to_owned() };
    let printer = Printer(module);
    let patterns = rules[0].patterns.iter().map(|it| printer.pattern(it) + " ");
    patterns.collect::<String>() + "= " + &printer.rhs(&rules[0].rhs)
}

pub fn function<'m>(module: &'m Module, name: &str) -> &'m Function {
    let mut bindings = module.groups.iter().flat_map(|group| &group.bindings);
    let named = |binding: &'m Binding| match binding {
        Binding::Function(it) if Printer(module).binder(it.name) == name => Some(it),
        _ => None,
    };
    bindings.find_map(named).unwrap()
}

/// What each group binds; a recursive one is marked `rec`.
pub fn groups(module: &Module, groups: &[Group]) -> String {
    let printer = Printer(module);
    let binding = |binding: &Binding| match binding {
        Binding::Function(function) => printer.binder(function.name),
        Binding::Pattern(binding) => format!("<{}>", printer.pattern(&binding.pattern)),
        Binding::Free(id, _) => format!("free {}", printer.local(*id)),
    };
    let group = |group: &Group| {
        let names: Vec<_> = group.bindings.iter().map(binding).collect();
        format!("{}{}", if group.is_recursive { "rec " } else { "" }, names.join(" "))
    };
    groups.iter().map(group).collect::<Vec<_>>().join("; ")
}

struct Printer<'m>(&'m Module);

impl Printer<'_> {
    fn local(&self, id: LocalId) -> String {
        let (name, before) = (self.0.locals[id.0 as usize].name, &self.0.locals[..id.0 as usize]);
        match before.iter().filter(|local| local.name == name).count() {
            0 => name.to_string(),
            number => format!("{name}#{number}"),
        }
    }

    fn binder(&self, binder: Binder) -> String {
        match binder {
            Binder::Global(name) => name.to_string(),
            Binder::Local(id) => self.local(id),
        }
    }

    fn rhs(&self, rhs: &Rhs) -> String {
        let RhsBody::Plain(body) = &rhs.body else { panic!("guards are not rendered") };
        match groups(self.0, &rhs.groups).as_str() {
            "" => self.expr(body),
            groups => format!("{} where {groups}", self.expr(body)),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        let all = |exprs: &[Expr]| exprs.iter().map(|it| self.expr(it)).collect();
        let fields = |fields: &[(Reference, Expr)]| {
            fields.iter().map(|(label, it)| global(label.name) + "=" + &self.expr(it)).collect()
        };
        match &expr.kind {
            ExprKind::Literal(literal) => literal.to_string(),
            ExprKind::Local(id) => self.local(*id),
            ExprKind::Global(name) => global(*name),
            ExprKind::Constructor(name) => format!("!{}", global(*name)),
            ExprKind::Anonymous => "_".to_owned(),
            ExprKind::Apply(function, arguments) => form(self.expr(function), all(arguments)),
            ExprKind::RightSection(operator, it) => {
                form("flip", vec![self.expr(operator), self.expr(it)])
            }
            ExprKind::Negate(operand) => form("negate", vec![self.expr(operand)]),
            ExprKind::List(elements) => form("list", all(elements)),
            ExprKind::Lambda(patterns, body) => {
                form(form("\\", self.patterns(patterns)), vec![self.expr(body)])
            }
            ExprKind::Let(bound, body) => {
                format!("(let {} in {})", groups(self.0, bound), self.expr(body))
            }
            ExprKind::Do(statements, last) | ExprKind::Comprehension(last, statements) => {
                let steps = statements.iter().map(|it| self.statement(it) + ";");
                form("do", steps.chain([self.expr(last)]).collect())
            }
            ExprKind::Record(constructor, given) => {
                form(form("new", vec![global(constructor.name)]), fields(given))
            }
            ExprKind::Update(record, given) => {
                form(form("set", vec![self.expr(record)]), fields(given))
            }
            ExprKind::Error => "?".to_owned(),
            other => panic!("not rendered: {other:?}"),
        }
    }

    fn statement(&self, statement: &Statement) -> String {
        match statement {
            Statement::Expr(expr) => self.expr(expr),
            Statement::Bind(pattern, expr) => self.pattern(pattern) + " <- " + &self.expr(expr),
            Statement::Let(bound) => format!("let {}", groups(self.0, bound)),
        }
    }

    fn patterns(&self, patterns: &[Pattern]) -> Vec<String> {
        patterns.iter().map(|pattern| self.pattern(pattern)).collect()
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        match &pattern.kind {
            PatternKind::Wildcard => "_".to_owned(),
            PatternKind::Var(id) => self.local(*id),
            PatternKind::Literal(literal) => literal.to_string(),
            PatternKind::Constructor(it, parts) => {
                form(format!("!{}", global(it.name)), self.patterns(parts))
            }
            PatternKind::Function(it, parts) => form(global(it.name), self.patterns(parts)),
            PatternKind::List(parts) => form("list", self.patterns(parts)),
            PatternKind::As(id, inner) => self.local(*id) + "@" + &self.pattern(inner),
            PatternKind::Error(parts) => form("?", self.patterns(parts)),
            other => panic!("not rendered: {other:?}"),
        }
    }
}

fn global(name: QName) -> String {
    name.to_string().trim_start_matches("Prelude.").to_owned()
}

fn form(head: impl Into<String>, parts: Vec<String>) -> String {
    if parts.is_empty() { head.into() } else { format!("({} {})", head.into(), parts.join(" ")) }
}
