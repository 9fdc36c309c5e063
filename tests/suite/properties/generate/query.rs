//! Writes one valid operation from the schema, and keeps beside its text what it asks for.

use async_graphql::parser::types::Type;
use serde_json::{Map, Value, json};

use super::Workload;
use super::style::Style;
use crate::policy::{Field, named};

/// No two servers agree on these. A file's URL is signed for one session and one minute.
const OF_ONE_SERVER: [(&str, &str); 4] = [
    ("Attachment", "url"),
    ("OwnSession", "id"),
    ("OwnSession", "createdAt"),
    ("OwnSession", "expiresAt"),
];

pub struct Query {
    pub text: String,
    pub variables: Value,
    pub selected: Vec<Selected>,
}

/// A field that is asked for, once fragments, variables and directives are resolved.
#[derive(Clone)]
pub struct Selected {
    pub key: String,
    /// The type it is selected on, and those of the fragments around it.
    pub on: Vec<String>,
    pub name: String,
    pub arguments: Value,
    pub children: Vec<Selected>,
}

#[derive(Clone, Default)]
pub(super) struct Part {
    text: String,
    selected: Vec<Selected>,
}

impl FromIterator<Part> for Part {
    fn from_iter<I: IntoIterator<Item = Part>>(parts: I) -> Self {
        parts.into_iter().fold(Self::default(), |mut all, part| {
            all.text += &part.text;
            all.selected.extend(part.selected);
            all
        })
    }
}

pub(super) struct Writer<'a> {
    workload: &'a Workload<'a>,
    style: Style,
    keyword: &'static str,
    declarations: Vec<String>,
    variables: Map<String, Value>,
    /// Finished fragments, as (type, depth, body). A fragment's name is its index.
    fragments: Vec<(String, usize, Part)>,
    aliases: usize,
}

impl<'a> Writer<'a> {
    pub fn new(workload: &'a Workload<'a>, style: Style) -> Self {
        Self {
            workload,
            style,
            keyword: "query",
            declarations: Vec::new(),
            variables: Map::new(),
            fragments: Vec::new(),
            aliases: 0,
        }
    }

    pub fn finish(self, roots: Part) -> Query {
        let mut text = match (self.keyword, self.declarations.join(", ").as_str()) {
            ("query", "") => format!("{{ {}}}", roots.text),
            (keyword, "") => format!("{keyword} {{ {}}}", roots.text),
            (keyword, declared) => format!("{keyword}({declared}) {{ {}}}", roots.text),
        };
        for (index, (on, _, body)) in self.fragments.iter().enumerate() {
            text += &format!("\nfragment F{index} on {on} {{ {}}}", body.text);
        }
        Query { text, variables: self.variables.into(), selected: roots.selected }
    }

    /// A mutation or subscription of one field, which no directive leaves out.
    pub fn single(mut self, on: &str, field: &Field, arguments: &Value, depth: usize) -> Query {
        self.keyword = if on == "Mutation" { "mutation" } else { "subscription" };
        let mut text = format!("{} ", field.name);
        if let Some(values) = arguments.as_object().filter(|values| !values.is_empty()) {
            text += &format!("({}) ", self.pairs(&field.arguments, values));
        }
        let mut children = Vec::new();
        if !self.workload.schema.fields(named(&field.ty)).is_empty() {
            let inner = self.selection(named(&field.ty), depth, false);
            text += &format!("{{ {}}} ", inner.text);
            children = inner.selected;
        }
        let (name, arguments) = (field.name.clone(), arguments.clone());
        let root =
            Selected { key: name.clone(), on: vec![on.to_owned()], name, arguments, children };
        self.finish(Part { text, selected: vec![root] })
    }

    fn sometimes(&self, chance: usize) -> bool {
        self.style == Style::Random && self.workload.random.percent(chance)
    }

    /// One field, now and then twice with different subfields. `depth` is how many more relations
    /// may follow; `aliased` asks for a key that nothing else has.
    pub fn field(
        &mut self,
        on: &str,
        field: &Field,
        arguments: Map<String, Value>,
        depth: usize,
        aliased: bool,
    ) -> Part {
        let (mut key, mut head) = (field.name.clone(), field.name.clone());
        if aliased || !arguments.is_empty() || self.sometimes(15) {
            self.aliases += 1;
            key = format!("k{}", self.aliases);
            head = format!("{key}: {head}");
        }
        if !arguments.is_empty() {
            head += &format!("({})", self.pairs(&field.arguments, &arguments));
        }
        let copies = if self.sometimes(8) { 2 } else { 1 };
        let copy = |_| {
            let (directive, included) = self.directive();
            let mut text = format!("{head}{directive} ");
            let mut children = Vec::new();
            if !self.workload.schema.fields(named(&field.ty)).is_empty() {
                let inner = self.selection(named(&field.ty), depth, false);
                text += &format!("{{ {}}} ", inner.text);
                children = inner.selected;
            }
            let selected = included.then(|| Selected {
                key: key.clone(),
                on: vec![on.to_owned()],
                name: field.name.clone(),
                arguments: arguments.clone().into(),
                children,
            });
            Part { text, selected: Vec::from_iter(selected) }
        };
        (0..copies).map(copy).collect()
    }

