//! Builds hovers and documentation as Markdown or plain text. Nothing that comes from a file is
//! ever read as markup.

use tower_lsp::lsp_types::{Documentation, MarkupContent, MarkupKind};

pub(super) struct Markup {
    kind: MarkupKind,
    text: String,
}

impl Markup {
    pub(super) fn new(kind: &MarkupKind) -> Markup {
        Markup { kind: kind.clone(), text: String::new() }
    }

    fn is_markdown(&self) -> bool {
        self.kind == MarkupKind::Markdown
    }

    fn push(&mut self, markdown: &str, plain: &str) -> &mut Markup {
        self.text += if self.is_markdown() { markdown } else { plain };
        self
    }

    /// Starts a new paragraph.
    pub(super) fn paragraph(&mut self) -> &mut Markup {
        self.text.truncate(self.text.trim_end().len());
        if self.text.is_empty() { self } else { self.push("\n\n", "\n\n") }
    }

    pub(super) fn rule(&mut self) -> &mut Markup {
        if self.text.is_empty() { self } else { self.paragraph().push("---", "").paragraph() }
    }

    /// Words within a line.
    pub(super) fn words(&mut self, words: &str) -> &mut Markup {
        self.push(&escape(words), words)
    }

    pub(super) fn strong(&mut self, words: &str) -> &mut Markup {
        self.push(&format!("**{}**", escape(words)), words)
    }

    /// Source text within a line.
    pub(super) fn code(&mut self, code: &str) -> &mut Markup {
        let code = code.split_whitespace().collect::<Vec<_>>().join(" ");
        let ticks = "`".repeat(longest_run_of_backticks(&code) + 1);
        let space = if ticks.len() > 1 || code.is_empty() { " " } else { "" };
        self.push(&format!("{ticks}{space}{code}{space}{ticks}"), &code)
    }

    pub(super) fn codes(&mut self, codes: &[String]) -> &mut Markup {
        for (position, code) in codes.iter().enumerate() {
            self.words(if position > 0 { ", " } else { "" }).code(code);
        }
        self
    }

    pub(super) fn block(&mut self, language: &str, code: &str) -> &mut Markup {
        let code = code.trim_end();
        let fence = "`".repeat(longest_run_of_backticks(code).max(2) + 1);
        self.paragraph().push(&format!("{fence}{language}\n{code}\n{fence}"), code).paragraph()
    }

    /// Paragraphs in which backticks mark source text, as in a documentation comment.
    pub(super) fn prose(&mut self, prose: &str) -> &mut Markup {
        for paragraph in prose.split("\n\n").filter(|paragraph| !paragraph.trim().is_empty()) {
            self.paragraph().sentence(paragraph);
        }
        self
    }

    /// The same within a line.
    pub(super) fn sentence(&mut self, sentence: &str) -> &mut Markup {
        let sentence = sentence.split_whitespace().collect::<Vec<_>>().join(" ");
        let mut rest = sentence.as_str();
        while let Some((before, code, after)) = split_at_code(rest) {
            self.words(before).code(code);
            rest = after;
        }
        self.words(rest)
    }

    /// `None` if nothing was written.
    pub(super) fn documentation(&self) -> Option<Documentation> {
        let content = Some(self.finish()).filter(|content| !content.value.is_empty())?;
        Some(match self.is_markdown() {
            true => Documentation::MarkupContent(content),
            false => Documentation::String(content.value),
        })
    }

    pub(super) fn finish(&self) -> MarkupContent {
        MarkupContent { kind: self.kind.clone(), value: self.text.trim_end().into() }
    }
}

/// Splits at the first span between two single backticks, unless a longer run comes first.
fn split_at_code(text: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = text.split_once('`')?;
    let (code, after) = rest.split_once('`')?;
    (!code.trim().is_empty() && !after.starts_with('`')).then_some((before, code, after))
}

fn longest_run_of_backticks(text: &str) -> usize {
    text.split(|c| c != '`').map(str::len).max().unwrap_or(0)
}

/// Escapes no more than it must, since some editors show the backslashes.
fn escape(words: &str) -> String {
    let mut escaped = String::new();
    for (at, c) in words.char_indices() {
        let (before, after) = (&words[..at], &words[at + c.len_utf8()..]);
        let is_special = match c {
            '\\' | '`' | '*' | '[' | ']' | '<' | '~' | '|' | '$' | '@' => true,
            '_' => {
                !(before.ends_with(char::is_alphanumeric)
                    && after.starts_with(char::is_alphanumeric))
            }
            '&' => after.starts_with(|c: char| c.is_alphanumeric() || c == '#'),
            '#' | '>' | '-' | '+' => at == 0,
            // A numbered list, or an address that would become a link.
            '.' | ')' => {
                (at > 0 && before.bytes().all(|b| b.is_ascii_digit())) || before.ends_with("www")
            }
            ':' => after.starts_with("//"),
            _ => false,
        };
        if is_special {
            escaped.push('\\');
        }
        escaped.push(if c == '\n' { ' ' } else { c });
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    fn markdown(build: impl FnOnce(&mut Markup) -> &mut Markup) -> String {
        let mut markup = Markup::new(&MarkupKind::Markdown);
        build(&mut markup);
        markup.finish().value
    }

    #[test]
    fn prose_keeps_its_characters() {
        assert_eq!(
            markdown(|m| m.prose("# __x__ is a * b * c, <T>, s[i](j), a_b and `p * q` or `")),
            r"\# \_\_x\_\_ is a \* b \* c, \<T>, s\[i\](j), a_b and `p * q` or \`"
        );
        assert_eq!(
            markdown(|m| m.prose("1. See\n http://x\n\n- y")),
            "1\\. See http\\://x\n\n\\- y"
        );
    }

    #[test]
    fn code_cannot_close_its_own_fence() {
        assert_eq!(markdown(|m| m.code("`a``")), "``` `a`` ```");
        assert_eq!(markdown(|m| m.block("x", "/*\n```\n*/")), "````x\n/*\n```\n*/\n````");
    }

    #[test]
    fn plain_text_has_no_markup() {
        let mut markup = Markup::new(&MarkupKind::PlainText);
        markup.strong("__x__").rule().block("x", "a * b").prose("Gives `r`.");
        assert_eq!(markup.finish().value, "__x__\n\na * b\n\nGives r.");
    }
}
