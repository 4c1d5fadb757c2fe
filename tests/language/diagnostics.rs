//! How mistakes are reported. The scenes in `tests/diagnostics` state what they expect in their first lines.

use assert_cmd::Command;
use fracc::cli::report;
use fracc::diagnostic::Code;
use serde_json::{Value, json};

use crate::support::*;

#[test]
fn each_faulty_scene_gets_just_the_diagnostics_that_it_states() {
    let paths = files_under(&in_project("tests/diagnostics"), "frac");
    assert!(paths.len() >= 60);
    for path in paths {
        let text = std::fs::read_to_string(&path).unwrap();
        let compilation = compile_text(&text);
        let stated: Vec<_> = text
            .lines()
            .filter(|line| line.starts_with("// error[") || line.starts_with("// warning["))
            .collect();
        let found = compilation.diagnostics.iter().map(|diagnostic| {
            let (line, column) = compilation.sources.position(diagnostic.span);
            format!(
                "// {}[{}] {line}:{column}: {}",
                diagnostic.severity.name(),
                diagnostic.code.name(),
                diagnostic.message
            )
        });
        assert_eq!(found.collect::<Vec<_>>(), stated, "{}", path.display());
        assert!(!stated.is_empty(), "{}", path.display());
    }
}

#[test]
fn the_offered_fix_removes_the_mistake() {
    let mut fixed = 0;
    for path in files_under(&in_project("tests/diagnostics"), "frac") {
        let text = std::fs::read_to_string(&path).unwrap();
        let before = compile_text(&text).diagnostics;
        for (diagnostic, fix) in
            before.iter().flat_map(|diagnostic| diagnostic.fixes.iter().map(move |fix| (diagnostic, fix)))
        {
            let mut text = text.clone();
            text.replace_range(fix.span.range(), &fix.text);
            let same = |all: &[fracc::diagnostic::Diagnostic]| {
                all.iter()
                    .filter(|other| other.message == diagnostic.message || other.code == Code::Syntax)
                    .count()
            };
            assert!(
                same(&compile_text(&text).diagnostics) < same(&before),
                "{}: {}",
                path.display(),
                fix.text
            );
            fixed += 1;
        }
    }
    assert!(fixed > 50);
}

fn check(arguments: &[&str], scene: &str) -> (Option<i32>, String, String) {
    let output = Command::new(FRACC)
        .env_remove("CLICOLOR_FORCE")
        .args(["check", "-"])
        .args(arguments)
        .write_stdin(scene)
        .output()
        .unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn json_counts_characters_from_one() {
    let (status, out, _) = check(&["--json"], "\nlet 𝛼中 = sine(1)");
    let expected = json!([{
        "severity": "error", "code": "unknown-name", "message": "`sine` is not declared", "help": "did you mean `sin`?",
        "file": "<stdin>", "line": 2, "column": 10, "end_line": 2, "end_column": 14,
    }]);
    assert_eq!((status, serde_json::from_str::<Value>(&out).unwrap()), (Some(1), expected));
    assert_eq!(check(&["--json"], "draw julia of z^2"), (Some(0), "[]\n".into(), String::new()));
}

#[test]
fn a_warning_alone_is_success() {
    let expected = "<stdin>:1:5: warning[unused]: `a` is never used (remove it, or use it)\n";
    assert_eq!(
        check(&["--short"], "let a = 1\ndraw julia of z^2"),
        (Some(0), String::new(), expected.into())
    );
}

#[test]
fn marks_line_up_under_wide_and_combining_characters() {
    let compilation = compile_text("let\t中文e\u{301} = oops");
    let shown = report::plain(&compilation.diagnostics, &compilation.sources);
    assert!(shown.contains(" 1 │ let 中文e\u{301} = oops\n   ·             ────\n"), "{shown}");
}

#[test]
fn a_scene_cannot_steer_the_terminal_or_flood_it() {
    let (_, _, said) = check(
        &[],
        &format!(
            "use \"\x1b[2J\u{202E}\"\nlet a = {}oops(1) \x07{}",
            "1 + ".repeat(3000),
            " + 1".repeat(3000)
        ),
    );
    assert!(said.contains("error[file]") && said.contains("error[syntax]") && said.len() < 2000, "{said}");
    assert!(!said.contains(['\x1b', '\x07', '\u{202E}']));
}

#[test]
fn no_color_wins() {
    let colored = |no_color| {
        let output = Command::new(FRACC)
            .envs([("CLICOLOR_FORCE", "1"), ("NO_COLOR", no_color)])
            .args(["check", "-"])
            .write_stdin("oops")
            .output();
        output.unwrap().stderr.contains(&0x1b)
    };
    assert!(colored("") && !colored("1"));
}

#[test]
fn check_looks_at_later_frames_and_at_what_the_renderer_would_refuse() {
    let shrinking = "animation { frames: 10 }\nview { width: 0.9 - time }\ndraw julia of z^2";
    let (status, _, said) = check(&["--short"], shrinking);
    assert!(status == Some(1) && said.contains("but it is 0 (in frame 9)"), "{said}");
    assert_eq!(check(&["--frame", "8"], shrinking).0, Some(0));
    let fine =
        "lsystem line { axiom: F }\ntrap hair = line { thickness: 1e-9 }\ndraw julia of z^2 { in hair: red }";
    assert!(compile_text(fine).scene.is_some() && check(&[], fine).2.contains("error[limit]"));
}

#[test]
fn glued_greek_letters_are_split_as_they_were_written() {
    for (formula, fix) in
        [("λz(1 - z)", "λ z"), ("z e^(iθ)", "i θ"), ("z^2 + αz", "α z"), ("z e^(2πiλ)", "π i λ")]
    {
        let compilation = compile_text(&format!("let λ = 1\nlet θ = 1\nlet α = 1\ndraw julia of {formula}"));
        assert_eq!(compilation.diagnostics[0].fixes[0].text, fix);
    }
}
