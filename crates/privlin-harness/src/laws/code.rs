//! The laws of a code family.

use privlin::{
    Block, Coefficients, Coins, Demand, Echelon, Field, Matrix, MdsCode, Params, Privacy, PrivacyScheme,
    Query, RandomCode, Result, Scheme, shuffle,
};

use super::distribution::Distribution;
use super::scheme::is_refusal;
use super::{Outcome, Report, require, text};
use crate::audit::Auditor;
use crate::walk::rng;

/// What [`test_code!`](crate::test_code) tests.
///
/// The last four are about the distribution of row spaces, and privacy rests on them. They are checked exactly at
/// every small shape with up to 65,536 outcomes. Where fewer than three shapes are so small, they are also held
/// against the statistical audit's attackers. That is all a large field allows, so run the macro over GF(3) as well.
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
}

/// Sample a code of this dimension and length, extend it, then lengthen it.
#[derive(Clone, Copy, Debug)]
struct Recipe {
    dimension: usize,
    length: usize,
    extend: Option<usize>,
    lengthen: Option<usize>,
}

/// The codes after each step of a recipe.
type Family<F> = fn(Recipe, &mut dyn Coins) -> Result<Vec<Box<dyn Coefficients<F>>>>;

fn follow<F: Field, C: MdsCode<F> + 'static>(
    recipe: Recipe,
    coins: &mut dyn Coins,
) -> Result<Vec<Box<dyn Coefficients<F>>>> {
    let mut codes = vec![C::sample(recipe.dimension, recipe.length, coins)?];
    codes.extend(recipe.extend.map(|extra| codes[0].extend(extra, coins)).transpose()?);
    codes.extend(recipe.lengthen.map(|extra| codes[codes.len() - 1].lengthen(extra, coins)).transpose()?);
    Ok(codes.into_iter().map(|code| Box::new(code) as _).collect())
}

fn generator<F: Field>(family: Family<F>, recipe: Recipe, coins: &mut dyn Coins) -> Result<Matrix<F>> {
    let codes = family(recipe, coins)?;
    Ok(codes[codes.len() - 1].matrix())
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
    ];

    /// Checks the law for the family `C`.
    pub fn check<F: Field, C: MdsCode<F> + 'static>(self) -> Report {
        self.check_family(follow::<F, C>)
    }

    fn check_family<F: Field>(self, family: Family<F>) -> Report {
        let outcome = F::self_check().map_err(text).and_then(|()| match self {
            Self::Sample | Self::Extend | Self::Lengthen => {
                refuses_impossible_shapes(family)?;
                self.over_recipes(9, &|recipe| {
                    (0..4).try_fold(true, |_, seed| has_its_shape(family, recipe, seed))
                })
            }
            _ => self.over_recipes(5, &|recipe| self.holds_exactly(family, recipe)),
        });
        match (outcome, self) {
            (Err(failure), _) => Report::new(&self, Err(failure)),
            (Ok(0), Self::Sample | Self::Extend | Self::Lengthen) => {
                Report::new(&self, Err("the family refuses every shape that was tried".into()))
            }
            (
                Ok(0..=2),
                Self::SampleIsExchangeable
                | Self::ExtendedIsSample
                | Self::LengthenedIsExchangeable
                | Self::Scaling,
            ) => {
                let audits =
                    Auditor::new(&Marked { law: self, family }).outcomes(0).queries(500).audit_all_cases();
                Report::of_audits(&self, audits)
            }
            (Ok(shapes), _) => Report::new(&self, Ok(format!("checked at {shapes} shapes"))),
        }
    }

    /// At how many of this law's recipes, of up to `longest` columns, `check` came to a verdict.
    fn over_recipes(self, longest: usize, check: &dyn Fn(Recipe) -> Outcome<bool>) -> Outcome<usize> {
        let steps: &[_] = match self {
            Self::Sample | Self::SampleIsExchangeable => &[(None, None)],
            Self::Extend => &[(Some(0), None), (Some(1), None), (Some(5), None)],
            Self::Lengthen => &[(None, Some(0)), (None, Some(1)), (None, Some(5)), (Some(1), Some(2))],
            Self::ExtendedIsSample => &[(Some(1), None), (Some(2), None)],
            Self::LengthenedIsExchangeable => &[(None, Some(1)), (None, Some(2)), (Some(1), Some(1))],
            Self::Scaling => &[(None, None), (None, Some(1))],
        };
        let mut judged = 0;
        for (length, dimension) in
            (1..=longest).flat_map(|length| (1..=length).map(move |rows| (length, rows)))
        {
            for &(extend, lengthen) in steps {
                let recipe = Recipe { dimension, length, extend, lengthen };
                if length + extend.unwrap_or(0) + lengthen.unwrap_or(0) <= longest {
                    let is_judged = check(recipe).map_err(|failure| format!("{recipe}: {failure}"))?;
                    // One column has no order, so it says too little.
                    judged += usize::from(is_judged && length > 1);
                }
            }
        }
        Ok(judged)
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

impl std::fmt::Display for Recipe {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "sample({}, {})", self.dimension, self.length)?;
        self.extend.map_or(Ok(()), |extra| write!(f, ".extend({extra})"))?;
        self.lengthen.map_or(Ok(()), |extra| write!(f, ".lengthen({extra})"))
    }
}

