//! Six leaky variants of `GpcPia`, written by a model that had not seen the attackers or the classifier. Each recovers
//! Z within `GpcPia`'s rows, and the defaults of `test_scheme!` catch each over Goldilocks.

use privlin::fields::Goldilocks as F;
use privlin::rand::{SeedableRng, rngs::StdRng};
use privlin::sample::weighted;
use privlin::schemes::GpcPia;
use privlin::{
    Block, Coins, Demand, Grs, Matrix, MdsCode, Params, Part, Privacy, PrivacyScheme, Query, RandomCode,
    Result, Scheme, shuffle,
};
use privlin_harness::{Auditor, SchemeLaw};

use crate::broken::described_as;
use crate::slips::assert_caught;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Slip {
    /// Case (ii) completes V's parity checks with zero columns, so the block is diag(V, I): still L + R rows, and
    /// decoys are built alike. The R messages that come in the clear are in W with probability 0.
    ClearPadding,
    /// The other messages are rotated by a random offset, not shuffled. Each is still equally likely to land in each
    /// place, but a decoy part is a cyclic run of the messages outside W, and the real part seldom is. From three parts
    /// on, most queries give W away.
    RotatedRest,
    /// The block is drawn uniformly, not in proportion to its size. With p parts, a message of a plain part is in W with
    /// probability 1/p, and one of the large part with D/(p·(D + R)): 1/2 and 2/7 at K = 11, D = 4, against 4/11.
    UniformBlock,
    /// "A random MDS matrix" is taken to be a uniform matrix, while V is a GRS code. For 3 ≤ L ≤ D − 3 the products of
    /// pairs of V's rows span 2L − 1 dimensions, and a decoy's span min(D, L(L + 1)/2), so V stands out where D ≥ 2L
    /// (and by its dual otherwise). Every entry, taken alone, looks uniform.
    GenericDecoys,
    /// Case (i) draws its window of t + 1 column-blocks without wrapping round, for decoys too. The middle column-block
    /// is then in every window. Echelon form hides the order, but the cross-ratios of the outer code's fixed points
    /// give it back, up to symmetry, from five column-blocks on. At K = 5, D = 3 the probabilities are
    /// 1/3, 2/3, 1, 2/3, 1/3, against 3/5.
    WindowDoesNotWrap,
    /// So that asking twice for one support shows no new intersection, the dealing is seeded with a hash of W. Codes
    /// are still fresh. The server replays the dealing for each plain part as W, and only the true one gives the
    /// partition that it sees; if none does, W is in the large part. Over uniform W, simple statistics look right.
    SeededBySupport,
}

impl Slip {
    /// The chosen part, and every part's messages. The chosen part's begin with the support, in its given order.
    fn deal(
        self,
        demand: &Demand<F, Grs<F>>,
        parts: &[Part],
        coins: &mut dyn Coins,
    ) -> Result<(usize, Vec<Vec<usize>>)> {
        let support = demand.support();
        let weights: Vec<usize> =
            parts.iter().map(|part| if self == Self::UniformBlock { 1 } else { part.size() }).collect();
        let chosen = weighted(&weights, coins)?;

        let mut rest: Vec<usize> = (0..demand.params().messages()).filter(|m| !support.contains(m)).collect();
        if self == Self::RotatedRest && !rest.is_empty() {
            let offset = coins.below(rest.len() as u64) as usize;
            rest.rotate_left(offset);
        } else {
            shuffle(&mut rest, coins);
        }

        let mut rest = rest.into_iter();
        let mut hands = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let mut hand = if index == chosen { support.to_vec() } else { Vec::new() };
            let missing = part.size() - hand.len();
            hand.extend(rest.by_ref().take(missing));
            hands.push(hand);
        }
        Ok((chosen, hands))
    }

    /// One part's blocks, with `code` on the first D of `messages`.
    fn build<C: MdsCode<F>>(
        self,
        params: Params,
        part: Part,
        code: &C,
        messages: &[usize],
        coins: &mut dyn Coins,
    ) -> Result<Vec<Block<F>>> {
        if self == Self::ClearPadding && part == Part::lengthened(part.size()) {
            Ok(vec![clear_padding(&code.matrix(), messages)?])
        } else if self == Self::WindowDoesNotWrap && part == Part::aligned(part.size()) {
            let inner = code.extend(params.remainder(), coins)?.matrix();
            Ok(vec![unwrapped_window(params, &inner, messages, coins)?])
        } else {
            part.blocks::<F, C>(code, messages, coins)
        }
    }
}

