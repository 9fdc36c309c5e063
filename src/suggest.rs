//! Words an error about an unknown name, with the near miss where there is one.

/// For example: unknown role `montuer`; did you mean `monteur`?
pub fn unknown(what: &str, name: &str, known: &[impl AsRef<str>]) -> String {
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    let lower = name.to_lowercase();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let spelling = strsim::normalized_damerau_levenshtein(&lower, &candidate);
        if lower.len() > 2 && candidate.starts_with(&lower) { spelling.max(0.7) } else { spelling }
    };
    let nearest = known
        .iter()
        .rev()
        .map(|candidate| (likeness(candidate), candidate))
        .filter(|(likeness, _)| *likeness >= 0.6)
        .max_by(|a, b| a.0.total_cmp(&b.0));
    let hint = match nearest {
        Some((_, nearest)) => format!("; did you mean `{nearest}`?"),
        None if known.is_empty() => String::new(),
        None => format!("; expected one of {}", known.join(", ")),
    };
    format!("unknown {what} `{name}`{hint}")
}
