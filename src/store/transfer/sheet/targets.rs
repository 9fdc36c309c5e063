//! The headings that a type answers to.

use anyhow::{Result, anyhow, bail};
use unicode_normalization::UnicodeNormalization;

use crate::store::model::{Description, Field, Kind};
use crate::suggest;

/// How a column of `Cents` counts.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Cents,
    /// Euros or dollars.
    Major,
    /// Under the name of a field that does not say. Decimals show that it is not cents.
    Unsaid,
}

#[derive(Clone, Copy)]
pub struct Target {
    pub field: &'static Field,
    pub unit: Unit,
}

pub struct Targets {
    of: &'static Description,
}

impl Target {
    /// Under the field's own name.
    pub fn of(field: &'static Field) -> Self {
        let unit = if plain(field.name).ends_with("cents") { Unit::Cents } else { Unit::Unsaid };
        Self { field, unit }
    }

    /// `client` for `clientId`, `amount` for `amountCents`, and `priceCents` for `price`.
    fn alias(self) -> Option<(String, Self)> {
        let name = self.field.name;
        match (self.field.kind, self.unit) {
            (Kind::Reference { .. }, _) => Some((name.to_owned(), self)),
            (Kind::Cents, Unit::Cents) => {
                Some((without_cents(name)?.to_owned(), Self { unit: Unit::Major, ..self }))
            }
            (Kind::Cents, _) => Some((format!("{name}Cents"), Self { unit: Unit::Cents, ..self })),
            _ => None,
        }
    }
}

impl Targets {
    pub fn new(of: &'static Description) -> Self {
        Self { of }
    }

    pub fn all(&self) -> impl Iterator<Item = Target> + Clone + use<> {
        self.of.fields.iter().filter(|it| it.is_column()).map(Target::of)
    }

    /// Every heading that matches, as [`plain`] gives it.
    pub fn plain_names(&self) -> impl Iterator<Item = String> {
        self.names().into_iter().flatten().map(|(name, _)| plain(&name))
    }

    /// A field's own name comes before another's alias, and the exact spelling before a loose one.
    pub fn find(&self, heading: &str) -> Result<Target> {
        let (names, wanted) = (self.names(), plain(heading));
        if let Some((_, target)) = names.iter().flatten().find(|(name, _)| name == heading) {
            return Ok(*target);
        }
        for names in &names {
            match Vec::from_iter(names.iter().filter(|(name, _)| plain(name) == wanted))[..] {
                [] => {}
                [(_, target)] => return Ok(*target),
                [(one, _), (other, _), ..] => bail!("this could be `{one}` or `{other}`"),
            }
        }
        let known = Vec::from_iter(names.iter().flatten().map(|(name, _)| name));
        let what = format!("field of {}", self.of.name);
        Err(anyhow!(suggest::unknown(&what, &super::cells::shown(heading), &known)))
    }

    fn names(&self) -> [Vec<(String, Target)>; 2] {
        let own = self.all().map(|it| (it.field.input_name.to_owned(), it));
        [own.collect(), self.all().filter_map(Target::alias).collect()]
    }
}

/// `amount` for `amountCents`.
pub fn without_cents(name: &str) -> Option<&str> {
    let (stem, unit) = name.split_at_checked(name.len().checked_sub("cents".len())?)?;
    (unit.eq_ignore_ascii_case("cents") && !stem.is_empty()).then_some(stem)
}

/// Without case, spaces and underscores.
pub fn plain(name: &str) -> String {
    let letters = name.nfc().filter(|c| !c.is_whitespace() && !['_', '\u{feff}'].contains(c));
    letters.flat_map(char::to_lowercase).collect()
}
