//! FDSN StationXML.

use anyhow::{Context, Result, anyhow, ensure};
use num_complex::Complex64;
use roxmltree::Node;

use super::Epoch;
use super::response::{Domain, Filter, Response, Stage};
use crate::{ChannelId, Orientation, Position};

fn children<'a>(node: Node<'a, 'a>, name: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(move |child| child.tag_name().name() == name)
}

fn child<'a>(node: Node<'a, 'a>, name: &'a str) -> Option<Node<'a, 'a>> {
    children(node, name).next()
}

fn text<'a>(node: Node<'a, 'a>, name: &'a str) -> &'a str {
    child(node, name).and_then(|child| child.text()).unwrap_or_default().trim()
}

fn place(node: Node) -> String {
    format!("line {}", node.document().text_pos_at(node.range().start).row)
}

fn value(node: Node) -> Result<f64> {
    let text = node.text().unwrap_or_default().trim();
    text.parse().map_err(|_| anyhow!("{}: '{text}' is not a number; correct it", place(node)))
}

fn number(node: Node, name: &str) -> Result<Option<f64>> {
    child(node, name).map(value).transpose()
}

fn required(node: Node, name: &str) -> Result<f64> {
    number(node, name)?
        .with_context(|| format!("{}: {} has no {name}; add it", place(node), node.tag_name().name()))
}

pub(super) fn read(xml: &str) -> Result<Vec<Epoch>> {
    let document = crate::parse_xml(xml)?;
    let root = document.root_element();
    ensure!(root.tag_name().name() == "FDSNStationXML", "this XML is not FDSN StationXML; convert it");
    let mut epochs = Vec::new();
    for network in children(root, "Network") {
        for station in children(network, "Station") {
            let code = |node: Node, name: &str| node.attribute(name).unwrap_or_default().trim().to_owned();
            let id = |location: &str, channel: &str| {
                ChannelId::new(&code(network, "code"), &code(station, "code"), location, channel)
            };
            for channel in children(station, "Channel") {
                epochs.push(Epoch {
                    orientation: Orientation {
                        azimuth_deg: number(channel, "Azimuth")?,
                        dip_deg: number(channel, "Dip")?,
                    },
                    response: child(channel, "Response").map(response).transpose()?,
                    ..epoch(channel, id(&code(channel, "locationCode"), &code(channel, "code")))?
                });
            }
            epochs.push(epoch(station, id("", ""))?);
        }
    }
    Ok(epochs)
}

fn epoch(node: Node, id: ChannelId) -> Result<Epoch> {
    let mut epoch = Epoch::open_ended(Some(id));
    for (name, time) in [("startDate", &mut epoch.start), ("endDate", &mut epoch.end)] {
        if let Some(text) = node.attribute(name) {
            *time = text.parse().with_context(|| format!("{}: {name} is '{text}'", place(node)))?;
        }
    }
    epoch.position = Position::geographic(
        number(node, "Latitude")?,
        number(node, "Longitude")?,
        number(node, "Elevation")?,
    );
    Ok(epoch)
}

fn gain(node: Node, name: &str) -> Result<Option<(f64, f64)>> {
    child(node, name)
        .map(|gain| Ok((required(gain, "Value")?, number(gain, "Frequency")?.unwrap_or(0.0))))
        .transpose()
}

fn response(node: Node) -> Result<Response> {
    let of_first_stage = child(node, "Stage").into_iter().flat_map(|stage| stage.children());
    let units =
        of_first_stage.chain(child(node, "InstrumentSensitivity")).find_map(|part| child(part, "InputUnits"));
    Ok(Response {
        input_units: units.map(|units| text(units, "Name")).unwrap_or_default().to_owned(),
        stages: children(node, "Stage").map(stage).collect::<Result<_>>()?,
        sensitivity: gain(node, "InstrumentSensitivity")?,
    })
}

fn stage(node: Node) -> Result<Stage> {
    let decimation = |name| child(node, "Decimation").map_or(Ok(None), |decimation| number(decimation, name));
    Ok(Stage {
        filter: node.children().find_map(|part| filter(part).transpose()).transpose()?.unwrap_or_default(),
        gain: gain(node, "StageGain")?,
        decimation: decimation("InputSampleRate")?.zip(decimation("Factor")?.or(Some(1.0))),
        correction_s: decimation("Correction")?.unwrap_or(0.0),
    })
}

fn filter(node: Node) -> Result<Option<Filter>> {
    let values = |name| children(node, name).map(value).collect::<Result<Vec<_>>>();
    let roots = |name| {
        children(node, name)
            .map(|root| Ok(Complex64::new(required(root, "Real")?, required(root, "Imaginary")?)))
            .collect::<Result<_>>()
    };
    let column = |name| {
        children(node, "ResponseListElement").map(|row| required(row, name)).collect::<Result<Vec<_>>>()
    };
    let domain = |name| match text(node, name) {
        kind if kind.contains("DIGITAL") => Domain::Digital,
        kind if kind.contains("HERTZ") => Domain::Hertz,
        _ => Domain::RadiansPerSecond,
    };
    Ok(Some(match node.tag_name().name() {
        "PolesZeros" => Filter::PolesAndZeros {
            domain: domain("PzTransferFunctionType"),
            factor: number(node, "NormalizationFactor")?.unwrap_or(1.0),
            factor_hz: number(node, "NormalizationFrequency")?.unwrap_or(0.0),
            zeros: roots("Zero")?,
            poles: roots("Pole")?,
        },
        "Coefficients" => Filter::Coefficients {
            domain: domain("CfTransferFunctionType"),
            numerator: values("Numerator")?,
            denominator: values("Denominator")?,
        },
        "FIR" => Filter::fir(
            values("NumeratorCoefficient")?,
            matches!(text(node, "Symmetry"), "ODD" | "EVEN"),
            text(node, "Symmetry") == "ODD",
        ),
        "ResponseList" if child(node, "ResponseListElement").is_some() => {
            Filter::Table([column("Frequency")?, column("Amplitude")?, column("Phase")?])
        }
        "Polynomial" => Filter::Unsupported("polynomial"),
        _ => return Ok(None),
    }))
}
