//! The text being read, and how a fault in it is shown: the place, the marked line, the cause and the mend.

use annotate_snippets::{AnnotationKind, Element, Level, Origin, Renderer, Snippet};

use super::syntax::is_word_part;
use crate::draft::problem::{Details, Problem, Span, abridged};
use crate::{Error, ErrorKind};

/// The occurrences of a name that are looked at for the one to mark.
const MOST_PLACES: usize = 100;

/// Some text, and what to call it in messages.
#[derive(Clone, Copy, Default)]
pub(super) struct Source<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

impl<'a> Source<'a> {
    pub fn slice(&self, span: Span) -> &'a str {
        &self.text[span.start..span.end]
    }

    fn line_start(&self, offset: usize) -> usize {
        self.text[..offset].rfind(['\n', '\r']).map_or(0, |at| at + 1)
    }

    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let before = &self.text[..offset];
        let breaks = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let line = before[self.line_start(offset)..].trim_start_matches('\u{FEFF}');
        (breaks + 1, line.chars().count() + 1)
    }

    /// The part of its first line around `span`, and where the span lies in that.
    fn excerpt(&self, span: Span) -> (String, std::ops::Range<usize>) {
        const REACH: usize = 60;
        let line_start = self.line_start(span.start);
        let line_end = self.text[span.start..].find(['\n', '\r']).map_or(self.text.len(), |n| span.start + n);
        let start = self.text.floor_char_boundary(span.start.saturating_sub(REACH)).max(line_start);
        let end = self.text.floor_char_boundary(start + 2 * REACH).min(line_end);
        let lead = if start > line_start { "..." } else { "" };
        let tail = if end < line_end { "..." } else { "" };
        let mark = span.start - start + lead.len()..span.end.min(end) - start + lead.len();
        (format!("{lead}{}{tail}", &self.text[start..end]), mark)
    }

    /// The first place in `span` where `name` stands as a word, outside all of `except`.
    fn find(&self, span: Span, name: &str, except: &[Span]) -> Option<Span> {
        let text = self.slice(span);
        let is_word = |&(at, _): &(usize, &str)| {
            !text[..at].ends_with(is_word_part) && !text[at + name.len()..].starts_with(is_word_part)
        };
        let places = text.match_indices(name).filter(is_word).take(MOST_PLACES);
        places
            .map(|(at, _)| Span::new(span.start + at, name.len()))
            .find(|place| except.iter().all(|part| !(part.start..part.end).contains(&place.start)))
    }

    pub fn error(&self, problem: Problem) -> Error {
        let Details { is_a_limit, message, span, name, also, help, mut loop_values, outermost_call } =
            *problem.0;
        let span = span.zip(name).and_then(|(span, (name, except))| self.find(span, &name, &except)).or(span);
        let title = Level::ERROR.no_name().primary_title(message);
        let marked = |span: Span, label: Option<String>| {
            let ((line, column), (excerpt, mark)) = (self.line_and_column(span.start), self.excerpt(span));
            let snippet = Snippet::source(excerpt).line_start(line).fold(false);
            let origin = Origin::path(self.name).line(line).char_column(column);
            [
                Element::from(origin),
                snippet.annotation(AnnotationKind::Primary.span(mark).label(label)).into(),
            ]
        };
        let mut group = match span {
            None => title.element(Origin::path(self.name)),
            Some(span) => title.elements(marked(span, None)),
        };
        group = group.elements(also.into_iter().flat_map(|(span, label)| marked(span, Some(label))));
        if let Some(call) = outermost_call {
            let (line, _) = self.line_and_column(call.start);
            let note = format!("in the call `{}` on line {line}", abridged(self.slice(call)));
            group = group.element(Level::NOTE.message(note));
        }
        if !loop_values.is_empty() {
            loop_values.reverse();
            group = group.element(Level::NOTE.message(format!("when {}", loop_values.join(", "))));
        }
        let report = [group.elements(help.map(|help| Level::HELP.message(help)))];
        let rendered = Renderer::plain().term_width(200).render(&report);
        // The place is given apart, since the excerpt may be cut; the excerpt's own header is then empty.
        let lines: Vec<&str> = rendered.lines().filter(|line| line.trim() != ":::").collect();
        Error::new(if is_a_limit { ErrorKind::Limit } else { ErrorKind::Input }, lines.join("\n"))
    }
}
