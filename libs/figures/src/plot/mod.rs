//! Panels with axes and legends, and their places on a sheet.

mod axis;
mod key;
mod marks;
mod panel;

use anyhow::Result;

use crate::draw::{Page, Xy};
pub(crate) use axis::Axis;
pub(crate) use key::Shades;
pub(crate) use marks::{Dot, Mark};
pub(crate) use panel::Panel;

/// Two columns of a journal are about this wide.
const SHEET_WIDTH: f64 = 900.0;

/// Panels that belong together.
pub struct Figure {
    /// One of [`crate::FIGURES`].
    pub name: &'static str,
    /// What it shows, and how to read it.
    pub caption: String,
    pub(crate) panels: Vec<Panel>,
}

impl Figure {
    fn columns(&self) -> usize {
        match self.panels.len() {
            _ if self.panels.iter().any(|panel| panel.wide) => 1,
            count @ (0..=2) => count.max(1),
            4 => 2,
            _ => 3,
        }
    }

    /// Adds its panels at the foot of a page.
    fn place(&self, page: &mut Page) {
        let columns = self.columns();
        for row in self.panels.chunks(columns) {
            let width = if columns == 1 && !row[0].wide { 620.0 } else { SHEET_WIDTH / columns as f64 };
            let heading = row.iter().map(|panel| panel.heading_height(width)).fold(0.0, f64::max);
            let top = page.size[1];
            for (column, panel) in row.iter().enumerate() {
                let corner: Xy = [column as f64 * width, top];
                let bottom = panel.place(corner, width, heading, &mut page.shapes);
                page.size = [page.size[0].max(corner[0] + width), page.size[1].max(bottom)];
            }
        }
    }
}

fn sheet(figures: &[Figure]) -> Page {
    let title = figures.iter().map(|figure| figure.caption.as_str()).collect::<Vec<_>>().join(" ");
    let mut page = Page { size: [1.0; 2], title, shapes: Vec::new() };
    figures.iter().for_each(|figure| figure.place(&mut page));
    page
}

/// The figures, one under another.
pub fn to_svg(figures: &[Figure]) -> String {
    sheet(figures).svg()
}

/// As [`to_svg`], at 288 pixels to the inch.
pub fn to_png(figures: &[Figure]) -> Result<Vec<u8>> {
    sheet(figures).png()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::draw::{BLUE, Rect, Shape};

    #[test]
    fn no_label_covers_another_or_leaves_the_sheet_whatever_the_data() {
        let spans = [
            (1e-14, 1e3),
            (2_502_360.0, 2_522_000.0),
            (0.98, 1.02),
            (5.0, 5.0),
            (0.2, 50.0),
            (1e-300, 1e300),
        ];
        for ((low, high), log, count) in
            spans.into_iter().flat_map(|span| [(span, true, 1), (span, false, 3), (span, true, 3)])
        {
            let panel = || {
                let axis = || if log { Axis::log("Quantity (m)") } else { Axis::linear("Quantity (m)") };
                let mut panel =
                    Panel::new(&"A long title ".repeat(9), axis(), axis()).noted("a note ".repeat(30));
                for i in 0..12 {
                    panel.add(
                        &format!("series {i} {}", "x".repeat(8 * i)),
                        Mark::line([[low, low], [high, high]], BLUE.pen(1.0)),
                    );
                    panel.add("", Mark::Name([low + (high - low) * i as f64 / 300.0, high], format!("S{i}")));
                }
                panel.shades = Some(Shades::ramp("Power", [low, high], log));
                panel
            };
            let page = sheet(&[Figure {
                name: "",
                caption: String::new(),
                panels: (0..count).map(|_| panel()).collect(),
            }]);
            let texts: Vec<_> = page
                .shapes
                .iter()
                .filter_map(|shape| if let Shape::Text(text) = shape { Some(text) } else { None })
                .collect();
            assert!(texts.len() > 20);
            for (i, text) in texts.iter().enumerate() {
                assert!(Rect::new([0.0; 2], page.size).holds(&text.bounds()), "{text:?}");
                assert!(texts[..i].iter().all(|other| !other.bounds().overlaps(&text.bounds())), "{text:?}");
            }
        }
    }
}
