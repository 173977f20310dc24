//! Asking for rows as a paper writes them. The query is canonical, and the client undoes that on the answer.

use ark_std::{vec, vec::Vec};

use super::{Answer, Block, Query};
use crate::error::{Error, Result, check_shape};
use crate::field::Field;
use crate::matrix::Matrix;

impl<F: Field> Query<F> {
    /// The query of one block on all messages, which spans `rows`. They have a column for each message.
    ///
    /// Like every query it shows their row space alone, and rows that are zero or dependent download nothing.
    pub fn from_rows(rows: &Matrix<F>) -> Result<Self> {
        let messages: Vec<usize> = (0..rows.cols()).collect();
        Self::new(rows.cols(), vec![Block::new(&messages, rows)?])
    }

    /// `rows` times the dataset, from the `answer` to this query, which lists another basis. The rows have a column
    /// for each message, and the query must span them. It eliminates the query's dense [`matrix`](Self::matrix).
    ///
    /// ```
    /// use privlin::{Dataset, Matrix, Query, fields::Goldilocks as F};
    ///
    /// let dataset = Dataset::new(Matrix::<F>::from_rows([[1], [10], [100]])?)?;
    /// let rows = Matrix::from_rows([[0, 2, 3], [4, 0, 0], [4, 2, 3]])?;
    /// let query = Query::from_rows(&rows)?;
    /// let answer = dataset.answer(&query)?;
    /// assert_eq!(answer.rows(), 2);
    /// assert_eq!(query.answer_to(&rows, &answer)?, Matrix::from_rows([[320], [4], [324]])?);
    /// # Ok::<(), privlin::Error>(())
    /// ```
    pub fn answer_to(&self, rows: &Matrix<F>, answer: &Answer<F>) -> Result<Matrix<F>> {
        check_shape("the number of columns of the rows", self.messages(), rows.cols())?;
        check_shape("the number of rows of the answer", self.rows(), answer.rows())?;
        let solved = self.matrix().transpose().solve_columns(&rows.transpose())?;
        let weights = solved.map_err(|row| Error::NotSpanned { row })?.transpose();
        answer.combine(&weights, &Vec::from_iter(0..answer.rows()))
    }
}
