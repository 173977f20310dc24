//! What the caller says about the parts of a weights file.

/// Which parts of a weights file are what. Whatever is left unset is guessed.
///
/// A column is given by its name, or else by its position from 1. Where each row is an output, the outputs, the
/// centres and the scales are rows, and are given by their labels.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct WeightLayout {
    pub(super) rows: Option<bool>,
    pub(super) outputs: Vec<String>,
    pub(super) center: Option<String>,
    pub(super) scale: Option<String>,
    pub(super) intercept: Option<String>,
}

impl WeightLayout {
    /// `--weights-rows`, `--weights-columns`: whether each row is an output, under a header of the messages' names.
    pub fn rows(self, rows: impl Into<Option<bool>>) -> Self {
        Self { rows: rows.into(), ..self }
    }

    /// `--weights-outputs`: the columns that are weights, in the order wanted. The others may hold anything.
    pub fn outputs(self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { outputs: columns.into_iter().map(Into::into).collect(), ..self }
    }

    /// `--center`: the column of numbers that are taken off the messages' values.
    pub fn center(self, column: impl Into<Option<String>>) -> Self {
        Self { center: column.into(), ..self }
    }

    /// `--scale`: the column of numbers that the messages' values are divided by, after centring.
    pub fn scale(self, column: impl Into<Option<String>>) -> Self {
        Self { scale: column.into(), ..self }
    }

    /// `--weights-intercept`: the name that stands for the intercept, whether or not the table has it.
    pub fn intercept(self, name: impl Into<Option<String>>) -> Self {
        Self { intercept: name.into(), ..self }
    }

    /// Whether the caller has named the outputs, the centres or the scales.
    pub(super) fn names_parts(&self) -> bool {
        !self.outputs.is_empty() || self.center.is_some() || self.scale.is_some()
    }
}
