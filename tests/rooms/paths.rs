//! Finds the paths by which a file names other parts of its crate.
//!
//! It works on tokens, so it sees paths in expressions and macros as well as in `use`, and none in comments or
//! strings.

use std::collections::HashMap;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// One name that a path or a `use` tree leads to.
struct Leaf {
    segments: Vec<String>,
    /// The name after `as`.
    alias: Option<String>,
}

/// Every path in `text` that starts with `crate`, `super` or `self`, as it reads from the crate's root. `module` is
/// the file's own module.
pub fn paths_from_root(text: &str, module: &[String]) -> Vec<Vec<String>> {
    let mut paths = Vec::new();
    collect_paths(&tokens_of(text.parse().unwrap()), module, &mut paths);
    paths
}

/// Each name that the crate's root imports, with the top-level module that it comes from.
pub fn root_imports(text: &str) -> HashMap<String, String> {
    let tokens = tokens_of(text.parse().unwrap());
    let mut imports = HashMap::new();
    for at in (0..tokens.len()).filter(|&at| is_word(&tokens[at], "use")) {
        for leaf in leaves(&mut &tokens[at + 1..], Vec::new()) {
            let path = from_root(&leaf.segments, &[]);
            if let (Some(first), Some(last)) = (path.first(), path.last())
                && last != "*"
            {
                imports.insert(leaf.alias.unwrap_or_else(|| last.clone()), first.clone());
            }
        }
    }
    imports
}

fn collect_paths(mut tokens: &[TokenTree], module: &[String], paths: &mut Vec<Vec<String>>) {
    loop {
        tokens = match tokens {
            [] => return,
            [keyword, TokenTree::Ident(name), TokenTree::Group(body), rest @ ..]
                if is_word(keyword, "mod") =>
            {
                let inner = [module, &[name.to_string()]].concat();
                collect_paths(&tokens_of(body.stream()), &inner, paths);
                rest
            }
            // `extern crate self as name` names the root.
            [first, second, rest @ ..] if is_word(first, "crate") && is_word(second, "self") => {
                paths.push(Vec::new());
                rest
            }
            _ if starts_path(tokens) => {
                for leaf in leaves(&mut tokens, Vec::new()) {
                    paths.push(from_root(&leaf.segments, module));
                }
                tokens
            }
            [TokenTree::Group(group), rest @ ..] => {
                collect_paths(&tokens_of(group.stream()), module, paths);
                rest
            }
            [_, rest @ ..] => rest,
        };
    }
}

/// Whether a path into this crate starts here. `pub(crate)` and a method's `self` are no paths.
fn starts_path(tokens: &[TokenTree]) -> bool {
    let [first, rest @ ..] = tokens else { return false };
    let goes_on = after_colons(rest).is_some() || rest.first().is_some_and(|next| is_word(next, "as"));
    goes_on && ["crate", "super", "self"].iter().any(|word| is_word(first, word))
}

/// Takes one path or `use` tree off the front of `tokens`. `segments` is the path that leads up to it.
fn leaves(tokens: &mut &[TokenTree], mut segments: Vec<String>) -> Vec<Leaf> {
    loop {
        match *tokens {
            [TokenTree::Group(group), rest @ ..] if group.delimiter() == Delimiter::Brace => {
                *tokens = rest;
                let inner = tokens_of(group.stream());
                let branches = inner.split(|token| is_sign(token, ',')).filter(|branch| !branch.is_empty());
                return branches.flat_map(|mut branch| leaves(&mut branch, segments.clone())).collect();
            }
            [token, rest @ ..] if matches!(token, TokenTree::Ident(_)) || is_sign(token, '*') => {
                segments.push(token.to_string());
                *tokens = rest;
            }
            _ => break,
        }
        let Some(rest) = after_colons(tokens) else { break };
        *tokens = rest;
    }
    let alias = match *tokens {
        [keyword, name, ..] if is_word(keyword, "as") => Some(name.to_string()),
        _ => None,
    };
    vec![Leaf { segments, alias }]
}

/// Resolves `crate`, `super` and `self` in a path that is written in `module`.
fn from_root(segments: &[String], module: &[String]) -> Vec<String> {
    let mut path = module.to_vec();
    for segment in segments {
        match segment.as_str() {
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            "self" => {}
            _ => path.push(segment.clone()),
        }
    }
    path
}

fn tokens_of(stream: TokenStream) -> Vec<TokenTree> {
    stream.into_iter().collect()
}

/// The tokens after a leading `::`.
fn after_colons(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    match tokens {
        [first, second, rest @ ..] if is_sign(first, ':') && is_sign(second, ':') => Some(rest),
        _ => None,
    }
}

fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident == word)
}

fn is_sign(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == sign)
}
