//! The laws of a code family.

mod marked;
mod recipe;

use privlin::{Echelon, Field, Matrix, MdsCode};

use self::marked::Marked;
use self::recipe::{Family, Recipe, follow, generator, has_its_shape, is_mds, refuses_impossible_shapes};
use super::distribution::Distribution;
use super::scheme::is_refusal;
use super::{Outcome, Report, text};
use crate::audit::{Auditor, Verdict};
use crate::walk::rng;

/// What [`test_code!`](crate::test_code) tests.
///
/// A shape that the family refuses, as unsupported or for a field that is too small, is passed over.
///
/// The four from `SampleIsExchangeable` to `Scaling` are about the distribution of row spaces, and privacy rests on them. They are checked exactly at
/// every small shape with up to 65,536 outcomes. Where fewer than three shapes are so small, they are also held
/// against the statistical audit's attackers. That is all a large field allows, so run the macro over the smallest field
/// that the family takes as well.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CodeLaw {
    /// A sample has the shape asked for, `echelon` is its row space, and impossible shapes are refused.
    Sample,
    /// Deleting the new columns of an extended code gives the code back.
    Extend,
    /// The words of a lengthened code that are zero on the new columns are the code's.
    Lengthen,
    /// Permuting the columns of a sample does not change its distribution.
    SampleIsExchangeable,
    /// An extended sample is distributed as a longer sample.
    ExtendedIsSample,
    /// Permuting the columns of a lengthened sample, old and new, does not change its distribution; nor if it was
    /// extended first.
    LengthenedIsExchangeable,
    /// Multiplying a column by a nonzero constant changes none of these distributions. Aligned parts do so.
    Scaling,
    /// Samples are MDS, extended or lengthened too, unless [`MdsCode::ALWAYS_MDS`] says that they need not be.
    Mds,
}

/// How many of a law's recipes were judged, and those that were refused or had too many outcomes.
struct Reach {
    judged: usize,
    missed: Vec<Recipe>,
}

impl CodeLaw {
    /// Every law.
    pub const ALL: &[Self] = &[
        Self::Sample,
        Self::Extend,
        Self::Lengthen,
        Self::SampleIsExchangeable,
        Self::ExtendedIsSample,
        Self::LengthenedIsExchangeable,
        Self::Scaling,
        Self::Mds,
    ];

