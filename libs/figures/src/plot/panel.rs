//! One pair of axes, with its title, marks and key.

use super::axis::{Axis, Scale};
use super::key::{Shades, place_legend};
use super::marks::Mark;
use crate::draw::{INK, RULING, Rect, Shape, Text, WHITE, Xy, shortened, text_width, wrapped};

pub(super) const SMALL: f64 = 11.0;
const LABEL: f64 = 12.0;
const TITLE: f64 = 13.0;
pub(super) const LINE: f64 = 15.0;
const MARGIN: f64 = 14.0;

pub(crate) struct Panel {
    title: String,
    note: String,
    pub x: Axis,
    pub y: Axis,
    /// Each with its label in the legend, and whether the axes are to take it in.
    marks: Vec<(String, Mark, bool)>,
    pub shades: Option<Shades>,
    /// Whether both axes have one scale, as on a map.
    pub true_to_scale: bool,
    /// Whether it takes the sheet's whole width.
    pub wide: bool,
    /// Of the frame; by default it follows from the width.
    pub height: Option<f64>,
}

impl Panel {
    pub fn new(title: &str, x: Axis, y: Axis) -> Self {
        let (title, note, marks) = (title.to_owned(), String::new(), Vec::new());
        Self { title, note, x, y, marks, shades: None, true_to_scale: false, wide: false, height: None }
    }

    pub fn map(title: &str, x: &str, y: &str) -> Self {
        Self { true_to_scale: true, ..Self::new(title, Axis::linear(x), Axis::linear(y)) }
    }

    /// With a line under the title.
    pub fn noted(self, note: String) -> Self {
        Self { note, ..self }
    }

    pub fn across(self, height: f64) -> Self {
        Self { wide: true, height: Some(height), ..self }
    }

    /// A mark with an empty label stays out of the legend.
    pub fn add(&mut self, label: &str, mark: Mark) {
        self.marks.extend((!mark.is_empty()).then(|| (label.to_owned(), mark, true)));
    }

    /// A mark that may run out of the frame, unless it is alone in it.
    pub fn add_guide(&mut self, label: &str, mark: Mark) {
        self.marks.extend((!mark.is_empty()).then(|| (label.to_owned(), mark, false)));
    }

    fn heading(&self, width: f64) -> impl Iterator<Item = (String, f64)> {
        let lines = move |text: &str, size: f64| {
            wrapped(text, size, width - 2.0 * MARGIN).into_iter().map(move |line| (line, size))
        };
        lines(&self.title, TITLE).chain(lines(&self.note, SMALL))
    }

    pub(super) fn heading_height(&self, width: f64) -> f64 {
        self.heading(width).count() as f64 * (LINE + 1.0)
    }

    fn scales(&self) -> [Scale; 2] {
        let all_guides = self.marks.iter().all(|(.., fits)| !fits);
        let fitted =
            || self.marks.iter().filter(move |(.., fits)| *fits || all_guides).map(|(_, mark, _)| mark);
        let spare = if fitted().all(|mark| matches!(mark, Mark::Tiles(_))) { 0.0 } else { 0.04 };
        [(0, &self.x), (1, &self.y)]
            .map(|(i, axis)| axis.scale(fitted().flat_map(|mark| mark.coordinates(i)), spare))
    }

    /// Draws it with its top left here, and returns its foot.
    pub(super) fn place(&self, [left, top]: Xy, width: f64, heading: f64, shapes: &mut Vec<Shape>) -> f64 {
        for (line, (text, size)) in self.heading(width).enumerate() {
            let at = [left + width / 2.0, top + 6.0 + (line + 1) as f64 * (LINE + 1.0)];
            shapes.push(Shape::Text(Text::new(at, &text, size, 0.5)));
        }
        let [mut x, mut y] = self.scales();
        let room = width - 90.0;
        let shape =
            if self.true_to_scale { ((y.high - y.low) / (x.high - x.low)).clamp(0.4, 1.1) } else { 0.66 };
        let height = self.height.unwrap_or(shape * room);
        let y_ticks = |y: &Scale| ticks(&self.y, y, height, &|_| 1.5 * SMALL, width / 4.0);
        let widest =
            |y: &Scale| y_ticks(y).iter().map(|(_, label)| text_width(label, SMALL)).fold(24.0, f64::max);
        let inset = widest(&y) + if self.true_to_scale { 42.0 } else { 34.0 };
        let frame = Rect::new([left + inset, top + heading + 18.0], [width - inset - MARGIN, height]);
        if self.true_to_scale {
            let per_unit = ((x.high - x.low) / frame.width()).max((y.high - y.low) / height);
            for (scale, length) in [(&mut x, frame.width()), (&mut y, height)] {
                let middle = (scale.low + scale.high) / 2.0;
                (scale.low, scale.high) =
                    (middle - per_unit * length / 2.0, middle + per_unit * length / 2.0);
            }
        }
        let view = View { frame, x, y, down: self.y.down };
        let x_ticks = ticks(&self.x, &x, frame.width(), &|label| text_width(label, SMALL) + 8.0, width / 4.0);
        view.place_axes(&x_ticks, &y_ticks(&y), (left, left + width), &self.marks, shapes);
        view.place_names(&self.marks, shapes);

        let (middle_x, middle_y) = ((frame.left + frame.right) / 2.0, (frame.top + frame.bottom) / 2.0);
        let x_label = shortened(&self.x.label, LABEL, frame.width());
        shapes.push(Shape::Text(Text::new([middle_x, frame.bottom + 34.0], &x_label, LABEL, 0.5)));
        let y_label = shortened(&self.y.label, LABEL, height + 24.0);
        shapes.push(Shape::Text(Text {
            turned: true,
            ..Text::new([left + 17.0, middle_y], &y_label, LABEL, 0.5)
        }));
        let foot = frame.bottom + 42.0;
        let foot = self.shades.as_ref().map_or(foot, |shades| shades.place(&frame, foot, shapes));
        let entries = self.marks.iter().map(|(label, mark, _)| (label.as_str(), mark));
        place_legend(entries, [frame.left - 20.0, foot], frame.width() + 20.0, shapes) + 8.0
    }
}

