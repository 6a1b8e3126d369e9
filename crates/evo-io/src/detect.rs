//! The format of a text, from its content and only then from its name.

use evo_graph::graph6;

use crate::{Format, content_lines};

/// Tables come back as [`Format::EdgeList`]; their own reader tells lists from matrices.
pub fn format(text: &str, name: &str) -> Format {
    let start = text.trim_start();
    let first = content_lines(text).next().map_or("", |(_, line)| line);
    let begins = |line: &str, word: &str| {
        line.get(..word.len()).is_some_and(|head| head.eq_ignore_ascii_case(word))
    };
    let name = name.to_ascii_lowercase();
    let extension =
        name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, extension)| extension);

    if start.starts_with('%') && begins(start.trim_start_matches(['%', ' ']), "MatrixMarket") {
        Format::MatrixMarket
    } else if ["<?xml", "<graphml", "<!", "<html", "<gexf"]
        .iter()
        .any(|opening| begins(start, opening))
    {
        Format::Graphml
    } else if begins(first, "*vertices") || begins(first, "*network") {
        Format::Pajek
    } else if opens_gml_graph(text) {
        Format::Gml
    } else if is_graph6(text, first) {
        Format::Graph6
    } else {
        // `.net` is no hint: plain edge lists go by it too.
        extension
            .parse()
            .ok()
            .filter(|format| !matches!(format, Format::Pajek | Format::Matrix))
            .unwrap_or(Format::EdgeList)
    }
}

fn opens_gml_graph(text: &str) -> bool {
    let words: Vec<&str> = content_lines(text)
        .take(20)
        .flat_map(|(_, line)| line.split_whitespace().take(30))
        .collect();
    words.iter().any(|word| word.starts_with("graph["))
        || words.windows(2).any(|pair| pair[0] == "graph" && pair[1].starts_with('['))
}

/// Lines without a separator can be no table. `|` is both a separator and a graph6 digit.
fn is_graph6(text: &str, first: &str) -> bool {
    let lines = || content_lines(text).take(20).map(|(_, line)| line);
    let is_one_word = |line: &str| !line.contains([' ', '\t', ',', ';']);
    let has_header = graph6::without_header(first) != first;
    let decodes = || first.starts_with(':') || graph6::decode(first).is_ok();
    has_header
        || (!first.is_empty()
            && lines().all(is_one_word)
            && (!lines().all(|line| line.contains('|')) || decodes()))
}
