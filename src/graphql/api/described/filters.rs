//! The inputs that filter and order a described type's lists, and what a request says with them.

use super::{datum, input_type, noun};
use crate::error::Result;
use crate::graphql::define::{Args, Call, Input, Schema, TypeKind, lasting};
use crate::store::model::{Datum, Description, Filter, Kind, Type, names};
use crate::store::{Criterion, Operator};

const ORDERED: [(&str, &str, &str); 4] = [
    ("gt", ">", "Is greater than this."),
    ("gte", ">=", "Is this or greater."),
    ("lt", "<", "Is less than this."),
    ("lte", "<=", "Is this or less."),
];

/// Where search looks, as the end of a sentence.
pub(super) fn searched(of: &Description) -> String {
    let names = Vec::from_iter(of.fields.iter().filter(|it| it.is_searched).map(|it| it.name));
    let places = match &names[..] {
        [] => return "in no field, since none has `@search`.".to_owned(),
        [only] => (*only).to_owned(),
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    };
    format!("in {places}, as far as the caller may read them.")
}

impl Schema {
    /// `IntFilter` and the like, for each kind of value that some filter compares.
    pub fn operators(&mut self) {
        for of in self.model.types() {
            for field in
                of.filters.iter().filter(|it| it.has_operators).map(|it| of.declared(it.field))
            {
                let (value, name) = (input_type(field), format!("{}Filter", input_type(field)));
                if self.others.contains_key(name.as_str()) {
                    continue;
                }
                let mut keys = vec![
                    (lasting(format!("eq: {value}")), "Is exactly this."),
                    (lasting(format!("in: [{value}!]")), "Is one of these."),
                    (
                        "isNull: Boolean",
                        "Is empty, or with false is not. A hidden row counts as empty.",
                    ),
                ];
                let ordered = ORDERED.iter().filter(|_| field.kind.has_magnitude());
                keys.extend(
                    ordered.map(|(key, _, doc)| (lasting(format!("{key}: {value}")), *doc)),
                );
                if matches!(field.kind, Kind::Text) {
                    keys.push((
                        "contains: String",
                        "Has each of these words, as search compares them.",
                    ));
                }
                self.input(
                    lasting(name),
                    "All that are given must hold, and none may be null.",
                    &keys,
                );
            }
        }
    }

    /// The inputs for a type whose description has filters.
    pub fn filter_and_order(&mut self, of: Type) {
        let of = &self.model[of];
        let [filter, order, sorts] =
            ["Filter", "Order", "OrderField"].map(|it| lasting(format!("{}{it}", of.name)));
        let mut keys = Vec::new();
        for it in &of.filters {
            let field = of.declared(it.field);
            let operand = match field.kind {
                _ if it.has_operators => format!("{}Filter", input_type(field)),
                Kind::Choice(choices) => format!("[{}!]", choices.type_name),
                _ => input_type(field).to_owned(),
            };
            keys.push((lasting(format!("{}: {operand}", it.name)), it.doc));
            self.covering.insert((filter, it.name), field.coordinate);
        }
        keys.push(("search: String", lasting(format!("Looks {}", searched(of)))));
        keys.extend(
            of.record.map(|_| (lasting(format!("or: [{filter}!]")), "One of these must hold.")),
        );
        self.input(
            filter,
            "All conditions must hold. Filtering by a denied field is refused like the field.",
            &keys,
        );
        if of.sorts.is_empty() {
            return;
        }
        self.input(
            order,
            "Without it: CREATED_AT, DESC. Empty values come last in both directions.",
            &[
                (lasting(format!("field: {sorts}!")), "What to sort by."),
                ("direction: Direction!", "Which way."),
            ],
        );
        let values = Vec::from_iter(of.sorts.iter().map(|sort| names::shouted(sort.name)));
        for (value, sort) in values.iter().zip(&of.sorts) {
            self.covering
                .insert((sorts, lasting(value.clone())), of.declared(sort.field).coordinate);
        }
        let doc = match of.record {
            Some(record) => format!("What {} can be sorted by.", record.plural),
            None => format!("What {}s can be sorted by.", noun(of)),
        };
        self.define(sorts, lasting(doc), TypeKind::Enum(values));
        let directions = TypeKind::Enum(vec!["ASC".to_owned(), "DESC".to_owned()]);
        self.define("Direction", "Ascending or descending.", directions);
    }
}

impl Call {
    /// What this field's arguments `filter` and `search` ask for.
    pub(super) fn criteria(&self, of: &'static Description) -> Result<Vec<Criterion<'_>>> {
        let mut all = self.criteria_in(of, self.args().optional("filter").unwrap_or_default())?;
        all.extend(self.args().optional("search").map(Criterion::Search));
        Ok(all)
    }

    /// A null key is no condition.
    fn criteria_in<'a>(
        &self,
        of: &'static Description,
        filter: Args<'a>,
    ) -> Result<Vec<Criterion<'a>>> {
        self.scope.charge(filter.0.len().max(1) * size_of::<Criterion>())?;
        let mut all = Vec::new();
        for (key, given) in filter.0.iter().filter(|(_, given)| *given != Input::Null) {
            match (of.filters.iter().find(|it| it.name == *key), given) {
                (Some(it), Input::Object(operators)) => {
                    for (operator, operand) in operators.iter() {
                        all.push(self.comparison(of, it, operator, operand)?);
                    }
                }
                (Some(it), _) => {
                    let is_least = matches!(of.field(it.field)?.kind, Kind::Cents);
                    all.push(self.comparison(
                        of,
                        it,
                        if is_least { "gte" } else { "in" },
                        given,
                    )?);
                }
                (None, Input::Text(text)) => all.push(Criterion::Search(text)),
                (None, _) => {
                    let branches = filter.get::<Vec<Args>>(key)?.into_iter();
                    let branches = branches.map(|branch| self.criteria_in(of, branch));
                    all.push(Criterion::Any(branches.collect::<Result<_>>()?));
                }
            }
        }
        Ok(all)
    }

    fn comparison(
        &self,
        of: &'static Description,
        filter: &Filter,
        operator: &str,
        operand: &Input,
    ) -> Result<Criterion<'static>> {
        let operands =
            if let Input::List(items) = operand { items } else { std::slice::from_ref(operand) };
        self.scope.charge(size_of::<Criterion>() + operands.len() * size_of::<Datum>())?;
        let operator = match (operator, ORDERED.iter().find(|(key, ..)| *key == operator)) {
            (_, Some((_, sign, _))) => Operator::Ordered(sign),
            ("isNull", _) => Operator::IsNull,
            ("contains", _) => Operator::Contains,
            _ => Operator::Among,
        };
        let field = of.field(filter.field)?;
        let operands = operands.iter().map(|it| datum(field, it)).collect();
        Ok(Criterion::Compare { key: filter.name, field, operator, operands })
    }
}
