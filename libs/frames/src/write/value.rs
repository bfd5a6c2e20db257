//! One cell of any column, in the few forms that text knows.

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type, Int64Type, TimestampNanosecondType};
use arrow_array::{Array, ArrayRef, RecordBatch};
use arrow_cast::cast;
use arrow_schema::{DataType, TimeUnit};
use groundhum_waveform::Time;

pub(super) enum Value<'a> {
    Null,
    Bool(bool),
    Integer(i64),
    Single(f32),
    Double(f64),
    Time(Time),
    Text(&'a str),
    List(ArrayRef),
}

fn plain_type(data_type: &DataType) -> DataType {
    match data_type {
        DataType::Boolean | DataType::Float32 => data_type.clone(),
        DataType::Timestamp(..) => DataType::Timestamp(TimeUnit::Nanosecond, None),
        DataType::List(item) | DataType::LargeList(item) | DataType::FixedSizeList(item, _) => {
            DataType::new_list(plain_type(item.data_type()), true)
        }
        _ if data_type.is_integer() => DataType::Int64,
        _ if data_type.is_numeric() => DataType::Float64,
        _ => DataType::Utf8,
    }
}

/// The columns in the types that [`value`] takes.
pub(super) fn plain_columns(record: &RecordBatch) -> Result<Vec<ArrayRef>> {
    record.columns().iter().map(|column| Ok(cast(column, &plain_type(column.data_type()))?)).collect()
}

pub(super) fn value(column: &dyn Array, row: usize) -> Value<'_> {
    match column.data_type() {
        _ if column.is_null(row) => Value::Null,
        DataType::Float64 => Value::Double(column.as_primitive::<Float64Type>().value(row)),
        DataType::Float32 => Value::Single(column.as_primitive::<Float32Type>().value(row)),
        DataType::Int64 => Value::Integer(column.as_primitive::<Int64Type>().value(row)),
        DataType::Boolean => Value::Bool(column.as_boolean().value(row)),
        DataType::Timestamp(..) => {
            Value::Time(Time(column.as_primitive::<TimestampNanosecondType>().value(row)))
        }
        DataType::List(_) => Value::List(column.as_list::<i32>().value(row)),
        _ => Value::Text(column.as_string::<i32>().value(row)),
    }
}
