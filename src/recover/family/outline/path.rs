//! A fitted outline as SVG path data in the image plane, cut off at the edge of what the samples show.

use super::cubic::Cubic;
use super::{Circuit, Link, Outline};
use crate::algebra::gauss::Rule;
use crate::algebra::roots::float::{Complex64, sign_changes};
use crate::recover::problem::Problem;

/// The least and the greatest x and y.
type Frame = [[f64; 2]; 2];

pub struct Written {
    /// Empty if nothing is left.
    pub data: String,
    pub area: f64,
    pub centroid: [f64; 2],
}

pub fn written(outline: &Outline, problem: &Problem, decimals: usize) -> Written {
    let number = |at: f64| {
        let text = format!("{at:.decimals$}");
        let text = if decimals > 0 {
            text.trim_end_matches('0').trim_end_matches('.')
        } else {
            &text
        };
        String::from(if text == "-0" { "0" } else { text })
    };
    let point = |z: &Complex64| format!("{} {}", number(z.re), number(z.im));
    // By Green's theorem the area and the first moments are integrals of degree 8 at most along the edge.
    let (mut commands, mut area, mut moment, rule) =
        (Vec::new(), 0.0, Complex64::ZERO, Rule::new(5));
    for circuit in &outline.circuits {
        let pieces = cut(circuit, problem.frame());
        for (rank, (cubic, link)) in pieces.iter().enumerate() {
            let cubic = Cubic(cubic.0.map(|z| problem.to_plane(z)));
            for (t, weight) in rule.on(0.0, 1.0) {
                let Complex64 { re: x, im: y } = cubic.point(t);
                let strip = weight * x * cubic.velocity(t).im;
                (area, moment) = (area + strip, moment + Complex64::new(0.5 * x, y) * strip);
            }

            let ([from, first, second, to], is_last) =
                (cubic.0.each_ref().map(point), rank + 1 == pieces.len());
            commands.extend((rank == 0).then(|| format!("M{from}")));
            match link {
                Link::Curve => commands.push(format!("C{first} {second} {to}")),
                Link::Line | Link::Gap => commands.extend((!is_last).then(|| format!("L{to}"))),
            }
            commands.extend(is_last.then(|| "Z".to_owned()));
        }
    }
    Written {
        data: commands.join(" "),
        area,
        centroid: [moment.re / area, moment.im / area],
    }
}

/// The pieces of a contour, with what lies outside a frame pressed onto it.
fn cut(circuit: &Circuit, frame: Frame) -> Vec<(Cubic, Link)> {
    let [[left, right], [bottom, top]] = frame;
    let pressed = |z: Complex64| Complex64::new(z.re.clamp(left, right), z.im.clamp(bottom, top));
    // A gap stands here for a line along the frame.
    let mut pieces = Vec::new();
    for rank in 0..circuit.0.len() {
        let whole = circuit.cubic(rank);
        for ends in crossings(&whole, frame).windows(2) {
            let part = whole.part(ends[0], ends[1]);
            pieces.push(match pressed(part.point(0.5)) == part.point(0.5) {
                true => (part, circuit.0[rank].onward),
                false => (Cubic::line([part.0[0], part.0[3]].map(pressed)), Link::Gap),
            });
        }
    }
    // Lines along one side of the frame become one, so that none goes back over another.
    let mut rank = 0;
    while rank < pieces.len() && pieces.len() > 1 {
        let next = (rank + 1) % pieces.len();
        let ([from, middle], to) = (
            [rank, next].map(|at| pieces[at].0.0[0]),
            pieces[next].0.0[3],
        );
        let is_level = |part: fn(Complex64) -> f64| {
            (part(from - middle).abs() + part(to - middle).abs()) < 1e-9
        };
        if [rank, next].map(|at| pieces[at].1) == [Link::Gap; 2]
            && (is_level(|z| z.re) || is_level(|z| z.im))
        {
            pieces[rank].0 = Cubic::line([from, to]);
            pieces.remove(next);
            rank = rank.saturating_sub(1);
        } else {
            rank += 1;
        }
    }
    let has_area = pieces.len() > 2 || pieces.iter().any(|piece| piece.1 == Link::Curve);
    if has_area { pieces } else { Vec::new() }
}

/// From 0 to 1, the t at which a curve crosses a line of the frame.
fn crossings(cubic: &Cubic, frame: Frame) -> Vec<f64> {
    // Its coefficients in s = 2 t - 1.
    let [a, b, c, d] = cubic.0;
    let powers = [
        a + 3.0 * (b + c) + d,
        3.0 * (c + d - a - b),
        3.0 * (a + d - b - c),
        d - a + 3.0 * (b - c),
    ];
    let mut all = vec![-1.0, 1.0];
    for (axis, level) in (0..4).map(|side| (side / 2, frame[side / 2][side % 2])) {
        let (mut along, mut found) = (powers.map(|z| [z.re, z.im][axis] / 8.0), Vec::new());
        along[0] -= level;
        sign_changes(&along, &mut found);
        all.extend(found);
    }
    all.sort_by(f64::total_cmp);
    all.iter().map(|s| 0.5 * (s + 1.0)).collect()
}
