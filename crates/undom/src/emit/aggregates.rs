//! Aggregates and folds, as calls with closures.
//!
//! A result may have millions of elements, and must still be checked in about linear time. So what
//! a loop would compute again and again is worked out ahead of its statement.

use super::expressions::{Code, is_copy, unmarked};
use super::printer::Printer;
use crate::term::{Op, Reduce, Term, Type, Var};

/// One part stands alone.
pub(super) fn tuple(parts: Vec<String>) -> String {
    if let [only] = &parts[..] { only.clone() } else { format!("({})", parts.join(", ")) }
}

impl Printer<'_> {
    /// An iterator over a collection.
    pub fn items(&mut self, over: &Term) -> String {
        let over = unmarked(over);
        match (&over.op, over.args.as_slice(), over.ty) {
            (Op::Everything, _, ty) => format!("0..{}", self.size(ty.dom().expect("rows"))),
            // The only ranges of rows are the arcs that leave a node, and the choices that are to be offered.
            (Op::Range, [first, _], ty) if ty.dom().is_some() => {
                let first = unmarked(first);
                let node = first.find(&|part| part.op == Op::Position).map(|position| &position.args[0]);
                match (&first.op, node) {
                    (&Op::Lookup(fences), Some(node)) => format!("{}.span({})", self.table(fences), self.value(node)),
                    (Op::Position, _) => "choices.start as usize..choices.end as usize".to_owned(),
                    _ => self.value_of_refusal(over),
                }
            }
            (Op::Range, [first, last], _) => format!("between({}, {})?", self.value(first), self.value(last)),
            (.., Type::Seq(_)) => format!("{}.iter().copied()", self.receiver(over)),
            _ => format!("{}.members()", self.receiver(over)),
        }
    }

    fn value_of_refusal(&mut self, term: &Term) -> String {
        self.refuse(term, "the Rust back end does not have this range");
        String::new()
    }

    /// Binds the variable of a loop over a collection, if any of these terms mentions it.
    fn element(&mut self, var: &Var, over: &Term, terms: &[Term]) -> String {
        let name = self.pattern(var, terms);
        let graph = var.ty.dom().and_then(|dom| self.data.signature.graph(dom));
        if name != "_" && matches!(over.ty, Type::Seq(_)) && graph.is_some_and(|graph| !graph.directed) {
            self.scope.last_mut().expect("bound above").is_entry = true;
        }
        name
    }

    /// Whether these variables are all in scope ahead of the present statement.
    fn is_known_ahead<'v>(&self, mut vars: impl Iterator<Item = &'v Var>) -> bool {
        let Some((known, _)) = self.ahead else { return false };
        vars.all(|var| self.scope.iter().rposition(|binding| binding.var == *var).is_some_and(|at| at < known))
    }

    fn put_ahead(&mut self, name: &str, value: String) -> String {
        let name = self.names.fresh(name);
        self.ahead.iter_mut().for_each(|(_, ahead)| ahead.push(format!("let {name} = {value};\n")));
        name
    }

    pub fn aggregate(&mut self, term: &Term) -> Code {
        self.ranges.open(term);
        if self.generic
            && let Some(code) = self.with_invariants(term)
        {
            return code;
        }
        let in_loop = self.ahead.as_ref().is_some_and(|(known, _)| self.scope.len() > *known) && is_copy(term.ty);
        if in_loop && self.is_known_ahead(term.free.iter()) {
            let value = self.looped(term);
            let result = value.strip_suffix('?').map_or_else(|| format!("Ok({value})"), str::to_owned);
            return Code::atom(self.put_ahead("fixed", format!("ahead(|| {result})")) + "?");
        }
        Code::atom(in_loop.then(|| self.along(term)).flatten().unwrap_or_else(|| self.looped(term)))
    }

    /// In a kernel, a block that first works out the costly parts that the loop does not change.
    fn with_invariants(&mut self, term: &Term) -> Option<Code> {
        let Op::Reduce(..) = term.op else { return None };
        let mut found: Vec<(Var, Term)> = Vec::new();
        let mut invariant = |part: &Term| {
            let in_scope = part.free.iter().all(|var| {
                self.scope.iter().any(|binding| binding.var == *var) && !term.op.binds(1).any(|own| own == var)
            });
            let costly = part.find(&|inner| matches!(inner.op, Op::ByBytes(..))).is_some();
            (in_scope && costly && self.ranges.is_total(part)).then_some(())?;
            if !found.iter().any(|(_, known)| known == part) {
                found.push((Var::new("fixed", part.ty), part.clone()));
            }
            found.iter().find(|(_, known)| known == part).map(|(var, _)| var.term())
        };
        let args =
            vec![term.args[0].clone(), term.args[1].rewrite(&mut invariant), term.args[2].rewrite(&mut invariant)];
        let rest = Term::spanned(term.op.clone(), term.ty, args, term.span);
        (!found.is_empty()).then(|| {
            self.scoped(|printer| {
                let mut code = String::new();
                for (var, part) in &found {
                    printer.ranges.assume(var, printer.ranges.of(part));
                    code += &printer.define(var, part);
                }
                Code::block(format!("{{\n{code}{}\n}}", printer.looped(&rest)))
            })
        })
    }

    /// An aggregate along `before(x)`, `after(x)` or `path(t, a, x)`, from its values for all `x`.
    fn along(&mut self, term: &Term) -> Option<String> {
        let over = unmarked(&term.args[0]);
        let (element, total, first, next) = match (&term.op, &over.op, term.args.as_slice()) {
            (Op::Reduce(how, var), Op::Path | Op::Before | Op::After, [_, filter, body]) => {
                let (total, unit) = (Var::new("total", term.ty), how.unit(term.ty));
                let next = total.term().with(how.op(), &filter.choose(body, &unit));
                (var, total, unit, next)
            }
            (Op::Fold(fold, Some(_)), Op::Path, [_, _, first, next]) => {
                (&fold.element, fold.vars[0].clone(), first.clone(), next.clone())
            }
            _ => return None,
        };
        let (end, fixed) = over.args.split_last()?;
        let inputs = fixed.iter().chain([&first, &next]).flat_map(|part| &part.free);
        self.is_known_ahead(inputs.filter(|var| *var != element && **var != total)).then_some(())?;
        let (first, dom) = (self.value(&first), element.ty.dom()?);
        let step = self.scoped(|printer| {
            let terms = std::slice::from_ref(&next);
            format!(
                "|{}, {}| {}",
                printer.pattern(&total, terms),
                printer.element(element, over, terms),
                printer.result(&next)
            )
        });
        let values = match over.op {
            Op::Path => {
                let (graph, edges) = (self.graph(self.data.signature.graph(dom)?), self.receiver(&fixed[0]));
                format!("along_paths({graph}, &{edges}.list(), {}, {first}, {step})", self.nodes(&fixed[1]))
            }
            _ => {
                let way = if over.op == Op::After { ".rev()" } else { "" };
                format!("running(rows_in({}){way}, {}, {first}, {step})", self.reference(&fixed[0]), self.size(dom))
            }
        };
        Some(format!("{}[{}]?", self.put_ahead("so_far", values), self.value(end)))
    }

    fn looped(&mut self, term: &Term) -> String {
        let (over, args) = (&term.args[0], term.args.as_slice());
        let items = self.items(over);
        match &term.op {
            Op::Reduce(how, var) => self.scoped(|printer| {
                let (filter, body) = (&args[1], unmarked(&args[2]));
                let x = printer.element(var, over, &args[1..]);
                if let (Reduce::Union, Some([member]), Some(_)) = (how, body.args_of(Op::Single), term.ty.dom()) {
                    let (set, member) = (printer.type_name(term.ty), printer.value(member));
                    if member == x && filter.mentions(var) {
                        return format!("{set}::those({items}, |{x}| {})?", printer.result(filter));
                    }
                    let mut member = format!("Some({member})");
                    if !filter.is_true() {
                        member = format!("if {} {{ {member} }} else {{ None }}", printer.value(filter));
                    }
                    return format!("{set}::image({items}, |{x}| Ok({member}))?");
                }
                let each = filter.choose(body, &how.unit(term.ty));
                let result = printer.result(&each);
                if let (Reduce::Sum, Type::Int, Some(magnitudes)) = (how, term.ty, &mut printer.magnitudes) {
                    return match printer.ranges.of(&each).is_finite() && magnitudes.can_accumulate(&each) {
                        true => format!("sum_up({items}, |{x}| {result})?"),
                        false => format!("moderate(sum({items}, |{x}| {result})?)?"),
                    };
                }
                let function = match how {
                    Reduce::Union => format!("{}::unite", printer.type_name(term.ty)),
                    Reduce::Min | Reduce::Max => format!("{}_of", how.name()),
                    _ => how.name().to_owned(),
                };
                format!("{function}({items}, |{x}| {result})?")
            }),
            Op::Fold(fold, pick) => {
                let (firsts, nexts) = args[2..].split_at(fold.vars.len());
                let firsts = tuple(firsts.iter().map(|first| self.value(first)).collect());
                self.scoped(|printer| {
                    let inner: Vec<_> = nexts.iter().chain(pick.is_none().then_some(&args[1])).cloned().collect();
                    let vars = tuple(fold.vars.iter().map(|var| printer.pattern(var, &inner)).collect());
                    let x = printer.element(&fold.element, over, &inner);
                    if let ([next], Some(_)) = (nexts, pick) {
                        return format!("fold({items}, {firsts}, |{vars}, {x}| {})?", printer.result(next));
                    }
                    let next = tuple(nexts.iter().map(|next| printer.value(next)).collect());
                    match pick {
                        Some(pick) => format!("fold({items}, {firsts}, |{vars}, {x}| Ok({next}))?.{pick}"),
                        None => {
                            let step = format!("if {} {{ Some({next}) }} else {{ None }}", printer.value(&args[1]));
                            format!("always({items}, {firsts}, |{vars}, {x}| Ok({step}))?")
                        }
                    }
                })
            }
            _ => unreachable!("an aggregate"),
        }
    }
}
