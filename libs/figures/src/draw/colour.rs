//! Colours that stay apart for colour-blind readers.

use super::Pen;

/// Red, green, blue and opacity.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Colour(pub [u8; 4]);

const fn rgb(code: u32) -> Colour {
    let [_, red, green, blue] = code.to_be_bytes();
    Colour([red, green, blue, 255])
}

pub(crate) const INK: Colour = rgb(0x1a1a1a);
pub(crate) const WHITE: Colour = rgb(0xffffff);
pub(crate) const GREY: Colour = rgb(0xa0a0a0);
pub(crate) const RULING: Colour = rgb(0xe6e6e6);
// Okabe and Ito (2008).
pub(crate) const BLUE: Colour = rgb(0x0072b2);
pub(crate) const VERMILION: Colour = rgb(0xd55e00);
pub(crate) const GREEN: Colour = rgb(0x009e73);
pub(crate) const PURPLE: Colour = rgb(0xcc79a7);
pub(crate) const ORANGE: Colour = rgb(0xe69f00);
pub(crate) const SKY: Colour = rgb(0x56b4e9);
pub(crate) const PALETTE: [Colour; 6] = [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY];
/// NEHRP classes E to A, from warm to cold.
pub(crate) const CLASS_COLOURS: [Colour; 5] =
    [rgb(0xd73027), rgb(0xfc8d59), rgb(0xfee090), rgb(0x91bfdb), rgb(0x4575b4)];
const VIRIDIS: [u32; 9] =
    [0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725];

impl Colour {
    pub fn nth(number: usize) -> Self {
        PALETTE[number % PALETTE.len()]
    }

    /// From dark at 0 to light at 1.
    pub fn ramp(share: f64) -> Self {
        let place = share.clamp(0.0, 1.0) * 8.0;
        let below = (place as usize).min(7);
        let (from, to) = (rgb(VIRIDIS[below]).0, rgb(VIRIDIS[below + 1]).0);
        Self(std::array::from_fn(|i| {
            (f64::from(from[i]) + (place - below as f64) * (f64::from(to[i]) - f64::from(from[i]))).round()
                as u8
        }))
    }

    pub fn faint(mut self, opacity: f64) -> Self {
        self.0[3] = (255.0 * opacity) as u8;
        self
    }

    pub fn pen(self, width: f64) -> Pen {
        Pen { colour: self, width, dashes: None }
    }
}
