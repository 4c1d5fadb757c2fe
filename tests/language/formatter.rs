//! `fracc fmt`.

use assert_cmd::Command;
use fracc::format::format;

use crate::support::*;

const UNTIDY: &str = "

param   α=4   // power
param a₀ =  +8 /* and */ // offset


let bump( w,k )=w+k/w
ifs  half
{
|x|y|ratio
|:-|-|-|
| -1 | 0 | 1/2 | // left
  | 1|0.25|1/2
}
lsystem koch{axiom:F,angle:60°,F→F+F−−F+F}
lsystem weed { axiom: F
   // the only rule
 F->F[+F]F:1/3, A < F>B->
}
view{x:-2..1,y:-1..1,}
draw   mandelbrot  of z^α+c {  // layer

      escaped:mix(red,
blue, max(0,
n)
      ),bounded : black
   // nothing more

}";

const TIDY: &str = "param α = 4   // power
param a₀ = +8 /* and */ // offset

let bump(w, k) = w+k/w
ifs half {
  |  x | y    | ratio |
  |----|------|-------|
  | -1 | 0    | 1/2   | // left
  |  1 | 0.25 | 1/2   |
}
lsystem koch { axiom: F, angle: 60°, F → F+F−−F+F }
lsystem weed {
  axiom: F
  // the only rule
  F -> F[+F]F : 1/3
  A < F>B ->
}
view { x: -2..1, y: -1..1 }
draw mandelbrot of z^α+c { // layer
  escaped: mix(red,
    blue, max(0,
      n)
  )
  bounded: black
  // nothing more
}
";

#[test]
fn one_style_keeps_comments_and_spelling() {
    assert_eq!(format(UNTIDY).unwrap(), TIDY);
    assert_eq!(format(TIDY).unwrap(), TIDY);
}

#[test]
fn every_scene_of_the_project_is_formatted() {
    Command::new(FRACC).args(["fmt", "--check"]).arg(in_project("scenes")).assert().success();
}

/// The exit status, and the file afterwards.
fn run(arguments: &[&str], bytes: &[u8]) -> (i32, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scene.frac");
    std::fs::write(&path, bytes).unwrap();
    let status = Command::new(FRACC).arg("fmt").args(arguments).arg(&path).output().unwrap().status;
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    (status.code().unwrap(), std::fs::read(path).unwrap())
}

#[test]
fn a_file_keeps_its_encoding_and_line_ends() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    assert_eq!(run(&[], b"let a=1"), (0, b"let a = 1\n".to_vec()));
    assert_eq!(run(&[], &utf16("\u{FEFF}let α=1\r\n")), (0, utf16("\u{FEFF}let α = 1\r\n")));
    Command::new(FRACC).args(["fmt", "-"]).write_stdin("let a=1").assert().success().stdout("let a = 1\n");
}

#[test]
fn a_file_is_left_alone_when_checking_or_when_it_could_be_harmed() {
    for (arguments, bytes) in [
        (&["--check"][..], &b"let a=1"[..]),
        (&[], b"let a=1 +"),
        (&[], b"let a=b"),
        (&[], b"let a=1 // caf\xe9"),
    ] {
        assert_eq!(run(arguments, bytes), (1, bytes.to_vec()));
    }
    assert_eq!(run(&["--check"], b"let a = 1\r\n").0, 0);
}
