//! Numbers in either byte order.

/// A byte order that is known only when the file is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Endian {
    Big,
    Little,
}

macro_rules! readers {
    ($($name:ident: $read:ident),+) => {
        impl Endian {
            $(
                #[inline]
                pub fn $name(self, bytes: &[u8]) -> $name {
                    use byteorder::ByteOrder;
                    match self {
                        Self::Big => byteorder::BigEndian::$read(bytes),
                        Self::Little => byteorder::LittleEndian::$read(bytes),
                    }
                }
            )+
        }
    };
}
readers!(u16: read_u16, i16: read_i16, u32: read_u32, i32: read_i32, f32: read_f32, f64: read_f64);

impl Endian {
    pub const NATIVE: Self = if cfg!(target_endian = "big") { Self::Big } else { Self::Little };
}
