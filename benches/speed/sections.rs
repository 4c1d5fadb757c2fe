//! What is measured, and the target for each ratio.

use fracc::render::Backend;

use crate::limit;
use crate::process::{Bench, medians};

const FULL: [u32; 2] = [1920, 1080];
const FIGURE: &str = "../../scenes/paper/fig2b.frac";

fn header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

fn ratio(what: &str, [a, b]: [f64; 2], target: &str) {
    println!("| {what} | {a:.3} s, {b:.3} s | {:.2} | {target} |", a / b);
}

pub fn peers(bench: &Bench) {
    let on =
        |workload| (format!("FractalNow, {}", str::to_uppercase(workload)), bench.fractalnow(workload, FULL));
    let context_free = |design| ("Context Free".to_owned(), bench.context_free(design));
    header(&[
        "workload",
        "fracc",
        "peer",
        "its time",
        "times as fast",
        "target",
        "billion steps/s",
        "MiB",
        "PNG size",
    ]);
    for (name, arguments, (peer, job), target) in [
        ("A", "a.frac", on("a"), 10.0),
        ("B", "b.frac", on("b"), 14.0),
        ("C", "c.frac", on("a"), 10.0),
        ("D", "d.frac", on("a"), 1.0 / 0.15),
        ("D with its trap", "d-trap.frac", on("a"), 1.0 / 0.3),
        ("E", "e.frac", on("e"), 10.0),
        ("F", "f.frac", context_free("koch"), 15.0),
        ("G", "g.frac", context_free("fern_chaos"), 15.0),
        ("H", "h.frac", on("a"), 1.0 / 0.75),
        ("I", "i.frac", on("a"), 1.0 / 4.8),
        ("figure 2b", &format!("{FIGURE} --size 1920x1080"), on("a"), 1.0 / 0.4),
        ("start-up", "a.frac --size 16x16", ("FractalNow".into(), bench.fractalnow("a", [16, 16])), 1.0),
    ] {
        let fracc = bench.fracc(arguments);
        let runs = match name {
            "B" | "I" => 3,
            "start-up" => 101,
            _ => 9,
        };
        let [theirs, ours] = medians(runs, [&job, &fracc]);
        let rate = Some(fracc.steps() / ours / 1e9)
            .filter(|&rate| rate > 0.01)
            .map_or(String::new(), |rate| format!("{rate:.1}"));
        let (memory, size, times) = (fracc.seconds_and_memory().1, bench.size_ratio(), theirs / ours);
        println!(
            "| {name} | {ours:.3} s | {peer} | {theirs:.3} s | {times:.2} | {target:.2} | {rate} | {memory:.0} | {size:.2} |"
        );
    }
}

pub fn backends(bench: &Bench) {
    header(&["workload B", "times", "ratio", "target"]);
    let exhaustive = bench.fracc("b.frac --exhaustive");
    let steps = exhaustive.steps();
    let mut pairs = [(); 5].map(|()| [steps / limit::steps_a_second(2), exhaustive.seconds()]);
    pairs.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
    ratio(
        &format!("the bare loop ({:.1} billion steps/s), `--exhaustive`", steps / pairs[2][0] / 1e9),
        pairs[2],
        "at least 0.75",
    );
    let compare = |slow: Backend, fast: Backend, size: &str, target| {
        if slow.is_available() && fast.is_available() {
            let [a, b] = [slow, fast]
                .map(|backend| bench.fracc(&format!("b.frac --size {size} --backend {}", backend.name())));
            ratio(&format!("`{}`, `{}` at {size}", slow.name(), fast.name()), medians(3, [&a, &b]), target);
        }
    };
    compare(Backend::Avx2, Backend::Avx512, "1920x1080", "at most 2.22");
    compare(Backend::Portable, Backend::best(), "960x540", "");
    compare(Backend::Scalar, Backend::Portable, "240x135", "at least 4");
    compare(Backend::Scalar, Backend::best(), "240x135", "at least 12");
}

pub fn scaling(bench: &Bench) {
    header(&["compared", "times", "ratio", "target"]);
    let compare = |what, a, b, target| ratio(what, medians(3, [&bench.fracc(a), &bench.fracc(b)]), target);
    compare("B on one thread, on two", "b.frac --threads 1", "b.frac", "at least 1.8");
    compare("A with ten times the pixels, A", "a.frac --size 6072x3415", "a.frac", "at most 11");
    compare("B coloured by `distance`, B", "b-distance.frac", "b.frac", "at most 2.5");
    println!("| figure 2b at 900 × 600 | {:.3} s | | under 1 s |", medians(3, [&bench.fracc(FIGURE)])[0]);
}

pub fn large(bench: &Bench) {
    header(&["job", "time", "MiB", "target"]);
    for (job, arguments, target) in [
        ("10 million segments", "segments.frac --set generations=7", ""),
        ("100 million segments", "segments.frac", "ten times as long, under 200 MiB"),
        ("A at 30000 × 20000", "a.frac --size 30000x20000", "under 256 MiB"),
        ("F at 30000 × 20000", "f.frac --size 30000x20000", "under 256 MiB"),
        ("G at 30000 × 20000", "g.frac --size 30000x20000", "under 256 MiB"),
    ] {
        let (seconds, memory) = bench.fracc(arguments).seconds_and_memory();
        println!("| {job} | {seconds:.1} s | {memory:.0} | {target} |");
    }
}

pub fn shards(bench: &Bench) {
    const SHARDS: usize = 64;
    let (picture, pixels) = ("a.frac --size 16384x12288 --threads 1", 16384.0 * 12288.0);
    let mut times = Vec::new();
    for shard in 1..=SHARDS {
        times.push(bench.fracc(&format!("{picture} --shard {shard}/{SHARDS}")).seconds());
        std::fs::rename(bench.path("out.png"), bench.path(&format!("{shard}.png")))
            .expect("the shard was written");
    }
    let merge = bench.merge((1..=SHARDS).map(|shard| format!("{shard}.png"))).seconds();
    let (whole, sum) = (bench.fracc(picture).seconds(), times.iter().sum::<f64>());
    // The last of so many shards has no rows.
    let [overhead] = medians(9, [&bench.fracc(&format!("{picture} --shard 1000/1000"))]);
    times.sort_by(f64::total_cmp);
    let (mean, scale) = (sum / SHARDS as f64, 1e9 / pixels);
    header(&["A at 16384 × 12288, one thread", ""]);
    println!(
        "| one run | {whole:.2} s |\n| {SHARDS} shards, added up | {sum:.2} s |\n| a shard with no rows | {:.1} ms |",
        overhead * 1e3
    );
    println!(
        "| the quickest and slowest shard, over the mean | {:.2}, {:.2} |",
        times[0] / mean,
        times[SHARDS - 1] / mean
    );
    println!("| merging | {merge:.2} s |");
    let rendering = whole * scale / 1000.0 * times[SHARDS - 1] / mean + overhead;
    println!(
        "| a gigapixel on 1,000 cores, worked out from these | {rendering:.2} s, and {:.1} s to merge |",
        merge * scale
    );
}