/// diag(V, I).
fn clear_padding(v: &Matrix<F>, messages: &[usize]) -> Result<Block<F>> {
    let (l, d, k) = (v.rows(), v.cols(), messages.len());
    let rows = Matrix::<F>::from_fn(l + k - d, k, |i, j| {
        if i < l && j < d { v[(i, j)] } else { F::from(u64::from(i >= l && j == d + i - l)) }
    });
    Block::new(messages, &rows)
}

/// An aligned block under the Reed–Solomon outer code on the points 0, 1, 2, ….
fn unwrapped_window(
    params: Params,
    inner: &Matrix<F>,
    messages: &[usize],
    coins: &mut dyn Coins,
) -> Result<Block<F>> {
    let (k, d, l, s) = (messages.len(), params.support_size(), params.dimension(), params.gcd());
    let (length, width) = (k / s, d / s);
    let zeros = length - width;
    let start = coins.below(zeros as u64 + 1) as usize; // the slip: any of `length` starts, cyclically, is right
    let window = start..start + width;

    // Position p, in column-block p / s, takes column `order[p]` of the inner code.
    let mut on_word: Vec<usize> = (0..d).collect();
    shuffle(&mut on_word, coins);
    let order: Vec<usize> = (d..d + start * s).chain(on_word).chain(d + start * s..k).collect();

    let point = |block: usize| F::from(block as u64);
    let word = |block: usize| {
        let roots = (0..length).filter(|root| !window.contains(root));
        roots.fold(F::from(1u64), |product, root| product * (point(block) - point(root)))
    };
    let rows = Matrix::<F>::from_fn((zeros + 1) * l, k, |i, p| {
        let block = p / s;
        let entry = (0..i / l).fold(inner[(i % l, order[p])], |entry, _| entry * point(block));
        if window.contains(&block) { entry / word(block) } else { entry }
    });
    let placed: Vec<usize> = order.iter().map(|&j| messages[j]).collect();
    Block::new(&placed, &rows)
}

/// FNV-1a of the ascending support.
fn seed(support: &[usize]) -> u64 {
    let mut sorted = support.to_vec();
    sorted.sort_unstable();
    sorted.iter().fold(0xcbf2_9ce4_8422_2325_u64, |hash, &m| (hash ^ m as u64).wrapping_mul(0x0100_0000_01b3))
}

described_as!(Slip, GpcPia);

impl PrivacyScheme<F, Grs<F>> for Slip {
    fn query(&self, demand: &Demand<F, Grs<F>>, coins: &mut dyn Coins) -> Result<Query<F>> {
        let params = demand.params();
        let (l, d) = (params.dimension(), params.support_size());
        let layout = GpcPia::layout(params);
        let parts: Vec<Part> = layout.parts().collect();
        let (chosen, hands) = if *self == Self::SeededBySupport {
            self.deal(demand, &parts, &mut StdRng::seed_from_u64(seed(demand.support())))?
        } else {
            self.deal(demand, &parts, coins)?
        };

        let mut blocks = Vec::new();
        for (index, (&part, messages)) in parts.iter().zip(&hands).enumerate() {
            blocks.extend(if index == chosen {
                self.build(params, part, demand.coefficients(), messages, coins)?
            } else if *self == Self::GenericDecoys {
                let code = RandomCode::<F>::sample(l, d, coins)?;
                self.build(params, part, &code, messages, coins)?
            } else {
                let code = Grs::<F>::sample(l, d, coins)?;
                self.build(params, part, &code, messages, coins)?
            });
        }
        Query::new(params.messages(), blocks)
    }
}

#[track_caller]
fn assert_only_leaks(slip: Slip) {
    for law in [SchemeLaw::Recovery, SchemeLaw::Rows] {
        Auditor::new(&slip).check(law).assert();
    }
    assert_caught(&slip);
}

#[test]
fn padding_in_the_clear_is_caught() {
    assert_only_leaks(Slip::ClearPadding);
}

#[test]
fn a_rotation_in_place_of_a_shuffle_is_caught() {
    assert_only_leaks(Slip::RotatedRest);
}

#[test]
fn a_uniform_choice_of_block_is_caught() {
    assert_only_leaks(Slip::UniformBlock);
}

#[test]
fn a_uniform_matrix_as_a_decoy_is_caught() {
    assert_only_leaks(Slip::GenericDecoys);
}

#[test]
fn a_window_that_does_not_wrap_is_caught() {
    assert_only_leaks(Slip::WindowDoesNotWrap);
}

#[test]
fn dealing_that_is_seeded_by_the_support_is_caught() {
    assert_only_leaks(Slip::SeededBySupport);
}
