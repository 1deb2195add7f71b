//! Maps of the plane that keep straight lines straight.

/// An affine map. Its rows give the new x and the new y, and each holds the factor of x, the factor of y and the
/// offset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Affine(pub(crate) [[f64; 3]; 2]);

impl Affine {
    /// The map that scales each axis and then adds an offset.
    pub(crate) fn scaling([across, down]: [f64; 2], [x, y]: [f64; 2]) -> Self {
        Self([[across, 0.0, x], [0.0, down, y]])
    }

    pub(crate) fn shift(offset: [f64; 2]) -> Self {
        Self::scaling([1.0; 2], offset)
    }

    pub(crate) fn apply(self, [x, y]: [f64; 2]) -> [f64; 2] {
        self.0.map(|[of_x, of_y, offset]| of_x * x + of_y * y + offset)
    }

    /// The point that is taken to this one.
    pub(crate) fn undo(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [[a, b, left], [c, d, top]] = self.0;
        [d * (x - left) - b * (y - top), a * (y - top) - c * (x - left)].map(|area| area / self.determinant())
    }

    /// The map that applies this one and then the next.
    pub(crate) fn then(self, next: Self) -> Self {
        let [x, y] = self.0;
        Self(next.0.map(|[a, b, offset]| [a * x[0] + b * y[0], a * x[1] + b * y[1], a * x[2] + b * y[2] + offset]))
    }

    /// How many times larger an area becomes. It is negative where the map mirrors.
    pub(crate) fn determinant(self) -> f64 {
        self.0[0][0] * self.0[1][1] - self.0[0][1] * self.0[1][0]
    }
}
