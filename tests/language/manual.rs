//! Every example in the README and the manual compiles, or fails if its fence says `frac,error`.

use std::path::Path;

use fracc::compile::{Settings, compile};
use fracc::source::{Disk, Memory};

use crate::support::*;

/// Each fence's language and text.
fn fences(page: &str) -> Vec<(&str, String)> {
    let (mut lines, mut found) = (page.lines(), Vec::new());
    while let Some(line) = lines.next() {
        if let Some(language) = line.trim().strip_prefix("```") {
            found.push((
                language,
                lines
                    .by_ref()
                    .take_while(|line| line.trim() != "```")
                    .map(|line| format!("{line}\n"))
                    .collect(),
            ));
        }
    }
    found
}

/// An example whose first line is `// NAME.frac` is that file for the examples after it.
fn check_page(path: &Path) -> usize {
    let (page, mut files) = (std::fs::read_to_string(path).unwrap(), Memory::over(Disk::default()));
    let examples: Vec<_> = fences(&page)
        .into_iter()
        .filter(|(language, _)| matches!(*language, "frac" | "frac,error"))
        .collect();
    for (language, text) in &examples {
        let name = text
            .lines()
            .next()
            .and_then(|line| line.strip_prefix("// "))
            .filter(|name| name.ends_with(".frac") && !name.contains(' '));
        let file = path.with_file_name(name.unwrap_or("example.frac"));
        files = files.with(&file, text);
        let compilation = compile(&file, &files, &Settings::default());
        assert_eq!(
            compilation.scene.is_some(),
            *language == "frac",
            "{}:\n{text}{}",
            path.display(),
            messages(&compilation)
        );
    }
    examples.len()
}

#[test]
fn every_example_compiles() {
    let pages = files_under(&in_project("docs"), "md")
        .into_iter()
        .chain(Some(in_project("README.md")).filter(|path| path.exists()));
    assert!(pages.map(|page| check_page(&page)).sum::<usize>() >= 10);
}

#[test]
fn every_scene_of_the_project_compiles_without_a_warning() {
    for path in files_under(&in_project("scenes"), "frac") {
        assert_eq!(messages(&compile(&path, &Disk::default(), &Settings::default())), "");
    }
}
