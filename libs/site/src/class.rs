//! Site classes by shear-wave velocity. Those that need soil tests (F, S1, S2) cannot be given.

use groundhum_earth::Model;

const FOOT_M: f64 = 0.3048;
/// Each class holds above its limit: in m/s, but for ASCE 7-22 in ft/s.
const NEHRP: [(f64, &str); 3] = [(1500.0, "A"), (760.0, "B"), (360.0, "C")];
/// Class D alone includes its lower limit.
const NEHRP_D: f64 = 180.0;
const ASCE_7_22: [(f64, &str); 7] = [
    (5000.0, "A"),
    (3000.0, "B"),
    (2100.0, "BC"),
    (1450.0, "C"),
    (1000.0, "CD"),
    (700.0, "D"),
    (500.0, "DE"),
];
const EUROCODE_8: [(f64, &str); 3] = [(800.0, "A"), (360.0, "B"), (180.0, "C")];

#[derive(Debug, Clone)]
pub struct Class {
    pub model: String,
    pub vs30_m_s: f64,
    /// Whether a log that ends above 30 m was extended with its bottom velocity.
    pub extrapolated: bool,
    pub nehrp: String,
    pub asce7_22: String,
    pub ec8: String,
    /// Where Vs first reaches so many m/s.
    pub depth_350_m: Option<f64>,
    pub depth_800_m: Option<f64>,
    pub depth_1000_m: Option<f64>,
    /// Of the ground above the half-space; in a log without one, above 800 m/s.
    pub quarter_wavelength_f0_hz: Option<f64>,
}

/// The NEHRP classes, from the softest, with the ends of their Vs30.
pub fn nehrp_ranges_m_s() -> [(&'static str, (f64, f64)); 5] {
    let [(a_m_s, a), (b_m_s, b), (c_m_s, c)] = NEHRP;
    [
        ("E", (0.0, NEHRP_D)),
        ("D", (NEHRP_D, c_m_s)),
        (c, (c_m_s, b_m_s)),
        (b, (b_m_s, a_m_s)),
        (a, (a_m_s, f64::INFINITY)),
    ]
}

/// Rounding in the sum of travel times must not carry a velocity over a boundary.
fn settled(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}

fn above(limits: &[(f64, &'static str)], velocity: f64) -> Option<&'static str> {
    limits.iter().find(|(limit, _)| settled(velocity) > *limit).map(|(_, class)| *class)
}

impl Class {
    /// `logged_m` is where a log ends, or infinite for a model with its own half-space.
    pub fn of(name: &str, model: &Model, logged_m: f64) -> Self {
        let mean_m_s = |depth_m: f64| depth_m / model.travel_time_s(depth_m);
        let top_of = |is_stiff: &dyn Fn(f64) -> bool| {
            model.tops_m().find(|(_, layer)| is_stiff(layer.vs_m_s)).map(|(top_m, _)| top_m)
        };
        let [depth_350_m, depth_800_m, depth_1000_m] =
            [350.0, 800.0, 1000.0].map(|limit| top_of(&|vs_m_s| vs_m_s >= limit));
        let vs30_m_s = model.vs30_m_s();

        // The rock must go on downward: a stiff crust or lens is none.
        let rock_m = model.tops_m().fold(None, |rock_m, (top_m, layer)| {
            if layer.vs_m_s > 800.0 { rock_m.or(Some(top_m)) } else { rock_m.filter(|_| top_m >= 30.0) }
        });
        let thin_soft_cover = rock_m.is_some_and(|rock_m| {
            (5.0..=20.0).contains(&settled(rock_m)) && settled(mean_m_s(rock_m)) <= 360.0
        });
        let base_m = if logged_m.is_finite() { depth_800_m } else { Some(model.cover_thickness_m()) };
        Self {
            model: name.to_owned(),
            vs30_m_s,
            extrapolated: settled(logged_m) < 30.0,
            nehrp: above(&NEHRP, vs30_m_s)
                .unwrap_or(if settled(vs30_m_s) >= NEHRP_D { "D" } else { "E" })
                .to_owned(),
            asce7_22: above(&ASCE_7_22, mean_m_s(100.0 * FOOT_M) / FOOT_M).unwrap_or("E").to_owned(),
            ec8: if thin_soft_cover { "E" } else { above(&EUROCODE_8, vs30_m_s).unwrap_or("D") }.to_owned(),
            depth_350_m,
            depth_800_m,
            depth_1000_m,
            quarter_wavelength_f0_hz: base_m
                .filter(|&base_m| base_m > 0.0)
                .map(|base_m| 0.25 / model.travel_time_s(base_m)),
        }
    }
}

#[cfg(test)]
mod tests {
    use groundhum_earth::Layer;

    use super::*;

    fn class(layers: &[(f64, f64)]) -> Class {
        let layers = layers
            .iter()
            .map(|&(thickness_m, vs_m_s)| Layer::elastic(thickness_m, 2.0 * vs_m_s, vs_m_s, 2000.0));
        Class::of("", &Model::new(layers.collect()).unwrap(), f64::INFINITY)
    }

    /// The classes of uniform ground just under a velocity, at it, and just over it.
    fn around(vs_m_s: f64, scheme: fn(Class) -> String) -> String {
        [-0.01, 0.0, 0.01].map(|off| scheme(class(&[(7.0, vs_m_s + off), (0.0, vs_m_s + off)]))).join(" ")
    }

    #[test]
    fn every_boundary_on_both_sides() {
        for (vs_m_s, expected) in [(1500.0, "B B A"), (760.0, "C C B"), (360.0, "D D C"), (180.0, "E D D")] {
            assert_eq!(around(vs_m_s, |class| class.nehrp), expected);
        }
        for (vs_m_s, expected) in [(800.0, "B B A"), (360.0, "C C B"), (180.0, "D D C")] {
            assert_eq!(around(vs_m_s, |class| class.ec8), expected);
        }
        let in_feet = [
            (5000.0, "B B A"),
            (3000.0, "BC BC B"),
            (2100.0, "C C BC"),
            (1450.0, "CD CD C"),
            (1000.0, "D D CD"),
            (700.0, "DE DE D"),
            (500.0, "E E DE"),
        ];
        for (vs_ft_s, expected) in in_feet {
            assert_eq!(around(vs_ft_s * 0.3048, |class| class.asce7_22), expected);
        }
    }

    #[test]
    fn eurocode_e_is_five_to_twenty_metres_of_soft_ground_on_rock() {
        let cases = [
            (4.99, 200.0, 801.0, "B"),
            (5.0, 200.0, 801.0, "E"),
            (20.0, 200.0, 801.0, "E"),
            (20.01, 200.0, 801.0, "C"),
            (10.0, 360.0, 801.0, "E"),
            (10.0, 360.1, 801.0, "B"),
            (10.0, 200.0, 800.0, "B"),
        ];
        for (thickness_m, soil_m_s, rock_m_s, expected) in cases {
            assert_eq!(
                class(&[(thickness_m, soil_m_s), (0.0, rock_m_s)]).ec8,
                expected,
                "{thickness_m} m of {soil_m_s} on {rock_m_s}"
            );
        }
        assert_eq!(class(&[(8.0, 200.0), (1.0, 900.0), (0.0, 200.0)]).ec8, "C", "a lens is no bedrock");
    }

    #[test]
    fn asce_averages_over_a_hundred_feet() {
        let class = class(&[(30.0, 212.0), (0.0, 2000.0)]);
        assert_eq!(
            (class.vs30_m_s.round(), class.asce7_22.as_str()),
            (212.0, "D"),
            "212 m/s alone is 696 ft/s, class DE"
        );
    }
}
