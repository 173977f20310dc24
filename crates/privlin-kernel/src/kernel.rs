//! Lays a matrix of weights out for a back end.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use crate::engine::Engine;
use crate::panel::{Panel, Shape, Window};
use crate::{Backend, Error, Modulus, Result, Rows, memory};

/// The most rows in a panel: enough to pay for reading the terms, and few enough to keep the sums in cache.
const PANEL_ROWS: usize = 128;

/// A back end with its constants for one modulus. Clones share them.
#[derive(Clone)]
pub struct Kernel {
    modulus: Modulus,
    engine: Arc<Engine>,
}

impl Kernel {
    /// Sets `backend` up for `modulus`.
    ///
    /// Each of its methods must first agree with the portable code on a small product. If one does not, the next
    /// slower back end serves instead. With `std`, a thread remembers its last few set-ups, and repeats none of them.
    ///
    /// # Errors
    /// [`Error::Unavailable`] if the back end cannot run here; [`Error::OutOfMemory`].
    pub fn new(modulus: &Modulus, backend: Backend) -> Result<Self> {
        Ok(Self { modulus: modulus.clone(), engine: Engine::new(modulus, backend)? })
    }

    /// The modulus.
    pub fn modulus(&self) -> &Modulus {
        &self.modulus
    }

    /// The back end: the one that was asked for, unless it failed its check.
    pub fn backend(&self) -> Backend {
        self.engine.backend
    }

    /// Lays `matrix` out for any number of products. The layout is the fastest for rows of `cols` elements,
    /// and is right for rows of any length.
    ///
    /// # Errors
    /// [`Error::ModulusMismatch`] or [`Error::OutOfMemory`].
    pub fn prepare(&self, matrix: &Rows, cols: usize) -> Result<KernelMatrix> {
        if *matrix.modulus() != self.modulus {
            return Err(Error::ModulusMismatch);
        }
        let rows = Cuts::new(matrix.rows(), PANEL_ROWS);
        let method = self.engine.method(Shape { rows: rows.step, terms: matrix.cols(), cols });
        let terms = Cuts::new(matrix.cols(), method.depth());
        let mut panels = Vec::new();
        memory::reserve(&mut panels, rows.count * terms.count)?;
        for panel in 0..rows.count * terms.count {
            let (rows, terms) = (rows.piece(panel / terms.count), terms.piece(panel % terms.count));
            panels.push(method.prepare(&Window { matrix, rows, terms })?);
        }
        Ok(KernelMatrix { modulus: self.modulus.clone(), rows, terms, panels })
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Kernel").field("modulus", &self.modulus).field("backend", &self.backend()).finish()
    }
}

/// A matrix as [`Kernel::prepare`] laid it out.
pub struct KernelMatrix {
    modulus: Modulus,
    rows: Cuts,
    terms: Cuts,
    /// Band by band. A band is the panels that share their rows.
    panels: Vec<Box<dyn Panel>>,
}

impl KernelMatrix {
    /// How many rows the matrix has, and so each product.
    pub fn rows(&self) -> usize {
        self.rows.len
    }

    /// How many columns the matrix has, and so how many terms each product.
    pub fn cols(&self) -> usize {
        self.terms.len
    }

    pub(crate) fn modulus(&self) -> &Modulus {
        &self.modulus
    }

    /// The rows of each band.
    pub(crate) fn bands(&self) -> Cuts {
        self.rows
    }

    /// The panels of one band, each with its terms.
    pub(crate) fn band(&self, band: usize) -> impl Iterator<Item = (Range<usize>, &dyn Panel)> {
        self.terms.iter().zip(self.panels[band * self.terms.count..].iter().map(Box::as_ref))
    }
}

impl fmt::Debug for KernelMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KernelMatrix").field("rows", &self.rows()).field("cols", &self.cols()).finish()
    }
}

/// `0..len`, cut into the fewest pieces of at most a given length, all but the last as short as may be.
#[derive(Clone, Copy)]
pub(crate) struct Cuts {
    len: usize,
    /// The length of every piece but the last. At least 1.
    pub(crate) step: usize,
    pub(crate) count: usize,
}

impl Cuts {
    pub(crate) fn new(len: usize, most: usize) -> Self {
        let count = len.div_ceil(most);
        Self { len, step: len.div_ceil(count.max(1)).max(1), count }
    }

    pub(crate) fn piece(self, index: usize) -> Range<usize> {
        let start = index * self.step;
        start..start + self.step.min(self.len - start)
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Range<usize>> {
        (0..self.count).map(move |index| self.piece(index))
    }
}
