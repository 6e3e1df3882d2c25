//! TSPLIB's distances between points. They round as its definitions do, so that costs match the
//! published ones.

pub(super) type Point = [f64; 3];

#[derive(Clone, Copy)]
pub(super) struct Metric {
    pub name: &'static str,
    pub coordinates: usize,
    pub distance: fn(Point, Point) -> f64,
}

const fn metric(name: &'static str, coordinates: usize, distance: fn(Point, Point) -> f64) -> Metric {
    Metric { name, coordinates, distance }
}

/// The straight line in the plane, with no rounding.
pub(super) const STRAIGHT: Metric = metric("straight", 2, |a, b| squared(a, b).sqrt());

pub(super) const METRICS: [Metric; 14] = [
    metric("EUC_2D", 2, |a, b| squared(a, b).sqrt().round()),
    metric("EUC_3D", 3, |a, b| squared(a, b).sqrt().round()),
    metric("CEIL_2D", 2, |a, b| squared(a, b).sqrt().ceil()),
    metric("CEIL_3D", 3, |a, b| squared(a, b).sqrt().ceil()),
    metric("FLOOR_2D", 2, |a, b| squared(a, b).sqrt().floor()),
    metric("FLOOR_3D", 3, |a, b| squared(a, b).sqrt().floor()),
    metric("MAN_2D", 2, manhattan),
    metric("MAN_3D", 3, manhattan),
    metric("MAX_2D", 2, |a, b| greatest(apart(a, b)).round()),
    metric("MAX_3D", 3, |a, b| greatest(apart(a, b)).round()),
    metric("ATT", 2, |a, b| (squared(a, b) / 10.0).sqrt().ceil()),
    metric("GEO", 2, geographical),
    metric("XRAY1", 3, |a, b| diffractometer(a, b, [1.0; 3])),
    metric("XRAY2", 3, |a, b| diffractometer(a, b, [1.25, 1.5, 1.15])),
];

fn apart(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|axis| (a[axis] - b[axis]).abs())
}

fn squared(a: Point, b: Point) -> f64 {
    apart(a, b).iter().map(|gap| gap * gap).sum()
}

fn manhattan(a: Point, b: Point) -> f64 {
    apart(a, b).iter().sum::<f64>().round()
}

fn greatest([x, y, z]: Point) -> f64 {
    x.max(y).max(z)
}

/// Kilometres between two places whose latitude and longitude are written as degrees.minutes.
fn geographical(a: Point, b: Point) -> f64 {
    const EARTH: f64 = 6378.388;
    #[expect(clippy::approx_constant, reason = "the published optima rest on this value")]
    const PI: f64 = 3.141592;
    let radians = |angle: f64| PI * (angle.trunc() + 5.0 * angle.fract() / 3.0) / 180.0;
    let ([north_a, east_a, _], [north_b, east_b, _]) = (a.map(radians), b.map(radians));
    let (across, apart, together) = ((east_a - east_b).cos(), (north_a - north_b).cos(), (north_a + north_b).cos());
    let cosine = 0.5 * ((1.0 + across) * apart - (1.0 - across) * together);
    (EARTH * cosine.clamp(-1.0, 1.0).acos() + 1.0).trunc()
}

/// The time that three motors take, the first of which turns either way round.
fn diffractometer(a: Point, b: Point, speeds: Point) -> f64 {
    let [turn, y, z] = apart(a, b);
    (100.0 * greatest([turn.min((turn - 360.0).abs()) / speeds[0], y / speeds[1], z / speeds[2]])).round()
}
