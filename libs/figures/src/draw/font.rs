//! The built-in font. It is wide, so a viewer's substitute fits wherever it does.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

pub(super) static FACE: LazyLock<Face> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the built-in font is whole"));

/// Each letter's glyph, and its width as a share of the text's size.
pub(super) fn glyphs(text: &str) -> impl Iterator<Item = (GlyphId, f64)> {
    text.chars().map(|letter| match FACE.glyph_index(letter) {
        Some(glyph) => {
            (glyph, f64::from(FACE.glyph_hor_advance(glyph).unwrap_or(0)) / f64::from(FACE.units_per_em()))
        }
        None => (GlyphId(0), 1.0),
    })
}

pub(crate) fn text_width(text: &str, size: f64) -> f64 {
    size * glyphs(text).map(|(_, width)| width).sum::<f64>()
}

/// The text, or as much of it as fits before an ellipsis.
pub(crate) fn shortened(text: &str, size: f64, room: f64) -> String {
    if text_width(text, size) <= room {
        return text.to_owned();
    }
    let mut used = size;
    let fits = |(_, (_, width)): &(char, (GlyphId, f64))| {
        used += size * width;
        used <= room
    };
    text.chars().zip(glyphs(text)).take_while(fits).map(|(letter, _)| letter).chain(['…']).collect()
}

/// The text in lines that fit.
pub(crate) fn wrapped(text: &str, size: f64, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if text_width(&format!("{line} {word}"), size) <= room => *line += &format!(" {word}"),
            _ => lines.push(shortened(word, size, room)),
        }
    }
    lines
}