fn ticks(
    axis: &Axis,
    scale: &Scale,
    length: f64,
    room: &dyn Fn(&str) -> f64,
    longest: f64,
) -> Vec<(f64, String)> {
    if axis.named.is_empty() {
        return scale.ticks(length, room);
    }
    let named = axis.named.iter().map(|(tick, name)| (*tick, shortened(name, SMALL, longest)));
    let needed = named.clone().map(|(_, name)| room(&name)).fold(0.0, f64::max) * axis.named.len() as f64;
    named.step_by(((needed / length).ceil() as usize).max(1)).collect()
}

/// From data to the page.
struct View {
    frame: Rect,
    x: Scale,
    y: Scale,
    down: bool,
}

impl View {
    fn share(scale: &Scale, value: f64) -> f64 {
        // On a log axis, what reaches down to zero runs out of the frame.
        if scale.log && value <= 0.0 { -20.0 } else { scale.share(value).clamp(-20.0, 21.0) }
    }

    fn x(&self, value: f64) -> f64 {
        self.frame.left + Self::share(&self.x, value) * self.frame.width()
    }

    fn y(&self, value: f64) -> f64 {
        let length = Self::share(&self.y, value) * self.frame.height();
        if self.down { self.frame.top + length } else { self.frame.bottom - length }
    }

    fn point(&self, [x, y]: Xy) -> Option<Xy> {
        (!x.is_nan() && !y.is_nan()).then(|| [self.x(x), self.y(y)])
    }

    fn place_axes(
        &self,
        x_ticks: &[(f64, String)],
        y_ticks: &[(f64, String)],
        (leftmost, rightmost): (f64, f64),
        marks: &[(String, Mark, bool)],
        shapes: &mut Vec<Shape>,
    ) {
        let Rect { left, top, right, bottom } = self.frame;
        let upright = |tick: f64, from: f64, to: f64| vec![[self.x(tick), from], [self.x(tick), to]];
        let level = |tick: f64, from: f64, to: f64| vec![[from, self.y(tick)], [to, self.y(tick)]];
        let ruling = x_ticks
            .iter()
            .map(|tick| upright(tick.0, top, bottom))
            .chain(y_ticks.iter().map(|tick| level(tick.0, left, right)));
        shapes.push(Shape::Lines(ruling.collect(), RULING.pen(0.7)));
        shapes.push(Shape::Clipped(
            self.frame,
            marks.iter().flat_map(|(_, mark, _)| mark.shapes(&|at| self.point(at))).collect(),
        ));

        let mut lines = vec![[self.frame.corners(), vec![[left, top]]].concat()];
        lines.extend(self.x.minor_ticks().into_iter().map(|tick| upright(tick, bottom, bottom + 2.5)));
        lines.extend(self.y.minor_ticks().into_iter().map(|tick| level(tick, left - 2.5, left)));
        for (tick, label) in x_ticks {
            lines.push(upright(*tick, bottom, bottom + 4.5));
            let text = Text::new([self.x(*tick), bottom + 17.0], label, SMALL, 0.5);
            shapes.extend(
                (leftmost <= text.bounds().left && text.bounds().right <= rightmost)
                    .then_some(Shape::Text(text)),
            );
        }
        for (tick, label) in y_ticks {
            lines.push(level(*tick, left - 4.5, left));
            shapes.push(Shape::Text(Text::new([left - 7.0, self.y(*tick) + 4.0], label, SMALL, 1.0)));
        }
        shapes.push(Shape::Lines(lines, INK.pen(0.8)));
    }

    /// Each name goes to the first side of its point where it covers no other name or named point.
    fn place_names(&self, marks: &[(String, Mark, bool)], shapes: &mut Vec<Shape>) {
        let names: Vec<(Xy, &String)> =
            marks
                .iter()
                .filter_map(|(_, mark, _)| {
                    if let Mark::Name(at, name) = mark { Some((self.point(*at)?, name)) } else { None }
                })
                .collect();
        let mut taken: Vec<Rect> =
            names.iter().map(|([x, y], _)| Rect::new([x - 4.0, y - 4.0], [8.0; 2])).collect();
        for ([x, y], name) in names {
            let name = shortened(name, 9.0, 110.0);
            let free = [(6.0, 3.0, 0.0), (-6.0, 3.0, 1.0), (0.0, -7.0, 0.5), (0.0, 13.0, 0.5)]
                .map(|(right, down, anchor)| Text::new([x + right, y + down], &name, 9.0, anchor))
                .into_iter()
                .find(|text| {
                    self.frame.holds(&text.bounds())
                        && !taken.iter().any(|other| other.overlaps(&text.bounds()))
                });
            if let Some(text) = free {
                taken.push(text.bounds());
                shapes.extend([
                    Shape::Areas(vec![text.bounds().corners()], WHITE.faint(0.65)),
                    Shape::Text(text),
                ]);
            }
        }
    }
}
