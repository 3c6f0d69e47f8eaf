//! Trees as text in which all structure is explicit.

use korma_syntax::ast::*;

pub fn decls(decls: &[Decl]) -> String {
    join(decls, "; ", decl)
}

pub fn expr(e: &Expr) -> String {
    match &e.kind {
        ExprKind::Literal(literal) => literal.to_string(),
        ExprKind::String(string) => format!("{string:?}"),
        ExprKind::Name(it) => name(it),
        ExprKind::Anonymous => "_".to_owned(),
        ExprKind::Apply(f, arguments) => format!("({} {})", expr(f), join(arguments, " ", expr)),
        ExprKind::Chain(first, rest) => chain(expr(first), rest, expr),
        ExprKind::Negate(operand) => format!("(neg {})", expr(operand)),
        ExprKind::Paren(inner) => expr(inner),
        ExprKind::LeftSection(left, op) => format!("(left {} {op})", expr(left)),
        ExprKind::RightSection(op, right) => format!("(right {op} {})", expr(right)),
        ExprKind::Tuple(parts) => format!("({})", join(parts, ", ", expr)),
        ExprKind::List(parts) => format!("[{}]", join(parts, ", ", expr)),
        ExprKind::Range(range) => {
            let starts = std::iter::once(&range.from).chain(&range.then);
            format!("[{}..{}]", join(starts, ", ", expr), join(&range.to, "", expr))
        }
        ExprKind::Comprehension(e, all) => {
            format!("[{} | {}]", expr(e), join(all, ", ", statement))
        }
        ExprKind::Lambda(all, body) => format!("(\\{} -> {})", join(all, " ", pattern), expr(body)),
        ExprKind::Let(all, body) => format!("(let {{{}}} in {})", decls(all), expr(body)),
        ExprKind::Do(all, last) => {
            format!("do {{{}{}}}", join(all, "", |it| statement(it) + "; "), expr(last))
        }
        ExprKind::If(parts) => format!("(if {})", join(parts.iter(), " ", expr)),
        ExprKind::Case { is_flexible, scrutinee, alternatives } => {
            let all = join(alternatives, "; ", |it| pattern(&it.pattern) + &rhs(&it.rhs, "->"));
            format!("{}case {} {{{all}}}", if *is_flexible { "f" } else { "" }, expr(scrutinee))
        }
        ExprKind::Typed(inner, ty) => format!("({} :: {})", expr(inner), qualified(ty)),
        ExprKind::Record(name, all) => format!("{name}{}", fields(all, expr)),
        ExprKind::Update(base, all) => format!("(update {}{})", expr(base), fields(all, expr)),
    }
}

fn join<T>(
    items: impl IntoIterator<Item = T>,
    between: &str,
    show: impl Fn(T) -> String,
) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(between)
}

fn idents<'a>(idents: impl IntoIterator<Item = &'a Ident>) -> String {
    join(idents, " ", |ident| ident.name.to_string())
}

fn name(name: &Name) -> String {
    name.qualifier.map_or(name.name.to_string(), |module| format!("{module}/{}", name.name))
}

fn chain<T>(first: String, rest: &[(Name, T)], show: fn(&T) -> String) -> String {
    format!("<{first} {}>", join(rest, " ", |(op, right)| format!("{} {}", name(op), show(right))))
}

fn fields<T>(fields: &[(Name, T)], show: fn(&T) -> String) -> String {
    format!("{{{}}}", join(fields, ", ", |(label, value)| format!("{label} = {}", show(value))))
}

fn decl(decl: &Decl) -> String {
    match &decl.kind {
        DeclKind::Fixity(it) => {
            format!("{:?} {:?} {}", it.associativity, it.precedence, idents(&it.operators))
        }
        DeclKind::Signature(names, ty) => format!("{} :: {}", idents(names), qualified(ty)),
        DeclKind::Equation(it) => {
            let head = std::iter::once(&it.head).chain(&it.arguments);
            join(head, " ", pattern) + &rhs(&it.rhs, "=")
        }
        DeclKind::External(names) => format!("{} external", idents(names)),
        DeclKind::Free(names) => format!("{} free", idents(names)),
        DeclKind::Type(it) => type_decl(it),
        DeclKind::Class(it) => {
            let head = idents(std::iter::once(&it.name).chain(&it.parameters));
            let dependency =
                |it: &Dependency| format!(" | {} -> {}", idents(&it.from), idents(&it.to));
            let dependencies = join(&it.dependencies, "", dependency);
            format!("class {}{head}{dependencies} {{{}}}", context(&it.context), decls(&it.decls))
        }
        DeclKind::Instance(it) => {
            let (context, head) = (context(&it.context), constraint(&it.head));
            format!("instance {context}{head} {{{}}}", decls(&it.decls))
        }
        DeclKind::Default(types) => format!("default {}", join(types, " ", ty)),
        DeclKind::Broken(it) => {
            let types = idents(it.type_name.iter().chain(&it.class_name));
            let (constructors, functions) = (idents(&it.constructors), idents(&it.functions));
            let mark = if it.is_signature { " ::" } else { "" };
            format!("broken({types}|{constructors}|{functions}{mark})")
        }
    }
}

