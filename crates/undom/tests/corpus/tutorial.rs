//! The tutorials' commands, and their output.

use tempfile::TempDir;

use crate::{outcome, read, root, undom};

/// A line `...` stands for any number of lines.
fn matches(expected: &[&str], found: &[&str]) -> bool {
    match expected {
        [] => found.is_empty(),
        ["...", rest @ ..] => (0..=found.len()).any(|skipped| matches(rest, &found[skipped..])),
        [line, rest @ ..] => found.first().is_some_and(|own| own.trim_end() == *line) && matches(rest, &found[1..]),
    }
}

/// A block whose first line names a file after its language is that file.
fn follow(page: &str) {
    let (page, folder, mut commands) = (read(root(page)), TempDir::new().unwrap(), 0);
    for block in page.split("```").skip(1).step_by(2) {
        let (kind, text) = block.split_once('\n').unwrap();
        if let Some((_, name)) = kind.split_once(' ') {
            std::fs::write(folder.path().join(name), text).unwrap();
            continue;
        }
        assert!(kind == "console" && text.starts_with("$ undom "), "nothing tests this block:\n{block}");
        for session in text.split("$ undom ").skip(1) {
            let lines: Vec<_> = session.lines().collect();
            let (_, said) = outcome(undom(&folder).args(lines[0].split(' ')));
            assert!(matches(&lines[1..], &said.lines().collect::<Vec<_>>()), "undom {} printed:\n{said}", lines[0]);
            commands += 1;
        }
    }
    assert!(commands >= 5 && folder.path().join("route.html").exists());
}

#[test]
fn each_command_prints_what_the_tutorial_shows() {
    follow("docs/tutorial.md");
}

#[test]
fn each_command_prints_what_the_tutorial_on_fleets_shows() {
    follow("docs/fleet.md");
}

#[test]
fn each_command_prints_what_the_page_on_routes_shows() {
    follow("docs/routes.md");
}
