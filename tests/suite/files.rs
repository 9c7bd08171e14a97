//! Saving and loading. The formats of other programs are checked in `tests/test_interchange.py`.

use crate::support::{Scratch, project};

const VALUES: &str = r##"
    triangle = polygon([[0, 0], [2, 1/2], [1, 7/3]])
    noisy = noise(sample(disk(3), bspline(2), half_width=4, step=2/3), 30, seed=1)
    values = [
      noisy, sample(triangle, kernel([0, 1/3, 2], [x, 2 - x]), half_width=3, exact=true),
      sample(disk(1), gaussian(1/4), half_width=1, digits=22), samples(float([[0, 1, 2], [1, 5, 9], [2, 7, 7]])),
      matrix([[1/3, pi*sqrt(2) - 1], [10^30, -2]]), real(matrix([[1/3, 1e-40]]), 60), float(matrix([[0.1, 1e300], [2, -1e-300]])),
      x^2/3 - pi*y + 1, float(x/3 + 1), real(k^2/7, 30), [1/3, float(2), real(pi, 20), inf], 2/3,
      table([record(name=n, value=1/7, p=x*y, extra=none) for n in ["=1+1", "a,\"b\"\n# c", "1/3"]]),
      reconstruct(noisy, 2),
    ]
"##;

#[test]
fn csv_and_json_load_back_unchanged() {
    let check = "for v in values { for name in ['v.csv', 'V.TSV', 'v.json'] {
        save(v, name); back = load(name)
        assert(back == v and text(back) == text(v) and kind(back) == kind(v), name + ' ' + text(v))
    }}
    for v in [clip(difference(curve(cos(t), 2sin(t)), triangle), 3), keys(), verify(triangle), 'text', true] {
        save(v, 'v.json'); assert(load('v.json') == v, text(v))
    }
    len(values)";
    assert_eq!(Scratch::new().output(&format!("{VALUES}\n{check}")), "14");
}

#[test]
fn npy_keeps_every_bit_and_png_keeps_sixteen() {
    let check = "save(noisy, 'd.npy'); save(noisy, 'd.png'); picture = load('d.png'); gap = matrix(picture) - matrix(noisy)
        [load('d.npy').values == noisy.values, max(max(gap), -min(gap)) < 1e-5, picture.kernel, picture.step, picture.half_width]";
    assert_eq!(
        Scratch::new().output(&format!("{VALUES}\n{check}")),
        "[true, true, bspline(2), 2/3, 4]"
    );
}

#[test]
fn files_of_format_1_still_open() {
    let load = |name: &str| {
        Scratch::new().output(&format!(
            "print(load({:?}))",
            project("tests/data").join(name)
        ))
    };
    assert_eq!(
        load("format-1.csv"),
        "samples([[0, 1/8, 0], [1/3, 1, pi]], kernel=bspline(1), half_width=2, step=1/2)"
    );
    assert_eq!(
        load("format-1.json"),
        "[1/3*x^2 - y, 3.1416, 0.5, clip(x^2 + y^2 - 1 <= 0, 2), table([record(a=1/2, b=\"1/2\")]), keys()]"
    );
}

#[test]
fn a_newer_format_is_refused_and_edited_cells_win() {
    let scratch = Scratch::new();
    scratch.write("new.csv", "# algs format: 4\n1,2\n").write(
        "new.json",
        r#"{"format": "algs", "version": 4, "value": 1}"#,
    );
    scratch.refuses("load('new.csv')", "format version 4");
    scratch.refuses("load('new.json')", "format version 4");
    scratch.output("save(matrix([[1/2, 5], [7, 9]]), 'm.csv')");
    scratch.write("m.csv", scratch.read("m.csv").replace("\n7,9", "\n7,8"));
    let ran = scratch.algs(&["-e", "load('m.csv').values"]);
    assert!(
        ran.out == "[[0.5, 5.0], [7.0, 8.0]]\n" && ran.err.contains("no longer match"),
        "{ran:?}"
    );
}

#[test]
fn a_failed_save_leaves_the_old_file_and_no_other() {
    let scratch = Scratch::new();
    scratch.write("old.npy", "kept");
    scratch.refuses("save(disk(1), 'old.npy')", "not an array");
    scratch.refuses("save(1, 'missing/a.json')", "folder does not exist");
    assert_eq!(scratch.read("old.npy"), "kept");
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 1);
}

#[test]
fn text_stays_text_in_csv_and_latex() {
    let scratch = Scratch::new();
    scratch.output(r#"T = table([record(a_b="=cmd()", c="\\input{x} 5% $")]); save(T, "t.csv"); save(T, "t.tex"); save(x^2/2 - pi, "p.tex")"#);
    assert!(
        scratch
            .read("t.csv")
            .lines()
            .last()
            .unwrap()
            .starts_with("'=cmd()")
    );
    assert!(
        scratch.read("t.tex").contains(r"a\_b & c")
            && scratch
                .read("t.tex")
                .contains(r"\textbackslash{}input\{x\} 5\% \$")
    );
    assert!(scratch.read("p.tex").contains(r"\frac{1}{2} x^{2} - \pi"));
}

#[test]
fn a_crop_keeps_its_place_in_the_file() {
    let scratch = Scratch::new();
    scratch.write("g.csv", "9,8,7,6\n5,4,3,2\n1,0,11,12\n");
    let shown = scratch.output(
        "d = load('g.csv', crop=[1, 1, 3, 2], step=2); [d.values, d[1, 1/2], to_pixels(d, [2, 1])]",
    );
    assert_eq!(shown, "[[[4.0, 3.0, 2.0], [0.0, 11.0, 12.0]], 2.0, [3, 1]]");
    scratch.refuses("load('g.csv', crop=[2, 0, 3, 1])", "leaves the picture");
}

#[test]
fn a_psf_is_saved_and_loads_back_unchanged() {
    let scratch = Scratch::new();
    scratch.write("g.csv", "0.1,0.8,0.7\n0.5,0.4,0.3\n1,0,0.25\n");
    let shown = scratch.output(
        "d = load('g.csv', psf=matrix([[0, 1, 0], [-1/2, 3, 2], [0, 0, 3/2]]))
        for name in ['d.csv', 'd.tsv', 'd.json', 'd.png'] { save(d, name); save(load(name), name + '.csv') }
        [load('d.csv') == d, load('d.json') == d, load('g.csv') == d]",
    );
    assert_eq!(shown, "[true, true, false]");

    let psf_line = |name: &str| {
        let text = scratch.read(name);
        assert!(text.starts_with("# algs format: 3\n"), "{text}");
        text.lines()
            .find_map(|line| line.strip_prefix("# psf: "))
            .unwrap()
            .to_owned()
    };
    let saved = psf_line("d.csv");
    let entries = saved.split(' ').filter_map(|word| word.parse::<f64>().ok());
    let sevenths = Vec::from_iter(entries.map(|share| (share * 7e9).round() / 1e9));
    assert_eq!(sevenths, [0.0, 1.0, 0.0, -0.5, 3.0, 2.0, 0.0, 0.0, 1.5]);
    assert!(saved.ends_with('/') && saved.matches('/').count() == 3);
    for name in ["d.csv.csv", "d.tsv.csv", "d.json.csv", "d.png.csv"] {
        assert_eq!(psf_line(name), saved, "{name}");
    }
}
