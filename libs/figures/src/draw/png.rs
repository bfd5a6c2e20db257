//! A page as PNG, with the letters drawn from the built-in font.

use anyhow::{Context, Result};
use tiny_skia::{FillRule, Paint, Path, PathBuilder, Pixmap, PixmapPaint, Stroke, StrokeDash, Transform};

use super::font::{FACE, glyphs};
use super::{Colour, INK, Page, Rect, Shape, Text, Xy, text_width};

/// Pixels for each unit of the page: 288 to the inch, which suits print.
const SCALE: f64 = 3.0;
/// A larger sheet gets a coarser picture.
const MOST_PIXELS: f64 = 4e7;

struct Outline(PathBuilder);

impl ttf_parser::OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}

fn paint(Colour([red, green, blue, opacity]): Colour, anti_alias: bool) -> Paint<'static> {
    let mut paint = Paint { anti_alias, ..Paint::default() };
    paint.set_color_rgba8(red, green, blue, opacity);
    paint
}

fn path(parts: &[Vec<Xy>]) -> Option<Path> {
    let mut builder = PathBuilder::new();
    for points in parts {
        for (place, &[x, y]) in points.iter().enumerate() {
            if place == 0 { builder.move_to(x as f32, y as f32) } else { builder.line_to(x as f32, y as f32) }
        }
    }
    builder.finish()
}

struct Canvas {
    pixels: Pixmap,
    view: Transform,
}

impl Canvas {
    fn fill(&mut self, path: Option<Path>, paint: &Paint, place: Transform) {
        if let Some(path) = path {
            self.pixels.fill_path(&path, paint, FillRule::Winding, self.view.pre_concat(place), None);
        }
    }

    fn write(&mut self, Text { at: [x, y], text, size, anchor, turned }: &Text) {
        let line =
            Transform::from_translate(*x as f32, *y as f32).pre_rotate(if *turned { -90.0 } else { 0.0 });
        let (mut along, scale) =
            (-anchor * text_width(text, *size), *size as f32 / f32::from(FACE.units_per_em()));
        for (glyph, width) in glyphs(text) {
            let mut outline = Outline(PathBuilder::new());
            FACE.outline_glyph(glyph, &mut outline);
            self.fill(
                outline.0.finish(),
                &paint(INK, true),
                line.pre_translate(along as f32, 0.0).pre_scale(scale, -scale),
            );
            along += size * width;
        }
    }

    fn draw(&mut self, shape: &Shape) {
        let here = Transform::identity();
        match shape {
            Shape::Lines(parts, pen) => {
                let dash =
                    pen.dashes.and_then(|dashes| StrokeDash::new(dashes.map(|x| x as f32).to_vec(), 0.0));
                let line_join = tiny_skia::LineJoin::Round;
                let stroke = Stroke { width: pen.width as f32, dash, line_join, ..Stroke::default() };
                if let Some(path) = path(parts) {
                    self.pixels.stroke_path(&path, &paint(pen.colour, true), &stroke, self.view, None);
                }
            }
            Shape::Areas(parts, colour) => self.fill(path(parts), &paint(*colour, true), here),
            Shape::Tiles(tiles, colour) => self.fill(
                path(&tiles.iter().map(Rect::corners).collect::<Vec<_>>()),
                &paint(*colour, false),
                here,
            ),
            Shape::Dots { at, size, square, colour } => {
                for &[x, y] in at {
                    let dot = if *square {
                        path(&[Rect::new([x - size / 2.0, y - size / 2.0], [*size; 2]).corners()])
                    } else {
                        PathBuilder::from_circle(x as f32, y as f32, *size as f32 / 2.0)
                    };
                    self.fill(dot, &paint(*colour, true), here);
                }
            }
            Shape::Text(text) => self.write(text),
            Shape::Clipped(frame, shapes) => {
                let [left, top, right, bottom] = [frame.left, frame.top, frame.right, frame.bottom]
                    .map(|x| (x as f32 * self.view.sx).round());
                if let Some(pixels) = Pixmap::new((right - left) as u32, (bottom - top) as u32) {
                    let mut inner = Self { pixels, view: self.view.post_translate(-left, -top) };
                    shapes.iter().for_each(|shape| inner.draw(shape));
                    let plain = PixmapPaint::default();
                    self.pixels.draw_pixmap(
                        left as i32,
                        top as i32,
                        inner.pixels.as_ref(),
                        &plain,
                        here,
                        None,
                    );
                }
            }
            Shape::Link { .. } => {}
        }
    }
}

impl Page {
    pub fn png(&self) -> Result<Vec<u8>> {
        let scale = SCALE.min((MOST_PIXELS / (self.size[0] * self.size[1])).sqrt());
        let [width, height] = self.size.map(|length| (length * scale).ceil() as u32);
        let mut pixels = Pixmap::new(width, height).context("the sheet is too large; choose one --figure")?;
        pixels.fill(tiny_skia::Color::WHITE);
        let mut canvas = Canvas { pixels, view: Transform::from_scale(scale as f32, scale as f32) };
        self.shapes.iter().for_each(|shape| canvas.draw(shape));
        Ok(canvas.pixels.encode_png()?)
    }
}