fn type_decl(it: &TypeDecl) -> String {
    let head = idents(std::iter::once(&it.name).chain(&it.parameters));
    let text = match &it.definition {
        TypeDefinition::Data(all) => format!("data {head} = {}", join(all, " | ", constructor)),
        TypeDefinition::Newtype(only) => format!("newtype {head} = {}", constructor(only)),
        TypeDefinition::Synonym(other) => format!("type {head} = {}", ty(other)),
        TypeDefinition::External => format!("external {head}"),
    };
    text + &join(&it.deriving, "", |class| format!(" +{class}"))
}

fn constructor(it: &Constructor) -> String {
    let labels = join(&it.labels, "", |labels| format!("{{{}}}", idents(labels)));
    let infix = if it.is_infix { "infix " } else { "" };
    format!("{infix}{}{labels}{}", it.name.name, join(&it.fields, "", |it| format!(" {}", ty(it))))
}

fn rhs(rhs: &Rhs, sign: &str) -> String {
    let body = match &rhs.body {
        RhsBody::Plain(body) => format!(" {sign} {}", expr(body)),
        RhsBody::Guarded(all) => {
            join(all, "", |(c, e)| format!(" | {} {sign} {}", expr(c), expr(e)))
        }
    };
    if rhs.decls.is_empty() { body } else { format!("{body} where {{{}}}", decls(&rhs.decls)) }
}

fn statement(statement: &Statement) -> String {
    match statement {
        Statement::Expr(e) => expr(e),
        Statement::Bind(p, e) => format!("{} <- {}", pattern(p), expr(e)),
        Statement::Let(all) => format!("let {{{}}}", decls(all)),
    }
}

fn pattern(p: &Pattern) -> String {
    match &p.kind {
        PatternKind::Wildcard => "_".to_owned(),
        PatternKind::Name(it) => name(it),
        PatternKind::Literal(literal) => literal.to_string(),
        PatternKind::String(string) => format!("{string:?}"),
        PatternKind::Apply(f, arguments) => {
            format!("({} {})", name(f), join(arguments, " ", pattern))
        }
        PatternKind::Chain(first, rest) => chain(pattern(first), rest, pattern),
        PatternKind::Paren(inner) => pattern(inner),
        PatternKind::Tuple(parts) => format!("({})", join(parts, ", ", pattern)),
        PatternKind::List(parts) => format!("[{}]", join(parts, ", ", pattern)),
        PatternKind::Record(name, all) => format!("{name}{}", fields(all, pattern)),
        PatternKind::As(variable, inner) => format!("{}@{}", variable.name, pattern(inner)),
        PatternKind::Lazy(inner) => format!("~{}", pattern(inner)),
    }
}

fn qualified(it: &QualifiedType) -> String {
    context(&it.context) + &ty(&it.ty)
}

fn context(context: &[Constraint]) -> String {
    join(context, "", |it| constraint(it) + " => ")
}

fn constraint(it: &Constraint) -> String {
    format!("{}[{}]", it.class, join(&it.arguments, ", ", ty))
}

fn ty(t: &Type) -> String {
    match &t.kind {
        TypeKind::Name(it) => name(it),
        TypeKind::Anonymous => "_".to_owned(),
        TypeKind::Apply(f, arguments) => format!("({} {})", ty(f), join(arguments, " ", ty)),
        TypeKind::Arrow(from, to) => format!("({} -> {})", ty(from), ty(to)),
        TypeKind::List(element) => format!("[{}]", ty(element)),
        TypeKind::Tuple(parts) => format!("({})", join(parts, ", ", ty)),
        TypeKind::Paren(inner) => ty(inner),
    }
}
