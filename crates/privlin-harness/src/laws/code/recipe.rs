//! The ways to draw a code of a family, and the laws that one drawn code can break.

use privlin::{Coefficients, Coins, Field, Matrix, MdsCode, Result, shuffle};

use crate::laws::scheme::is_refusal;
use crate::laws::{Outcome, require, text};
use crate::walk::rng;

/// Sample a code of this dimension and length, extend it, then lengthen it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Recipe {
    pub(super) dimension: usize,
    pub(super) length: usize,
    pub(super) extend: Option<usize>,
    pub(super) lengthen: Option<usize>,
}

/// The codes after each step of a recipe.
pub(super) type Family<F> = fn(Recipe, &mut dyn Coins) -> Result<Vec<Box<dyn Coefficients<F>>>>;

pub(super) fn follow<F: Field, C: MdsCode<F> + 'static>(
    recipe: Recipe,
    coins: &mut dyn Coins,
) -> Result<Vec<Box<dyn Coefficients<F>>>> {
    let mut codes = vec![C::sample(recipe.dimension, recipe.length, coins)?];
    codes.extend(recipe.extend.map(|extra| codes[0].extend(extra, coins)).transpose()?);
    codes.extend(recipe.lengthen.map(|extra| codes[codes.len() - 1].lengthen(extra, coins)).transpose()?);
    Ok(codes.into_iter().map(|code| Box::new(code) as _).collect())
}

pub(super) fn generator<F: Field>(
    family: Family<F>,
    recipe: Recipe,
    coins: &mut dyn Coins,
) -> Result<Matrix<F>> {
    let codes = family(recipe, coins)?;
    Ok(codes[codes.len() - 1].matrix())
}

impl std::fmt::Display for Recipe {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "sample({}, {})", self.dimension, self.length)?;
        self.extend.map_or(Ok(()), |extra| write!(f, ".extend({extra})"))?;
        self.lengthen.map_or(Ok(()), |extra| write!(f, ".lengthen({extra})"))
    }
}

pub(super) fn refuses_impossible_shapes<F: Field>(family: Family<F>) -> Outcome<()> {
    for (dimension, length) in [(0, 2), (3, 2), (1, 0)] {
        let recipe = Recipe { dimension, length, extend: None, lengthen: None };
        require!(family(recipe, &mut rng(0)).is_err(), "{recipe} is not refused");
    }
    Ok(())
}

/// Checks the recipe's last step. `false` if the family refuses the shape.
pub(super) fn has_its_shape<F: Field>(family: Family<F>, recipe: Recipe, seed: u64) -> Outcome<bool> {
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

/// Checks that the recipe's last code is MDS. `false` if the family refuses the shape.
pub(super) fn is_mds<F: Field>(family: Family<F>, recipe: Recipe, seed: u64) -> Outcome<bool> {
    let matrix = match generator(family, recipe, &mut rng(seed)) {
        Err(error) if is_refusal(&error) => return Ok(false),
        matrix => matrix.map_err(text)?,
    };
    require!(
        matrix.is_mds(u64::MAX).map_err(text)?,
        "\n{matrix}\nis not MDS; if the family's codes need not be, say so with `const ALWAYS_MDS: bool = false`"
    );
    Ok(true)
}
