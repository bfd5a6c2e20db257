//! Shapes on a page, and their two renderings. Lengths are CSS pixels, from the top left.

mod colour;
mod font;
mod png;
mod svg;

pub(crate) use colour::*;
pub(crate) use font::{shortened, text_width, wrapped};
pub(crate) use svg::escaped;

pub(crate) type Xy = [f64; 2];

#[derive(Debug, Clone, Copy)]
pub(crate) struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn new([left, top]: Xy, [width, height]: Xy) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }

    pub fn corners(&self) -> Vec<Xy> {
        vec![
            [self.left, self.top],
            [self.right, self.top],
            [self.right, self.bottom],
            [self.left, self.bottom],
        ]
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    pub fn holds(&self, other: &Self) -> bool {
        self.left <= other.left
            && other.right <= self.right
            && self.top <= other.top
            && other.bottom <= self.bottom
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// The lengths of a dash and of the gap after it.
    pub dashes: Option<Xy>,
}

impl Pen {
    pub fn dashed(self) -> Self {
        Self { dashes: Some([6.0, 4.0]), ..self }
    }

    pub fn dotted(self) -> Self {
        Self { dashes: Some([1.5, 3.0]), ..self }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Text {
    /// A point of the baseline.
    pub at: Xy,
    pub text: String,
    pub size: f64,
    /// The share of its length that comes before that point: 0, ½ or 1.
    pub anchor: f64,
    /// Whether it reads upward.
    pub turned: bool,
}

impl Text {
    pub fn new(at: Xy, text: &str, size: f64, anchor: f64) -> Self {
        Self { at, text: text.replace(char::is_control, " "), size, anchor, turned: false }
    }

    pub fn bounds(&self) -> Rect {
        let ([x, y], length, size) = (self.at, text_width(&self.text, self.size), self.size);
        if self.turned {
            Rect::new([x - 0.8 * size, y - (1.0 - self.anchor) * length], [size, length])
        } else {
            Rect::new([x - self.anchor * length, y - 0.8 * size], [length, size])
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Shape {
    Lines(Vec<Vec<Xy>>, Pen),
    Areas(Vec<Vec<Xy>>, Colour),
    /// Their edges are not smoothed, so that neighbours leave no seam.
    Tiles(Vec<Rect>, Colour),
    Dots {
        at: Vec<Xy>,
        size: f64,
        square: bool,
        colour: Colour,
    },
    Text(Text),
    Clipped(Rect, Vec<Shape>),
    /// A dot that shows a name under the pointer, and leads to a place in the same page.
    Link {
        at: Xy,
        name: String,
        target: String,
    },
}

pub(crate) struct Page {
    pub size: Xy,
    /// For those who cannot see it.
    pub title: String,
    pub shapes: Vec<Shape>,
}
