//! A fault in what a user wrote: its place, its cause and its mend.

/// A range of bytes of the text being read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, length: usize) -> Self {
        Self { start, end: start + length }
    }

    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }
}

pub(crate) type Outcome<T> = Result<T, Problem>;

#[derive(Debug)]
pub(crate) struct Problem(pub Box<Details>);

#[derive(Debug, Default)]
pub(crate) struct Details {
    pub is_a_limit: bool,
    pub message: String,
    pub span: Option<Span>,
    /// A name to mark in place of all of `span`, and the parts of that where it is not meant.
    pub name: Option<(String, Vec<Span>)>,
    /// A second place, and what is there.
    pub also: Option<(Span, String)>,
    pub help: Option<String>,
    /// Innermost first.
    pub loop_values: Vec<String>,
    pub outermost_call: Option<Span>,
}

impl Problem {
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    pub fn limit(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), is_a_limit: true, ..Details::default() }))
    }

    /// The first place given is the narrowest, and stays.
    pub fn at(mut self, span: Span) -> Self {
        self.0.span.get_or_insert(span);
        self
    }

    pub fn at_name(mut self, name: &str, except: Vec<Span>) -> Self {
        self.0.name = Some((name.into(), except));
        self
    }

    pub fn also_at(mut self, span: Span, label: impl Into<String>) -> Self {
        self.0.also = Some((span, label.into()));
        self
    }

    /// Of two readings of one text that failed, the one that came further.
    pub fn or_later(self, other: Self) -> Self {
        let start = |problem: &Self| problem.0.span.map(|span| span.start);
        if start(&other) > start(&self) { other } else { self }
    }

    pub fn help(mut self, mend: impl Into<String>) -> Self {
        self.0.help = Some(mend.into());
        self
    }

    /// Suggests the known name nearest to `name`, if one is near enough to be a slip.
    pub fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(name, known) {
            Some(nearest) => self.help(format!("did you mean `{nearest}`?")),
            None => self,
        }
    }

    pub fn in_loop(mut self, name: &str, value: i64) -> Self {
        if self.0.loop_values.len() < 12 {
            self.0.loop_values.push(format!("{name} = {value}"));
        }
        self
    }

    pub fn in_call(mut self, call: Span) -> Self {
        self.0.outermost_call = Some(call);
        self
    }
}

pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const MOST_COMPARED: usize = 20_000;
    let lowercase = name.to_lowercase();
    let tolerance = (name.chars().count() / 3).clamp(1, 4);
    let similar_length = |other: &&str| other.len().abs_diff(name.len()) <= 2 * tolerance;
    let distance = |other: &str| strsim::osa_distance(&lowercase, &other.to_lowercase());
    let candidates = known.into_iter().filter(similar_length).take(MOST_COMPARED);
    let (least, best) = candidates.map(|other| (distance(other), other)).min_by_key(|pair| pair.0)?;
    (least <= tolerance).then_some(best)
}

/// Text short enough to quote in a message.
pub(crate) fn abridged(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
}