    /// Checks the law for the family `C`.
    pub fn check<F: Field, C: MdsCode<F> + 'static>(self) -> Report {
        if self == Self::Mds && !C::ALWAYS_MDS {
            return Report::new(&self, Ok("the family says that its codes need not be MDS".into()));
        }
        self.check_family(follow::<F, C>)
    }

    fn check_family<F: Field>(self, family: Family<F>) -> Report {
        let reach = F::self_check().map_err(text).and_then(|()| match self {
            Self::Sample | Self::Extend | Self::Lengthen => {
                refuses_impossible_shapes(family)?;
                self.over_recipes(9, &|recipe| {
                    (0..4).try_fold(true, |_, seed| has_its_shape(family, recipe, seed))
                })
            }
            Self::Mds => {
                self.over_recipes(9, &|recipe| (0..8).try_fold(true, |_, seed| is_mds(family, recipe, seed)))
            }
            _ => self.over_recipes(5, &|recipe| self.holds_exactly(family, recipe)),
        });
        let Reach { judged, missed } = match reach {
            Ok(reach) => reach,
            Err(failure) => return Report::new(&self, Err(failure)),
        };
        let is_of_one_code = matches!(self, Self::Sample | Self::Extend | Self::Lengthen | Self::Mds);
        let audits = if is_of_one_code || judged >= 3 {
            Vec::new()
        } else {
            Auditor::new(&Marked { law: self, family }).outcomes(0).queries(500).session().all_cases()
        };
        let unrefuted = audits.iter().filter(|audit| audit.verdict() == Verdict::Pass).count();
        let outcome = if audits.iter().any(|audit| audit.leak().is_some()) {
            Err("an audit found a leak".into())
        } else if judged + unrefuted == 0 {
            let refusal =
                missed.iter().find_map(|&recipe| Some((recipe, family(recipe, &mut rng(0)).err()?)));
            let cause = refusal.map_or(String::new(), |(recipe, error)| format!(" ({recipe}: {error})"));
            Err(format!("the family refuses the shapes that were tried{cause}: test it over a larger field"))
        } else {
            let mut checked = format!("checked at {judged} shapes");
            if unrefuted > 0 {
                checked += &format!(", and unrefuted in {unrefuted} statistical audits");
            }
            if let Some(first) = missed.first() {
                checked += &format!("; not reached: {} shapes, from {first} on", missed.len());
            }
            Ok(checked)
        };
        Report { audits, ..Report::new(&self, outcome) }
    }

    /// Runs `check`, which says whether it came to a verdict, on this law's recipes of up to `longest` columns.
    fn over_recipes(self, longest: usize, check: &dyn Fn(Recipe) -> Outcome<bool>) -> Outcome<Reach> {
        let steps: &[_] = match self {
            Self::Sample | Self::SampleIsExchangeable => &[(None, None)],
            Self::Extend => &[(Some(0), None), (Some(1), None), (Some(5), None)],
            Self::Lengthen => &[(None, Some(0)), (None, Some(1)), (None, Some(5)), (Some(1), Some(2))],
            Self::ExtendedIsSample => &[(Some(1), None), (Some(2), None)],
            Self::LengthenedIsExchangeable => &[(None, Some(1)), (None, Some(2)), (Some(1), Some(1))],
            Self::Scaling => &[(None, None), (None, Some(1))],
            Self::Mds => &[(None, None), (Some(2), None), (None, Some(2))],
        };
        let mut reach = Reach { judged: 0, missed: Vec::new() };
        for (length, dimension) in
            (1..=longest).flat_map(|length| (1..=length).map(move |rows| (length, rows)))
        {
            for &(extend, lengthen) in steps {
                let recipe = Recipe { dimension, length, extend, lengthen };
                if length + extend.unwrap_or(0) + lengthen.unwrap_or(0) <= longest {
                    let is_judged = check(recipe).map_err(|failure| format!("{recipe}: {failure}"))?;
                    // A code of one column cannot show a fault in the order of columns, so it is not counted.
                    reach.judged += usize::from(is_judged && length > 1);
                    reach.missed.extend((!is_judged).then_some(recipe));
                }
            }
        }
        Ok(reach)
    }

    fn holds_exactly<F: Field>(self, family: Family<F>, recipe: Recipe) -> Outcome<bool> {
        let row_spaces =
            |recipe| match Distribution::of(&|coins| Ok(generator(family, recipe, coins)?.into_echelon())) {
                Err(error) if is_refusal(&error) => Ok(None),
                result => result.map_err(text),
            };
        let Some(found) = row_spaces(recipe)? else { return Ok(false) };
        let n = found.0[0].0.cols();
        let moved = |entry: &dyn Fn(&Matrix<F>, usize, usize) -> F| {
            let image = |space: &Echelon<F>| {
                let matrix = space.matrix();
                Matrix::from_fn(matrix.rows(), n, |i, j| entry(&matrix, i, j)).into_echelon()
            };
            Distribution(found.0.iter().map(|(space, chance)| (image(space), chance.clone())).collect())
        };
        let others: Vec<(String, _)> = match self {
            Self::ExtendedIsSample => {
                let Some(longer) = row_spaces(Recipe { length: n, extend: None, ..recipe })? else {
                    return Ok(false);
                };
                vec![("in a longer sample".into(), longer)]
            }
            Self::Scaling => {
                let factors = (2..64).map_while(F::nth);
                let scalings = factors.flat_map(|factor| [(factor, 0), (factor, n - 1)]);
                let scaled = |(factor, column)| {
                    let entry =
                        |m: &Matrix<F>, i, j| if j == column { m[(i, j)] * factor } else { m[(i, j)] };
                    (format!("once column {column} is multiplied by {factor}"), moved(&entry))
                };
                scalings.map(scaled).collect()
            }
            // A swap and a rotation generate every permutation.
            _ => vec![
                (
                    "once two columns are swapped".into(),
                    moved(&|m, i, j| m[(i, if j < 2 { (1 - j) % n } else { j })]),
                ),
                ("once the columns are rotated".into(), moved(&|m, i, j| m[(i, (j + 1) % n)])),
            ],
        };
        for (change, other) in others {
            if let Some((space, before, after)) = found.difference(&other) {
                return Err(format!(
                    "the row space\n{}\nhas probability {before}, and {after} {change}",
                    space.matrix()
                ));
            }
        }
        Ok(true)
    }
}
