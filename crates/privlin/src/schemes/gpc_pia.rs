use crate::{
    Coins, Demand, Field, Layout, MdsCode, Params, Part, Privacy, PrivacyScheme, Query, Result, Scheme,
};

/// The paper's protocol, generalized partition-and-code with partial interference alignment. It meets Theorem 2.
///
/// With R = K mod D and S = gcd(K, D), it downloads L⌊K/D⌋ + min(L·R/S, R) rows. Under [`Grs`](crate::Grs) it needs a
/// field of at least D + R − 1 elements. What follows is the paper's Section VI, in its symbols.
///
/// # Step 1: the query
///
/// The user sends a block-diagonal matrix G = diag(G₁, …, Gₙ₊₁), with n = ⌊K/D⌋ − 1, and a permutation π of the
/// messages. Each Gᵢ is a [`Part`], and [`GpcPia::layout`] lists them: G₁ to Gₙ have D columns, and Gₙ₊₁ has D + R.
/// [`Layout::query`] then does the rest of this step.
///
/// 1. It selects a block b, each with probability (its columns)/K, by [`weighted`](crate::sample::weighted).
/// 2. It draws π, which puts W in block b and [shuffles](crate::shuffle) the other messages (`deal` in
///    `layout/deal.rs`).
/// 3. It builds each block (`build` in `layout/part.rs`): block b from V, and every other from a random MDS matrix, by
///    [`MdsCode::sample`]. For i ≤ n, Gᵢ is that matrix itself ([`Part::plain`]). Gₙ₊₁ depends on the case.
///
/// ## Case (i), L ≤ S: [`Part::aligned`]
///
/// Let t = D/S − 1 and m = R/S + 1. [`MdsCode::extend`] adds R columns to V, which gives the L × (D + R) matrix
/// C = \[C₁, …, Cₜ₊ₘ\], in column-blocks of S. With ω an m × t Cauchy matrix, Gₙ₊₁ has L·m rows:
///
/// ```text
///        ⎡ α₁ω₁₁C₁ … αₜω₁ₜCₜ   αₜ₊₁Cₜ₊₁             ⎤
/// Gₙ₊₁ = ⎢    ⋮         ⋮               ⋱          ⎥
///        ⎣ α₁ωₘ₁C₁ … αₜωₘₜCₜ              αₜ₊ₘCₜ₊ₘ ⎦
/// ```
///
/// The matrix \[ω | I\] generates an MDS code, here called the *outer code* (`Outer::mds` in `layout/outer.rs`). For any
/// t + 1 column-blocks, some combination c of its rows is nonzero exactly on them. V's columns go to t + 1 random
/// column-blocks (`aligned_block` in `layout/aligned.rs`), and each αⱼ there is one over entry j of that combination
/// (`align`). So the combination c of the m row-blocks is V on W, and zero elsewhere.
///
/// ## Case (ii), L > S: [`Part::lengthened`]
///
/// Let Λ be a parity-check matrix of V. [`MdsCode::lengthen`] adds R columns to Λ, which gives the MDS matrix H, and
/// returns the code that H defines. That code's generator, of L + R rows, is Gₙ₊₁. Its words that are zero on the R new
/// columns are those of V.
///
/// # Step 2: the answer
///
/// [`Dataset::answer`](crate::Dataset::answer) computes Y = G·π(X).
///
/// # Step 3: the recovery
///
/// [`Query::recover`] finds the row operations that turn G_b into V, and applies them to Y_b. It needs neither b nor c.
///
/// # Where the code differs
///
/// - G and π are not sent apart. Each [`Block`](crate::Block) names its messages, and has its rows in echelon form.
/// - The outer code has fixed points, and the t + 1 column-blocks are a cyclic window. Each column-block is still
///   chosen with the same probability, which is all that privacy needs.
/// - The random αⱼ are left out, since scaling a column does not change the distribution of a random code.
///
/// # The paper's Examples 1 to 3
///
/// ```
/// use privlin::{Params, Part, schemes::GpcPia};
///
/// let parts = |d| Params::new(24, d, 2).map(|params| GpcPia::layout(params).parts().collect::<Vec<_>>());
/// assert_eq!(parts(8)?, [Part::plain(8); 3]); // R = 0
/// assert_eq!(parts(9)?, [Part::aligned(15), Part::plain(9)]); // case (i): S = 3
/// assert_eq!(parts(7)?, [Part::lengthened(10), Part::plain(7), Part::plain(7)]); // case (ii): S = 1
/// # Ok::<(), privlin::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct GpcPia;

impl GpcPia {
    /// Plain parts, and one of D + R messages: aligned in case (i), where L ≤ S, and lengthened in case (ii).
    pub fn layout(params: Params) -> Layout {
        let size = params.support_size() + params.remainder();
        let last =
            if params.dimension() <= params.gcd() { Part::aligned(size) } else { Part::lengthened(size) };
        Layout::planned(params, (params.remainder() > 0).then_some(last))
    }
}

impl Scheme for GpcPia {
    fn name(&self) -> &str {
        "gpc-pia"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Individual
    }

    fn rows(&self, params: Params) -> Result<usize> {
        Ok(Self::layout(params).rows())
    }
}

impl<F: Field, C: MdsCode<F>> PrivacyScheme<F, C> for GpcPia {
    fn query(&self, demand: &Demand<F, C>, coins: &mut dyn Coins) -> Result<Query<F>> {
        Self::layout(demand.params()).query(demand, coins)
    }
}
