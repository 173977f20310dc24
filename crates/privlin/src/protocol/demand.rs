//! The client's secret.

use alloc::vec::Vec;
use core::marker::PhantomData;

use super::Params;
use crate::code::Coefficients;
use crate::error::{Result, ascending_order, check_index, check_shape};
use crate::field::Field;
use crate::matrix::Matrix;

/// What the client wants: Z = V·X_W, for a support W and coefficients V.
#[derive(Clone, Debug)]
pub struct Demand<F, C> {
    params: Params,
    support: Vec<usize>,
    coefficients: C,
    field: PhantomData<F>,
}

impl<F: Field, C: Coefficients<F>> Demand<F, C> {
    /// The demand on a dataset of `messages` messages in which column `j` of `coefficients` weighs message
    /// `support[j]`. The support may be in any order.
    pub fn new(messages: usize, support: Vec<usize>, coefficients: C) -> Result<Self> {
        F::self_check()?;
        let params = Params::new(messages, support.len(), coefficients.dimension())?;
        check_shape("the number of columns of V", support.len(), coefficients.length())?;
        support.iter().try_for_each(|&index| check_index(index, messages))?;
        ascending_order(&support)?;
        Ok(Self { params, support, coefficients, field: PhantomData })
    }

    /// K, D and L.
    pub fn params(&self) -> Params {
        self.params
    }

    /// The messages to combine, in the order given; W in the paper.
    pub fn support(&self) -> &[usize] {
        &self.support
    }

    /// The weights or the code, as given.
    pub fn coefficients(&self) -> &C {
        &self.coefficients
    }

    /// V, with its columns in the order of [`support`](Self::support).
    pub fn matrix(&self) -> Matrix<F> {
        self.coefficients.matrix()
    }
}