fn refuses_impossible_shapes<F: Field>(family: Family<F>) -> Outcome<()> {
    for (dimension, length) in [(0, 2), (3, 2), (1, 0)] {
        let recipe = Recipe { dimension, length, extend: None, lengthen: None };
        require!(family(recipe, &mut rng(0)).is_err(), "{recipe} is not refused");
    }
    Ok(())
}

/// Checks the recipe's last step. `false` if the family refuses the shape.
fn has_its_shape<F: Field>(family: Family<F>, recipe: Recipe, seed: u64) -> Outcome<bool> {
    let rng = &mut rng(seed);
    let codes = match family(recipe, rng) {
        Err(error) if is_refusal(&error) => return Ok(false),
        codes => codes.map_err(text)?,
    };
    let (code, new_rows) = (&codes[codes.len() - 1], recipe.lengthen.unwrap_or(0));
    let matrix = code.matrix();
    let shape = (recipe.dimension + new_rows, recipe.length + recipe.extend.unwrap_or(0) + new_rows);
    for found in [(code.dimension(), code.length()), (matrix.rows(), matrix.cols())] {
        require!(found == shape, "its shape is {found:?}, and should be {shape:?}");
    }
    let mut order: Vec<usize> = (0..shape.1).collect();
    shuffle(&mut order, rng);
    require!(
        code.echelon(&order) == matrix.echelon(&order),
        "`echelon({order:?})` is not the row space of\n{matrix}"
    );

    let Some(before) = codes.iter().rev().nth(1).map(|code| code.matrix()) else { return Ok(true) };
    let old: Vec<usize> = (0..before.cols()).collect();
    let back = if recipe.lengthen.is_some() {
        // The dual of a shortened code is the punctured dual.
        matrix.parity_check().and_then(|checks| checks.select_columns(&old)?.parity_check())
    } else {
        matrix.select_columns(&old)
    };
    require!(
        back.map_err(text)?.into_echelon() == before.clone().into_echelon(),
        "\n{matrix}\ndoes not give back\n{before}"
    );
    Ok(true)
}

/// Shows a code with the columns that a law says are like the others on the support, for the attackers to find.
struct Marked<F> {
    law: CodeLaw,
    family: Family<F>,
}

impl<F> Scheme for Marked<F> {
    fn name(&self) -> &str {
        "marked columns"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Joint
    }

    fn rows(&self, params: Params) -> Result<usize> {
        Some(params.messages()).filter(|&k| k <= 12).ok_or_else(|| params.unsupported(self.name(), "K ≤ 12"))
    }
}

impl<F: Field> PrivacyScheme<F, RandomCode<F>> for Marked<F> {
    fn query(&self, demand: &Demand<F, RandomCode<F>>, coins: &mut dyn Coins) -> Result<Query<F>> {
        let (params, support) = (demand.params(), demand.support());
        let (k, d) = (params.messages(), params.support_size());
        let sample = Recipe { dimension: params.dimension(), length: k, extend: None, lengthen: None };
        let recipe = match self.law {
            CodeLaw::ExtendedIsSample => Recipe { length: d, extend: Some(k - d), ..sample },
            CodeLaw::LengthenedIsExchangeable => Recipe { length: d, lengthen: Some(k - d), ..sample },
            _ => sample,
        };
        let mut matrix = generator(self.family, recipe, coins)?;
        if self.law == CodeLaw::Scaling {
            let factor = F::sample_nonzero(coins);
            (0..matrix.rows() * d).for_each(|at| matrix[(at / d, at % d)] *= factor);
        }
        let mut messages: Vec<usize> = (0..k).filter(|message| !support.contains(message)).collect();
        shuffle(&mut messages, coins);
        Query::new(k, vec![Block::new(&[support, &messages].concat(), &matrix)?])
    }
}
