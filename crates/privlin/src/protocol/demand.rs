//! What the client wants to compute, and keeps secret from the server.

use ark_std::{vec, vec::Vec};

use super::Params;
use crate::code::Coefficients;
use crate::error::{Error, Result, ascending_order, check_index, check_shape, reserve};
use crate::field::Field;
use crate::matrix::Matrix;
use crate::side::SideInformation;

/// What the client wants: Z = V·X_W, for a support W and coefficients V.
#[derive(Clone, Debug)]
pub struct Demand<F, C> {
    params: Params,
    support: Vec<usize>,
    coefficients: C,
    side: SideInformation<F>,
}

impl<F: Field, C: Coefficients<F>> Demand<F, C> {
    /// The demand on a dataset of `messages` messages in which column `j` of `coefficients` weighs message
    /// `support[j]`. The support may be in any order.
    pub fn new(messages: usize, support: Vec<usize>, coefficients: C) -> Result<Self> {
        F::self_check()?;
        let params = Params::new(messages, support.len(), coefficients.dimension())?;
        check_shape("the number of columns of V", support.len(), coefficients.length())?;
        for &index in &support {
            check_index(index, messages)?;
        }
        ascending_order(&support)?;
        Ok(Self {
            params,
            support,
            coefficients,
            side: SideInformation { messages: Vec::new(), coefficients: None },
        })
    }

    /// This demand, of a client that already has these other `messages`, for
    /// [`KnownMessages`](crate::schemes::KnownMessages).
    ///
    /// Like the support, they must be uniform and secret. A server that knows them can find the support.
    pub fn with_known_messages(self, messages: Vec<usize>) -> Result<Self> {
        self.with_side_information(SideInformation { messages, coefficients: None })
    }

    /// This demand, of a client that has one combination of these other `messages`, for
    /// [`KnownCombination`](crate::schemes::KnownCombination).
    ///
    /// The caller vouches that the messages and the nonzero `coefficients` were drawn uniformly and are secret.
    /// Otherwise the server can tell the row that holds them from the decoys, and so learns the support.
    pub fn with_known_combination_assuming_random(
        self,
        messages: Vec<usize>,
        coefficients: Vec<F>,
    ) -> Result<Self> {
        check_shape(
            "the number of coefficients of the known combination",
            messages.len(),
            coefficients.len(),
        )?;
        if let Some(index) = coefficients.iter().position(F::is_zero) {
            return Err(Error::ZeroCoefficient { index });
        }
        self.with_side_information(SideInformation { messages, coefficients: Some(coefficients) })
    }

    fn with_side_information(self, side: SideInformation<F>) -> Result<Self> {
        for &index in &side.messages {
            check_index(index, self.params.messages())?;
        }
        ascending_order(&side.messages)?;
        match ascending_order(&[self.support(), side.messages()].concat()) {
            Err(Error::RepeatedIndex { index }) => Err(Error::KnownInSupport { index }),
            _ => Ok(Self { side, ..self }),
        }
    }

    /// What the client knows of other messages.
    pub fn side_information(&self) -> &SideInformation<F> {
        &self.side
    }

    /// The support, the `known` messages, and then all others. A scheme deals out *labels*, the positions in this list,
    /// so that its dealing does not depend on the demand.
    pub(crate) fn messages_by_label(&self, known: &[usize]) -> Result<Vec<usize>> {
        let count = self.params.messages();
        let mut messages: Vec<usize> = reserve("messages", count as u128)?;
        messages.extend(self.support.iter().chain(known));
        let mut listed = vec![false; count];
        for &message in &messages {
            listed[message] = true;
        }
        messages.extend((0..count).filter(|&message| !listed[message]));
        Ok(messages)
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
