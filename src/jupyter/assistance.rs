//! Help while typing: completion, what a name means, and whether a cell is finished.
//!
//! The protocol counts a cursor's place in characters, and the session in bytes.

use serde_json::{Value as Json, json};

use super::outputs::WIDTH;
use super::wire::Request;
use crate::lang::{Session, Severity};

/// The code before the cursor, and after it.
fn at_cursor(request: &Request) -> (&str, &str) {
    let code = request.text("code");
    let cursor = request.content["cursor_pos"]
        .as_u64()
        .and_then(|position| code.char_indices().nth(position as usize));
    code.split_at(cursor.map_or(code.len(), |(byte, _)| byte))
}

pub fn completions(session: &Session, request: &Request) -> Json {
    let (typed, _) = at_cursor(request);
    let found = session.complete(typed);
    // A notebook closes a bracket that is typed, but not one that is completed.
    let names: Vec<&str> = found
        .candidates
        .iter()
        .map(|name| name.trim_end_matches('('))
        .collect();
    json!({
        "status": "ok",
        "matches": names,
        "cursor_start": typed[..found.start].chars().count(),
        "cursor_end": typed.chars().count(),
        "metadata": {},
    })
}

/// A variable's value, or else the help on that name.
pub fn explanation(session: &Session, name: &str) -> Option<String> {
    let value = session
        .variable(name)
        .map(|value| value.to_text(Some(WIDTH)));
    value.or_else(|| Session::help(name).ok())
}

/// Explains the name under the cursor, or else the function whose call is open there.
pub fn inspection(session: &Session, request: &Request) -> Json {
    let (before, after) = at_cursor(request);
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    let start = before.trim_end_matches(is_in_name).len();
    let end = before.len() + after.len() - after.trim_start_matches(is_in_name).len();

    let of_call = || explanation(session, session.signature(before)?.split('(').next()?);
    let name = request.text("code")[start..end].trim_start_matches(|c: char| c.is_ascii_digit());
    let text = explanation(session, name).or_else(of_call);
    let forms = text
        .as_ref()
        .map_or(json!({}), |text| json!({ "text/plain": text }));
    json!({ "status": "ok", "found": text.is_some(), "data": forms, "metadata": {} })
}

/// The topic of a cell such as `?area`, `area?` or `help area`.
pub fn topic_asked<'a>(session: &Session, code: &'a str) -> Option<&'a str> {
    let code = code.trim();
    let after_help = code
        .strip_prefix("help ")
        .filter(|_| session.variable("help").is_none());
    let topic = code
        .strip_prefix('?')
        .or(code.strip_suffix('?'))
        .or(after_help)?
        .trim();
    (!topic.is_empty() && topic.chars().all(|c| c.is_alphanumeric() || c == '_')).then_some(topic)
}

pub fn completeness(session: &Session, code: &str) -> Json {
    match Session::syntax_fault(code).filter(|_| topic_asked(session, code).is_none()) {
        None => json!({ "status": "complete" }),
        Some(Severity::Unfinished) => json!({ "status": "incomplete", "indent": "  " }),
        Some(_) => json!({ "status": "invalid" }),
    }
}