    fn selection(&mut self, on: &str, depth: usize, aliased: bool) -> Part {
        let Workload { schema, random, .. } = *self.workload;
        let fields = schema.fields(on);
        // The parts of a connection are no step away from it.
        let is_wrapper = on.ends_with("Connection") || on.ends_with("Edge");
        let mut parts = Vec::new();
        for field in fields.iter().filter(|it| !OF_ONE_SERVER.contains(&(on, it.name.as_str()))) {
            let is_leaf = schema.fields(named(&field.ty)).is_empty();
            let (chance, depth) = match (is_wrapper, is_leaf, depth) {
                (true, ..) => (60, depth),
                (_, true, _) => (35.max(200 / fields.len()), depth),
                (_, _, 0) => continue,
                _ => (30, depth - 1),
            };
            if self.style.always_selects(field) {
                parts.push(self.field(on, field, Map::new(), depth, aliased));
            } else if self.sometimes(chance) {
                let arguments = self.workload.arguments(field);
                parts.insert(
                    random.below(parts.len() + 1),
                    self.field(on, field, arguments, depth, aliased),
                );
            }
        }
        if self.style == Style::Random {
            // Fields of one name may differ in type between the members of an interface.
            for member in random.some(70, schema.implementers(on)) {
                parts.push(self.fragment(member, depth.min(1), true));
            }
        }
        if self.sometimes(15) {
            let fragment = match random.any(schema.interfaces(on)).filter(|_| random.percent(25)) {
                Some(interface) => self.fragment(interface, 0, true),
                None => self.fragment(on, depth.saturating_sub(1), aliased),
            };
            parts.insert(random.below(parts.len() + 1), fragment);
        }
        if parts.is_empty() || self.sometimes(10) {
            let typename = Field::new("__typename", "String!");
            parts.push(self.field(on, &typename, Map::new(), 0, false));
        }
        parts.into_iter().collect()
    }

    /// An inline fragment, a new named one, or one that was spread before.
    fn fragment(&mut self, on: &str, depth: usize, aliased: bool) -> Part {
        let (directive, included) = self.directive();
        let earlier = (self.fragments.iter())
            .position(|(ty, its_depth, _)| ty == on && *its_depth <= depth && !aliased);
        let mut part = match earlier {
            Some(index) => self.fragments[index].2.clone(),
            None => self.selection(on, depth, aliased),
        };
        part.text = if let Some(index) = earlier {
            format!("...F{index}{directive} ")
        } else if self.sometimes(50) {
            self.fragments.push((on.to_owned(), depth, part.clone()));
            format!("...F{}{directive} ", self.fragments.len() - 1)
        } else if !aliased && self.sometimes(40) {
            format!("...{directive} {{ {}}} ", part.text)
        } else {
            format!("... on {on}{directive} {{ {}}} ", part.text)
        };
        part.selected.retain(|_| included);
        part.selected.iter_mut().for_each(|field| field.on.push(on.to_owned()));
        part
    }

    /// The text of some directives, and whether they leave the selection in.
    fn directive(&mut self) -> (String, bool) {
        let (mut text, mut included) = (String::new(), true);
        for (name, keeps_when) in [("skip", false), ("include", true)] {
            if self.sometimes(5) {
                let keeps = self.workload.random.percent(60);
                let condition =
                    self.value(&Type::new("Boolean!").unwrap(), &json!(keeps == keeps_when));
                text += &format!(" @{name}(if: {condition})");
                included &= keeps;
            }
        }
        (text, included)
    }

    fn pairs(&mut self, inputs: &[Field], values: &Map<String, Value>) -> String {
        let pairs = values.iter().map(|(name, value)| {
            let input = inputs.iter().find(|input| input.name == *name).unwrap();
            format!("{name}: {}", self.value(&input.ty, value))
        });
        pairs.collect::<Vec<_>>().join(", ")
    }

    /// A literal, or a variable that is sent, has a default, or is left out to mean null.
    fn value(&mut self, ty: &Type, value: &Value) -> String {
        let schema = self.workload.schema;
        if named(ty) == "Upload" {
            self.declarations.push(format!("$file: {ty}"));
            return "$file".to_owned();
        }
        if self.sometimes(30) {
            // In an update, null clears a value and leaving it out does not.
            let must_send = !value.is_null() || self.keyword == "mutation";
            let name = format!("v{}", self.declarations.len());
            let mut declaration = format!("${name}: {ty}");
            if (value.is_boolean() || value.is_number()) && self.sometimes(30) {
                declaration += &format!(" = {value}");
            } else if must_send || self.sometimes(50) {
                self.variables.insert(name.clone(), value.clone());
            }
            self.declarations.push(declaration);
            return format!("${name}");
        }
        match value {
            Value::Object(values) => {
                format!("{{ {} }}", self.pairs(schema.fields(named(ty)), values))
            }
            _ if schema.values(named(ty)).is_empty() => value.to_string(),
            _ => value.to_string().replace('"', ""),
        }
    }
}
