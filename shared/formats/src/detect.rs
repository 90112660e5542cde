//! Tells formats apart by content, since extensions lie: road graphs and PACE files share `.gr`.

use crate::Format;
use crate::text::words;

pub(crate) fn detect(head: &[u8]) -> Format {
    let head = head.to_ascii_lowercase();
    let lines: Vec<Vec<&[u8]>> = head
        .split(|&byte| byte == b'\n')
        .map(|line| words(line).take(5).collect::<Vec<_>>())
        .filter(|line| line.first().is_some_and(|word| !word.starts_with(b"#")))
        .collect();
    let is_stp = |line: &Vec<&[u8]>| {
        matches!(
            line[..],
            [b"33d32945", ..] | [b"stp", b"file,", ..] | [b"section", b"graph" | b"comment" | b"comments"]
        )
    };
    if lines.iter().take(20).any(is_stp) {
        return Format::Stp;
    }
    if lines.iter().find(|line| line[0] != b"c").is_some_and(|line| matches!(line[..], [b"p", b"sp", _, _])) {
        return Format::Road;
    }
    let whole = |word: &[u8]| word.iter().all(u8::is_ascii_digit);
    match &lines[..] {
        // No table has two numbers on its first line, and three or one on its second.
        [counts, next, ..] if counts.len() == 2 && counts.iter().all(|word| whole(word)) && whole(next[0]) => {
            if next.len() == 3 || (next.len() == 1 && counts[1] == b"0") { Format::OrLibrary } else { Format::Table }
        }
        _ => Format::Table,
    }
}
