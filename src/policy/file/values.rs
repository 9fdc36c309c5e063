//! Reads the policy's kinds of value: names, rules and texts.

use entity::Named;

use super::{Node, Problem};
use crate::policy::{CALLER, Catalogue, Language, Rule, Text, Translations, TypeShape};
use crate::suggest;

const MAX_NAME_LENGTH: usize = 50;

/// Of a profile, a role, or either half of a permission. It is safe in SQL and in a GraphQL enum.
pub(super) fn is_name(name: &str) -> bool {
    name.len() <= MAX_NAME_LENGTH
        && name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_')
}

pub(super) fn name_form() -> String {
    format!("starts with a letter and has up to {MAX_NAME_LENGTH} of a-z, 0-9 and _")
}

impl Node {
    pub fn named<T: Named>(&self, what: &str) -> Result<T, Problem> {
        self.one_of(what, &Vec::from_iter(T::all()))
    }

    pub(super) fn one_of<T: Named>(&self, what: &str, known: &[T]) -> Result<T, Problem> {
        let name = self.text()?;
        known.iter().copied().find(|it| it.name() == name).ok_or_else(|| {
            let names = Vec::from_iter(known.iter().map(|it| it.name()));
            self.problem(suggest::unknown(what, name, &names))
        })
    }

    pub(super) fn some_of<T: Named>(&self, what: &str, known: &[T]) -> Result<Vec<T>, Problem> {
        self.list()?.iter().map(|item| item.one_of(what, known)).collect()
    }

    /// The names in a table of profiles or roles. Only a label makes a new one, so a typo cannot.
    pub(super) fn declared_names(&self, what: &str) -> Result<Vec<&str>, Problem> {
        let entries = self.table()?.iter();
        let (declared, strays): (Vec<_>, Vec<_>) =
            entries.partition(|(_, node)| node.has_built_in_key || node.find("label").is_some());
        let names = Vec::from_iter(declared.iter().map(|(name, _)| name.as_str()));
        if let Some((name, node)) = strays.first() {
            let unknown = suggest::unknown(what, name, &names);
            return Err(node.key_problem(format!("{unknown} (a new {what} needs a `label`)")));
        }
        match declared.iter().find(|(name, _)| !is_name(name)) {
            Some((name, node)) => {
                Err(node
                    .key_problem(format!("`{name}` cannot name a {what}: a name {}", name_form())))
            }
            None => Ok(names),
        }
    }

    /// A rule on a type, or with none for a route.
    pub(super) fn rule(
        &self,
        on: Option<(&str, &TypeShape)>,
        known: &Catalogue,
    ) -> Result<Rule, Problem> {
        if let Ok(word) = self.text() {
            return self.term(word, on, known);
        }
        let expected = "expected a rule: a permission in quotes, { any = [...] }, { all = [...] } \
                        or { where = { ... } }";
        let table = self.table().map_err(|_| self.problem(expected))?;
        self.only("key", &["any", "all", "where"])?;
        let (Some((kind, list)), 1) = (table.first(), table.len()) else {
            return Err(self.problem(expected));
        };
        if kind == "where" {
            return match on {
                Some((_, shape)) if shape.has_row_rules => list.conditions(shape),
                _ => Err(list.key_problem(format!(
                    "`where` has no meaning on {}; it is for Project, Client and records",
                    on.map_or("a route", |(name, _)| name)
                ))),
            };
        }
        let rules = list.list()?.iter().map(|item| item.rule(on, known));
        let rules = rules.collect::<Result<Vec<_>, _>>()?;
        if rules.is_empty() {
            return Err(list.problem("this list is empty; write \"nobody\" or \"visible\""));
        }
        Ok(if kind == "any" { Rule::Any(rules) } else { Rule::All(rules) })
    }

    fn term(
        &self,
        word: &str,
        on: Option<(&str, &TypeShape)>,
        known: &Catalogue,
    ) -> Result<Rule, Problem> {
        let (type_name, shape) =
            on.map_or(("a route", TypeShape::default()), |(name, shape)| (name, *shape));
        let keyword = Rule::WORDS.into_iter().find(|(name, _)| *name == word);
        let permission = known.get(word).map(|(permission, _)| Rule::Permission(*permission));
        match keyword.map(|(_, rule)| rule).or(permission) {
            Some(Rule::Own) if shape.is_record => Ok(shape.created_by(CALLER)),
            Some(rule) if shape.gives_meaning_to(&rule) => Ok(rule),
            Some(_) => Err(self.problem(format!(
                "`{word}` has no meaning on {type_name}; use a permission. `self` is for User, \
                 Member, Message, Activity, records and operations with a `@row`, and `manages` for \
                 Member. Which rows a write may touch is said in `[rows.…]`"
            ))),
            None => {
                let known = known.keys().copied().chain(Rule::WORDS.map(|(name, _)| name));
                Err(self.problem(suggest::unknown("permission", word, &Vec::from_iter(known))))
            }
        }
    }

    /// One text for every language, or a table with one for each.
    pub(super) fn translations(&self) -> Result<Translations, Problem> {
        let read = |language: Language| {
            let node = match self.text() {
                Ok(_) => self,
                Err(_) => self.only("language", &Language::names())?.get(language.name())?,
            };
            match node.text()? {
                text if text.contains('\0') => Err(node.problem("a text cannot hold NUL")),
                text => Ok(text.to_owned()),
            }
        };
        Ok(Translations([read(Language::De)?, read(Language::Fr)?, read(Language::En)?]))
    }
}

pub(super) fn text(node: &Node, key: Text) -> Result<Translations, Problem> {
    let text = node.translations()?;
    let needs_link = matches!(key, Text::InvitationBody | Text::ResetBody | Text::ConfirmEmailBody);
    if needs_link && text.0.iter().any(|body| !body.contains("{link}")) {
        return Err(node.key_problem("this mail needs {link} in every language"));
    }
    Ok(text)
}
