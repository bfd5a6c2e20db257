//! Lists of numbers in a cell. In CSV they are separated by spaces.

use std::sync::Arc;

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type, Int32Type};
use arrow_array::{Array, ArrayRef, ArrowPrimitiveType, ListArray, PrimitiveArray};
use arrow_buffer::{OffsetBuffer, ScalarBuffer};
use arrow_schema::{DataType, Field};
use groundhum_waveform::SampledResponse;
use groundhum_windows::Shared;
use num_complex::Complex32;

use crate::Batch;
use crate::cell::{Scalar, cast, is_text, nulls_unless, parse};

pub(crate) fn list_array<'a, T: ArrowPrimitiveType>(
    lists: impl Iterator<Item = Option<&'a [T::Native]>>,
) -> ArrayRef {
    let lists: Vec<_> = lists.collect();
    let present: Vec<&[T::Native]> = lists.iter().map(|list| list.unwrap_or_default()).collect();
    let offsets = OffsetBuffer::from_lengths(present.iter().map(|list| list.len()));
    let nulls = nulls_unless(lists.len(), |row| lists[row].is_some());
    let values = PrimitiveArray::<T>::new(present.concat().into(), None);
    Arc::new(ListArray::new(
        Arc::new(Field::new_list_field(T::DATA_TYPE, true)),
        offsets,
        Arc::new(values),
        nulls,
    ))
}

fn lists<T: ArrowPrimitiveType, V: Scalar>(
    batch: &Batch,
    name: &str,
    convert: impl Fn(&ScalarBuffer<T::Native>) -> Option<V>,
) -> Result<Vec<Option<V>>>
where
    T::Native: std::str::FromStr,
{
    if is_text(batch, name) {
        return parse(batch, name, |text| {
            convert(
                &text.split_whitespace().map(|word| word.parse().ok()).collect::<Option<Vec<_>>>()?.into(),
            )
        });
    }
    let column = cast(batch, name, &DataType::new_list(T::DATA_TYPE, true))?;
    let cell = |(row, list): (usize, Option<ArrayRef>)| {
        let whole = |list: ArrayRef| {
            (list.null_count() == 0).then(|| convert(list.as_primitive::<T>().values())).flatten()
        };
        list.map(|list| whole(list).ok_or_else(|| batch.bad_cell(row, name, "incomplete", &V::expected())))
            .transpose()
    };
    column.as_list::<i32>().iter().enumerate().map(cell).collect()
}

/// An even number of values.
struct Pairs(ScalarBuffer<f32>);

impl AsRef<[Complex32]> for Pairs {
    fn as_ref(&self) -> &[Complex32] {
        bytemuck::cast_slice(&self.0)
    }
}

macro_rules! list {
    ($type:ty, $arrow:ty, $expected:literal, $as_slice:expr, $from_slice:expr, $for_null:expr) => {
        impl Scalar for $type {
            fn expected() -> String {
                $expected.to_owned()
            }

            fn array<'a>(values: impl Iterator<Item = Option<&'a Self>>) -> ArrayRef {
                list_array::<$arrow>(values.map(|value| value.map($as_slice)))
            }

            fn values(batch: &Batch, name: &str) -> Result<Vec<Option<Self>>> {
                lists::<$arrow, Self>(batch, name, $from_slice)
            }

            fn for_null() -> Option<Self> {
                $for_null
            }
        }
    };
}
list!(
    Vec<i32>,
    Int32Type,
    "a list of integers",
    Vec::as_slice,
    |values| Some(values.to_vec()),
    Some(Vec::new())
);
list!(
    Vec<f32>,
    Float32Type,
    "a list of numbers",
    Vec::as_slice,
    |values| Some(values.to_vec()),
    Some(Vec::new())
);
list!(
    Vec<f64>,
    Float64Type,
    "a list of numbers",
    Vec::as_slice,
    |values| Some(values.to_vec()),
    Some(Vec::new())
);
list!(
    Shared<f32>,
    Float32Type,
    "a list of numbers",
    |values| &values[..],
    |values| Some(Shared::new(values.clone())),
    Some(Shared::default())
);
list!(
    Shared<Complex32>,
    Float32Type,
    "real and imaginary parts in turn",
    |values| bytemuck::cast_slice(values),
    |values| values.len().is_multiple_of(2).then(|| Shared::new(Pairs(values.clone()))),
    Some(Shared::default())
);
list!(
    SampledResponse,
    Float32Type,
    "ln amplitudes and phases in turn",
    SampledResponse::pairs,
    |values| SampledResponse::from_pairs(values),
    None
);
