//! CSV and JSON, with every digit that is needed to read a value back.

use std::io::Write;

use anyhow::Result;
use arrow_array::{Array, RecordBatch};
use arrow_schema::SchemaRef;

use super::value::{Value, plain_columns, value};

/// Whether a spreadsheet would run this text, or would once its leading apostrophes were taken off.
fn is_formula(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Undoes the apostrophe that keeps text in our CSV from running as a formula.
pub fn unguard_formula(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| is_formula(text)).unwrap_or(cell)
}

pub(super) struct Text<W> {
    output: W,
    /// For JSON, each column's key; for CSV, `None`.
    keys: Option<Vec<String>>,
    rows: usize,
    buffer: Vec<u8>,
}

impl<W: Write> Text<W> {
    pub fn new(output: W, schema: &SchemaRef, is_json: bool) -> Result<Self> {
        let names = schema.fields().iter().map(|field| field.name());
        let keys =
            is_json.then(|| names.clone().map(|name| format!("{}:", serde_json::json!(name))).collect());
        let mut text = Self { output, keys, rows: 0, buffer: Vec::new() };
        if is_json {
            text.buffer.push(b'[');
        } else {
            for (place, name) in names.enumerate() {
                text.buffer.extend((place > 0).then_some(b','));
                text.put(Value::Text(name))?;
            }
            text.buffer.push(b'\n');
        }
        Ok(text)
    }

    pub fn write(&mut self, record: &RecordBatch) -> Result<()> {
        let columns = plain_columns(record)?;
        let is_json = self.keys.is_some();
        for row in 0..record.num_rows() {
            if is_json {
                self.buffer.extend_from_slice(if self.rows == 0 { b"\n{" } else { b",\n{" });
            }
            for (place, column) in columns.iter().enumerate() {
                self.buffer.extend((place > 0).then_some(b','));
                self.buffer.extend_from_slice(self.keys.as_ref().map_or(b"", |keys| keys[place].as_bytes()));
                self.put(value(column.as_ref(), row))?;
            }
            self.buffer.push(if is_json { b'}' } else { b'\n' });
            self.rows += 1;
        }
        self.output.write_all(&self.buffer)?;
        self.buffer.clear();
        Ok(self.output.flush()?)
    }

    pub fn finish(mut self) -> Result<W> {
        self.buffer.extend_from_slice(if self.keys.is_some() { b"\n]\n" } else { b"" });
        self.output.write_all(&self.buffer)?;
        Ok(self.output)
    }

    fn put(&mut self, cell: Value) -> Result<()> {
        let (is_json, buffer) = (self.keys.is_some(), &mut self.buffer);
        match cell {
            Value::Single(number) if !is_json || number.is_finite() => {
                buffer.extend_from_slice(ryu::Buffer::new().format(number).as_bytes())
            }
            Value::Double(number) if !is_json || number.is_finite() => {
                buffer.extend_from_slice(ryu::Buffer::new().format(number).as_bytes())
            }
            Value::Null | Value::Single(_) | Value::Double(_) => {
                buffer.extend_from_slice(if is_json { b"null" } else { b"" })
            }
            Value::Bool(truth) => write!(buffer, "{truth}")?,
            Value::Integer(number) => serde_json::to_writer(buffer, &number)?,
            Value::Time(time) if is_json => write!(buffer, "\"{time}\"")?,
            Value::Time(time) => write!(buffer, "{time}")?,
            Value::Text(text) if is_json => serde_json::to_writer(buffer, text)?,
            Value::Text(text) => {
                let guard = if is_formula(text) { "'" } else { "" };
                if text.starts_with(['#', ' '])
                    || text.ends_with(' ')
                    || text.bytes().any(|byte| b",;\t\"\r\n".contains(&byte))
                {
                    write!(buffer, "\"{guard}{}\"", text.replace('"', "\"\""))?;
                } else {
                    buffer.extend_from_slice(guard.as_bytes());
                    buffer.extend_from_slice(text.as_bytes());
                }
            }
            Value::List(items) => {
                buffer.extend(is_json.then_some(b'['));
                for item in 0..items.len() {
                    self.buffer.extend((item > 0).then_some(if is_json { b',' } else { b' ' }));
                    self.put(value(items.as_ref(), item))?;
                }
                self.buffer.extend(is_json.then_some(b']'));
            }
        }
        Ok(())
    }
}
