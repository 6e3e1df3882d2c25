//! A kernel's statements as Rust, with a comment on each that discards something.

use super::expressions::unmarked;
use super::names::Names;
use super::printer::{Printer, comment};
use crate::refine::greedy::{NO_ARC, ROOT};
use crate::refine::kernel::Idiom;
use crate::refine::{GUARD, Statement};
use crate::term::{Op, TableId, Term, Type, Var};

/// What differs between the functions of a kernel.
#[derive(Default)]
pub(super) struct Context<'a> {
    /// The statement for [`Statement::Stop`].
    pub stop: &'a str,
    /// The names of the moves, one for each outermost block.
    pub moves: Vec<&'a str>,
    /// The fields of a space.
    pub fields: &'a [String],
    /// A greedy kernel's counter of choices, and its array of the arc into each node.
    pub made: Option<TableId>,
    pub arc_in: Option<TableId>,
    /// The conditions that have been required on the way here.
    pub met: Vec<Term>,
}

/// Whether anything that is printed of these statements reads the variable.
pub(super) fn reads(statements: &[Statement], var: &Var, made: Option<TableId>) -> bool {
    let any = |terms: &[Term]| terms.iter().any(|term| term.mentions(var));
    statements.iter().enumerate().any(|(i, statement)| match statement {
        Statement::Let(own, value) => value.mentions(var) && reads(&statements[i + 1..], own, made),
        Statement::Require(term, _)
        | Statement::Bound(term, _)
        | Statement::Variable(_, term)
        | Statement::Set(_, term) => term.mentions(var),
        Statement::Block(inner) | Statement::Repeat(inner) => reads(inner, var, made),
        Statement::Idiom(Idiom::Find(_, _, node), _) => node.mentions(var),
        Statement::Idiom(Idiom::Union(_, roots), _) => any(roots),
        Statement::Write(table, indices, value) => any(indices) || (value.mentions(var) && Some(*table) != made),
        Statement::For(_, over, inner) => over.mentions(var) || reads(inner, var, made),
        Statement::Emit { values, bound, choice } => any(values) || bound.mentions(var) || choice.mentions(var),
        Statement::Output(values) => any(values),
        Statement::Stop => false,
    })
}

