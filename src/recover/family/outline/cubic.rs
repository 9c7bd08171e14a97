//! The cubic Bézier curve that joins two points, in given directions.
//!
//! A handle at the angle a to the chord is 2 / (3 (1 + cos a)) of the chord long. That is the usual
//! choice for an arc of a circle, and Levien has shown that it also follows an Euler spiral closely.
//! Points of the plane are complex numbers.

use crate::algebra::roots::float::Complex64;

/// Its four control points.
#[derive(Debug, Clone, Copy)]
pub struct Cubic(pub [Complex64; 4]);

impl Cubic {
    /// The directions of travel at the ends are angles from the x axis.
    pub fn joining([from, to]: [Complex64; 2], directions: [f64; 2]) -> Self {
        let (chord, length) = (to - from, (to - from).norm_sqr().sqrt());
        let [first, second] = directions.map(|angle| {
            let along = Complex64::cis(angle);
            along * (length / (1.5 * (1.0 + (along * chord.conj()).re / length)))
        });
        Self([from, from + first, to - second, to])
    }

    pub fn line([from, to]: [Complex64; 2]) -> Self {
        let third = (to - from) / 3.0;
        Self([from, from + third, to - third, to])
    }

    /// How fast the control points of `joining` move, as its ends move and its directions turn.
    pub fn change(&self, [from, to]: [Complex64; 2], turns: [f64; 2]) -> Self {
        // The real part is the chord's relative growth, and the imaginary part its turn.
        let of_chord = (to - from) / self.chord();
        let [first, second] = [0, 1].map(|end| {
            let (handle, relative) = (self.handle(end), self.handle(end) * self.chord().conj());
            let half_tangent = relative.im / (relative.re + relative.norm_sqr().sqrt());
            let growth = of_chord.re + half_tangent * (turns[end] - of_chord.im);
            handle * Complex64::new(growth, turns[end])
        });
        Self([from, from + first, to - second, to])
    }

    pub fn chord(&self) -> Complex64 {
        self.0[3] - self.0[0]
    }

    /// In the direction of travel, at the start (0) or at the end (1).
    pub fn handle(&self, end: usize) -> Complex64 {
        self.0[2 * end + 1] - self.0[2 * end]
    }

    /// The polar form: de Casteljau's algorithm with another parameter at each level.
    #[inline]
    fn blossom(&self, [r, s, t]: [f64; 3]) -> Complex64 {
        let between = |from: Complex64, to: Complex64, share: f64| from + (to - from) * share;
        let [a, b, c] = [0, 1, 2].map(|at| between(self.0[at], self.0[at + 1], r));
        between(between(a, b, s), between(b, c, s), t)
    }

    #[inline]
    pub fn point(&self, t: f64) -> Complex64 {
        self.blossom([t; 3])
    }

    #[inline]
    pub fn velocity(&self, t: f64) -> Complex64 {
        (self.blossom([t, t, 1.0]) - self.blossom([t, t, 0.0])) * 3.0
    }

    /// The part between two values of the parameter.
    pub fn part(&self, s: f64, t: f64) -> Self {
        Self([[s, s, s], [s, s, t], [s, t, t], [t, t, t]].map(|at| self.blossom(at)))
    }
}
