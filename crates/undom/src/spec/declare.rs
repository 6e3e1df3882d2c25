//! `given` statements, and the types that they name.

use super::checker::{Checker, Entry};
use super::{Given, GivenKind};
use crate::diagnostic::{Error, Result};
use crate::syntax::ast::{Expr, Name, Statement, StatementKind, TypeExpr, TypeKind};
use crate::term::{Dom, Graph, Member, Table, TableId, TableKind, Term, Type};

impl<'a> Checker<'a> {
    /// Names every table and graph first, so that columns can refer to later ones.
    pub fn declare_domains(&mut self, statements: &[Statement]) {
        for statement in statements {
            let StatementKind::Given { names, ty, .. } = &statement.kind else { continue };
            for Name { text, span } in names {
                match ty.kind {
                    TypeKind::Table(_) => drop(self.signature.add_domain(text.clone(), None)),
                    TypeKind::Graph { directed, .. } => {
                        let nodes = self.signature.add_domain(format!("{text}.nodes"), None);
                        let edges = self.signature.add_domain(format!("{text}.edges"), None);
                        let [from, to] = ["from", "to"].map(|name| {
                            self.signature.add_table(Table {
                                name: name.into(),
                                kind: TableKind::Column,
                                dims: vec![edges],
                                ty: Type::Row(nodes),
                                natural: false,
                                span: *span,
                            })
                        });
                        self.signature.graphs.push(Graph { nodes, edges, from, to, directed });
                    }
                    _ => {}
                }
            }
        }
    }

    fn domain(&self, name: &str) -> Option<Dom> {
        self.signature.domains.iter().rposition(|domain| domain.name == name).map(Dom)
    }

    pub fn given(&mut self, name: &Name, ty: &TypeExpr, default: Option<&'a Expr>) -> Result<Entry<'a>> {
        let (kind, entry) = match &ty.kind {
            TypeKind::Table(columns) => {
                let dom = self.domain(&name.text).expect("declared first");
                self.columns(dom, columns)?;
                (GivenKind::Table(dom), Entry::Value(Term::everything(dom)))
            }
            TypeKind::Graph { columns, .. } => {
                let edges = self.domain(&format!("{}.edges", name.text)).expect("declared first");
                self.columns(edges, columns)?;
                let graph = self.signature.graph(edges).expect("declared first");
                (GivenKind::Graph(graph), Entry::Graph(graph))
            }
            _ => {
                let table = self.table(name, TableKind::Given, Vec::new(), ty)?;
                (GivenKind::Value(table), self.indexed(table, Vec::new(), name.span))
            }
        };
        let default = match (default, kind) {
            (None, _) => None,
            (Some(default), GivenKind::Value(table)) => {
                let value = self.typed(default, self.signature.table(table).ty)?;
                if !value.is_closed() {
                    return Err(Error::at(default.span, "a default may depend only on other data"));
                }
                Some(value)
            }
            (Some(default), _) => {
                return Err(Error::at(default.span, "a table or a graph cannot have a default"));
            }
        };
        self.givens.push(Given { name: name.text.clone(), span: name.span, kind, default });
        Ok(entry)
    }

    fn columns(&mut self, dom: Dom, columns: &[(Name, TypeExpr)]) -> Result<()> {
        for (name, ty) in columns {
            if self.signature.columns(dom).any(|(_, column)| column.name == name.text) {
                let owner = self.signature.name(dom);
                return Err(Error::at(name.span, format!("`{owner}` has a column `{}` already", name.text)));
            }
            self.table(name, TableKind::Column, vec![dom], ty)?;
        }
        Ok(())
    }

    fn table(&mut self, name: &Name, kind: TableKind, mut dims: Vec<Dom>, ty: &TypeExpr) -> Result<TableId> {
        let mut element = ty;
        while let TypeKind::Array(inner, indices) = &element.kind {
            for index in indices {
                dims.push(self.dimension(index)?);
            }
            element = inner;
        }
        let ty = self.value_type(element)?;
        if matches!(ty, Type::Seq(_) | Type::Map(..)) {
            return Err(Error::at(element.span, "data cannot have this type")
                .hint("use an array, such as `nat[places]`, or a table"));
        }
        let is_nat = |ty: &TypeExpr| matches!(&ty.kind, TypeKind::Named(name) if name == "nat");
        let natural = is_nat(element) || matches!(&element.kind, TypeKind::Set(of) if is_nat(of));
        let (name, span) = (name.text.clone(), name.span);
        Ok(self.signature.add_table(Table { name, kind, dims, ty, natural, span }))
    }

    fn dimension(&mut self, index: &TypeExpr) -> Result<Dom> {
        if let TypeKind::Size(size) = index.kind {
            let name = size.to_string();
            return Ok(self.domain(&name).unwrap_or_else(|| self.signature.add_domain(name, Some(size))));
        }
        if let TypeKind::Named(name) = &index.kind
            && self.domain(name).is_none()
            && let Some(Entry::Value(size)) = self.lookup(name, index.span)?
            && size.ty == Type::Int
            && size.is_closed()
        {
            return Ok(self.range_domain(&Term::int(0), &(&size.at(index.span) - &Term::int(1))));
        }
        match self.value_type(index)? {
            Type::Row(dom) if dom != Dom::TEXT => Ok(dom),
            _ => Err(Error::at(index.span, "expected a table, a graph's nodes or edges, or a size")),
        }
    }

    pub fn value_type(&mut self, ty: &TypeExpr) -> Result<Type> {
        let mut member = |of: &TypeExpr| -> Result<Member> {
            let error = Error::at(of.span, "expected rows, nodes, edges, texts or whole numbers");
            self.value_type(of)?.as_member().ok_or(error)
        };
        Ok(match &ty.kind {
            TypeKind::Named(name) => match (self.domain(name), name.as_str()) {
                (Some(dom), _) => Type::Row(dom),
                (_, "nat" | "int") => Type::Int,
                (_, "real") => Type::Real,
                (_, "bool") => Type::Bool,
                _ => {
                    let tables = self.signature.domains.iter().map(|domain| domain.name.as_str());
                    let known = ["nat", "int", "real", "bool"].into_iter().chain(tables);
                    let all = known.clone().collect::<Vec<_>>().join(", ");
                    let error = Error::at(ty.span, format!("there is no type `{name}`"));
                    return Err(error.suggest(name, known).hint(format!("the types here are {all}")));
                }
            },
            TypeKind::Set(of) => Type::Set(member(of)?),
            TypeKind::Sequence(of) => Type::Seq(self.dimension(of)?),
            TypeKind::Map(from, to) => {
                let to = member(to)?;
                Type::Map(self.dimension(from)?, to)
            }
            TypeKind::Size(_) => return Err(Error::at(ty.span, "expected a type, found a number")),
            TypeKind::Array(..) | TypeKind::Table(_) | TypeKind::Graph { .. } => {
                return Err(Error::at(ty.span, "this type cannot stand here")
                    .hint("give it a `given` of its own, and refer to its rows"));
            }
        })
    }
}