impl Printer<'_> {
    /// A number as the integer that has its place in the order.
    pub fn rank(&mut self, number: &Term) -> String {
        if number.ty == Type::Real { format!("f64::rank({})", self.value(number)) } else { self.value(number) }
    }

    fn reason(&self, condition: &Term, why: &str, lead: &str) -> String {
        match why {
            GUARD | "the goal" => self.cite(condition.span),
            _ if why.ends_with('.') => comment(why),
            _ => comment(&format!("{lead} {why}.")),
        }
    }

    /// `skip` is the statement that leaves the rest out.
    pub fn block(&mut self, statements: &[Statement], skip: &str, context: &mut Context) -> String {
        let met = context.met.len();
        let code = self.scoped(|printer| {
            let (mut code, mut rest) = (String::new(), statements);
            while let [first, others @ ..] = rest {
                let (more, count) =
                    printer.sums_abreast(rest).unwrap_or_else(|| (printer.one(first, others, skip, context), 1));
                (code, rest) = (code + &more, &rest[count..]);
            }
            code
        });
        context.met.truncate(met);
        code
    }

    fn one(&mut self, statement: &Statement, rest: &[Statement], skip: &str, context: &mut Context) -> String {
        match statement {
            Statement::Let(var, _) if !reads(rest, var, context.made) => String::new(),
            Statement::Let(var, value) => self.define(var, value),
            Statement::Require(condition, _) if context.met.contains(condition) => String::new(),
            Statement::Require(condition, why) => {
                context.met.push(condition.clone());
                format!(
                    "{}if {} {{\n{skip};\n}}\n",
                    self.reason(condition, why, "Go on only if"),
                    self.negation(condition)
                )
            }
            Statement::Bound(bound, _) if bound.is(f64::NEG_INFINITY) => String::new(),
            Statement::Bound(bound, why) => {
                let why = comment(&format!("{why} That must beat the best solution so far."));
                format!("{why}if {} > out.ceiling() {{\n{skip};\n}}\n", self.ranked_operand(bound))
            }
            Statement::Block(inner) => self.nested(inner, rest.is_empty().then_some(skip), context),
            Statement::Idiom(Idiom::Find(root, parent, node), _) => {
                let found = format!("{}.find({})", self.table(*parent), self.value(node));
                format!("let {} = {found};\n", self.bind(root))
            }
            Statement::Idiom(Idiom::Union(parent, [a, b]), _) => {
                format!("{}.union({}, {});\n", self.table(*parent), self.value(a), self.value(b))
            }
            Statement::Repeat(_) | Statement::Variable(..) | Statement::Set(..) => {
                unreachable!("these stand only in idioms")
            }
            Statement::Write(table, ..) if Some(*table) == context.made => format!("{} += 1;\n", self.table(*table)),
            Statement::Write(table, indices, value) => {
                let value = match value.op {
                    Op::Int(ROOT) if Some(*table) == context.arc_in => "SOURCE".to_owned(),
                    Op::Int(NO_ARC) if Some(*table) == context.arc_in => "NO_ARC".to_owned(),
                    _ => self.value(value),
                };
                let ty = self.data.signature.table(*table).ty;
                format!("{} = {value};\n", self.value(&Term::lookup(*table, ty, indices)))
            }
            Statement::Stop => format!("{};\n", context.stop),
            Statement::For(var, over, inner) => {
                let items = self.items(over);
                self.scoped(|printer| {
                    let name = if reads(inner, var, context.made) { printer.bind(var) } else { "_".to_owned() };
                    format!("for {name} in {items} {{\n{}}}\n", printer.block(inner, "continue", context))
                })
            }
            Statement::Emit { values, bound, choice } => {
                let (cost, values) = values.split_last().expect("a cost so far");
                let field = |(name, value): (&String, &Term)| match self.value(value) {
                    value if value == *name => value,
                    value => format!("{name}: {value}"),
                };
                let fields = context.fields.iter().zip(values).map(field).collect::<Vec<_>>().join(", ");
                let bound = if bound.is(f64::NEG_INFINITY) {
                    "None".to_owned()
                } else {
                    format!("Some({})", self.value(bound))
                };
                format!(
                    "self.packing.push(out, Space {{ {fields} }}, {}, {bound}, {});\n",
                    self.value(cost),
                    self.value(choice)
                )
            }
            Statement::Output(offer) if let [key, choice] = &offer[..] => {
                let choice = unmarked(choice).args_of(Op::Position).map_or(choice, |[row]| row);
                format!("queue.push({}, {} as u32);\n", self.rank(key), self.receiver(choice))
            }
            Statement::Output(cost) => format!("Ok(Some({}))", self.rank(&cost[0])),
        }
    }

    fn ranked_operand(&mut self, number: &Term) -> String {
        if number.ty == Type::Real { self.rank(number) } else { self.receiver(number) }
    }

    /// A block within another. If nothing follows it, it may be left as that one is, by `last`.
    fn nested(&mut self, inner: &[Statement], last: Option<&str>, context: &mut Context) -> String {
        let skips = |statement: &Statement| matches!(statement, Statement::Require(..) | Statement::Bound(..));
        let name = (!context.moves.is_empty()).then(|| context.moves.remove(0));
        let title = name.map_or(String::new(), |name| comment(&format!("The move `{name}`.")));
        let tests: Vec<_> = inner
            .iter()
            .map_while(|s| if let Statement::Require(test, why) = s { Some((test, why)) } else { None })
            .collect();
        let body = &inner[tests.len()..];
        match (tests.first(), last) {
            (Some((first, why)), _) if name.is_none() && !body.iter().any(skips) => {
                let lead = if matches!(body, [Statement::Stop]) { "Stop once" } else { "When" };
                let condition = self.value(&Term::all(tests.iter().map(|(test, _)| *test)));
                format!("{}if {condition} {{\n{}}}\n", self.reason(first, why, lead), self.block(body, "", context))
            }
            (_, Some(skip)) => title + &self.block(inner, skip, context),
            _ if !inner.iter().any(skips) => title + &self.block(inner, "", context),
            _ => {
                let label = format!("'{}", Names::default().fresh(name.unwrap_or("choice")));
                format!("{title}{label}: {{\n{}}}\n", self.block(inner, &format!("break {label}"), context))
            }
        }
    }
}
