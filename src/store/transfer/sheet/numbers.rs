//! Numbers as offices write them, read digit by digit so that an amount is exact.

use anyhow::{Context, Result, ensure};
use strum_macros::{IntoStaticStr, VariantArray};

use super::habit::Way;

/// Between thousands, besides the point or comma that is not the decimal mark.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
const MINUS: [char; 3] = ['-', '−', '–'];
const CURRENCIES: [&str; 7] = ["€", "$", "£", "EUR", "USD", "GBP", "CHF"];
/// From here on a spreadsheet writes an exponent, and drops digits.
const ROUNDED_FROM_DIGITS: i32 = 12;
pub const ROUNDED: &str = "a spreadsheet has rounded it; save it with all its digits";

#[derive(Clone, Copy, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum DecimalMark {
    Point,
    Comma,
}

impl Way for DecimalMark {
    const BOTH: [Self; 2] = [Self::Point, Self::Comma];
    const FLAG: &str = "--decimal";

    fn words(self) -> &'static str {
        match self {
            Self::Point => "a decimal point",
            Self::Comma => "a decimal comma",
        }
    }
}

#[derive(PartialEq)]
pub struct Number {
    is_negative: bool,
    /// Without the mark.
    digits: String,
    /// How many of them follow the mark.
    pub decimals: i32,
    exponent: Option<i16>,
}

impl Number {
    pub fn read(text: &str, mark: DecimalMark) -> Option<Self> {
        let (mark, spacer) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
        let in_brackets = text.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
        let negative = text.strip_prefix(MINUS).or(text.strip_suffix(MINUS)).or(in_brackets);
        let text = negative.or(text.strip_prefix('+')).unwrap_or(text).trim();
        let (text, exponent) = match text.split_once(['e', 'E']) {
            Some((text, exponent)) => (text, Some(exponent.parse().ok()?)),
            None => (text, None),
        };
        let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
        let mut digits = String::with_capacity(text.len());
        match whole.chars().find(|c| *c == spacer || SPACERS.contains(c)) {
            None => digits.push_str(whole),
            Some(spacer) => {
                let (first, groups) = whole.split_once(spacer)?;
                let is_grouped = (1..=3).contains(&first.len())
                    && !first.starts_with('0')
                    && groups.split(spacer).all(|it| it.len() == 3);
                (is_grouped && exponent.is_none()).then_some(())?;
                digits.extend(whole.split(spacer));
            }
        }
        digits.push_str(fraction);
        let decimals = fraction.len().try_into().ok()?;
        (!digits.is_empty() && digits.bytes().all(|it| it.is_ascii_digit())).then_some(Self {
            is_negative: negative.is_some(),
            digits,
            decimals,
            exponent,
        })
    }

    pub fn float(&self) -> Result<f64> {
        let sign = if self.is_negative { "-" } else { "" };
        let float = format!("{sign}{}e{}", self.digits, self.shift()).parse::<f64>().ok();
        float.filter(|it| it.is_finite()).context("it is too large")
    }

    /// Times ten to the power of `places`. `None` if that is not whole.
    pub fn whole(&self, places: i32) -> Result<Option<i64>> {
        let (from_first, shift) = (self.digits.trim_start_matches('0'), self.shift());
        let digits = from_first.trim_end_matches('0');
        if digits.is_empty() {
            return Ok(Some(0));
        }
        let length = from_first.len() as i32;
        ensure!(
            self.exponent.is_none() || shift <= 0 || length + shift < ROUNDED_FROM_DIGITS,
            ROUNDED
        );
        let Ok(zeros) = u32::try_from(length - digits.len() as i32 + shift + places) else {
            return Ok(None);
        };
        let size = || digits.parse::<i64>().ok()?.checked_mul(10_i64.checked_pow(zeros)?);
        let size = size().context("it is too large")?;
        Ok(Some(if self.is_negative { -size } else { size }))
    }

    fn shift(&self) -> i32 {
        i32::from(self.exponent.unwrap_or(0)) - self.decimals
    }
}

/// An amount without its currency, and that currency.
pub fn without_currency(text: &str) -> (String, Option<&'static str>) {
    let found = CURRENCIES.iter().find_map(|it| Some((text.split_once(it)?, *it)));
    let has_digit = |part: &str| part.contains(|c: char| c.is_ascii_digit());
    let Some(((before, after), sign)) = found else { return (text.to_owned(), None) };
    match format!("{}{}", before.trim(), after.trim()) {
        // The accounting format's zero.
        amount if amount == "-" => ("0".to_owned(), Some(sign)),
        amount if has_digit(before) != has_digit(after) => (amount, Some(sign)),
        _ => (text.to_owned(), None),
    }
}

/// With a point, and never with three decimals, which could be taken for thousands.
pub fn written(float: f64) -> String {
    let text = float.to_string();
    if text.split_once('.').is_some_and(|(_, it)| it.len() == 3) { text + "0" } else { text }
}
