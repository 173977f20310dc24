//! Bad arguments get errors, and change nothing.

use privlin_kernel::{Backend, Error, Kernel, KernelMatrix, Modulus, Product, Rows};

fn ones(p: u64, rows: usize, cols: usize) -> Rows {
    let mut ones = Rows::zeros(&Modulus::new(&[p]).unwrap(), rows, cols).unwrap();
    (0..rows).for_each(|row| ones.write(row, 0..cols, |words| words.fill(1)).unwrap());
    ones
}

fn prepare(matrix: &Rows) -> KernelMatrix {
    Kernel::new(matrix.modulus(), Backend::best()).unwrap().prepare(matrix, 4).unwrap()
}

#[test]
fn a_modulus_that_is_even_or_below_three_is_refused() {
    for limbs in [&[][..], &[0], &[1], &[1, 0], &[2], &[0, 1], &[10, 7]] {
        assert_eq!(Modulus::new(limbs), Err(Error::InvalidModulus), "{limbs:?}");
    }
}

#[test]
fn a_write_beyond_the_rows_or_columns_is_refused() {
    let mut rows = ones(17, 1, 2);
    let beyond = |what, needed, len| Err(Error::OutOfRange { what, needed, len });
    assert_eq!(rows.write(1, 0..1, |words| words.fill(2)), beyond("rows", 2, 1));
    assert_eq!(rows.write(0, 1..3, |words| words.fill(2)), beyond("columns", 3, 2));
    assert_eq!(rows, ones(17, 1, 2));
}

#[test]
fn an_unreduced_element_is_refused_and_not_kept() {
    let mut rows = ones(17, 1, 3);
    assert_eq!(
        rows.write(0, 1..3, |words| words.copy_from_slice(&[16, 17])),
        Err(Error::NotReduced { column: 2 })
    );
    assert_eq!(rows.row(0), [1, 0, 0]);

    let mut wide = Rows::zeros(&Modulus::new(&[5, 9]).unwrap(), 1, 2).unwrap();
    let mut write = |row: [u32; 8]| wide.write(0, 0..2, |words| words.copy_from_slice(&row));
    assert_eq!(write([4, 0, 9, 0, 5, 0, 9, 0]), Err(Error::NotReduced { column: 1 }));
    assert_eq!(write([0, 0, 10, 0, 0, 0, 0, 0]), Err(Error::NotReduced { column: 0 }));
    assert_eq!(write([4, 0, 9, 0, 99, 99, 8, 0]), Ok(()));
}

#[test]
fn a_product_that_does_not_fit_is_refused_before_anything_is_written() {
    let (data, weights, foreign) = (ones(17, 3, 4), prepare(&ones(17, 1, 2)), prepare(&ones(19, 1, 2)));
    let good = Product::new(&weights, &[0, 1]);
    let cases = [
        (Product::new(&foreign, &[0, 1]), Error::ModulusMismatch),
        (Product::new(&weights, &[0]), Error::Length { what: "terms", expected: 2, found: 1 }),
        (good.plus(&[]), Error::Length { what: "addends", expected: 1, found: 0 }),
        (Product::new(&weights, &[0, 3]), Error::OutOfRange { what: "rows", needed: 4, len: 3 }),
        (good.plus(&[usize::MAX]), Error::OutOfRange { what: "rows", needed: usize::MAX, len: 3 }),
    ];
    for (bad, error) in cases {
        let mut out = ones(17, 2, 4);
        assert_eq!(data.combine(&[good, bad], &mut out, 0), Err(error));
        assert_eq!(out, ones(17, 2, 4));
    }
}

#[test]
fn an_output_of_the_wrong_shape_or_modulus_is_refused() {
    let (data, weights) = (ones(17, 3, 4), prepare(&ones(17, 1, 2)));
    let products = [Product::new(&weights, &[0, 1])];
    let refusal = |mut out, first| data.combine(&products, &mut out, first).unwrap_err();
    assert_eq!(refusal(ones(17, 2, 4), 2), Error::OutOfRange { what: "rows of output", needed: 3, len: 2 });
    assert_eq!(
        refusal(ones(17, 1, 3), 0),
        Error::Length { what: "columns in the output", expected: 4, found: 3 }
    );
    assert_eq!(refusal(ones(19, 1, 4), 0), Error::ModulusMismatch);
}

#[test]
fn a_matrix_of_another_modulus_is_not_prepared() {
    let kernel = Kernel::new(&Modulus::new(&[19]).unwrap(), Backend::Portable).unwrap();
    assert_eq!(kernel.prepare(&ones(17, 1, 1), 1).unwrap_err(), Error::ModulusMismatch);
}

#[test]
fn more_memory_than_there_can_be_is_an_error() {
    let modulus = Modulus::new(&[17]).unwrap();
    let refusal = |rows, cols| Rows::zeros(&modulus, rows, cols).unwrap_err();
    assert_eq!(refusal(usize::MAX, 2), Error::OutOfMemory { bytes: usize::MAX });
    assert_eq!(refusal(usize::MAX / 16, 1), Error::OutOfMemory { bytes: usize::MAX / 16 * 4 });
}

#[test]
fn a_matrix_without_columns_is_prepared_at_once_however_tall() {
    let empty = Rows::zeros(&Modulus::new(&[17]).unwrap(), usize::MAX, 0).unwrap();
    assert_eq!((prepare(&empty).rows(), prepare(&empty).cols()), (usize::MAX, 0));
}

#[test]
fn a_back_end_is_built_exactly_when_it_is_listed() {
    let modulus = Modulus::new(&[17]).unwrap();
    for backend in [Backend::Portable, Backend::Avx2, Backend::Ifma, Backend::IfmaModel] {
        let listed = Backend::available().any(|other| other == backend);
        let expected = if listed { Ok(backend) } else { Err(Error::Unavailable(backend)) };
        assert_eq!(Kernel::new(&modulus, backend).map(|kernel| kernel.backend()), expected);
    }
}
