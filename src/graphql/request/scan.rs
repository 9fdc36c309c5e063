//! Measures untrusted text in one pass with no recursion, before a parser that recurses sees it.

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Shape {
    /// The deepest nesting of selections, or of values and types, whichever is deeper.
    pub depth: usize,
    /// Names, numbers, strings and brackets: each costs the parser some memory.
    pub tokens: usize,
    /// The longest name or number.
    pub longest_word: usize,
}

/// `None` if a block string is not closed. The parser would read its quotes another way, and so
/// could find brackets where this scan saw text.
pub fn document(text: &str) -> Option<Shape> {
    let (mut rest, mut shape) = (text.as_bytes(), Shape::default());
    let (mut selections, mut values, mut parentheses) = (0_usize, 0_usize, 0_usize);
    while let [byte, after @ ..] = rest {
        rest = after;
        let nesting = if parentheses > 0 { &mut values } else { &mut selections };
        match byte {
            b'{' | b'[' => {
                *nesting += 1;
                shape.depth = shape.depth.max(*nesting);
                shape.tokens += 1;
            }
            b'}' | b']' => *nesting = nesting.saturating_sub(1),
            b'(' => parentheses += 1,
            b')' => parentheses = parentheses.saturating_sub(1),
            b'#' => rest = skip_while(rest, |byte| !matches!(byte, b'\n' | b'\r')),
            b'"' => {
                rest = match rest.strip_prefix(b"\"\"") {
                    Some(block) => after_block_string(block)?,
                    None => after_string(rest),
                };
                shape.tokens += 1;
            }
            _ if is_word(*byte) => {
                rest = skip_while(rest, is_word);
                shape.longest_word = shape.longest_word.max(after.len() - rest.len() + 1);
                shape.tokens += 1;
            }
            _ => {}
        }
    }
    Some(shape)
}

pub fn json_depth(mut rest: &[u8]) -> usize {
    let (mut depth, mut deepest) = (0_usize, 0);
    while let [byte, after @ ..] = rest {
        rest = after;
        match byte {
            b'{' | b'[' => {
                depth += 1;
                deepest = deepest.max(depth);
            }
            b'}' | b']' => depth = depth.saturating_sub(1),
            b'"' => rest = after_string(rest),
            _ => {}
        }
    }
    deepest
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn skip_while(bytes: &[u8], skip: impl Fn(u8) -> bool) -> &[u8] {
    &bytes[bytes.iter().take_while(|byte| skip(**byte)).count()..]
}

fn after_string(mut rest: &[u8]) -> &[u8] {
    loop {
        rest = match rest {
            [] => return rest,
            [b'"', after @ ..] => return after,
            [b'\\', _, after @ ..] | [_, after @ ..] => after,
        };
    }
}

fn after_block_string(mut rest: &[u8]) -> Option<&[u8]> {
    loop {
        rest = match rest {
            [] => return None,
            [b'"', b'"', b'"', after @ ..] => return Some(after),
            [b'\\', b'"', b'"', b'"', after @ ..] | [_, after @ ..] => after,
        };
    }
}
