//! Reads the policy's kinds of value: names, permissions, rules and texts.

use entity::Named;

use super::{Node, Problem};
use crate::policy::schema::has_meaning;
use crate::policy::{Language, Permission, Permissions, Rule, Text, Translations};
use crate::suggest;

impl Node {
    pub fn named<T: Named>(&self, what: &str) -> Result<T, Problem> {
        self.one_of(what, T::all())
    }

    pub fn one_of<T: Named>(
        &self,
        what: &str,
        known: impl Iterator<Item = T>,
    ) -> Result<T, Problem> {
        let name = self.text()?;
        let names: Vec<_> = known.map(T::name).collect();
        T::named(name)
            .filter(|_| names.contains(&name))
            .ok_or_else(|| self.problem(suggest::unknown(what, name, &names)))
    }

    pub(super) fn permissions(&self, on_platform: bool) -> Result<Permissions, Problem> {
        let read = |item: &Node| {
            let permission: Permission = item.named("permission")?;
            let kind = if on_platform { "belongs in a company" } else { "is for platform staff" };
            if permission.is_platform() == on_platform {
                Ok(permission)
            } else {
                Err(item
                    .problem(format!("`{}` {kind} and cannot be given here", permission.name())))
            }
        };
        self.list()?.iter().map(read).collect()
    }

    /// A rule for a field of `type_name`, or for a route.
    pub(super) fn rule(&self, type_name: &str) -> Result<Rule, Problem> {
        if let Ok(word) = self.text() {
            return self.term(word, type_name);
        }
        let expected =
            "expected a rule: a permission in quotes, { any = [...] } or { all = [...] }";
        let table = self.table().map_err(|_| self.problem(expected))?;
        self.only("key", &["any", "all"])?;
        let (Some((kind, list)), 1) = (table.first(), table.len()) else {
            return Err(self.problem(expected));
        };
        let rules = list.list()?.iter().map(|item| item.rule(type_name));
        let rules = rules.collect::<Result<Vec<_>, _>>()?;
        if rules.is_empty() {
            return Err(list.problem("this list is empty; write \"nobody\" or \"visible\""));
        }
        Ok(if kind == "any" { Rule::Any(rules) } else { Rule::All(rules) })
    }

    fn term(&self, word: &str, type_name: &str) -> Result<Rule, Problem> {
        let keyword = Rule::WORDS.into_iter().find(|(name, _)| *name == word);
        match keyword.map(|(_, rule)| rule).or(Permission::named(word).map(Rule::Permission)) {
            Some(rule) if has_meaning(&rule, type_name) => Ok(rule),
            Some(_) => Err(self.problem(format!(
                "`{word}` has no meaning on {type_name}; use a permission. `self` is for User, \
                 Member, Message and Activity, and `manages` for Member"
            ))),
            None => {
                let known = [Permission::names(), Rule::WORDS.map(|(name, _)| name).to_vec()];
                Err(self.problem(suggest::unknown("permission", word, &known.concat())))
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
    let needs_link = matches!(key, Text::InvitationBody | Text::ResetBody);
    if needs_link && text.0.iter().any(|body| !body.contains("{link}")) {
        return Err(node.key_problem("this mail needs {link} in every language"));
    }
    Ok(text)
}
