//! Setting a back end up for a modulus, and choosing among its methods.

use alloc::sync::Arc;

use crate::panel::{Method, Methods, Shape};
use crate::portable::Portable;
use crate::{Backend, Error, Modulus, Result, self_check};

/// Shorter rows leave too many lanes idle to pay for preparing the weights.
const MIN_COLS: usize = 24;
/// A longer sum is more panels of the same kind, so it need not be priced.
const MAX_TERMS: usize = 1 << 12;

/// The methods that serve one modulus.
pub(crate) struct Engine {
    /// The back end that was asked for, unless it stepped aside.
    pub(crate) backend: Backend,
    methods: Methods,
    portable: Portable,
}

impl Engine {
    pub(crate) fn new(modulus: &Modulus, backend: Backend) -> Result<Arc<Self>> {
        if !backend.is_available() {
            return Err(Error::Unavailable(backend));
        }
        let offer =
            |backend: Backend| if modulus.is_odd() { backend.methods(modulus) } else { Ok(Methods::new()) };
        remembered(modulus, backend, || Self::set_up(modulus, backend, &offer))
    }

    /// Takes the methods that `backend` offers. Where it has none for this modulus, it borrows those of its
    /// fallback. Where one fails the self-check, it steps aside for the fallback altogether.
    fn set_up(
        modulus: &Modulus,
        backend: Backend,
        offer: &dyn Fn(Backend) -> Result<Methods>,
    ) -> Result<Self> {
        let methods = offer(backend)?;
        if backend != Backend::Portable && methods.is_empty() {
            return Ok(Self { backend, ..Self::set_up(modulus, backend.fallback(), offer)? });
        }
        for method in &methods {
            if !self_check::passes(method.as_ref(), modulus)? {
                return Self::set_up(modulus, backend.fallback(), offer);
            }
        }
        Ok(Self { backend, methods, portable: Portable::new(modulus) })
    }

    /// The cheapest way to compute products of this shape.
    pub(crate) fn method(&self, shape: Shape) -> &dyn Method {
        let shape = Shape { terms: shape.terms.min(MAX_TERMS), ..shape };
        match self.methods.iter().min_by_key(|method| method.cost(shape)) {
            Some(method) if shape.cols >= MIN_COLS => method.as_ref(),
            _ => &self.portable,
        }
    }
}

/// The engine that this thread last set up for these arguments, or else a new one. Each recovery of an answer
/// makes a kernel, and the self-check would outweigh a small one.
#[cfg(feature = "std")]
fn remembered(
    modulus: &Modulus,
    backend: Backend,
    set_up: impl FnOnce() -> Result<Engine>,
) -> Result<Arc<Engine>> {
    use alloc::collections::VecDeque;
    use core::cell::RefCell;

    const KEPT: usize = 8;
    std::thread_local! {
        static RECENT: RefCell<VecDeque<(Modulus, Backend, Arc<Engine>)>> = const { RefCell::new(VecDeque::new()) };
    }
    // Access fails only while the thread ends, and then nothing is remembered.
    let known = RECENT.try_with(|recent| {
        let recent = recent.borrow();
        recent.iter().find(|entry| (&entry.0, entry.1) == (modulus, backend)).map(|entry| entry.2.clone())
    });
    if let Ok(Some(engine)) = known {
        return Ok(engine);
    }
    let engine = Arc::new(set_up()?);
    let _ = RECENT.try_with(|recent| {
        let mut recent = recent.borrow_mut();
        recent.truncate(KEPT - 1);
        recent.push_front((modulus.clone(), backend, engine.clone()));
    });
    Ok(engine)
}

#[cfg(not(feature = "std"))]
fn remembered(_: &Modulus, _: Backend, set_up: impl FnOnce() -> Result<Engine>) -> Result<Arc<Engine>> {
    set_up().map(Arc::new)
}

#[cfg(test)]
mod tests {
    use alloc::boxed::Box;
    use alloc::vec;

    use super::*;
    use crate::memory::Scratch;
    use crate::panel::{Job, Panel, Window};

    /// What goes wrong after a correct product.
    type Fault = fn(&mut [&mut [u32]]);

    /// The portable code, followed by a fault. Its depth marks it.
    struct Marked<T>(T, Fault, usize);

    impl Method for Marked<Portable> {
        fn cost(&self, _: Shape) -> usize {
            0
        }

        fn depth(&self) -> usize {
            self.2
        }

        fn prepare(&self, window: &Window<'_>) -> Result<Box<dyn Panel>> {
            Ok(Box::new(Marked(self.0.prepare(window)?, self.1, self.2)))
        }
    }

    impl Panel for Marked<Box<dyn Panel>> {
        fn apply(&self, Job { terms, addends, outputs }: Job<'_, '_>, scratch: &mut Scratch) -> Result<()> {
            self.0.apply(Job { terms, addends, outputs }, scratch)?;
            (self.1)(outputs);
            Ok(())
        }
    }

    const MARK: usize = 99;
    const SOUND: Fault = |_| ();

    /// The back end that serves when the model offers methods with these faults, and whether it uses them.
    fn outcome(faults: &[Fault]) -> (Backend, bool) {
        let modulus = Modulus::new(&[u64::MAX, 5]).unwrap();
        let method = |&fault| Box::new(Marked(Portable::new(&modulus), fault, MARK)) as Box<dyn Method>;
        let offer = |backend| {
            Ok(if backend == Backend::IfmaModel { faults.iter().map(method).collect() } else { vec![] })
        };
        let engine = Engine::set_up(&modulus, Backend::IfmaModel, &offer).unwrap();
        (engine.backend, engine.method(Shape { rows: 1, terms: 1, cols: 100 }).depth() == MARK)
    }

    #[test]
    fn a_back_end_steps_aside_if_any_method_gets_one_bit_wrong() {
        assert_eq!(outcome(&[SOUND, SOUND]), (Backend::IfmaModel, true));
        let faults: [Fault; 3] = [
            |outputs| *outputs[0].last_mut().unwrap() ^= 1,
            |outputs| outputs[0][0] ^= u32::from(outputs.len() == 1),
            |outputs| outputs.iter_mut().skip(1).for_each(|output| output[5] ^= 1 << 31),
        ];
        for fault in faults {
            assert_eq!(outcome(&[SOUND, fault]), (Backend::IfmaModel.fallback(), false));
        }
    }

    #[test]
    fn a_back_end_without_a_method_for_the_modulus_keeps_its_name() {
        assert_eq!(outcome(&[]), (Backend::IfmaModel, false));
    }

    #[test]
    #[cfg(feature = "std")]
    fn a_set_up_is_reused_for_the_same_modulus_and_back_end_only() {
        let engine = |p, backend| {
            let modulus = Modulus::new(&[p]).unwrap();
            remembered(&modulus, backend, || Engine::set_up(&modulus, backend, &|_| Ok(vec![]))).unwrap()
        };
        let first = engine(17, Backend::IfmaModel);
        assert!(!Arc::ptr_eq(&first, &engine(19, Backend::IfmaModel)));
        assert!(!Arc::ptr_eq(&first, &engine(17, Backend::Portable)));
        assert!(Arc::ptr_eq(&first, &engine(17, Backend::IfmaModel)));
    }
}
