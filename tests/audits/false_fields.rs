//! The types that only look like fields are refused, and unusual ones that are fields are not.

#![allow(unexpected_cfgs)]

use ark_bn254::{Fq6, Fq12};
use ark_ff::{
    BigInt, Fp2, Fp2Config, Fp3, Fp3Config, Fp4, Fp4Config, Fp64, Fp128, MontBackend, MontConfig, MontFp,
};
use privlin::{Dataset, Demand, Error, Field, FieldFault, Matrix};
use privlin_harness::FieldLaw;
use privlin_tests::fields::{F5, F7};
use privlin_tests::prime_field;

fn fault<F: Field>() -> Option<FieldFault> {
    match F::self_check() {
        Err(Error::BrokenField(fault)) => Some(fault),
        other => other.map(|()| None).unwrap(),
    }
}

/// The harness and both constructors refuse the type, and say what to use.
#[track_caller]
fn assert_refused<F: Field>(expected: FieldFault) {
    for law in FieldLaw::ALL {
        let report = law.check::<F>();
        assert!(!report.holds() && report.to_string().contains("Fp64<MontBackend<_, 1>>"), "{report}");
    }
    let zero = Matrix::from_fn(1, 1, |_, _| F::ZERO);
    assert_eq!(Dataset::new(zero.clone()).err(), Some(Error::BrokenField(expected)));
    assert_eq!(Demand::new(1, vec![0], zero).err(), Some(Error::BrokenField(expected)));
}

macro_rules! small_fp {
    ($modulus:tt, $generator:tt) => {{
        ark_ff::define_field!(modulus = $modulus, generator = $generator, name = Small);
        fault::<Small>()
    }};
}

ark_ff::define_field!(modulus = "17", generator = "3", name = Small17);

#[test]
fn small_fp_is_refused_where_it_multiplies_wrongly() {
    assert_refused::<Small17>(FieldFault::WrongArithmetic);
    let faults = [
        small_fp!("5", "2"),
        small_fp!("11", "2"),
        small_fp!("13", "2"),
        small_fp!("101", "2"),
        small_fp!("257", "3"),
        small_fp!("7681", "17"),
        small_fp!("12289", "11"),
        small_fp!("16843", "2"), // few of its products are wrong
    ];
    assert_eq!(faults, [Some(FieldFault::WrongArithmetic); 8]);
}

#[test]
fn small_fp_is_refused_without_a_panic_where_it_overflows() {
    let faults = [small_fp!("4294967291", "2"), small_fp!("3221225473", "5")];
    assert_eq!(faults, [Some(FieldFault::WrongArithmetic); 2]);
}

#[test]
fn small_fp_is_accepted_where_it_is_right() {
    assert_eq!(
        [small_fp!("251", "6"), small_fp!("2013265921", "31"), small_fp!("2147483647", "7")],
        [None; 3]
    );
}

#[test]
fn the_modulus_two_is_refused() {
    prime_field!(F2, F2Config, "2", "1");
    assert_refused::<F2>(FieldFault::EvenModulus);
}

macro_rules! modulo {
    ($wrapper:ident, $limbs:literal, $modulus:tt) => {{
        #[derive(MontConfig)]
        #[modulus = $modulus]
        #[generator = "2"]
        struct Config;
        fault::<$wrapper<MontBackend<Config, $limbs>>>()
    }};
}

#[test]
fn composite_moduli_are_refused_pseudoprimes_too() {
    prime_field!(Z15, Z15Config, "15", "2");
    assert_refused::<Z15>(FieldFault::CompositeModulus);
    let faults = [
        modulo!(Fp64, 1, "1681"),   // 41², the first that trial division by the bases misses
        modulo!(Fp64, 1, "561"),    // a Carmichael number
        modulo!(Fp64, 1, "252601"), // one without a factor below 41
        modulo!(Fp64, 1, "3825123056546413051"), // a strong pseudoprime to the first 11 primes
        modulo!(Fp128, 2, "318665857834031151167461"), // to the first 12
        modulo!(Fp128, 2, "3317044064679887385961981"), // to the first 13
    ];
    assert_eq!(faults, [Some(FieldFault::CompositeModulus); 6]);
}

macro_rules! quadratic {
    ($config:ident, $base:ty, $nonresidue:tt) => {
        struct $config;
        impl Fp2Config for $config {
            type Fp = $base;
            const NONRESIDUE: $base = MontFp!($nonresidue);
            const FROBENIUS_COEFF_FP2_C1: &[$base] = &[MontFp!("1"), MontFp!("-1")];
        }
    };
}

/// The fault of the base field with a cube root of a number.
macro_rules! cubic {
    ($base:ty, $nonresidue:tt) => {{
        struct Config;
        impl Fp3Config for Config {
            type Fp = $base;
            const NONRESIDUE: $base = MontFp!($nonresidue);
            // Only the Frobenius map and square roots read these, and the check uses neither.
            const FROBENIUS_COEFF_FP3_C1: &[$base] = &[];
            const FROBENIUS_COEFF_FP3_C2: &[$base] = &[];
            const TWO_ADICITY: u32 = 1;
            const TRACE_MINUS_ONE_DIV_TWO: &[u64] = &[];
            const QUADRATIC_NONRESIDUE_TO_T: Fp3<Self> = Fp3::new(MontFp!("-1"), MontFp!("0"), MontFp!("0"));
        }
        fault::<Fp3<Config>>()
    }};
}

/// The fault of the base field with a fourth root of a number.
macro_rules! quartic {
    ($base:ty, $nonresidue:tt) => {{
        quadratic!(Inner, $base, $nonresidue);
        struct Config;
        impl Fp4Config for Config {
            type Fp2Config = Inner;
            const NONRESIDUE: Fp2<Inner> = Fp2::new(MontFp!("0"), MontFp!("1"));
            const FROBENIUS_COEFF_FP4_C1: &[$base] = &[];
        }
        fault::<Fp4<Config>>()
    }};
}

#[test]
fn reducible_extensions_are_refused() {
    quadratic!(RootOfFour, F5, "4");
    quadratic!(RootOfZero, F5, "0");
    // Modulo 5 every number is a cube, and x⁴ + 1 splits modulo every prime.
    let faults = [
        fault::<Fp2<RootOfFour>>(),
        fault::<Fp2<RootOfZero>>(),
        cubic!(F7, "6"),
        cubic!(F5, "2"),
        quartic!(F7, "6"),
    ];
    assert_eq!(faults, [Some(FieldFault::ReducibleExtension); 5]);
}

#[test]
fn towers_that_are_fields_are_accepted() {
    assert_eq!([cubic!(F7, "2"), quartic!(F5, "2"), fault::<Fq6>(), fault::<Fq12>()], [None; 4]);
}

#[test]
fn a_fault_that_the_self_check_misses_fails_the_law_of_arithmetic() {
    struct NegationDoesNothing;
    impl MontConfig<1> for NegationDoesNothing {
        const MODULUS: BigInt<1> = BigInt([19]);
        const GENERATOR: Faulty = MontFp!("2");
        const TWO_ADIC_ROOT_OF_UNITY: Faulty = MontFp!("18");
        fn neg_in_place(_: &mut Faulty) {}
    }
    type Faulty = Fp64<MontBackend<NegationDoesNothing, 1>>;
    FieldLaw::SelfCheck.check::<Faulty>().assert();
    let report = FieldLaw::Arithmetic.check::<Faulty>();
    assert!(
        !report.holds() && report.to_string().contains("−a gives 1, and big integers give [18]"),
        "{report}"
    );
}
