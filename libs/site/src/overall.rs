//! The class of a whole ensemble of equally likely profiles.

use std::collections::BTreeMap;

use groundhum_signal::stats::{median, quantile};

use crate::Class;

type Scheme = (&'static str, fn(&Class) -> &String);
const SCHEMES: [Scheme; 3] =
    [("nehrp", |class| &class.nehrp), ("asce7_22", |class| &class.asce7_22), ("ec8", |class| &class.ec8)];

#[derive(Debug, Clone)]
pub struct Probability {
    pub scheme: String,
    pub class: String,
    pub probability: f64,
}

impl Probability {
    /// For each scheme, the classes that occur, the likeliest first.
    pub fn of(classes: &[Class]) -> Vec<Self> {
        let of_scheme = |(scheme, class_of): Scheme| {
            let mut counts = BTreeMap::new();
            classes.iter().for_each(|class| *counts.entry(class_of(class)).or_insert(0.0) += 1.0);
            let row = |(class, count): (&String, f64)| Self {
                scheme: scheme.to_owned(),
                class: class.clone(),
                probability: count / classes.len() as f64,
            };
            let mut rows: Vec<Self> = counts.into_iter().map(row).collect();
            rows.sort_by(|a, b| b.probability.total_cmp(&a.probability));
            rows
        };
        SCHEMES.into_iter().flat_map(of_scheme).collect()
    }
}

/// The medians, and the likeliest classes with their probabilities.
#[derive(Debug, Clone)]
pub struct Overall {
    pub class: Class,
    pub vs30_p05_m_s: f64,
    pub vs30_p95_m_s: f64,
    pub nehrp_probability: f64,
    pub asce7_22_probability: f64,
    pub ec8_probability: f64,
    pub models: usize,
}

impl Overall {
    /// `None` for no classes.
    pub fn of(classes: &[Class]) -> Option<Self> {
        let probabilities = Probability::of(classes);
        let [nehrp, asce7_22, ec8] =
            SCHEMES.map(|(scheme, _)| probabilities.iter().find(|row| row.scheme == scheme).cloned());
        let (nehrp, asce7_22, ec8) = (nehrp?, asce7_22?, ec8?);
        // A profile that never reaches a velocity reaches it deeper than all that do.
        let middle = |value: fn(&Class) -> Option<f64>| {
            Some(median(classes.iter().map(|class| value(class).unwrap_or(f64::INFINITY))))
                .filter(|value| value.is_finite())
        };
        let [vs30_p05_m_s, vs30_m_s, vs30_p95_m_s] =
            [0.05, 0.5, 0.95].map(|share| quantile(classes.iter().map(|class| class.vs30_m_s), share));
        let class = Class {
            model: "all".to_owned(),
            vs30_m_s,
            extrapolated: classes.iter().any(|class| class.extrapolated),
            nehrp: nehrp.class,
            asce7_22: asce7_22.class,
            ec8: ec8.class,
            depth_350_m: middle(|class| class.depth_350_m),
            depth_800_m: middle(|class| class.depth_800_m),
            depth_1000_m: middle(|class| class.depth_1000_m),
            quarter_wavelength_f0_hz: middle(|class| class.quarter_wavelength_f0_hz),
        };
        let (nehrp_probability, asce7_22_probability, ec8_probability) =
            (nehrp.probability, asce7_22.probability, ec8.probability);
        Some(Self {
            class,
            vs30_p05_m_s,
            vs30_p95_m_s,
            nehrp_probability,
            asce7_22_probability,
            ec8_probability,
            models: classes.len(),
        })
    }
}
