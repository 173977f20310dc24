//! The fields of characteristic 2, against published values and plain products.

use ark_ff::{AdditiveGroup, Field as _};
use privlin::fields::{Gf2, Gf4, Gf8, Gf16, Gf256};
use privlin::{Backend, Error, Grs};

use super::*;

fn byte(bits: u8) -> Gf256 {
    Gf256::from_bits(bits).unwrap()
}

/// The worked products of FIPS 197, section 4.2.
#[test]
fn products_in_gf256_are_those_of_the_aes_standard() {
    let products = [(0x83, 0xc1), (0x13, 0xfe), (0x02, 0xae), (0x04, 0x47), (0x08, 0x8e), (0x10, 0x07)];
    for (factor, product) in products {
        assert_eq!(byte(0x57) * byte(factor), byte(product));
    }
    assert_eq!(byte(0x57) + byte(0x83), byte(0xd4));
}

/// The S-box of AES is an affine map of the inverse.
#[test]
fn inverses_in_gf256_give_the_first_entries_of_the_aes_s_box() {
    let substitute = |bits| {
        let inverse = byte(bits).inverse().unwrap_or_default().bits();
        (0..5).fold(0x63, |sum, turn| sum ^ inverse.rotate_left(turn))
    };
    assert_eq!([0, 1, 2, 3, 4, 5, 6, 7].map(substitute), [0x63, 0x7c, 0x77, 0x7b, 0xf2, 0x6b, 0x6f, 0xc5]);
    assert_eq!(substitute(0x53), 0xed);
}

#[test]
fn every_product_in_gf256_is_that_of_shifting_and_adding() {
    for a in 0..=255u8 {
        for b in 0..=255u8 {
            let mut product = 0u8;
            for place in (0..8).rev() {
                product = (product << 1) ^ ((product >> 7) * 0x1b) ^ ((b >> place & 1) * a);
            }
            assert_eq!((byte(a) * byte(b)).bits(), product);
        }
    }
}

#[test]
fn every_element_has_a_square_root_and_bits_beyond_the_field_are_refused() {
    fn has_roots<F: Field>() -> bool {
        (0..).map_while(F::nth).all(|x| x.sqrt().is_some_and(|root| root.square() == x))
    }
    assert!(has_roots::<Gf2>() && has_roots::<Gf4>() && has_roots::<Gf8>() && has_roots::<Gf256>());
    assert_eq!((Gf16::from_bits(15), Gf16::from_bits(16)), (Gf16::nth(15), None));
    assert_eq!((Gf8::from(-3), Gf8::from(6)), (Gf8::ONE, Gf8::ZERO));
}

fn answers_are_plain_products<F: Field>() {
    let rng = &mut rng(1);
    let data = random_matrix::<F>(40, 70, rng);
    let rows = random_matrix::<F>(3, 40, rng);
    let query = Query::from_rows(&rows).unwrap();
    let mut dataset = Dataset::new(data.clone()).unwrap();
    for backend in Backend::available() {
        dataset.set_backend(backend).unwrap();
        assert_eq!(query.answer_to(&rows, &dataset.answer(&query).unwrap()), rows.mul(&data));
    }
    let mut narrow = Dataset::<F>::narrow([-9..=9], 5).unwrap();
    narrow.write_integers(0, 0, &[-3, -2, -1, 0, 7]).unwrap();
    assert_eq!(narrow.select(&[0]), Matrix::from_rows([[1, 0, 1, 0, 1]]));
}

#[test]
fn answers_over_gf2_and_gf256_are_plain_products_on_every_back_end() {
    answers_are_plain_products::<Gf2>();
    answers_are_plain_products::<Gf256>();
}

#[test]
fn a_code_that_gf2_cannot_hold_says_so() {
    let refused = Grs::<Gf2>::sample(2, 4, &mut rng(1)).err();
    assert_eq!(refused, Some(Error::FieldTooSmall { order: 2, needed: 3 }));
}

#[test]
#[cfg(feature = "exhaustive")]
fn every_scheme_recovers_or_says_that_the_field_is_too_small() {
    fn check<F: Field>() {
        let rng = &mut rng(2);
        for params in (1..=13).flat_map(all_params) {
            let data = random_matrix::<F>(params.messages(), 2, rng);
            let demand = random_demand::<F, privlin::RandomCode<F>>(params, rng).unwrap();
            for scheme in schemes() {
                match scheme.query(&demand, rng) {
                    Ok(query) => assert_recovers(&query, &demand, &data),
                    Err(Error::Unsupported { .. }) => assert!(scheme.rows(params).is_err()),
                    Err(Error::FieldTooSmall { .. } | Error::FieldTooSmallForOuterCode { .. }) => {
                        assert!(F::nth(255).is_none(), "{} at {params}", scheme.name());
                    }
                    Err(error) => panic!("{} at {params}: {error}", scheme.name()),
                }
            }
        }
    }
    check::<Gf2>();
    check::<Gf256>();
}
