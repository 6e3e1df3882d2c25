//! Checks a kernel's types before a back end sees it, so that a rule's slip is an error and never wrong code.

use super::{Kernel, Statement};
use crate::diagnostic::{Error, Result};
use crate::term::{Signature, Term, Type, Var, agree};

struct Checker<'a> {
    kernel: &'a Kernel,
    signature: &'a Signature,
    /// The variables that have a value.
    scope: Vec<u64>,
}

impl Kernel {
    /// Fails on a term of the wrong type, and on a variable that has no value where it is read.
    pub fn check_types(&self, signature: &Signature) -> Result<()> {
        self.functions.iter().try_for_each(|function| {
            let fields = self.packing.fields.iter().map(|field| &field.var).filter(|_| function.inputs[0].is_some());
            let scope = function.inputs.iter().flatten().chain(fields).map(|var| var.id).collect();
            Checker { kernel: self, signature, scope }.block(&function.body)
        })
    }
}

impl Checker<'_> {
    fn block(&mut self, statements: &[Statement]) -> Result<()> {
        let outer = self.scope.len();
        statements.iter().try_for_each(|statement| self.statement(statement))?;
        self.scope.truncate(outer);
        Ok(())
    }

    fn statement(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Let(var, value) | Statement::Variable(var, value) => {
                self.term(value, |ty| agree(ty, var.ty))?;
                self.scope.push(var.id);
                Ok(())
            }
            Statement::Set(var, value) => self.term(&var.term(), |_| true).and(self.term(value, |ty| ty == var.ty)),
            Statement::Require(condition, _) => self.term(condition, |ty| ty == Type::Bool),
            Statement::Bound(bound, _) => self.term(bound, Type::is_number),
            Statement::Block(inner) | Statement::Repeat(inner) => self.block(inner),
            Statement::Idiom(_, inner) => inner.iter().try_for_each(|statement| self.statement(statement)),
            Statement::Write(array, indices, value) => {
                let cell = Term::lookup(*array, self.signature.table(*array).ty, indices);
                self.term(&cell, |_| true).and(self.term(value, |ty| ty == cell.ty))
            }
            Statement::For(var, over, inner) => self.each(var, over, inner),
            Statement::Emit { values, bound, choice } => {
                let (cost, values) = values.split_last().expect("a cost so far");
                let mut fields = self.kernel.packing.fields.iter().zip(values);
                fields.try_for_each(|(field, value)| self.term(value, |ty| agree(ty, field.var.ty)))?;
                self.term(cost, Type::is_number)?;
                self.term(bound, |ty| ty == cost.ty).and(self.term(choice, |ty| ty == Type::Int))
            }
            Statement::Output(values) => values.iter().try_for_each(|value| self.term(value, Type::is_number)),
            Statement::Stop => Ok(()),
        }
    }

    fn each(&mut self, var: &Var, over: &Term, body: &[Statement]) -> Result<()> {
        self.term(over, |ty| agree(ty, var.term().single().ty))?;
        self.scope.push(var.id);
        self.block(body)?;
        self.scope.pop();
        Ok(())
    }

    fn term(&self, term: &Term, is_wanted: impl Fn(Type) -> bool) -> Result<()> {
        let fault = |part: &Term, why: String| {
            let error = Error::at(part.span, format!("undom made a kernel in which {why}"));
            Err(error.hint("this is a fault in undom; `--schema enumeration` derives nothing"))
        };
        if let Some(part) = self.signature.ill_typed(term).or((!is_wanted(term.ty)).then_some(term)) {
            return fault(part, format!("{} has the wrong type", self.signature.brief(part)));
        }
        match term.free.iter().find(|var| !self.scope.contains(&var.id)) {
            Some(var) => fault(term, format!("`{}` has no value", var.name)),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Data;
    use crate::prover::Ranges;
    use crate::refine::Function;
    use crate::refine::kernel::Packing;

    fn verdict(input: &Var, body: Vec<Statement>) -> Result<(), String> {
        let (data, functions) =
            (Data::blank(), vec![Function { name: "f", inputs: [None, Some(input.clone())], body }]);
        let kernel = Kernel { packing: Packing::none(), functions, arrays: Vec::new(), ranges: Ranges::new(&data) };
        kernel.check_types(&data.signature).map_err(|error| error.message().to_owned())
    }

    #[test]
    fn a_whole_number_is_not_taken_for_a_real_nor_a_variable_read_outside_its_block() {
        let (whole, due) = (Var::new("whole", Type::Int), Var::new("due", Type::Real));
        let output = |term: Term| Statement::Output(vec![term]);
        let named = Statement::Let(due.clone(), Term::real(1.5));
        assert_eq!(verdict(&whole, vec![named.clone(), output(&whole.term().widen(Type::Real) - &due.term())]), Ok(()));
        let mixed = verdict(&whole, vec![named.clone(), output(&whole.term() - &due.term())]);
        assert!(mixed.unwrap_err().ends_with("whole - due has the wrong type"));
        assert!(verdict(&whole, vec![Statement::Require(whole.term(), String::new())]).is_err());
        let outside = verdict(&whole, vec![Statement::Block(vec![named]), output(due.term())]);
        assert!(outside.unwrap_err().ends_with("`due` has no value"));
    }
}
