//! Each attacker, alone, finds the leak that it is for.

use privlin::schemes::GpcPia;
use privlin::{Block, Coins, Demand, Grs, Matrix, Params, Privacy, PrivacyScheme, Query, Result, Scheme};
use privlin_harness::attackers::*;
use privlin_harness::{Auditor, Leak, Verdict, WeightSource};
use privlin_tests::fields::Goldilocks as F;

use crate::broken::{FixedPoints, Partition, Sets, UniformDecoys, described_as};
use crate::params;

#[track_caller]
fn assert_finds<C: WeightSource<F, Kind>, Kind>(
    attacker: impl Attacker<F> + Clone + 'static,
    scheme: &dyn PrivacyScheme<F, C>,
    params: Params,
) {
    let audit =
        Auditor::new(scheme).without_attackers().attacker(attacker.clone()).statistical(params).unwrap();
    assert!(
        matches!(audit.leak(), Some(Leak::HitRate { attacker: name, .. }) if name == attacker.name()),
        "{audit}"
    );
}

#[test]
fn known_weights_are_found_as_a_block_and_inside_one() {
    assert_finds::<Matrix<F>, _>(KnownWeights, &UniformDecoys, params(40, 8, 2));
    assert_finds::<Matrix<F>, _>(KnownWeights, &UniformDecoys, params(7, 4, 2));
    assert_finds::<Matrix<F>, _>(KnownWeights, &Sets::PairedByPosition, params(5, 3, 1));
}

#[test]
fn small_coefficients_stand_out_among_random_ones() {
    assert_finds::<Matrix<F>, _>(SmallCoefficients, &UniformDecoys, params(40, 8, 2));
}

#[test]
fn the_schur_square_tells_grs_from_random() {
    assert_finds::<Grs<F>, _>(SchurSquare, &UniformDecoys, params(60, 20, 7));
}

#[test]
fn block_size_finds_a_uniform_choice_of_part() {
    assert_finds::<Grs<F>, _>(BlockSize::Smallest, &Partition::UniformChoiceOfPart, params(11, 4, 2));
    assert_finds::<Grs<F>, _>(BlockSize::Largest, &Partition::DummyMessages, params(11, 4, 2));
}

#[test]
fn coverage_finds_unused_messages_and_uniform_sets() {
    assert_finds::<Grs<F>, _>(Coverage::Least, &Partition::LeftoversUnused, params(24, 9, 2));
    assert_finds::<Matrix<F>, _>(Coverage::Most, &Sets::DrawnUniformly, params(5, 3, 1));
}

#[test]
fn message_indices_find_unshuffled_decoys() {
    assert_finds::<Grs<F>, _>(MessageIndex::Latest, &Partition::DecoysUnshuffled, params(24, 6, 2));
    assert_finds::<Grs<F>, _>(MessageIndex::Scattered, &Partition::DecoysUnshuffled, params(24, 6, 2));
}

#[test]
fn a_sparse_row_refutes_joint_privacy_within_one_aligned_block() {
    assert_finds::<Grs<F>, _>(SparseRow, &Partition::ClaimsJointPrivacy, params(9, 6, 1));
}

#[test]
fn cross_ratios_find_fixed_points() {
    assert_finds(CrossRatios::default(), &FixedPoints, params(8, 5, 1));
}

/// `GpcPia` that also downloads one message of the support.
struct OneMore;

described_as!(OneMore, GpcPia);

impl PrivacyScheme<F, Grs<F>> for OneMore {
    fn query(&self, demand: &Demand<F, Grs<F>>, coins: &mut dyn Coins) -> Result<Query<F>> {
        let mut blocks = GpcPia.query(demand, coins)?.blocks().to_vec();
        blocks.push(Block::whole(&demand.support()[..1])?);
        Query::new(demand.params().messages(), blocks)
    }
}

/// Names the message of a block of one; failing that, what it is told to.
#[derive(Clone)]
struct Outsider(Vec<usize>);

impl Attacker<F> for Outsider {
    fn name(&self) -> &str {
        "outsider"
    }

    fn guess(&mut self, view: &View<'_, F>) -> Vec<usize> {
        let single = view.query().blocks().iter().find(|block| block.messages().len() == 1);
        single.map_or(self.0.clone(), |block| block.messages().to_vec())
    }
}

#[test]
fn an_outsiders_attacker_takes_part() {
    assert_finds(Outsider(Vec::new()), &OneMore, params(24, 8, 2));
}

#[test]
#[cfg(feature = "exhaustive")]
fn guesses_that_name_no_distinct_messages_neither_raise_an_alarm_nor_earn_a_pass() {
    let verdict = |suspects: &[usize]| {
        let auditor = Auditor::new::<Grs<F>, _>(&privlin::schemes::Jplt).without_attackers();
        auditor.attacker(Outsider(suspects.to_vec())).statistical(params(6, 3, 1)).unwrap().verdict()
    };
    assert_eq!(
        [verdict(&[]), verdict(&[6]), verdict(&[2, 2])],
        [Verdict::Inconclusive, Verdict::Inconclusive, Verdict::Pass]
    );
}
